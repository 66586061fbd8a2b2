/* What an FMU needs of a unit. It links either fmu/onboard.c or fmu/encoder.c. */
#ifndef MODEL_H
#define MODEL_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef enum { BOOLEAN, INTEGER, REAL } variable_type_t;
typedef enum { INPUT, OUTPUT, PARAMETER } causality_t;

typedef struct {
    variable_type_t type;
    causality_t causality;
    double start;
} variable_t;

/* Generated for each build: GUID, VARIABLES, and the index at which each message's begin. */
#include "fmu_variables.h"

/* All of one instance's state. */
typedef struct model model_t;
extern const size_t MODEL_SIZE;

/* Powers the unit up. `values` has one for each variable. Returns NULL, or why it cannot. */
const char *model_start(model_t *model, const double *values);

/* Reads the inputs, works one cycle, and writes the outputs. */
void model_cycle(model_t *model, double *values, uint32_t elapsed_us);

#endif
