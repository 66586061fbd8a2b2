/* From a wanted force to traction and brake, within the jerk limit and without rolling back. */
#ifndef DRIVE_H
#define DRIVE_H

#include "onboard/situation.h"

typedef struct {
    float net_ms2;  /* traction less brake */
    float prop_ms2; /* the least traction: it cancels a climb, so that the brake alone holds */
    bool knows_track;
} drive_t;

/* How fast the demands may ramp. */
float drive_jerk(const train_t *train);

/* The full service brake, at once. */
void drive_brake(drive_t *drive, const situation_t *now);

void drive_towards(drive_t *drive, const situation_t *now, float force_ms2);

/* How long a held train takes to move once it is driven. */
float drive_starting_time(const situation_t *now);

demands_t drive_demands(const drive_t *drive, const situation_t *now);

#endif
