#include "onboard/drive.h"

#include <math.h>

#include "onboard/physics.h"

#define RAMP_MS3 0.72f /* ATO-2, less what a change of gradient adds */
#define HANDOVER_MS3 0.97f
#define STEEPEST_CLIMB_MS2 0.45f /* assumed until the train has moved */
#define TRACK_KNOWN_FROM_MS 0.5f
#define PROP_BELOW_MS 1.0f
#define PROP_RATE_MS3 0.3f

/* As one force takes over from the other, the slower is still changing while the quicker has
 * begun. Together they reach less than 2 - sqrt(quick lag / slow lag) times the ramp. */
float drive_jerk(const train_t *train)
{
    const float quick_s = fminf(train->traction_lag_s, train->service.lag_s);
    const float slow_s = fmaxf(train->traction_lag_s, train->service.lag_s);
    return slow_s > 0 ? fminf(RAMP_MS3, HANDOVER_MS3 / (2 - sqrtf(quick_s / slow_s))) : RAMP_MS3;
}

void drive_brake(drive_t *drive, const situation_t *now)
{
    drive->net_ms2 = -now->train->service.rate_ms2;
    drive->prop_ms2 = 0;
}

void drive_towards(drive_t *drive, const situation_t *now, float force_ms2)
{
    const float speed_ms = now->tracker->speed_ms, full_brake_ms2 = now->train->service.rate_ms2;
    const float effort_ms2 = tractive_effort(now->train, speed_ms);
    drive->net_ms2 = approach(drive->net_ms2, force_ms2, drive_jerk(now->train) * now->dt_s);
    drive->net_ms2 = clamp(drive->net_ms2, -full_brake_ms2, effort_ms2);

    drive->knows_track = drive->knows_track || speed_ms > TRACK_KNOWN_FROM_MS;
    const float climb_ms2 = drive->knows_track ? -now->tracker->track_ms2 : STEEPEST_CLIMB_MS2;
    const float wanted_ms2 = speed_ms < PROP_BELOW_MS ? climb_ms2 : 0;
    const float prop_ms2 = now->at_rest
                               ? wanted_ms2
                               : approach(drive->prop_ms2, wanted_ms2, PROP_RATE_MS3 * now->dt_s);
    drive->prop_ms2 = clamp(prop_ms2, 0, fminf(effort_ms2, full_brake_ms2 + drive->net_ms2));
}

float drive_starting_time(const situation_t *now)
{
    const brake_t *brake = &now->train->service;
    const float release_ms2 = fmaxf(0, brake->rate_ms2 - now->tracker->track_ms2);
    return release_ms2 / drive_jerk(now->train) + brake->lag_s;
}

demands_t drive_demands(const drive_t *drive, const situation_t *now)
{
    const float traction_ms2 = fmaxf(drive->net_ms2, drive->prop_ms2);
    const float effort_ms2 = tractive_effort(now->train, now->tracker->speed_ms);
    return (demands_t){
        .traction = traction_ms2 > 0 ? traction_ms2 / effort_ms2 : 0,
        .service_brake = (traction_ms2 - drive->net_ms2) / now->train->service.rate_ms2,
    };
}
