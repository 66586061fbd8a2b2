/* What ATP and the drivers decide from in one cycle. None of them can change it. */
#ifndef SITUATION_H
#define SITUATION_H

#include "onboard/tracker.h"

typedef struct {
    const train_t *train;
    const inputs_t *in;
    const odometry_t *odometry;
    const tracker_t *tracker;
    const demands_t *demanded; /* in the cycle before */
    bool at_rest;
    float dt_s;
} situation_t;

#endif
