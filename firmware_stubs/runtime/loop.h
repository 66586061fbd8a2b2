/* The main loop, and the one place where frames leave a unit. */
#ifndef LOOP_H
#define LOOP_H

#include "wire/channel.h"

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

typedef enum {
    REAL_TIME,
    LOCK_STEP /* the bench is the clock, so a silent bench stops time: never for real equipment */
} timing_t;

/* Never returns. Call unit_serve() first. */
void run_unit(timing_t timing);

void send_due(outlet_t *outlets, size_t count, uint32_t elapsed_us);

#endif
