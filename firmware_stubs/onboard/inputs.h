/* Everything that an onboard unit is told. */
#ifndef INPUTS_H
#define INPUTS_H

#include "wire/messages.h"

typedef struct {
    wheel_a_t wheel_a;
    wheel_b_t wheel_b;
    train_code_t code;
    train_running_t running;
    marker_t marker;
    stop_t stop;
    cab_t cab;
    authority_t authority;
    bool wheels_are_fresh; /* a wheel message has arrived since the last cycle */
} inputs_t;

static inline bool has_wheels(const inputs_t *in)
{
    return in->wheel_a.alive && in->wheel_b.alive;
}

static inline bool is_at_rest(const inputs_t *in)
{
    return has_wheels(in) && in->wheel_a.speed_ms == 0 && in->wheel_b.speed_ms == 0;
}

static inline bool has_signal(const inputs_t *in)
{
    const bool complete = in->authority.alive || !in->code.needs_authority; /* AUTH-1 */
    return in->code.alive && in->code.block != 0 && complete;
}

static inline bool has_authority(const inputs_t *in)
{
    return in->code.needs_authority && in->authority.alive;
}

#endif
