#include "wire/channel.h"

#define LONGEST_COUNTER_JUMP 16u
#define PHASE_STEP_US 37000u /* spreads the frames of many units over each cycle */

/* Every message's struct begins with its `alive` flag. */
static bool *alive(const inlet_t *inlet)
{
    return inlet->values;
}

static void fall_silent(inlet_t *inlet)
{
    *alive(inlet) = false;
    codec_set_safe(inlet->message, inlet->values);
}

inlet_t inlet_open(const message_t *message, uint16_t number, void *values)
{
    inlet_t inlet = {.message = message, .number = number, .values = values};
    fall_silent(&inlet);
    return inlet;
}

bool inlet_accept(inlet_t *inlet, const frame_t *frame)
{
    if (!frame_is(frame, inlet->message, inlet->number)) {
        return false;
    }
    const uint8_t jump = (uint8_t)(frame_counter(frame) - inlet->counter);
    const bool in_sequence = !inlet->has_heard || (jump >= 1u && jump <= LONGEST_COUNTER_JUMP);
    if (in_sequence || !*alive(inlet)) {
        inlet->counter = frame_counter(frame);
    }
    if (!in_sequence || !codec_unpack(inlet->message, frame_payload(frame), inlet->values)) {
        return false;
    }
    *alive(inlet) = inlet->has_heard = true;
    inlet->silent_us = 0;
    return true;
}

void inlet_age(inlet_t *inlet, uint32_t elapsed_us)
{
    if (!*alive(inlet)) {
        return;
    }
    inlet->silent_us += elapsed_us;
    if (inlet->silent_us > inlet->message->timeout_us) {
        fall_silent(inlet);
    }
}

outlet_t outlet_open(const message_t *message, uint16_t number, const void *values)
{
    const uint32_t phase_us = (number - 1u) * PHASE_STEP_US % message->cycle_us;
    return (outlet_t){
        .message = message, .number = number, .values = values, .due_in_us = phase_us};
}

bool outlet_poll(outlet_t *outlet, uint32_t elapsed_us, frame_t *frame)
{
    const message_t *message = outlet->message;
    const bool due = elapsed_us >= outlet->due_in_us;
    if (due) { /* a late frame does not shift the ones after it */
        outlet->due_in_us =
            message->cycle_us - (elapsed_us - outlet->due_in_us) % message->cycle_us;
    } else {
        outlet->due_in_us -= elapsed_us;
    }

    const uint64_t payload = codec_pack(message, outlet->values);
    if (!due && ((payload ^ outlet->last_payload) & message->on_change) == 0) {
        return false;
    }
    outlet->last_payload = payload;
    *frame = frame_seal(message, outlet->number, outlet->counter++, payload);
    return true;
}
