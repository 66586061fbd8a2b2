#include "onboard/drive.h"

#include <math.h>

#include "onboard/physics.h"

#define STEEPEST_CLIMB_MS2 0.45f /* assumed until the train has moved */
#define TRACK_KNOWN_FROM_MS 0.5f
#define PROP_BELOW_MS 1.0f
#define PROP_RATE_MS3 0.3f

void drive_brake(drive_t *drive, const situation_t *now)
{
    drive->net_ms2 = -now->train->service.rate_ms2;
    drive->prop_ms2 = 0;
}

void drive_towards(drive_t *drive, const situation_t *now, float force_ms2)
{
    const float speed_ms = now->tracker->speed_ms, full_brake_ms2 = now->train->service.rate_ms2;
    const float effort_ms2 = tractive_effort(now->train, speed_ms);
    drive->net_ms2 = approach(drive->net_ms2, force_ms2, DRIVE_JERK_MS3 * now->dt_s);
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
    return fmaxf(0, brake->rate_ms2 - now->tracker->track_ms2) / DRIVE_JERK_MS3 + brake->lag_s;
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
