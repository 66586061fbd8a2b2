#include "wire/codec.h"

#include <math.h>

#define COUNTER_BYTE 2u
#define CRC_POLYNOMIAL 0x1021u

static uint32_t mask_of(const signal_t *signal)
{
    return (UINT32_C(1) << signal->bits) - 1u;
}

static int32_t extract(const signal_t *signal, uint64_t payload)
{
    const int32_t raw = (int32_t)((payload >> signal->start) & mask_of(signal));
    const bool negative = signal->lowest < 0 && (raw >> (signal->bits - 1)) != 0;
    return negative ? raw - (int32_t)mask_of(signal) - 1 : raw;
}

static void store(const signal_t *signal, int32_t raw, void *values)
{
    void *member = (char *)values + signal->offset;
    switch (signal->type) {
    case AS_FLAG:
        *(bool *)member = raw != 0;
        break;
    case AS_INTEGER:
        *(int32_t *)member = raw;
        break;
    case AS_REAL:
        *(float *)member = (float)raw / signal->steps_per_unit;
        break;
    }
}

/* TX-4. A float holds any integer of a signal's 24 bits exactly. */
static int32_t fetch(const signal_t *signal, const void *values)
{
    const void *member = (const char *)values + signal->offset;
    if (signal->type == AS_FLAG) {
        return *(const bool *)member;
    }
    const float steps = signal->type == AS_INTEGER
                            ? (float)*(const int32_t *)member
                            : *(const float *)member * signal->steps_per_unit;
    if (isnan(steps)) {
        return signal->safe;
    }
    return (int32_t)lroundf(fminf(fmaxf(steps, (float)signal->lowest), (float)signal->highest));
}

uint64_t codec_pack(const message_t *message, const void *values)
{
    uint64_t payload = 0;
    for (size_t i = 0; i < message->signal_count; i++) {
        const signal_t *signal = &message->signals[i];
        payload |= (uint64_t)((uint32_t)fetch(signal, values) & mask_of(signal)) << signal->start;
    }
    return payload;
}

bool codec_unpack(const message_t *message, uint64_t payload, void *values)
{
    for (size_t i = 0; i < message->signal_count; i++) {
        const signal_t *signal = &message->signals[i];
        const int32_t raw = extract(signal, payload);
        if (raw < signal->lowest || raw > signal->highest) {
            return false;
        }
    }
    for (size_t i = 0; i < message->signal_count; i++) {
        store(&message->signals[i], extract(&message->signals[i], payload), values);
    }
    return true;
}

void codec_set_safe(const message_t *message, void *values)
{
    for (size_t i = 0; i < message->signal_count; i++) {
        store(&message->signals[i], message->signals[i].safe, values);
    }
}

static uint16_t crc_with(uint16_t crc, uint8_t byte)
{
    uint32_t remainder = crc ^ ((uint32_t)byte << 8);
    for (int bit = 0; bit < 8; bit++) {
        remainder = (remainder << 1) ^ ((remainder & 0x8000u) ? CRC_POLYNOMIAL : 0u);
    }
    return (uint16_t)remainder;
}

/* AUTOSAR E2E profile 5. */
static uint16_t crc_of(const frame_t *frame, const message_t *message, uint16_t number)
{
    const uint16_t data_id = (uint16_t)(message->type * 4096u + number);
    uint16_t crc = 0xFFFFu;
    for (size_t i = COUNTER_BYTE; i < FRAME_BYTES; i++) {
        crc = crc_with(crc, frame->data[i]);
    }
    return crc_with(crc_with(crc, (uint8_t)data_id), (uint8_t)(data_id >> 8));
}

uint32_t frame_id(const message_t *message, uint16_t number)
{
    return (uint32_t)message->type << 16 | number;
}

frame_t frame_seal(const message_t *message, uint16_t number, uint8_t counter, uint64_t payload)
{
    frame_t frame = {.id = frame_id(message, number)};
    for (size_t i = 0; i < FRAME_BYTES; i++) {
        frame.data[i] = (uint8_t)(payload >> 8 * i);
    }
    frame.data[COUNTER_BYTE] = counter;
    const uint16_t crc = crc_of(&frame, message, number);
    frame.data[0] = (uint8_t)crc;
    frame.data[1] = (uint8_t)(crc >> 8);
    return frame;
}

bool frame_is(const frame_t *frame, const message_t *message, uint16_t number)
{
    return frame->id == frame_id(message, number) &&
           (uint16_t)frame_payload(frame) == crc_of(frame, message, number);
}

uint8_t frame_counter(const frame_t *frame)
{
    return frame->data[COUNTER_BYTE];
}

uint64_t frame_payload(const frame_t *frame)
{
    uint64_t payload = 0;
    for (size_t i = 0; i < FRAME_BYTES; i++) {
        payload |= (uint64_t)frame->data[i] << 8 * i;
    }
    return payload;
}
