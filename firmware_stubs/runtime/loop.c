#include "runtime/loop.h"

#include "runtime/board.h"
#include "runtime/unit.h"
#include "wire/messages.h"

#define CYCLE_US 10000u
#define STEP_NUMBER 1u
#define MOST_FRAMES_A_TURN 4096 /* so that a babbling node cannot keep the unit from its cycle */

static void answer_step(const frame_t *frame, timing_t timing)
{
    step_t step;
    if (timing == LOCK_STEP && codec_unpack(&STEP_MESSAGE, frame_payload(frame), &step) &&
        step.step_us > 0) {
        unit_cycle((uint32_t)step.step_us);
    }
    frame_t done = *frame;
    done.id = frame_id(&STEP_DONE_MESSAGE, STEP_NUMBER);
    board_send(&done);
}

/* Returns whether it has taken them all. */
static bool take_frames(timing_t timing)
{
    frame_t frame;
    for (int taken = 0; taken < MOST_FRAMES_A_TURN; taken++) {
        if (!board_receive(&frame)) {
            return true;
        }
        if (frame_is(&frame, &STEP_MESSAGE, STEP_NUMBER)) {
            answer_step(&frame, timing);
        } else {
            unit_receive(&frame);
        }
    }
    return false;
}

void run_unit(timing_t timing)
{
    uint32_t cycled_at_us = board_clock_us();
    for (;;) {
        const bool may_sleep = take_frames(timing);
        const uint32_t elapsed_us = board_clock_us() - cycled_at_us;
        if (elapsed_us >= CYCLE_US) {
            cycled_at_us += elapsed_us;
            if (timing == REAL_TIME) {
                unit_cycle(elapsed_us);
            }
        } else if (may_sleep) {
            board_idle(CYCLE_US - elapsed_us);
        }
    }
}

void send_due(outlet_t *outlets, size_t count, uint32_t elapsed_us)
{
    frame_t frame;
    for (size_t i = 0; i < count; i++) {
        if (outlet_poll(&outlets[i], elapsed_us, &frame)) {
            board_send(&frame);
        }
    }
}
