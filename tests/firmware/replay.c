/* Replays a journey to the C onboard unit, for tests/firmware/twins.py.
 *
 * With LENT_ESTIMATES this file stands in for tracker.c, and the unit is lent the Python unit's
 * estimates and its last service-brake demand, so that the two ATPs judge the same figures.
 */
#include "onboard/onboard.h"

#include "read_inputs.h" /* written by twins.py from the layout of the wires */

typedef struct {
    double speed_ms, acceleration_ms2, last_service_brake;
} estimate_t;

typedef struct {
    double emergency_brake, trip, intervening, door_enable, permitted_kmh, target_kmh;
} answer_t;

static estimate_t lent;

#ifdef LENT_ESTIMATES
tracker_t tracker_start(const train_t *train, const inputs_t *in)
{
    return (tracker_t){0};
}

void tracker_predict(tracker_t *tracker, const train_t *train, const demands_t *demands, float dt_s)
{
    tracker->speed_ms = (float)lent.speed_ms;
    tracker->acceleration_ms2 = (float)lent.acceleration_ms2;
}

void tracker_correct(tracker_t *tracker, float measured_ms)
{
}
#endif

void replay(int steps, float dt_s, const double *wires, const estimate_t *estimates,
            answer_t *answers)
{
    onboard_t unit = {0};
    for (int step = 0; step < steps; step++) {
        const inputs_t in = read_inputs(wires + step * WIRE_COUNT);
        lent = estimates[step];
#ifdef LENT_ESTIMATES
        unit.demands.service_brake = (float)lent.last_service_brake;
#endif
        onboard_step(&unit, &TRAIN, &in, dt_s);
        answers[step] = (answer_t){
            .emergency_brake = unit.demands.emergency_brake,
            .trip = unit.demands.trip,
            .intervening = unit.demands.intervening,
            .door_enable = unit.demands.door_enable,
            .permitted_kmh = unit.display.permitted_kmh,
            .target_kmh = unit.display.target_kmh,
        };
    }
}
