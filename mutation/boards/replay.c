/* A board whose port is a tape. For each second it prints three hashes of the unit's answers: of
 * the flags in Demands, of every signal, and of every byte. Each also covers when they were sent.
 */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "boards/posix/board.h"
#include "boards/tape.h"
#include "runtime/board.h"
#include "wire/messages.h"
#include "wire/serial.h"
#include "wire/slcan.h"

#define FIRST_SIGNAL_BYTE 3u

static FILE *tape;
static framing_t tape_framing;
static uint8_t heard[4096];
static heading_t heading;
static size_t taken;
static uint64_t reads, flags_hash, signals_hash, bytes_hash;

static void mix(uint64_t *hash, uint64_t value)
{
    *hash = (*hash + value + 1u) * UINT64_C(0x9E3779B97F4A7C15);
    *hash ^= *hash >> 32;
}

/* Flushed at once, so that the output of a unit that crashes or hangs shows how far it got. */
static void end_second(void)
{
    printf("%" PRIx64 " %" PRIx64 " %" PRIx64 "\n", flags_hash, signals_hash, bytes_hash);
    fflush(stdout);
    flags_hash = signals_hash = bytes_hash = 0;
}

static void read_on(void)
{
    uint32_t second = heading.second;
    if (!fread(&heading, sizeof heading, 1, tape) || heading.length > sizeof heard ||
        !fread(heard, heading.length, 1, tape)) {
        end_second();
        exit(EXIT_SUCCESS);
    }
    for (; second < heading.second; second++) {
        end_second();
    }
    taken = 0;
    reads++;
}

bool board_open(const char *path, framing_t framing)
{
    static char buffer[1 << 20];
    tape_framing = framing;
    tape = fopen(path, "rb");
    return tape && setvbuf(tape, buffer, _IOFBF, sizeof buffer) == 0;
}

bool board_receive(frame_t *frame)
{
    static serial_reader_t serial;
    static slcan_reader_t slcan;
    if (taken == heading.length) {
        read_on();
    }
    while (taken < heading.length) {
        const uint8_t byte = heard[taken++];
        if (tape_framing == SLCAN_FRAMING ? slcan_read(&slcan, byte, frame)
                                          : serial_read(&serial, byte, frame)) {
            return true;
        }
    }
    return false;
}

static void hash_signals(const frame_t *frame)
{
    uint64_t payload = 0; /* not by frame_payload(), which may be the mutant's */
    for (size_t i = FIRST_SIGNAL_BYTE; i < FRAME_BYTES; i++) {
        payload |= (uint64_t)frame->data[i] << 8 * i;
    }
    mix(&signals_hash, reads);
    mix(&signals_hash, payload);
    if (frame->id >> 16 == DEMANDS_MESSAGE.type) {
        mix(&flags_hash, reads);
        mix(&flags_hash, payload & DEMANDS_MESSAGE.on_change);
    }
}

/* As on the POSIX board, a line is written over earlier ones, so a byte left unset shows. */
void board_send(const frame_t *frame)
{
    static uint8_t line[65536];
    const size_t length = tape_framing == SLCAN_FRAMING ? SLCAN_LINE_BYTES : SERIAL_LINE_BYTES;
    (tape_framing == SLCAN_FRAMING ? slcan_write : serial_write)(frame, line);
    mix(&bytes_hash, reads);
    for (size_t i = 0; i < length; i++) {
        mix(&bytes_hash, line[i]);
    }
    hash_signals(frame);
}

uint32_t board_clock_us(void)
{
    return 0;
}

void board_idle(uint32_t at_most_us)
{
    (void)at_most_us;
}
