/* Frames as slcan text. The unit plays the adapter, and leaves its commands unanswered. */
#ifndef SLCAN_H
#define SLCAN_H

#include <stdbool.h>
#include <stddef.h>

#include "wire/frame.h"

#define SLCAN_LINE_BYTES (1u + 8u + 1u + 2u * FRAME_BYTES + 1u)

/* Starts as all zero. */
typedef struct {
    uint8_t text[SLCAN_LINE_BYTES];
    size_t length;
} slcan_reader_t;

/* Returns true, with `frame` filled in, if `byte` completes a sound one. */
bool slcan_read(slcan_reader_t *reader, uint8_t byte, frame_t *frame);

void slcan_write(const frame_t *frame, uint8_t line[SLCAN_LINE_BYTES]);

#endif
