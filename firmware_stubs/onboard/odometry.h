/* Speed and distance, from the two wheel sensors and the markers (ODO-1 to ODO-3).
 *
 * The unit keeps no chainage, only distances to go or since something, so single precision serves
 * on a line of any length.
 */
#ifndef ODOMETRY_H
#define ODOMETRY_H

#include "onboard/inputs.h"

typedef struct {
    float speed_ms;   /* of the sensor or sensors believed */
    float highest_ms; /* of either sensor, in either direction */
    float spread_ms;  /* between the two */
    float step_m;     /* run in this cycle */
    float to_stop_m;
    bool knows_stop;
    float fixed_at_m;   /* how far from the stop the last trusted marker was */
    bool passed_marker; /* in this cycle */
    float sample_age_s;

    float true_per_counted;
    float count_a_m, count_b_m;
    marker_t marker;
    float gauge_stop_m;    /* the marker from which wear is being measured; 0 if there is none */
    float gauge_counted_m; /* since that marker */
} odometry_t;

odometry_t odometry_start(const inputs_t *in);

/* `expected_ms` is the speed that the train's forces should have brought it to. */
void odometry_step(odometry_t *odometry, const inputs_t *in, float expected_ms, float dt_s);

#endif
