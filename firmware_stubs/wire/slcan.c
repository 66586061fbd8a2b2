#include "wire/slcan.h"

#include <ctype.h>

#define ID_AT 1u
#define ID_DIGITS 8u
#define LENGTH_AT (ID_AT + ID_DIGITS)
#define DATA_AT (LENGTH_AT + 1u)
#define END_AT (SLCAN_LINE_BYTES - 1u)

static uint32_t get_hex(const uint8_t *text, size_t digits)
{
    uint32_t value = 0;
    for (size_t i = 0; i < digits; i++) {
        value =
            value << 4 | (uint32_t)(isdigit(text[i]) ? text[i] - '0' : toupper(text[i]) - 'A' + 10);
    }
    return value;
}

static void put_hex(uint8_t *text, size_t digits, uint32_t value)
{
    for (size_t i = digits; i-- > 0; value >>= 4) {
        text[i] = (uint8_t)"0123456789ABCDEF"[value & 0xFu];
    }
}

/* No digit is a T, so one always starts a frame, whatever noise came before it. */
bool slcan_read(slcan_reader_t *reader, uint8_t byte, frame_t *frame)
{
    const uint8_t *text = reader->text;
    const size_t length = byte == 'T' ? 0 : reader->length;
    if (byte == 'T' || (length > 0 && length < END_AT && isxdigit(byte))) {
        reader->text[length] = byte;
        reader->length = length + 1;
        return false;
    }
    reader->length = 0;
    if (byte != '\r' || length != END_AT || get_hex(&text[LENGTH_AT], 1) != FRAME_BYTES) {
        return false;
    }
    frame->id = get_hex(&text[ID_AT], ID_DIGITS);
    for (size_t i = 0; i < FRAME_BYTES; i++) {
        frame->data[i] = (uint8_t)get_hex(&text[DATA_AT + 2 * i], 2);
    }
    return frame->id <= FRAME_ID_MASK;
}

void slcan_write(const frame_t *frame, uint8_t line[SLCAN_LINE_BYTES])
{
    line[0] = 'T';
    put_hex(&line[ID_AT], ID_DIGITS, frame->id);
    put_hex(&line[LENGTH_AT], 1, FRAME_BYTES);
    for (size_t i = 0; i < FRAME_BYTES; i++) {
        put_hex(&line[DATA_AT + 2 * i], 2, frame->data[i]);
    }
    line[END_AT] = '\r';
}
