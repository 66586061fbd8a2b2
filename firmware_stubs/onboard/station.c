#include "onboard/station.h"

#include <math.h>

#include "onboard/drive.h"

#define ARRIVED_WITHIN_M 0.2f /* further short than this, the train inches up */
#define MISSED_BEYOND_M 5.0f
#define DOORS_CLOSING_S 2.05f /* with the door circuit's answer */
#define DOORS_OPEN_AT_LEAST_S 1.0f

bool station_is_ahead(const station_t *station, const situation_t *now)
{
    return station->phase == APPROACHING && !now->in->cab.skip;
}

bool station_detains(const station_t *station, const situation_t *now)
{
    return station->phase == DWELLING || (station->phase == NO_STOP_AHEAD && now->in->cab.hold);
}

static void dwell(station_t *station, const situation_t *now)
{
    const float leave_at_s = station->stop.dwell_s - drive_starting_time(now);
    const float close_at_s = fmaxf(leave_at_s - DOORS_CLOSING_S, DOORS_OPEN_AT_LEAST_S);
    station->stood_s += now->dt_s;
    station->wants_doors = station->stood_s < close_at_s || now->in->cab.hold;
    if (station->stood_s >= leave_at_s && !station->wants_doors && now->in->cab.doors_closed) {
        station->phase = NO_STOP_AHEAD;
    }
}

void station_step(station_t *station, const situation_t *now, bool automatic)
{
    const odometry_t *odometry = now->odometry;
    if (now->in->stop.alive) {
        station->stop = now->in->stop;
    }
    if (odometry->passed_marker) {
        station->phase = APPROACHING;
    }
    station->wants_doors = !automatic && now->in->cab.open_doors;

    const bool served_by_hand = !automatic && now->demanded->door_enable;
    if (served_by_hand || odometry->to_stop_m < -MISSED_BEYOND_M) {
        station->phase = NO_STOP_AHEAD;
    } else if (station->phase == DWELLING) {
        if (automatic) {
            dwell(station, now);
        } else {
            station->phase = APPROACHING;
        }
    } else if (automatic && station_is_ahead(station, now) && now->at_rest &&
               odometry->to_stop_m <= ARRIVED_WITHIN_M) {
        station->phase = DWELLING;
        station->stood_s = 0;
    }
}
