/* The hardware layer: all that a port has to provide, besides a main() that calls run_unit(). */
#ifndef BOARD_H
#define BOARD_H

#include <stdbool.h>

#include "wire/frame.h"

/* A steady clock. It may start anywhere, and wraps at 2^32. */
uint32_t board_clock_us(void);

/* Returns the next frame that has arrived, or false at once if there is none. */
bool board_receive(frame_t *frame);

/* Sends or queues a frame. With no room it may drop it: the far end's time-out is then safe. */
void board_send(const frame_t *frame);

/* Sleeps until something arrives, and at most for about this long. It may return at once. */
void board_idle(uint32_t at_most_us);

#endif
