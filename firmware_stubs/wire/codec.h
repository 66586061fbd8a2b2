/* From a message's struct to its frame and back, by the tables in messages.c. */
#ifndef CODEC_H
#define CODEC_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "wire/frame.h"

/* The type of a signal's member: bool, int32_t or float. */
typedef enum { AS_FLAG, AS_INTEGER, AS_REAL } member_type_t;

typedef struct {
    size_t offset; /* of its member */
    member_type_t type;
    uint8_t start;
    uint8_t bits;
    float steps_per_unit;
    int32_t lowest; /* these three are raw */
    int32_t highest;
    int32_t safe;
} signal_t;

typedef struct {
    uint16_t type;
    uint32_t cycle_us;
    uint32_t timeout_us;
    uint64_t on_change; /* the bits of the signals that are sent as soon as they change */
    const signal_t *signals;
    size_t signal_count;
} message_t;

/* A payload is a frame's eight bytes as one little-endian number. */
uint64_t codec_pack(const message_t *message, const void *values);

/* Returns false, and leaves `values` as they were, if a signal is out of its range. */
bool codec_unpack(const message_t *message, uint64_t payload, void *values);

void codec_set_safe(const message_t *message, void *values);

uint32_t frame_id(const message_t *message, uint16_t number);

/* A frame with these signals, and the counter and CRC that protect them. */
frame_t frame_seal(const message_t *message, uint16_t number, uint8_t counter, uint64_t payload);

/* Whether `frame` is this message of this unit, with a good CRC. */
bool frame_is(const frame_t *frame, const message_t *message, uint16_t number);

uint8_t frame_counter(const frame_t *frame);
uint64_t frame_payload(const frame_t *frame);

#endif
