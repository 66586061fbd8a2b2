#include "onboard/stopping.h"

#include <math.h>

#define TAPER_S 2.0f
#define FINAL_SHARE 0.4f  /* of the planned rate, left as the train comes to rest */
#define RESUME_SHARE 0.5f /* needing less than this, as after braking for a code, it runs on */
#define INCHING_M 3.0f
#define AT_MARK_M 0.06f

/* The present deceleration of a straight taper to `final_ms2` that ends at rest on the mark. With
 * T to go, v = (now + final) T / 2 and d = (now + 2 final) T^2 / 6. From rest short of the mark the
 * answer is negative, so the same law inches. */
static float tapering_rate(float speed_ms, float room_m, float final_ms2)
{
    const float root_ms = sqrtf(speed_ms * speed_ms + 6 * final_ms2 * fmaxf(room_m, AT_MARK_M));
    const float to_go_s = (root_ms - speed_ms) / final_ms2;
    const float rate_ms2 = 2 * speed_ms / to_go_s - final_ms2;
    return room_m > AT_MARK_M ? rate_ms2 : fmaxf(rate_ms2, final_ms2);
}

/* How far the train runs if it ramps into steady braking now. A slow one has no time for the full
 * rate. */
static float braking_distance(motion_t motion, float rate_ms2, float jerk_ms3)
{
    rate_ms2 = fminf(rate_ms2, sqrtf(jerk_ms3 * peak_speed(motion, jerk_ms3)));
    motion = after_ramp(motion, -rate_ms2, jerk_ms3);
    return motion.run_m + motion.speed_ms * motion.speed_ms / (2 * rate_ms2);
}

float stopping_limit(bool *braking, motion_t motion, float to_stop_m, float rate_ms2,
                     float jerk_ms3)
{
    const float speed_ms = motion.speed_ms, final_ms2 = FINAL_SHARE * rate_ms2;
    const float taper_from_ms = (rate_ms2 + final_ms2) * TAPER_S / 2;
    const float taper_m = (rate_ms2 + 2 * final_ms2) * TAPER_S * TAPER_S / 6;
    const float steady_to_m = to_stop_m - taper_m + taper_from_ms * taper_from_ms / (2 * rate_ms2);
    const float steady_ms2 =
        speed_ms * speed_ms / (2 * fmaxf(steady_to_m - motion.run_m, AT_MARK_M));

    if (speed_ms > 0 && braking_distance(motion, rate_ms2, jerk_ms3) >= steady_to_m) {
        *braking = true;
    } else if (steady_ms2 < RESUME_SHARE * rate_ms2 && motion.acceleration_ms2 <= -steady_ms2) {
        *braking = false;
    }

    if (*braking && speed_ms > taper_from_ms) {
        return -steady_ms2;
    }
    if (*braking || to_stop_m < INCHING_M) {
        return -tapering_rate(speed_ms, to_stop_m - motion.run_m, final_ms2);
    }
    return INFINITY;
}
