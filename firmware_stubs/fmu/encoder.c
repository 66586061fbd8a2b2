/* One encoder as a model. It stands in for encoder/unit.c. */
#include "fmu/model.h"

#include "encoder/encoder.h"
#include "fmu/port.h"

struct model {
    uint16_t number;
    track_t track;
    port_t port;
};

const size_t MODEL_SIZE = sizeof(model_t);

const char *model_start(model_t *model, const double *values)
{
    if (values[NUMBER_AT] < 1 || values[NUMBER_AT] > SITE.block_count) {
        return "`number` is not a block of the plan that this encoder was exported for";
    }
    model->number = (uint16_t)values[NUMBER_AT];
    model->port = port_open(&TRACK_MESSAGE, values + TRACK_AT, &model->track);
    return NULL;
}

void model_cycle(model_t *model, double *values, uint32_t elapsed_us)
{
    port_read(&model->port, elapsed_us);
    const block_code_t code = encoder_code(&SITE, model->number, &model->track);
    const block_running_t running = encoder_running(&SITE, model->number);
    port_write(&BLOCK_CODE_MESSAGE, &code, true, values + BLOCK_CODE_AT); /* ENC-6 */
    port_write(&BLOCK_RUNNING_MESSAGE, &running, true, values + BLOCK_RUNNING_AT);
}
