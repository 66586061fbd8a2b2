/* The FMI functions that get and set variables. A call that is refused changes nothing. */
#include "fmu/instance.h"

static bool may_get(const instance_t *instance, const reference_t *references, size_t count,
                    variable_type_t type)
{
    for (size_t i = 0; i < count; i++) {
        if (references[i] >= VARIABLE_COUNT || VARIABLES[references[i]].type != type) {
            refuse(instance, "no variable of this type has this value reference");
            return false;
        }
    }
    return instance != NULL;
}

static bool may_set(const instance_t *instance, const reference_t *references, size_t count,
                    variable_type_t type)
{
    if (!may_get(instance, references, count, type)) {
        return false;
    }
    for (size_t i = 0; i < count; i++) {
        if (VARIABLES[references[i]].causality != INPUT && instance->phase >= RUNNING) {
            refuse(instance, "only an input can be set after initialisation");
            return false;
        }
    }
    return true;
}

EXPORTED status_t fmi2GetReal(instance_t *instance, const reference_t *references, size_t count,
                              double *values)
{
    if (!may_get(instance, references, count, REAL)) {
        return STATUS_ERROR;
    }
    for (size_t i = 0; i < count; i++) {
        values[i] = instance->values[references[i]];
    }
    return STATUS_OK;
}

EXPORTED status_t fmi2SetReal(instance_t *instance, const reference_t *references, size_t count,
                              const double *values)
{
    if (!may_set(instance, references, count, REAL)) {
        return STATUS_ERROR;
    }
    for (size_t i = 0; i < count; i++) {
        instance->values[references[i]] = values[i];
    }
    return STATUS_OK;
}

EXPORTED status_t fmi2GetInteger(instance_t *instance, const reference_t *references, size_t count,
                                 int *values)
{
    if (!may_get(instance, references, count, INTEGER)) {
        return STATUS_ERROR;
    }
    for (size_t i = 0; i < count; i++) {
        values[i] = (int)instance->values[references[i]];
    }
    return STATUS_OK;
}

EXPORTED status_t fmi2SetInteger(instance_t *instance, const reference_t *references, size_t count,
                                 const int *values)
{
    if (!may_set(instance, references, count, INTEGER)) {
        return STATUS_ERROR;
    }
    for (size_t i = 0; i < count; i++) {
        instance->values[references[i]] = values[i];
    }
    return STATUS_OK;
}

EXPORTED status_t fmi2GetBoolean(instance_t *instance, const reference_t *references, size_t count,
                                 int *values)
{
    if (!may_get(instance, references, count, BOOLEAN)) {
        return STATUS_ERROR;
    }
    for (size_t i = 0; i < count; i++) {
        values[i] = (int)instance->values[references[i]];
    }
    return STATUS_OK;
}

EXPORTED status_t fmi2SetBoolean(instance_t *instance, const reference_t *references, size_t count,
                                 const int *values)
{
    if (!may_set(instance, references, count, BOOLEAN)) {
        return STATUS_ERROR;
    }
    for (size_t i = 0; i < count; i++) {
        instance->values[references[i]] = values[i] != 0;
    }
    return STATUS_OK;
}
