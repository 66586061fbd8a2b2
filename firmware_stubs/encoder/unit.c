/* A cabinet of encoders behind one port. */
#include "runtime/unit.h"

#include "encoder/encoder.h"
#include "runtime/loop.h"

#ifndef MOST_ENCODERS
#define MOST_ENCODERS 32
#endif

typedef struct {
    uint16_t number;
    track_t track;
    block_code_t code;
    block_running_t running;
    inlet_t inlet;
    outlet_t outlets[2];
} encoder_t;

static encoder_t cabinet[MOST_ENCODERS];
static size_t fitted;

static encoder_t *find(uint16_t number)
{
    for (size_t i = 0; i < fitted; i++) {
        if (cabinet[i].number == number) {
            return &cabinet[i];
        }
    }
    return NULL;
}

bool unit_serve(uint16_t number)
{
    if (number < 1 || number > SITE.block_count || fitted == MOST_ENCODERS || find(number)) {
        return false;
    }
    encoder_t *encoder = &cabinet[fitted++];
    encoder->number = number;
    encoder->running = encoder_running(&SITE, number);
    encoder->inlet = inlet_open(&TRACK_MESSAGE, number, &encoder->track);
    encoder->outlets[0] = outlet_open(&BLOCK_CODE_MESSAGE, number, &encoder->code);
    encoder->outlets[1] = outlet_open(&BLOCK_RUNNING_MESSAGE, number, &encoder->running);
    return true;
}

void unit_receive(const frame_t *frame)
{
    encoder_t *encoder = find((uint16_t)frame->id);
    if (encoder) {
        inlet_accept(&encoder->inlet, frame);
    }
}

void unit_cycle(uint32_t elapsed_us)
{
    for (encoder_t *encoder = cabinet; encoder < cabinet + fitted; encoder++) {
        inlet_age(&encoder->inlet, elapsed_us);
        encoder->code = encoder_code(&SITE, encoder->number, &encoder->track);
        send_due(encoder->outlets, COUNT_OF(encoder->outlets), elapsed_us);
    }
}
