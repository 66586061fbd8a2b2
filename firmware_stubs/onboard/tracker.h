/* A Kalman filter for speed, and for the acceleration that gradient and resistance cause.
 *
 * The unit has no map. It works out the force that its own demands have built up, and the filter
 * puts whatever else the wheels show down to the track.
 */
#ifndef TRACKER_H
#define TRACKER_H

#include "onboard/odometry.h"
#include "onboard/train.h"

typedef struct {
    float speed_ms;
    float acceleration_ms2;
    float track_ms2; /* the acceleration of the train if it were left to roll */

    float traction_ms2, service_ms2, emergency_ms2;
    float speed_variance, covariance, track_variance;
} tracker_t;

tracker_t tracker_start(const train_t *train, const inputs_t *in);

/* Moves on by `dt_s` under the demands that were in force. */
void tracker_predict(tracker_t *tracker, const train_t *train, const demands_t *demands,
                     float dt_s);

void tracker_correct(tracker_t *tracker, float measured_ms);

#endif
