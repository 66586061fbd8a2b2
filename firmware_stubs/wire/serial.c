#include "wire/serial.h"

#include <string.h>

#define DATA_AT 4u
#define CRC_AT (DATA_AT + FRAME_BYTES)
#define EXTENDED 0x80000000u
#define CRC_POLYNOMIAL 0xEDB88320u /* IEEE 802.3, reflected */

static uint32_t crc_of(const uint8_t *packet)
{
    uint32_t crc = UINT32_MAX;
    for (size_t i = 0; i < CRC_AT; i++) {
        crc ^= packet[i];
        for (int bit = 0; bit < 8; bit++) {
            crc = (crc >> 1) ^ ((crc & 1u) ? CRC_POLYNOMIAL : 0u);
        }
    }
    return ~crc;
}

static uint32_t get_word(const uint8_t *at)
{
    return at[0] | (uint32_t)at[1] << 8 | (uint32_t)at[2] << 16 | (uint32_t)at[3] << 24;
}

static void put_word(uint8_t *at, uint32_t word)
{
    for (size_t i = 0; i < 4; i++) {
        at[i] = (uint8_t)(word >> 8 * i);
    }
}

/* In a packet this short, COBS is a chain: a byte in front gives the distance to the first zero,
 * and each zero is replaced by the distance to the next one, or to the end. */
static void stuff(uint8_t stuffed[SERIAL_STUFFED_BYTES])
{
    size_t next = SERIAL_STUFFED_BYTES;
    for (size_t at = SERIAL_STUFFED_BYTES; at-- > 0;) {
        if (stuffed[at] == 0) {
            stuffed[at] = (uint8_t)(next - at);
            next = at;
        }
    }
}

static bool unstuff(uint8_t stuffed[SERIAL_STUFFED_BYTES])
{
    size_t at = 0;
    while (at < SERIAL_STUFFED_BYTES) {
        const size_t distance = stuffed[at];
        stuffed[at] = 0;
        at += distance;
    }
    return at == SERIAL_STUFFED_BYTES;
}

bool serial_read(serial_reader_t *reader, uint8_t byte, frame_t *frame)
{
    if (byte != 0) {
        if (reader->length < SERIAL_STUFFED_BYTES) {
            reader->stuffed[reader->length] = byte;
        }
        reader->length += reader->length <= SERIAL_STUFFED_BYTES;
        return false;
    }
    const bool whole = reader->length == SERIAL_STUFFED_BYTES && unstuff(reader->stuffed);
    reader->length = 0;

    const uint8_t *packet = &reader->stuffed[1];
    if (!whole || get_word(&packet[CRC_AT]) != crc_of(packet) ||
        (get_word(packet) & ~FRAME_ID_MASK) != EXTENDED) {
        return false;
    }
    frame->id = get_word(packet) & FRAME_ID_MASK;
    memcpy(frame->data, &packet[DATA_AT], FRAME_BYTES);
    return true;
}

void serial_write(const frame_t *frame, uint8_t line[SERIAL_LINE_BYTES])
{
    uint8_t *stuffed = &line[1], *packet = &stuffed[1];
    memset(line, 0, SERIAL_LINE_BYTES);
    put_word(packet, frame->id | EXTENDED);
    memcpy(&packet[DATA_AT], frame->data, FRAME_BYTES);
    put_word(&packet[CRC_AT], crc_of(packet));
    stuff(stuffed);
}
