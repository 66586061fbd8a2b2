/* Automatic train protection: when to take over the service brake, and when to trip. */
#ifndef ATP_H
#define ATP_H

#include "onboard/ceiling.h"

#define HAZARD_COUNT 11

typedef struct {
    int32_t trip; /* a TRIP_ constant */
    bool intervening;
    ceiling_t ceiling;
    float rolled_back_m;
    float lasted_s[HAZARD_COUNT];
} atp_t;

atp_t atp_start(void);
void atp_step(atp_t *atp, const situation_t *now);
float atp_permitted_speed(const atp_t *atp, const situation_t *now);

/* ATP's last word: it can only take traction and doors away, and add brake. */
void atp_enforce(const atp_t *atp, const situation_t *now, demands_t *demands);

#endif
