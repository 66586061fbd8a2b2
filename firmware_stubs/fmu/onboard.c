/* One onboard unit as a model. It stands in for onboard/unit.c. */
#include "fmu/model.h"

#include "fmu/port.h"
#include "onboard/onboard.h"

enum { WHEEL_PORTS = 2, PORTS = 8 }; /* the wheels come first */

struct model {
    onboard_t onboard;
    inputs_t in;
    port_t ports[PORTS];
    uint64_t wheels_unchanged_us;
};

const size_t MODEL_SIZE = sizeof(model_t);

const char *model_start(model_t *model, const double *values)
{
    *model = (model_t){0};
    inputs_t *in = &model->in;
    port_t *ports = model->ports;
    ports[0] = port_open(&WHEEL_A_MESSAGE, values + WHEEL_A_AT, &in->wheel_a);
    ports[1] = port_open(&WHEEL_B_MESSAGE, values + WHEEL_B_AT, &in->wheel_b);
    ports[2] = port_open(&TRAIN_CODE_MESSAGE, values + TRAIN_CODE_AT, &in->code);
    ports[3] = port_open(&TRAIN_RUNNING_MESSAGE, values + TRAIN_RUNNING_AT, &in->running);
    ports[4] = port_open(&MARKER_MESSAGE, values + MARKER_AT, &in->marker);
    ports[5] = port_open(&STOP_MESSAGE, values + STOP_AT, &in->stop);
    ports[6] = port_open(&CAB_MESSAGE, values + CAB_AT, &in->cab);
    ports[7] = port_open(&AUTHORITY_MESSAGE, values + AUTHORITY_AT, &in->authority);
    return NULL;
}

/* Variables do not show when a message arrives, so that is inferred. A change is an arrival. Equal
 * readings arrive once a cycle from a train at rest. From one that moves they are a held sample,
 * until they outlast the time-out, which only a stuck sensor's can. */
static bool wheels_have_arrived(model_t *model, bool changed, uint32_t elapsed_us)
{
    const message_t *wheel = &WHEEL_A_MESSAGE;
    const uint64_t before_us = model->wheels_unchanged_us;
    const uint64_t now_us = model->wheels_unchanged_us = changed ? 0 : before_us + elapsed_us;
    const bool repeats = is_at_rest(&model->in) || now_us > wheel->timeout_us;
    return changed || (repeats && now_us / wheel->cycle_us != before_us / wheel->cycle_us);
}

void model_cycle(model_t *model, double *values, uint32_t elapsed_us)
{
    inputs_t *in = &model->in;
    bool wheels_changed = false;
    for (size_t i = 0; i < PORTS; i++) {
        if (port_read(&model->ports[i], elapsed_us) && i < WHEEL_PORTS) {
            wheels_changed = true;
        }
    }
    in->wheels_are_fresh = wheels_have_arrived(model, wheels_changed, elapsed_us);
    onboard_step(&model->onboard, &TRAIN, in, (float)elapsed_us * 1e-6f);

    const bool speaks = in->cab.alive || in->wheel_a.alive || in->wheel_b.alive; /* OB-5 */
    port_write(&DEMANDS_MESSAGE, &model->onboard.demands, speaks, values + DEMANDS_AT);
    port_write(&DISPLAY_MESSAGE, &model->onboard.display, speaks, values + DISPLAY_AT);
}
