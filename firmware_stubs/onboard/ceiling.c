#include "onboard/ceiling.h"

#include <math.h>

#include "onboard/physics.h"

#define ON_SIGHT_MS (25 * KMH) /* MAN-3 */
#define CREEP_M 2.0f           /* ATP-13 */

/* ATP-12. A rise part of the way back keeps the place of the drop, and so earns no new distance. */
static void change_code(ceiling_t *ceiling, const situation_t *now, float code_ms)
{
    if (code_ms < ceiling->code_ms) {
        ceiling->from_ms = fmaxf(ceiling->code_ms, now->odometry->highest_ms);
        ceiling->run_m = 0;
    }
    ceiling->code_ms = code_ms;
    ceiling->target_m = 0;
    if (code_ms < ceiling->from_ms) {
        ceiling->target_m = safe_braking_distance(&now->train->design, ceiling->from_ms, code_ms,
                                                  ceiling->pull_ms2);
    }
}

void ceiling_step(ceiling_t *ceiling, const situation_t *now)
{
    const inputs_t *in = now->in;
    float code_ms = ceiling->code_ms; /* a gap in the signal changes nothing (ATP-3) */
    if (has_signal(in)) {
        code_ms = in->code.signal_kmh * KMH;
        ceiling->pull_ms2 = downgrade_pull(in->code.downgrade_permille);
    }
    if (now->at_rest) {
        ceiling->on_sight = in->cab.mode == MODE_RESTRICTED;
    }
    code_ms = fminf(ceiling->on_sight ? ON_SIGHT_MS : code_ms, now->train->top_speed_ms);

    ceiling->run_m += now->odometry->step_m;
    if (code_ms != ceiling->code_ms) {
        change_code(ceiling, now, code_ms);
    }
    if (now->at_rest) {
        ceiling->target_m = fminf(ceiling->target_m, ceiling->run_m + CREEP_M);
    }
    if (ceiling->run_m >= ceiling->target_m) {
        ceiling->from_ms = code_ms;
    }
}

float ceiling_speed(const ceiling_t *ceiling, brake_t brake)
{
    const float room_m = ceiling->target_m - ceiling->run_m;
    const float curve_ms = braking_curve(brake, ceiling->pull_ms2, ceiling->code_ms, room_m);
    return fmaxf(ceiling->code_ms, fminf(curve_ms, ceiling->from_ms));
}

float authority_speed(const ceiling_t *ceiling, const inputs_t *in, brake_t brake, float margin_m)
{
    if (!has_authority(in) || ceiling->on_sight) {
        return INFINITY;
    }
    const float pull_ms2 = downgrade_pull(in->authority.downgrade_permille);
    return braking_curve(brake, pull_ms2, 0, in->authority.distance_m - margin_m);
}
