#include "onboard/physics.h"

#include <math.h>

#define GRAVITY_MS2 9.8f

float clamp(float value, float lowest, float highest)
{
    return fminf(fmaxf(value, lowest), highest);
}

float approach(float value, float goal, float most)
{
    return clamp(goal, value - most, value + most);
}

motion_t after_time(motion_t motion, float time_s)
{
    if (motion.speed_ms + motion.acceleration_ms2 * time_s < 0 && motion.acceleration_ms2 < 0) {
        time_s = fmaxf(0, motion.speed_ms / -motion.acceleration_ms2);
    }
    motion.run_m += (motion.speed_ms + motion.acceleration_ms2 * time_s / 2) * time_s;
    motion.speed_ms += motion.acceleration_ms2 * time_s;
    return motion;
}

motion_t after_ramp(motion_t motion, float to_ms2, float jerk_ms3)
{
    const float from_ms2 = motion.acceleration_ms2;
    const float time_s = fabsf(to_ms2 - from_ms2) / jerk_ms3;
    return (motion_t){
        .run_m = motion.run_m + (motion.speed_ms + (2 * from_ms2 + to_ms2) * time_s / 6) * time_s,
        .speed_ms = motion.speed_ms + (from_ms2 + to_ms2) * time_s / 2,
        .acceleration_ms2 = to_ms2,
    };
}

float peak_speed(motion_t motion, float jerk_ms3)
{
    return fmaxf(motion.speed_ms, after_ramp(motion, 0, jerk_ms3).speed_ms);
}

/* Solves room = v * lag + (v^2 - to^2) / (2 * rate) for v. */
float braking_curve(brake_t brake, float pull_ms2, float to_ms, float room_m)
{
    const float rate_ms2 = fmaxf(0, brake.rate_ms2 - pull_ms2), lag_ms = rate_ms2 * brake.lag_s;
    return sqrtf(lag_ms * lag_ms + to_ms * to_ms + 2 * rate_ms2 * fmaxf(0, room_m)) - lag_ms;
}

float downgrade_pull(int32_t permille)
{
    return GRAVITY_MS2 * (float)permille / 1000;
}

float tractive_effort(const train_t *train, float speed_ms)
{
    const float place = clamp(speed_ms / train->top_speed_ms, 0, 1) * (EFFORT_POINTS - 1);
    const int below = (int)fminf(place, EFFORT_POINTS - 2);
    const float *effort_ms2 = &train->effort_ms2[below];
    return effort_ms2[0] + (place - (float)below) * (effort_ms2[1] - effort_ms2[0]);
}

float safe_braking_distance(const design_case_t *design, float from_ms, float to_ms, float pull_ms2)
{
    const float jerk_ms3 = design->jerk_ms3;
    motion_t motion = {0, from_ms, design->acceleration_ms2 + pull_ms2};
    motion = after_time(motion, design->reaction_s);

    const float excess_ms = peak_speed(motion, jerk_ms3) - to_ms;
    const float rate_ms2 = fminf(design->deceleration_ms2 - pull_ms2, sqrtf(jerk_ms3 * excess_ms));
    if (!(rate_ms2 > 0)) {
        return 0;
    }
    motion = after_ramp(motion, -rate_ms2, jerk_ms3);

    const float release_at_ms = to_ms + rate_ms2 * rate_ms2 / (2 * jerk_ms3);
    motion = after_time(motion, (motion.speed_ms - release_at_ms) / rate_ms2);
    return after_ramp(motion, 0, jerk_ms3).run_m;
}
