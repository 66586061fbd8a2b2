/* A tape holds all that a unit read from its port: for each read, a heading and then the bytes. */
#ifndef TAPE_H
#define TAPE_H

#include <stdint.h>

typedef struct {
    uint32_t second; /* of the unit's own time */
    uint32_t length;
} heading_t;

#endif
