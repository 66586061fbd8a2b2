/* Automatic train operation: the acceleration that the codes, coasting and the stop allow. */
#ifndef ATO_H
#define ATO_H

#include "onboard/station.h"

typedef struct {
    int32_t block;
    float into_block_m;
    bool was_delayed; /* in this block, so it needs its power (ATO-8) */
    bool braking_for_stop, braking_for_authority;
} ato_t;

/* Call in every cycle and mode, so that ATO can take over anywhere. */
void ato_follow_blocks(ato_t *ato, const situation_t *now);

/* Whether the codes and the authority let a train at rest move off. */
bool ato_may_start(const situation_t *now);

float ato_acceleration(ato_t *ato, const station_t *station, const situation_t *now);

#endif
