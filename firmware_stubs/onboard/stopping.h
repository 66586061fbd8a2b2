/* Guidance to the stopping mark (ATO-3).
 *
 * There is no stored curve to track. In each cycle the unit works out the deceleration that would
 * end at the mark from where the train is: a steady one at first, then one that tapers off.
 */
#ifndef STOPPING_H
#define STOPPING_H

#include <stdbool.h>

#include "onboard/physics.h"

/* The most that the train may accelerate, with the mark `to_stop_m` ahead of where `motion` began.
 * `braking` remembers that the steady phase has begun. */
float stopping_limit(bool *braking, motion_t motion, float to_stop_m, float rate_ms2,
                     float jerk_ms3);

#endif
