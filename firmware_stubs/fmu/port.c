#include "fmu/port.h"

#include <math.h>

#define NUMBER 1u /* of every frame, since none leaves its instance */

static uint32_t mask_of(const signal_t *signal)
{
    return (UINT32_C(1) << signal->bits) - 1u;
}

/* Rounds to the signals' steps (TX-4). Returns false for NaN or a value out of range (RX-5). A real
 * value less than a step outside is in range: an odometer is there just before it wraps. */
static bool pack(const message_t *message, const double *signals, uint64_t *payload)
{
    *payload = 0;
    for (size_t i = 0; i < message->signal_count; i++) {
        const signal_t *signal = &message->signals[i];
        const double steps = signals[i] * (double)signal->steps_per_unit;
        if (!(steps > signal->lowest - 1 && steps < signal->highest + 1)) {
            return false;
        }
        const int32_t raw =
            (int32_t)fmin(fmax(floor(steps + 0.5), signal->lowest), signal->highest);
        *payload |= (uint64_t)((uint32_t)raw & mask_of(signal)) << signal->start;
    }
    return true;
}

static int32_t raw_of(const signal_t *signal, uint64_t payload)
{
    const int32_t raw = (int32_t)((payload >> signal->start) & mask_of(signal));
    return raw > signal->highest ? raw - (int32_t)mask_of(signal) - 1 : raw;
}

port_t port_open(const message_t *message, const double *variables, void *values)
{
    return (port_t){.inlet = inlet_open(message, NUMBER, values), .variables = variables};
}

bool port_read(port_t *port, uint32_t elapsed_us)
{
    inlet_t *inlet = &port->inlet;
    const bool was_alive = *(const bool *)inlet->values;
    bool is_news = false;
    uint64_t payload;
    if (port->variables[0] == 0) { /* RX-6 */
        *inlet = inlet_open(inlet->message, NUMBER, inlet->values);
    } else if (pack(inlet->message, port->variables + 1, &payload)) {
        const uint8_t counter = (uint8_t)(inlet->counter + 1u);
        const frame_t frame = frame_seal(inlet->message, NUMBER, counter, payload);
        is_news = inlet_accept(inlet, &frame) && (!was_alive || payload != port->payload);
        port->payload = payload;
    }
    inlet_age(inlet, elapsed_us);
    return is_news;
}

void port_write(const message_t *message, const void *values, bool speaks, double *variables)
{
    const uint64_t payload = codec_pack(message, values);
    variables[0] = speaks;
    for (size_t i = 0; i < message->signal_count; i++) {
        const signal_t *signal = &message->signals[i];
        const int32_t raw = speaks ? raw_of(signal, payload) : signal->safe;
        variables[1 + i] = raw / (double)signal->steps_per_unit;
    }
}
