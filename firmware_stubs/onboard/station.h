/* The call at a station: approach, doors and dwell (ATO-3, ATO-4, ATO-6, ATO-7, MAN-2). */
#ifndef STATION_H
#define STATION_H

#include "onboard/situation.h"

typedef enum {
    NO_STOP_AHEAD, /* none has been announced, or it is done with */
    APPROACHING,
    DWELLING,
} call_phase_t;

typedef struct {
    call_phase_t phase;
    stop_t stop; /* as last heard */
    float stood_s;
    bool wants_doors;
} station_t;

void station_step(station_t *station, const situation_t *now, bool automatic);

/* Whether ATO is to aim for the stop. */
bool station_is_ahead(const station_t *station, const situation_t *now);

/* Whether a train at rest is to stay where it is. */
bool station_detains(const station_t *station, const situation_t *now);

#endif
