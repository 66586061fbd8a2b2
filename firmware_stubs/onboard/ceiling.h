/* The speed that ATP permits: the code, and the braking curves down to a lower one. */
#ifndef CEILING_H
#define CEILING_H

#include "onboard/situation.h"

typedef struct {
    bool on_sight; /* restricted mode is in force */
    float code_ms;
    float pull_ms2; /* of the block's downgrade */
    float from_ms;  /* allowed where the code dropped */
    float run_m;    /* since it dropped */
    float target_m; /* from where it dropped to where the code must be met */
} ceiling_t;

void ceiling_step(ceiling_t *ceiling, const situation_t *now);

/* The highest speed from which this brake still meets the code at its target. */
float ceiling_speed(const ceiling_t *ceiling, brake_t brake);

/* The highest speed from which it stops `margin_m` short of the authority's end, if one applies. */
float authority_speed(const ceiling_t *ceiling, const inputs_t *in, brake_t brake, float margin_m);

#endif
