/* One instance of an FMU. Instances share nothing. */
#ifndef INSTANCE_H
#define INSTANCE_H

#include "fmu/fmi.h"
#include "fmu/model.h"

typedef enum { INSTANTIATED, INITIALISING, RUNNING, TERMINATED } phase_t;

struct instance {
    importer_t importer;
    phase_t phase;
    double values[VARIABLE_COUNT];
    model_t *model;
    char name[];
};

#endif
