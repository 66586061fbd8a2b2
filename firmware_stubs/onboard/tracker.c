#include "onboard/tracker.h"

#include <math.h>

#include "onboard/physics.h"

#define READING_VARIANCE 1e-4f /* (m/s)^2, from ODO-1 */
#define TRACK_WANDER 1.5e-3f   /* (m/s^2)^2 a second: the filter settles in about half a second */
#define UNKNOWN_TRACK_VARIANCE 0.01f
#define BREAKAWAY_MS2 0.1f /* a train that stands has less net force than this */

tracker_t tracker_start(const train_t *train, const inputs_t *in)
{
    return (tracker_t){
        .speed_ms = fmaxf(0, in->wheel_a.speed_ms),
        .track_ms2 = downgrade_pull(in->code.downgrade_permille),
        .service_ms2 = train->service.rate_ms2,
        .speed_variance = READING_VARIANCE,
        .track_variance = UNKNOWN_TRACK_VARIANCE,
    };
}

static void build_up(float *force_ms2, float demand_ms2, float lag_s, float dt_s)
{
    *force_ms2 = demand_ms2 + (*force_ms2 - demand_ms2) * (lag_s > 0 ? expf(-dt_s / lag_s) : 0);
}

static float own_force(const tracker_t *tracker)
{
    return tracker->traction_ms2 - fmaxf(tracker->service_ms2, tracker->emergency_ms2);
}

void tracker_predict(tracker_t *tracker, const train_t *train, const demands_t *demands, float dt_s)
{
    const brake_t *service = &train->service, *emergency = &train->emergency;
    const float effort_ms2 = tractive_effort(train, tracker->speed_ms);
    build_up(&tracker->traction_ms2, demands->traction * effort_ms2, train->traction_lag_s, dt_s);
    tracker->traction_ms2 = fminf(tracker->traction_ms2, effort_ms2);
    build_up(&tracker->service_ms2, demands->service_brake * service->rate_ms2, service->lag_s,
             dt_s);
    build_up(&tracker->emergency_ms2, demands->emergency_brake ? emergency->rate_ms2 : 0,
             emergency->lag_s, dt_s);

    const float acceleration_ms2 = own_force(tracker) + tracker->track_ms2;
    tracker->speed_ms = fmaxf(0, tracker->speed_ms + acceleration_ms2 * dt_s);
    tracker->acceleration_ms2 = tracker->speed_ms > 0 ? acceleration_ms2 : 0;

    tracker->speed_variance += (2 * tracker->covariance + tracker->track_variance * dt_s) * dt_s;
    tracker->covariance += tracker->track_variance * dt_s;
    tracker->track_variance += TRACK_WANDER * dt_s;
}

/* A held train shows nothing of the track, except that it is not enough to move it. */
static void observe_rest(tracker_t *tracker)
{
    tracker->speed_ms = tracker->acceleration_ms2 = 0;
    tracker->track_ms2 = fminf(tracker->track_ms2, BREAKAWAY_MS2 - own_force(tracker));
    tracker->speed_variance = READING_VARIANCE;
    tracker->covariance = 0;
    tracker->track_variance = fminf(tracker->track_variance, UNKNOWN_TRACK_VARIANCE);
}

void tracker_correct(tracker_t *tracker, float measured_ms)
{
    if (measured_ms <= 0) {
        observe_rest(tracker);
        return;
    }
    const float surprise_ms = measured_ms - tracker->speed_ms;
    const float speed_gain = tracker->speed_variance / (tracker->speed_variance + READING_VARIANCE);
    const float track_gain = tracker->covariance / (tracker->speed_variance + READING_VARIANCE);
    tracker->speed_ms += speed_gain * surprise_ms;
    tracker->track_ms2 += track_gain * surprise_ms;
    tracker->acceleration_ms2 = own_force(tracker) + tracker->track_ms2;
    tracker->track_variance -= track_gain * tracker->covariance;
    tracker->covariance *= 1 - speed_gain;
    tracker->speed_variance *= 1 - speed_gain;
}
