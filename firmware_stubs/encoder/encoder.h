/* The encoder's rule: from what is clear ahead to the telegram in the rails. */
#ifndef ENCODER_H
#define ENCODER_H

#include "encoder/site.h"
#include "wire/messages.h"

block_code_t encoder_code(const site_t *site, uint16_t number, const track_t *track);
block_running_t encoder_running(const site_t *site, uint16_t number);

#endif
