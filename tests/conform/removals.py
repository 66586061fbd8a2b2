"""For each requirement, an edit of the C units that removes its protection and no other."""

ATP, CEILING, ODOMETRY = "onboard/atp.c", "onboard/ceiling.c", "onboard/odometry.c"
ONBOARD, STATION, ATO = "onboard/onboard.c", "onboard/station.c", "onboard/ato.c"
CHANNEL, CODEC, ENCODER = "wire/channel.c", "wire/codec.c", "encoder/encoder.c"


def never(hazard):
    return ATP, f"{{TRIP_{hazard}, ", f"{{TRIP_{hazard}, false && "


REMOVALS = {
    "TX-1": (CHANNEL, "message->cycle_us - (elapsed_us", "2 * message->cycle_us - (elapsed_us"),
    "TX-2": (CHANNEL, " && ((payload ^ outlet->last_payload) & message->on_change) == 0", ""),
    "TX-3": (CHANNEL, "outlet->counter++", "outlet->counter += 2"),
    "TX-4": (CODEC, "lroundf(", "truncf("),
    "RX-1": (CODEC, "frame->id == frame_id(message, number)", "frame->id >> 16 == message->type"),
    "RX-2": (CODEC, "== crc_of(frame, message, number);", "+ 1u != 0u;"),
    "RX-3": (CHANNEL, "(jump >= 1u && jump <= LONGEST_COUNTER_JUMP)", "true"),
    "RX-4": (CHANNEL, "in_sequence || !*alive(inlet)", "in_sequence"),
    "RX-5": (CODEC, "raw < signal->lowest || raw > signal->highest", "false"),
    "RX-6": (CHANNEL, "inlet->silent_us > inlet->message->timeout_us", "false"),
    "OB-1": (ONBOARD, "in->cab.alive && !in->cab.active", "false"),
    "OB-2": (ONBOARD, " && may_run,", ","),
    "OB-3": (ATP, "demands->trip = atp->trip;", "demands->trip = atp->trip != TRIP_NONE;"),
    "OB-4": (ATP, "(atp->trip && now->in->cab.reset)", "atp->trip"),
    "OB-5": ("onboard/unit.c", " || in.wheel_a.alive || in.wheel_b.alive", ""),
    "OB-6": (ONBOARD, "atp_permitted_speed(&unit->atp, now)", "unit->atp.ceiling.code_ms"),
    "ATP-1": (ATP, "now->odometry->spread_ms > SENSOR_SPREAD_MS", "false"),
    "ATP-2": never("CAB_LOST"),
    "ATP-3": never("CODE_LOST"),
    "ATP-4": never("ABSOLUTE_STOP"),
    "ATP-5": never("DOORS"),
    "ATP-6": never("ROLL_BACK"),
    "ATP-7": never("OVERSPEED"),
    "ATP-8": never("BRAKE_ASSURANCE"),
    "ATP-9": never("VIGILANCE"),
    "ATP-10": (ODOMETRY, "fmaxf(fabsf(a_ms), fabsf(b_ms))", "fabsf(b_ms)"),
    "ATP-11": (ATP, "is_too_fast(atp, now, service, SERVICE_MARGIN_MS)", "false"),
    "ATP-12": (
        CEILING,
        "->target_m = safe_braking_distance",
        "->target_m = 10 * safe_braking_distance",
    ),
    "ATP-13": (CEILING, "ceiling->run_m + CREEP_M", "INFINITY"),
    "ATP-14": (ATP, "demands->door_enable && berthed", "demands->door_enable"),
    "ODO-1": (ODOMETRY, "odometry->true_per_counted = true_m / counted_m;", ""),
    "ODO-2": (ODOMETRY, "odometry->spread_ms <= SLIP_MS", "true"),
    "ODO-3": (ODOMETRY, "last.alive && ", ""),
    "ATO-1": (ATO, "fminf(in->code.signal_kmh, in->running.running_kmh)", "in->code.signal_kmh"),
    "ATO-2": ("onboard/drive.c", "drive_jerk(now->train) * now->dt_s", "5 * now->dt_s"),
    "ATO-3": (ATO, "now->odometry->to_stop_m,", "now->odometry->to_stop_m + 0.6f,"),
    "ATO-4": (STATION, "station->stop.dwell_s -", "station->stop.dwell_s / 2 -"),
    "ATO-5": (  # power comes only some time after the brake has gone
        "onboard/drive.c",
        "fmaxf(drive->net_ms2, drive->prop_ms2)",
        "drive->net_ms2 > 0.6f ? drive->net_ms2 : 0",
    ),
    "ATO-6": (STATION, " || now->in->cab.hold;", ";"),
    "ATO-7": (STATION, " && !now->in->cab.skip", ""),
    "ATO-8": (ATO, "order->coast_floor_kmh == 0", "true"),
    "AUTH-1": ("onboard/inputs.h", " && complete;", ";"),
    "AUTH-2": (ATP, "will_exceed(now, service, authority_ms)", "false"),
    "AUTH-3": never("AUTHORITY"),
    "AUTH-4": (ATO, "distance_m - SHORT_OF_AUTHORITY_M", "distance_m - 2.5f"),
    "MAN-1": (ONBOARD, " && unit->atp.ceiling.code_ms > 0", ""),
    "MAN-2": (STATION, "!automatic && now->in->cab.open_doors", "false"),
    "MAN-3": (
        CEILING,
        "if (now->at_rest) {\n        ceiling->on_sight",
        "{\n        ceiling->on_sight",
    ),
    "ENC-1": (ENCODER, "rank + site->overlap", "rank"),
    "ENC-2": (ENCODER, "track->restriction_kmh", "INFINITY"),
    "ENC-3": (ENCODER, "!are_clear(track, site->overlap)", "false"),
    "ENC-4": (ENCODER, "!track->circuit_clear", "false"),
    "ENC-5": (ENCODER, ".occupied = true", ".occupied = false"),
    "ENC-6": (ENCODER, "block->downgrade_permille", "0"),
    "ENC-7": (
        "encoder/unit.c",
        "encoder->code = encoder_code",
        "if (encoder->inlet.silent_us > 200000u || !encoder->track.alive)\n"
        "encoder->code = encoder_code",
    ),
}


def _ignores_other_contact(points):
    call, state = points["call"], points["state"]
    state["detected_normal"] = call["valid"] * (1 - call["reverse"]) * call["contact_normal"]


def _detects_uncalled(points):
    call, state = points["call"], points["state"]
    state["detected_normal"] = call["contact_normal"] * (1 - call["contact_reverse"])


def _drives_under_a_train(points):
    call, state = points["call"], points["state"]
    state["drive_reverse"] = call["reverse"] * (1 - state["detected_reverse"])


def _drives_in_silence(points):
    points["state"]["drive_normal"][points["call"]["valid"] == 0] = 1


# There is no points controller in C, so these change what the emulated one answers.
POINTS_REMOVALS = {
    "PTS-1": _ignores_other_contact,
    "PTS-2": _detects_uncalled,
    "PTS-3": _drives_under_a_train,
    "PTS-4": _drives_in_silence,
}
