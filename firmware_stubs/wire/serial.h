/* Frames on a serial line: identifier, data and CRC-32, stuffed with COBS and ended by a zero. */
#ifndef SERIAL_H
#define SERIAL_H

#include <stdbool.h>
#include <stddef.h>

#include "wire/frame.h"

#define SERIAL_PACKET_BYTES (4u + FRAME_BYTES + 4u)
#define SERIAL_STUFFED_BYTES (SERIAL_PACKET_BYTES + 1u)
#define SERIAL_LINE_BYTES (SERIAL_STUFFED_BYTES + 2u)

/* Starts as all zero. */
typedef struct {
    uint8_t stuffed[SERIAL_STUFFED_BYTES];
    size_t length; /* one more than fits means that the packet is too long */
} serial_reader_t;

/* Returns true, with `frame` filled in, if `byte` completes a sound one. */
bool serial_read(serial_reader_t *reader, uint8_t byte, frame_t *frame);

/* Each frame is a burst of its own, with a zero on either side. */
void serial_write(const frame_t *frame, uint8_t line[SERIAL_LINE_BYTES]);

#endif
