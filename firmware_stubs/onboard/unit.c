/* One onboard unit behind one port. */
#include "runtime/unit.h"

#include "onboard/onboard.h"
#include "runtime/loop.h"

#define HIGHEST_TRAIN 16383u

static bool fitted;
static onboard_t onboard;
static inputs_t in;
static inlet_t inlets[8];
static outlet_t outlets[2];

bool unit_serve(uint16_t number)
{
    if (fitted || number < 1 || number > HIGHEST_TRAIN) {
        return false;
    }
    fitted = true;
    inlets[0] = inlet_open(&WHEEL_A_MESSAGE, number, &in.wheel_a);
    inlets[1] = inlet_open(&WHEEL_B_MESSAGE, number, &in.wheel_b);
    inlets[2] = inlet_open(&TRAIN_CODE_MESSAGE, number, &in.code);
    inlets[3] = inlet_open(&TRAIN_RUNNING_MESSAGE, number, &in.running);
    inlets[4] = inlet_open(&MARKER_MESSAGE, number, &in.marker);
    inlets[5] = inlet_open(&STOP_MESSAGE, number, &in.stop);
    inlets[6] = inlet_open(&CAB_MESSAGE, number, &in.cab);
    inlets[7] = inlet_open(&AUTHORITY_MESSAGE, number, &in.authority);
    outlets[0] = outlet_open(&DEMANDS_MESSAGE, number, &onboard.demands);
    outlets[1] = outlet_open(&DISPLAY_MESSAGE, number, &onboard.display);
    return true;
}

void unit_receive(const frame_t *frame)
{
    for (inlet_t *inlet = inlets; inlet < inlets + COUNT_OF(inlets); inlet++) {
        const bool is_wheel = inlet->values == &in.wheel_a || inlet->values == &in.wheel_b;
        if (inlet_accept(inlet, frame) && is_wheel) {
            in.wheels_are_fresh = true;
        }
    }
}

void unit_cycle(uint32_t elapsed_us)
{
    for (size_t i = 0; i < COUNT_OF(inlets); i++) {
        inlet_age(&inlets[i], elapsed_us);
    }
    onboard_step(&onboard, &TRAIN, &in, (float)elapsed_us * 1e-6f);
    in.wheels_are_fresh = false;
    if (in.cab.alive || in.wheel_a.alive || in.wheel_b.alive) { /* OB-5 */
        send_due(outlets, COUNT_OF(outlets), elapsed_us);
    }
}
