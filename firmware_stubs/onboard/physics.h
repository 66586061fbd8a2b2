/* Units, kinematics and the train's data sheet. Nothing here has a memory. */
#ifndef PHYSICS_H
#define PHYSICS_H

#include <stdint.h>

#include "onboard/train.h"

#define KMH (1.0f / 3.6f)

typedef struct {
    float run_m;
    float speed_ms;
    float acceleration_ms2;
} motion_t;

float clamp(float value, float lowest, float highest);

/* `value` moved towards `goal` by no more than `most`. */
float approach(float value, float goal, float most);

/* The motion after `time_s` at its present acceleration, or at rest if that comes first. */
motion_t after_time(motion_t motion, float time_s);

/* The motion after its acceleration has ramped to `to_ms2`. */
motion_t after_ramp(motion_t motion, float to_ms2, float jerk_ms3);

/* The speed reached once a positive acceleration has ramped to zero. */
float peak_speed(motion_t motion, float jerk_ms3);

/* The highest speed from which this brake, against this pull, gets down to `to_ms` in `room_m`. */
float braking_curve(brake_t brake, float pull_ms2, float to_ms, float room_m);

float downgrade_pull(int32_t permille);
float tractive_effort(const train_t *train, float speed_ms);

/* Zero where the downgrade overcomes the brake, so that the lower speed holds at once. */
float safe_braking_distance(const design_case_t *design, float from_ms, float to_ms,
                            float pull_ms2);

#endif
