#include "onboard/onboard.h"

#include "onboard/physics.h"

/* OB-1 and OB-2. Returns whether the unit is awake. */
static bool wake_or_sleep(onboard_t *unit, const train_t *train, const inputs_t *in)
{
    const bool switched_off = in->cab.alive && !in->cab.active;
    if (unit->awake && !switched_off) {
        return true;
    }
    const bool may_run = has_signal(in) || in->cab.mode == MODE_RESTRICTED;
    *unit = (onboard_t){
        .awake = in->cab.active && has_wheels(in) && may_run,
        .odometry = odometry_start(in),
        .tracker = tracker_start(train, in),
        .atp = atp_start(),
        .drive = {.net_ms2 = -train->service.rate_ms2},
        .demands = {.emergency_brake = true, .service_brake = 1, .trip = TRIP_STARTING_UP},
    };
    return unit->awake;
}

static void measure(onboard_t *unit, const situation_t *now)
{
    const float true_per_counted = unit->odometry.true_per_counted;
    tracker_predict(&unit->tracker, now->train, now->demanded, now->dt_s);
    odometry_step(&unit->odometry, now->in, unit->tracker.speed_ms, now->dt_s);
    if (now->in->wheels_are_fresh && has_wheels(now->in)) {
        tracker_correct(&unit->tracker, unit->odometry.speed_ms);
    }
    /* A new measure of wear is no change of speed, and must not pass for one (ATO-2). */
    unit->tracker.speed_ms *= unit->odometry.true_per_counted / true_per_counted;
}

static void drive_automatically(onboard_t *unit, const situation_t *now)
{
    const float wanted_ms2 = ato_acceleration(&unit->ato, &unit->station, now);
    const bool may_start =
        now->in->cab.doors_closed && ato_may_start(now) && !station_detains(&unit->station, now);
    if (now->at_rest && !may_start) {
        drive_brake(&unit->drive, now);
    } else {
        drive_towards(&unit->drive, now, wanted_ms2 - unit->tracker.track_ms2);
    }
}

/* MAN-1. */
static void drive_by_hand(onboard_t *unit, const situation_t *now)
{
    const cab_t *cab = &now->in->cab;
    const bool may_start = cab->doors_closed && !cab->open_doors && unit->atp.ceiling.code_ms > 0;
    if (now->at_rest && !(may_start && cab->handle > 0)) {
        drive_brake(&unit->drive, now);
    } else {
        const float full_ms2 = cab->handle > 0 ? tractive_effort(now->train, unit->tracker.speed_ms)
                                               : now->train->service.rate_ms2;
        drive_towards(&unit->drive, now, cab->handle * full_ms2);
        if (cab->handle <= 0) {
            unit->drive.prop_ms2 = 0; /* with the brake failed, it would drive the train off */
        }
    }
}

static display_t display_of(const onboard_t *unit, const situation_t *now)
{
    return (display_t){
        .permitted_kmh = atp_permitted_speed(&unit->atp, now) / KMH,
        .target_kmh = unit->atp.ceiling.code_ms / KMH,
        .stop_distance_m = unit->odometry.knows_stop ? unit->odometry.to_stop_m : 0,
    };
}

void onboard_step(onboard_t *unit, const train_t *train, const inputs_t *in, float dt_s)
{
    if (!wake_or_sleep(unit, train, in)) {
        return;
    }
    const demands_t demanded = unit->demands;
    const situation_t now = {
        .train = train,
        .in = in,
        .odometry = &unit->odometry,
        .tracker = &unit->tracker,
        .demanded = &demanded,
        .at_rest = is_at_rest(in),
        .dt_s = dt_s,
    };
    measure(unit, &now);
    atp_step(&unit->atp, &now);

    const bool automatic = in->cab.mode == MODE_ATO && !unit->atp.ceiling.on_sight;
    station_step(&unit->station, &now, automatic);
    ato_follow_blocks(&unit->ato, &now);
    if (unit->atp.trip != TRIP_NONE || unit->atp.intervening) {
        drive_brake(&unit->drive, &now); /* so that driving resumes from the brake that is on */
    } else if (automatic) {
        drive_automatically(unit, &now);
    } else {
        drive_by_hand(unit, &now);
    }

    unit->demands = drive_demands(&unit->drive, &now);
    unit->demands.door_enable = unit->station.wants_doors;
    atp_enforce(&unit->atp, &now, &unit->demands);
    unit->display = display_of(unit, &now);
}
