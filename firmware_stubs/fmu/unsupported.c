/* The FMI functions that an FMU must export, and that these have no use for. */
#include "fmu/fmi.h"

#define NO_STRINGS "this FMU has no String variables"
#define NO_STATES "this FMU cannot save or restore its state"
#define NO_DERIVATIVES "this FMU neither takes nor gives derivatives"
#define NO_PENDING_STEP "this FMU ends every step before it returns"

EXPORTED status_t fmi2GetString(instance_t *instance, const reference_t *references, size_t count,
                                const char **values)
{
    (void)references, (void)values;
    return count == 0 ? STATUS_OK : refuse(instance, NO_STRINGS);
}

EXPORTED status_t fmi2SetString(instance_t *instance, const reference_t *references, size_t count,
                                const char *const *values)
{
    (void)references, (void)values;
    return count == 0 ? STATUS_OK : refuse(instance, NO_STRINGS);
}

EXPORTED status_t fmi2GetFMUstate(instance_t *instance, void **state)
{
    (void)state;
    return refuse(instance, NO_STATES);
}

EXPORTED status_t fmi2SetFMUstate(instance_t *instance, void *state)
{
    (void)state;
    return refuse(instance, NO_STATES);
}

EXPORTED status_t fmi2FreeFMUstate(instance_t *instance, void **state)
{
    (void)state;
    return refuse(instance, NO_STATES);
}

EXPORTED status_t fmi2SerializedFMUstateSize(instance_t *instance, void *state, size_t *size)
{
    (void)state, (void)size;
    return refuse(instance, NO_STATES);
}

EXPORTED status_t fmi2SerializeFMUstate(instance_t *instance, void *state, char *bytes, size_t size)
{
    (void)state, (void)bytes, (void)size;
    return refuse(instance, NO_STATES);
}

EXPORTED status_t fmi2DeSerializeFMUstate(instance_t *instance, const char *bytes, size_t size,
                                          void **state)
{
    (void)bytes, (void)size, (void)state;
    return refuse(instance, NO_STATES);
}

EXPORTED status_t fmi2GetDirectionalDerivative(instance_t *instance, const reference_t *of,
                                               size_t of_count, const reference_t *by,
                                               size_t by_count, const double *seed, double *values)
{
    (void)of, (void)of_count, (void)by, (void)by_count, (void)seed, (void)values;
    return refuse(instance, NO_DERIVATIVES);
}

EXPORTED status_t fmi2SetRealInputDerivatives(instance_t *instance, const reference_t *references,
                                              size_t count, const int *orders, const double *values)
{
    (void)references, (void)count, (void)orders, (void)values;
    return refuse(instance, NO_DERIVATIVES);
}

EXPORTED status_t fmi2GetRealOutputDerivatives(instance_t *instance, const reference_t *references,
                                               size_t count, const int *orders, double *values)
{
    (void)references, (void)count, (void)orders, (void)values;
    return refuse(instance, NO_DERIVATIVES);
}

EXPORTED status_t fmi2CancelStep(instance_t *instance)
{
    return refuse(instance, NO_PENDING_STEP);
}

EXPORTED status_t fmi2GetStatus(instance_t *instance, int kind, status_t *value)
{
    (void)kind, (void)value;
    return refuse(instance, NO_PENDING_STEP);
}

EXPORTED status_t fmi2GetRealStatus(instance_t *instance, int kind, double *value)
{
    (void)kind, (void)value;
    return refuse(instance, NO_PENDING_STEP);
}

EXPORTED status_t fmi2GetIntegerStatus(instance_t *instance, int kind, int *value)
{
    (void)kind, (void)value;
    return refuse(instance, NO_PENDING_STEP);
}

EXPORTED status_t fmi2GetBooleanStatus(instance_t *instance, int kind, int *value)
{
    (void)kind, (void)value;
    return refuse(instance, NO_PENDING_STEP);
}

EXPORTED status_t fmi2GetStringStatus(instance_t *instance, int kind, const char **value)
{
    (void)kind, (void)value;
    return refuse(instance, NO_PENDING_STEP);
}
