/* One message of one unit: when to send it, and whether to believe it. */
#ifndef CHANNEL_H
#define CHANNEL_H

#include "wire/codec.h"

typedef struct {
    const message_t *message;
    uint16_t number;
    void *values; /* the message's struct */
    uint8_t counter;
    bool has_heard;
    uint32_t silent_us;
} inlet_t;

typedef struct {
    const message_t *message;
    uint16_t number;
    const void *values;
    uint8_t counter;
    uint32_t due_in_us;
    uint64_t last_payload;
} outlet_t;

/* Also gives `values` their safe state. */
inlet_t inlet_open(const message_t *message, uint16_t number, void *values);

/* Takes `frame` into the values if it is this inlet's and passes RX-1 to RX-5. */
bool inlet_accept(inlet_t *inlet, const frame_t *frame);

/* Lets time pass, which may bring the time-out (RX-6). */
void inlet_age(inlet_t *inlet, uint32_t elapsed_us);

outlet_t outlet_open(const message_t *message, uint16_t number, const void *values);

/* Lets time pass, and returns true with a frame if one is to be sent now (TX-1 to TX-3). */
bool outlet_poll(outlet_t *outlet, uint32_t elapsed_us, frame_t *frame);

#endif
