/* Carries a message between its variables and its struct, as a wire would. A message's variables
 * are `valid`, then its signals in order. */
#ifndef PORT_H
#define PORT_H

#include "wire/channel.h"

typedef struct {
    inlet_t inlet;
    const double *variables;
    uint64_t payload; /* the last that was accepted */
} port_t;

port_t port_open(const message_t *message, const double *variables, void *values);

/* Takes the variables in, and lets time pass. Returns whether they told the unit anything new. */
bool port_read(port_t *port, uint32_t elapsed_us);

/* Sets a message's variables from its struct, or to their safe values if the unit is silent. */
void port_write(const message_t *message, const void *values, bool speaks, double *variables);

#endif
