/* What the main loop needs of a unit. An image links either onboard/unit.c or encoder/unit.c. */
#ifndef UNIT_H
#define UNIT_H

#include <stdbool.h>

#include "wire/frame.h"

/* Serves this train or block, as well as any before. Returns false if the unit cannot. */
bool unit_serve(uint16_t number);

void unit_receive(const frame_t *frame);

/* Works out the outputs, and sends those that are due. */
void unit_cycle(uint32_t elapsed_us);

#endif
