/* The FMI functions that make, start, step and end an instance. */
#include "fmu/instance.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define LONGEST_STEP_US 16777215.0 /* as in the message Step */

static void report(const importer_t *importer, const char *name, const char *cause)
{
    /* Not every importer fills in a format, so the cause, which has no %, is passed as one. */
    if (importer->log) {
        importer->log(importer->context, name, STATUS_ERROR, "logStatusError", cause);
    }
}

status_t refuse(const instance_t *instance, const char *cause)
{
    if (instance) {
        report(&instance->importer, instance->name, cause);
    }
    return STATUS_ERROR;
}

static bool is_in(const instance_t *instance, phase_t phase)
{
    return instance && instance->phase == phase;
}

static status_t move_on(instance_t *instance, phase_t from, phase_t to)
{
    if (!is_in(instance, from)) {
        return refuse(instance, "the calls are not in the order that FMI requires");
    }
    instance->phase = to;
    return STATUS_OK;
}

EXPORTED const char *fmi2GetVersion(void)
{
    return "2.0";
}

EXPORTED const char *fmi2GetTypesPlatform(void)
{
    return "default";
}

EXPORTED status_t fmi2Reset(instance_t *instance)
{
    if (!instance) {
        return STATUS_ERROR;
    }
    instance->phase = INSTANTIATED;
    for (size_t i = 0; i < VARIABLE_COUNT; i++) {
        instance->values[i] = VARIABLES[i].start;
    }
    return STATUS_OK;
}

EXPORTED instance_t *fmi2Instantiate(const char *name, int kind, const char *guid,
                                     const char *resources, const importer_t *importer, int visible,
                                     int logging)
{
    (void)resources, (void)visible, (void)logging;
    if (!name || !importer) {
        return NULL;
    }
    if (kind != CO_SIMULATION || !guid || strcmp(guid, GUID) != 0) {
        report(importer, name, "this FMU is for co-simulation, with its own model description");
        return NULL;
    }
    instance_t *instance = calloc(1, sizeof(instance_t) + strlen(name) + 1);
    if (!instance || !(instance->model = calloc(1, MODEL_SIZE))) {
        free(instance);
        report(importer, name, "out of memory");
        return NULL;
    }
    instance->importer = *importer;
    strcpy(instance->name, name);
    fmi2Reset(instance);
    return instance;
}

EXPORTED void fmi2FreeInstance(instance_t *instance)
{
    if (instance) {
        free(instance->model);
        free(instance);
    }
}

/* Only errors are logged, and they always are. */
EXPORTED status_t fmi2SetDebugLogging(instance_t *instance, int on, size_t count,
                                      const char *const *categories)
{
    (void)on, (void)count, (void)categories;
    return instance ? STATUS_OK : STATUS_ERROR;
}

EXPORTED status_t fmi2SetupExperiment(instance_t *instance, int has_tolerance, double tolerance,
                                      double start_s, int has_stop, double stop_s)
{
    (void)has_tolerance, (void)tolerance, (void)start_s, (void)has_stop, (void)stop_s;
    return move_on(instance, INSTANTIATED, INSTANTIATED);
}

EXPORTED status_t fmi2EnterInitializationMode(instance_t *instance)
{
    return move_on(instance, INSTANTIATED, INITIALISING);
}

EXPORTED status_t fmi2ExitInitializationMode(instance_t *instance)
{
    const char *cause =
        is_in(instance, INITIALISING) ? model_start(instance->model, instance->values) : NULL;
    return cause ? refuse(instance, cause) : move_on(instance, INITIALISING, RUNNING);
}

/* As in lock-step, time is in whole microseconds, and a step of 0 advances nothing. */
EXPORTED status_t fmi2DoStep(instance_t *instance, double now_s, double step_s, int is_final)
{
    (void)now_s, (void)is_final;
    if (!is_in(instance, RUNNING)) {
        return refuse(instance, "a step must come after initialisation and before termination");
    }
    const double step_us = round(step_s * 1e6);
    if (!(step_us >= 0 && step_us <= LONGEST_STEP_US)) {
        return refuse(instance, "a step must be from 0 to 16.777215 s");
    }
    if (step_us > 0) {
        model_cycle(instance->model, instance->values, (uint32_t)step_us);
    }
    return STATUS_OK;
}

EXPORTED status_t fmi2Terminate(instance_t *instance)
{
    return move_on(instance, RUNNING, TERMINATED);
}
