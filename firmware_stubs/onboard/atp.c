#include "onboard/atp.h"

#include <math.h>

#include "onboard/physics.h"

#define SENSOR_SPREAD_MS 1.5f
#define ROLL_BACK_M 0.5f
#define SERVICE_MARGIN_MS (0.4f * KMH)
#define EMERGENCY_MARGIN_MS (4 * KMH)
#define LINK_DELAY_S 0.15f /* from a wheel to the unit, and from the unit to the brake */
#define TRUSTED_SHARE 0.85f
#define ASSURED_SHARE 0.3f
#define ASSURED_FROM_MS 1.0f
#define DOOR_WINDOW_M 1.0f
#define DOOR_FIX_M 50.0f
#define AUTHORITY_MARGIN_M 1.0f /* AUTH-2 */
#define TRIP_MARGIN_M 0.5f      /* AUTH-3 */

typedef struct {
    int32_t trip;
    bool present;
    float tolerated_s;
} hazard_t;

atp_t atp_start(void)
{
    return (atp_t){.trip = TRIP_STARTING_UP};
}

/* Judges the speed that the train will have by the time this brake bites. */
static bool will_exceed(const situation_t *now, brake_t brake, float allowed_ms)
{
    const float gain_ms = now->tracker->acceleration_ms2 * brake.lag_s;
    return !now->at_rest && now->odometry->highest_ms + gain_ms > allowed_ms;
}

static bool is_too_fast(const atp_t *atp, const situation_t *now, brake_t brake, float margin_ms)
{
    const float allowance_ms = atp->ceiling.code_ms > 0 ? margin_ms : 0;
    return will_exceed(now, brake, ceiling_speed(&atp->ceiling, brake) + allowance_ms);
}

static float authority_service_speed(const atp_t *atp, const situation_t *now)
{
    return authority_speed(&atp->ceiling, now->in, now->train->service, AUTHORITY_MARGIN_M);
}

float atp_permitted_speed(const atp_t *atp, const situation_t *now)
{
    return fminf(ceiling_speed(&atp->ceiling, now->train->service),
                 authority_service_speed(atp, now));
}

/* ATP-11 and AUTH-2. */
static bool must_intervene(const atp_t *atp, const situation_t *now)
{
    const brake_t service = now->train->service;
    const float authority_ms = authority_service_speed(atp, now);
    const bool authority_rules = authority_ms < ceiling_speed(&atp->ceiling, service);
    const float release_ms =
        fminf(atp->ceiling.code_ms, authority_rules ? authority_ms / 2 : INFINITY);
    return is_too_fast(atp, now, service, SERVICE_MARGIN_MS) ||
           will_exceed(now, service, authority_ms) ||
           (atp->intervening && now->odometry->highest_ms > release_ms);
}

static bool is_brake_weak(const atp_t *atp, const situation_t *now)
{
    const float full_ms2 = now->train->service.rate_ms2;
    const float due_ms2 = now->demanded->service_brake * full_ms2 - atp->ceiling.pull_ms2;
    return now->tracker->speed_ms > ASSURED_FROM_MS && due_ms2 >= ASSURED_SHARE * full_ms2 &&
           -now->tracker->acceleration_ms2 < ASSURED_SHARE * due_ms2;
}

/* A curve may end at an absolute stop, so a brake a little under its data sheet must meet it. */
static brake_t trusted_emergency_brake(const train_t *train)
{
    return (brake_t){
        .rate_ms2 = fmaxf(TRUSTED_SHARE * train->emergency.rate_ms2, train->service.rate_ms2),
        .lag_s = train->emergency.lag_s + LINK_DELAY_S,
    };
}

/* ATP-1 to ATP-9, and AUTH-3. Returns the first hazard that has lasted too long. */
static int32_t watch_hazards(atp_t *atp, const situation_t *now)
{
    const inputs_t *in = now->in;
    const train_t *train = now->train;
    const brake_t emergency = trusted_emergency_brake(train);
    const float authority_ms = authority_speed(&atp->ceiling, in, emergency, TRIP_MARGIN_M);
    const bool moving = !now->at_rest, by_signal = !atp->ceiling.on_sight;
    const bool by_hand = in->cab.mode != MODE_ATO || atp->ceiling.on_sight;
    const hazard_t hazards[HAZARD_COUNT] = {
        {TRIP_ODOMETRY, !has_wheels(in), 0},
        {TRIP_ODOMETRY, now->odometry->spread_ms > SENSOR_SPREAD_MS, 2},
        {TRIP_CAB_LOST, !in->cab.alive, 0},
        {TRIP_CODE_LOST, by_signal && !has_signal(in), 0.5f},
        {TRIP_ABSOLUTE_STOP, by_signal && moving && has_signal(in) && in->code.absolute_stop, 0},
        {TRIP_DOORS, moving && !in->cab.doors_closed, 0},
        {TRIP_ROLL_BACK, atp->rolled_back_m > ROLL_BACK_M, 0},
        {TRIP_OVERSPEED, is_too_fast(atp, now, emergency, EMERGENCY_MARGIN_MS), 0},
        {TRIP_AUTHORITY, will_exceed(now, emergency, authority_ms), 0},
        {TRIP_BRAKE_ASSURANCE, is_brake_weak(atp, now), 1 + 2 * train->service.lag_s},
        {TRIP_VIGILANCE, by_hand && moving && !in->cab.vigilance, 3},
    };
    int32_t trip = TRIP_NONE;
    for (int i = 0; i < HAZARD_COUNT; i++) {
        atp->lasted_s[i] = hazards[i].present ? atp->lasted_s[i] + now->dt_s : 0;
        if (trip == TRIP_NONE && atp->lasted_s[i] > hazards[i].tolerated_s) {
            trip = hazards[i].trip;
        }
    }
    return trip;
}

void atp_step(atp_t *atp, const situation_t *now)
{
    ceiling_step(&atp->ceiling, now);
    atp->rolled_back_m = fmaxf(0, atp->rolled_back_m - now->odometry->step_m);

    atp->intervening = must_intervene(atp, now);

    const bool releasing = atp->trip == TRIP_STARTING_UP || (atp->trip && now->in->cab.reset);
    if (releasing && now->at_rest) { /* OB-2, OB-4 */
        atp->trip = TRIP_NONE;
        atp->rolled_back_m = 0;
    }
    const int32_t cause = watch_hazards(atp, now);
    if (atp->trip == TRIP_NONE) {
        atp->trip = cause;
    }
}

void atp_enforce(const atp_t *atp, const situation_t *now, demands_t *demands)
{
    demands->trip = atp->trip;
    demands->emergency_brake = atp->trip != TRIP_NONE;
    demands->intervening = atp->intervening;
    if (demands->emergency_brake || demands->intervening) {
        demands->service_brake = 1;
    }
    if (demands->emergency_brake || demands->intervening || !now->in->cab.doors_closed) {
        demands->traction = 0;
    }
    /* ATP-14 */
    const bool berthed = now->at_rest && now->odometry->knows_stop &&
                         now->odometry->fixed_at_m <= DOOR_FIX_M &&
                         fabsf(now->odometry->to_stop_m) <= DOOR_WINDOW_M;
    const bool held = demands->traction == 0 && demands->service_brake > 0;
    demands->door_enable = demands->door_enable && berthed && held && !demands->emergency_brake;
}
