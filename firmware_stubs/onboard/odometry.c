#include "onboard/odometry.h"

#include <math.h>

#define DOUBTFUL_SPREAD_MS 0.5f /* beyond it, the distance run is unsure until the next marker */
#define COUNTER_WRAP_M 262.144f
#define SLIP_MS 0.3f /* a reading this far from the other, or from the expected speed */
#define SHORTEST_GAUGE_M 60.0f
#define MOST_WEAR 0.1f
#define GAUGE_TOLERANCE 0.001f

static float counted_between(float from_m, float to_m)
{
    return remainderf(to_m - from_m, COUNTER_WRAP_M);
}

odometry_t odometry_start(const inputs_t *in)
{
    return (odometry_t){
        .true_per_counted = 1, /* a new wheel, so that speed errs on the high side */
        .count_a_m = in->wheel_a.odometer_m,
        .count_b_m = in->wheel_b.odometer_m,
    };
}

static void read_wheels(odometry_t *odometry, const inputs_t *in, float expected_ms)
{
    const float a_ms = in->wheel_a.speed_ms * odometry->true_per_counted;
    const float b_ms = in->wheel_b.speed_ms * odometry->true_per_counted;
    float a_m = counted_between(odometry->count_a_m, in->wheel_a.odometer_m);
    float b_m = counted_between(odometry->count_b_m, in->wheel_b.odometer_m);
    odometry->count_a_m = in->wheel_a.odometer_m;
    odometry->count_b_m = in->wheel_b.odometer_m;
    odometry->highest_ms = fmaxf(fabsf(a_ms), fabsf(b_ms));
    odometry->spread_ms = fabsf(a_ms - b_ms);

    if (odometry->spread_ms <= SLIP_MS) {
        odometry->speed_ms = (a_ms + b_ms) / 2;
    } else if (fabsf(a_ms - expected_ms) < fabsf(b_ms - expected_ms)) {
        odometry->speed_ms = a_ms;
        b_m = a_m;
    } else {
        odometry->speed_ms = b_ms;
        a_m = b_m;
    }
    if (fabsf(odometry->speed_ms - expected_ms) > SLIP_MS) {
        odometry->gauge_stop_m = 0; /* both axles slip, which would pass for wear */
    }
    const float counted_m = (a_m + b_m) / 2;
    odometry->gauge_counted_m += counted_m;
    odometry->step_m = counted_m * odometry->true_per_counted;
    odometry->to_stop_m -= odometry->step_m;
    odometry->sample_age_s = 0;
}

/* A marker that does not fit the gauge, as the first for another stop does not, starts a new one.
 */
static void gauge_wear(odometry_t *odometry, float stop_distance_m, float counted_since_m)
{
    const float true_m = odometry->gauge_stop_m - stop_distance_m;
    const float counted_m = odometry->gauge_counted_m - counted_since_m;
    const bool fits =
        true_m > (1 - MOST_WEAR) * counted_m && true_m < (1 + GAUGE_TOLERANCE) * counted_m;
    if (!fits) {
        odometry->gauge_stop_m = stop_distance_m;
        odometry->gauge_counted_m = counted_since_m;
    } else if (true_m >= SHORTEST_GAUGE_M) {
        odometry->true_per_counted = true_m / counted_m;
    }
}

static void read_marker(odometry_t *odometry, const marker_t *marker)
{
    const marker_t last = odometry->marker; /* not alive at start-up, or after a silence */
    odometry->marker = *marker;
    odometry->passed_marker =
        last.alive && marker->stop_distance_m > 0 &&
        (marker->stop_distance_m != last.stop_distance_m || marker->odometer_m != last.odometer_m);
    if (odometry->passed_marker) {
        const float since_m = counted_between(marker->odometer_m, odometry->count_a_m);
        gauge_wear(odometry, marker->stop_distance_m, since_m);
        odometry->to_stop_m = marker->stop_distance_m - since_m * odometry->true_per_counted;
        odometry->knows_stop = true;
        odometry->fixed_at_m = marker->stop_distance_m;
    }
}

void odometry_step(odometry_t *odometry, const inputs_t *in, float expected_ms, float dt_s)
{
    odometry->step_m = 0;
    odometry->passed_marker = false;
    odometry->sample_age_s += dt_s;
    if (!has_wheels(in) || odometry->spread_ms > DOUBTFUL_SPREAD_MS) {
        odometry->fixed_at_m = INFINITY; /* ATP-14: no doors until the next marker */
    }
    if (!has_wheels(in)) {
        odometry->marker.alive = false;
        return;
    }
    if (in->wheels_are_fresh) {
        read_wheels(odometry, in, expected_ms);
    }
    if (in->marker.alive) {
        read_marker(odometry, &in->marker);
    } else {
        odometry->marker.alive = false;
    }
}
