/* Automatic train operation: the acceleration that the codes, coasting and the stop allow. */
#ifndef ATO_H
#define ATO_H

#include "onboard/station.h"

typedef struct {
    int32_t block;
    float into_block_m;
    bool was_delayed; /* in this block, so it needs its power (ATO-8) */
    bool braking_for_stop;
} ato_t;

/* Call in every cycle and mode, so that ATO can take over anywhere. */
void ato_follow_blocks(ato_t *ato, const situation_t *now);

/* The lower of the code and the running code; 0 if either is missing. */
float ato_code(const situation_t *now);

float ato_acceleration(ato_t *ato, const station_t *station, const situation_t *now);

#endif
