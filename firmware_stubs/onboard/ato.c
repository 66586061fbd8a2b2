#include "onboard/ato.h"

#include <math.h>

#include "onboard/drive.h"
#include "onboard/stopping.h"

#define COMFORT_MS2 0.94f /* ATO-2, less the tracker's error on a change of gradient */
#define UNDER_CODE_MS (0.7f * KMH)
#define STOP_AIM_MS (-0.4f) /* under a stop code; aiming at zero would never quite get there */
#define SPEED_GAIN_PER_S 1.0f
#define EASING_JERK_MS3 0.55f
#define PLANNED_SHARE 0.85f /* of the brake; the rest is for corrections */
#define WEAKEST_BRAKE_MS2 0.02f
#define LINK_DELAY_S 0.05f
#define SHORT_OF_AUTHORITY_M 5.0f /* AUTH-4 */
#define WORTH_STARTING_M 10.0f

void ato_follow_blocks(ato_t *ato, const situation_t *now)
{
    const inputs_t *in = now->in;
    if (has_signal(in) && in->code.block != ato->block) {
        ato->block = in->code.block;
        ato->into_block_m = 0;
        ato->was_delayed = false;
    }
    ato->into_block_m += now->odometry->step_m;
    ato->was_delayed =
        ato->was_delayed || now->at_rest || in->code.signal_kmh < in->running.running_kmh;
}

/* The lower of the code and the running code; 0 if either is missing. */
static float ato_code(const situation_t *now)
{
    const inputs_t *in = now->in;
    const float code_ms = fminf(in->code.signal_kmh, in->running.running_kmh) * KMH;
    return has_signal(in) && in->running.alive ? fminf(code_ms, now->train->top_speed_ms) : 0;
}

bool ato_may_start(const situation_t *now)
{
    const bool has_room =
        !has_authority(now->in) || now->in->authority.distance_m >= WORTH_STARTING_M;
    return ato_code(now) > 0 && has_room;
}

/* The motion at the moment when a demand made now takes effect, from the last wheel reading. */
static motion_t foresee(const situation_t *now)
{
    const tracker_t *tracker = now->tracker;
    const bool braking = tracker->service_ms2 > tracker->traction_ms2;
    const float lag_s = braking ? now->train->service.lag_s : now->train->traction_lag_s;
    const motion_t motion = {
        .run_m = tracker->speed_ms * now->odometry->sample_age_s,
        .speed_ms = tracker->speed_ms,
        .acceleration_ms2 = tracker->acceleration_ms2,
    };
    return after_time(motion, lag_s + LINK_DELAY_S);
}

/* In proportion to a small error. For a large one, what can be eased off in time. */
static float towards_speed(float aim_ms, float speed_ms)
{
    const float error_ms = fabsf(aim_ms - speed_ms);
    const float small_ms = EASING_JERK_MS3 / (SPEED_GAIN_PER_S * SPEED_GAIN_PER_S);
    const float rate_ms2 = error_ms < small_ms ? SPEED_GAIN_PER_S * error_ms
                                               : sqrtf(EASING_JERK_MS3 * (2 * error_ms - small_ms));
    return aim_ms > speed_ms ? rate_ms2 : -rate_ms2;
}

static float coasting_limit(const ato_t *ato, const situation_t *now, float speed_ms)
{
    const train_running_t *order = &now->in->running;
    if (order->coast_floor_kmh == 0 || ato->was_delayed ||
        ato->into_block_m < (float)order->coast_from_m) {
        return INFINITY;
    }
    return fmaxf(now->tracker->track_ms2, towards_speed(order->coast_floor_kmh * KMH, speed_ms));
}

static float planned_rate(const train_t *train, int32_t downgrade_permille)
{
    const float spare_ms2 = train->service.rate_ms2 - downgrade_pull(downgrade_permille);
    return PLANNED_SHARE * clamp(spare_ms2, WEAKEST_BRAKE_MS2, COMFORT_MS2);
}

static float station_limit(ato_t *ato, const station_t *station, const situation_t *now,
                           motion_t motion)
{
    if (!station_is_ahead(station, now)) {
        ato->braking_for_stop = false;
        return INFINITY;
    }
    return stopping_limit(&ato->braking_for_stop, motion, now->odometry->to_stop_m,
                          planned_rate(now->train, station->stop.downgrade_permille),
                          drive_jerk(now->train));
}

static float authority_limit(ato_t *ato, const situation_t *now, motion_t motion)
{
    const authority_t *authority = &now->in->authority;
    if (!has_authority(now->in)) {
        ato->braking_for_authority = false;
        return INFINITY;
    }
    return stopping_limit(
        &ato->braking_for_authority, motion, authority->distance_m - SHORT_OF_AUTHORITY_M,
        planned_rate(now->train, authority->downgrade_permille), drive_jerk(now->train));
}

float ato_acceleration(ato_t *ato, const station_t *station, const situation_t *now)
{
    const motion_t motion = foresee(now);
    const float code_ms = ato_code(now);
    const float aim_ms = code_ms > 0 ? fmaxf(code_ms - UNDER_CODE_MS, code_ms / 2) : STOP_AIM_MS;
    float most_ms2 = towards_speed(aim_ms, motion.speed_ms);
    most_ms2 = fminf(most_ms2, coasting_limit(ato, now, motion.speed_ms));
    most_ms2 = fminf(most_ms2, station_limit(ato, station, now, motion));
    most_ms2 = fminf(most_ms2, authority_limit(ato, now, motion));
    return clamp(most_ms2, -COMFORT_MS2, COMFORT_MS2);
}
