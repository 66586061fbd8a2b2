"""Exercises for drivers."""

from hil.training.exercise_line import ExerciseLine, Fragment, of_train


def station_to_station(line: ExerciseLine) -> Fragment:
    return {
        "name": "Station to station",
        "role": "driver",
        "briefing": f"Drive to {line.name(2)}, stop on the mark and open the doors. Keep under "
        "the permitted speed, or ATP will brake for you.",
        "to_station": 2,
    }


def time_and_energy(line: ExerciseLine) -> Fragment:
    last = min(4, line.stations)
    return {
        "name": "Keep time, save energy",
        "role": "driver",
        "briefing": f"Call at every station to {line.name(last)}. Arrive when you are due and no "
        "sooner: get up to speed briskly, then coast. Do not leave a platform early.",
        "to_station": last,
    }


def slippery_rail(line: ExerciseLine) -> Fragment:
    """A stop on wet rail. ATO is not told and would overrun, so the model run has it dry."""
    wet = {"do": "low_adhesion", "train": 1, "adhesion": 0.08}
    half_way_m = line.chainage_before(2, 0.5)
    return {
        "name": "Slippery rail",
        "role": "driver",
        "briefing": f"The rail is wet on the second half of the way to {line.name(2)}. There, "
        "power spins the wheels and a heavy brake slides them, so coast, and brake early.",
        "to_station": 2,
        "events": [{"name": "wet", "at_m": half_way_m, "train": 1, "action": wet}],
        "answer": [{"after": "wet", "action": {**wet, "active": False}}],
    }


def behind_a_late_train(line: ExerciseLine) -> Fragment:
    return {
        "name": "Behind a late train",
        "role": "driver",
        "briefing": f"Train 2 is held at {line.name(2)}, so your codes will step down to stop. "
        f"Get down to each code before ATP acts, then follow on to {line.name(3)}.",
        "trains": [{}, {"from_station": 2}],
        "to_station": 3,
        "events": [{"action": {"do": "hold", "train": 2}, "for_s": round(line.headway_s)}],
    }


def emergency_stop(line: ExerciseLine) -> Fragment:
    tripped = [of_train(1, "emergency_brake"), of_train(1, "standing")]
    opens = {"at_m": line.chainage_before(2, 0.35), "train": 1, "for_s": 5}
    released = {"then": of_train(1, "emergency_brake", equals=False), "within_s": 57}
    reset = {"do": "cab", "train": 1, "reset": True}
    task = "Release the emergency brake within a minute"
    return {
        "name": "Emergency stop and recovery",
        "role": "driver",
        "briefing": f"Drive to {line.name(2)}. If the emergency brake comes on, read why, wait for "
        "the cause to clear, reset the brake at rest and go on.",
        "to_station": 2,
        "events": [{"name": "door", "action": {"do": "door_open", "train": 1}, **opens}],
        "tolerate": ["moving_with_doors_open", "doors_open_off_platform"],
        "expect": [{"name": task, "after": "door", "delay_s": 3, **released}],
        "answer": [{"after": "door", "when": tripped, "delay_s": 8, "action": reset}],
    }


def on_sight(line: ExerciseLine) -> Fragment:
    """Driving on sight. ATO cannot, so the model run has the fault lifted and 25 km/h imposed."""
    platform = line.platform(2)
    failed = {"do": "false_occupancy", "block": max(platform - 1, 2)}
    at_stop_code = [of_train(1, "standing"), of_train(1, "cab_code_kmh", equals=0)]
    slowly = {"do": "restrict_speed", "block": max(platform - 3, 1), "to_block": platform}
    return {
        "name": "Failed track circuit",
        "role": "driver",
        "briefing": f"A track circuit has failed on the way to {line.name(2)}. Stop at the stop "
        "code and wait for authority. Then select restricted mode, and drive in on sight.",
        "to_station": 2,
        "events": [
            {"action": failed},
            {
                "name": "authority",
                "at_s": 30,  # not while it waits for its route out of a terminal
                "when": at_stop_code,
                "delay_s": 10,
                "action": {"do": "authorise", "train": 1},
            },
        ],
        "answer": [
            {"after": "authority", "action": slowly},
            {"after": "authority", "delay_s": 5, "action": {**failed, "active": False}},
            {"after": "authority", "delay_s": 8, "action": {**failed, "do": "reset_section"}},
        ],
    }
