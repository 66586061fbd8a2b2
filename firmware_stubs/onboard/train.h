/* An onboard unit's commissioning data. config/train.c holds them for one train.
 *
 * Throughout the unit a force is given as the acceleration that it causes, in m/s^2.
 */
#ifndef TRAIN_H
#define TRAIN_H

#define EFFORT_POINTS 41

typedef struct {
    float rate_ms2;
    float lag_s;
} brake_t;

/* The worst-case train that the blocks were sized for. */
typedef struct {
    float acceleration_ms2;
    float deceleration_ms2;
    float jerk_ms3;
    float reaction_s;
} design_case_t;

typedef struct {
    float top_speed_ms;
    float traction_lag_s;
    float effort_ms2[EFFORT_POINTS]; /* evenly spaced from rest to the top speed */
    brake_t service;
    brake_t emergency;
    design_case_t design;
} train_t;

extern const train_t TRAIN;

#endif
