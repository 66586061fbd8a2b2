/* What a board carries between a unit and the bench. */
#ifndef FRAME_H
#define FRAME_H

#include <stdint.h>

#define FRAME_BYTES 8u
#define FRAME_ID_MASK 0x1FFFFFFFu

/* A data frame with a 29-bit identifier and eight bytes. No other kind reaches a unit (RX-1). */
typedef struct {
    uint32_t id;
    uint8_t data[FRAME_BYTES];
} frame_t;

#endif
