"""Exercises for dispatchers."""

from collections.abc import Sequence

from hil.training.exercise_line import ExerciseLine, Fragment, of_block, of_train

_REACTION_S = 15  # the model dispatcher's, to act on a call or an alarm


def _respond(action: Fragment, when: Fragment | Sequence[Fragment]) -> Fragment:
    """Returns the event in which the model dispatcher acts on a condition."""
    return {"when": when, "delay_s": _REACTION_S, "action": action}


def staff_on_the_track(line: ExerciseLine) -> Fragment:
    block = line.block_before(3)
    restriction = {"do": "restrict_speed", "block": block, "limit_kmh": 25}
    request = f"We need 25 km/h in block {block}. We will be clear once train 1 has reached"
    too_fast = [of_train(1, "head_block", equals=block), of_train(1, "speed_kmh", above=26)]
    slowed = [of_train(2, "head_block", equals=block), of_train(2, "cab_code_kmh", below=26)]
    return {
        "name": "Staff on the track",
        "role": "dispatcher",
        "briefing": "Staff are going to inspect the track. Protect them as they ask, and delay no "
        "train more than you must.",
        "trains": line.trains(2, spacing=2.2),
        "to_station": 3,
        "calls": [{"at_s": 10, "says": f"{request} {line.name(3)}."}],
        "expect": [
            {"name": "Keep train 1 to 25 km/h past the staff", "never": too_fast},
            {"name": "Lift the restriction for train 2", "never": slowed},
        ],
        "answer": [
            {"at_s": 10 + _REACTION_S, "action": restriction},
            _respond({**restriction, "active": False}, of_train(1, "station", equals=3)),
        ],
    }


def person_on_the_track(line: ExerciseLine) -> Fragment:
    platform, seen_s, clear_s = line.platform(2), 10, 150
    closed = of_block(platform, "absolute_stop")
    if line.layout.plan.signalling.rules.sends_authority:  # no absolute stop code
        closed = of_block(platform, "code_kmh", equals=0)
    closes = {"at_s": seen_s, "then": closed, "within_s": 30}
    stays_closed = {"at_s": seen_s + 30, "always": closed, "for_s": clear_s - seen_s - 30}
    order = {"do": "platform_stop", "station": 2}
    return {
        "name": "Person on the track",
        "role": "dispatcher",
        "briefing": f"Run the service to {line.name(3)}, and act on any call from a station.",
        "trains": line.trains(2, spacing=1.5),
        "to_station": 3,
        "calls": [
            {"at_s": seen_s, "says": f"{line.name(2)}: someone is on the track at the platform!"},
            {"at_s": clear_s, "says": f"{line.name(2)}: the track is clear. Trains may run."},
        ],
        "expect": [
            {"name": "Close the platform within 30 s", **closes},
            {"name": "Keep it closed until the track is clear", **stays_closed},
        ],
        "answer": [{"at_s": seen_s + _REACTION_S, "action": order, "for_s": clear_s - seen_s}],
    }


def stuck_section(line: ExerciseLine) -> Fragment:
    block = line.block_before(3)
    latched = of_block(block, "latched")
    is_reset = {"when": latched, "then": {**latched, "equals": False}, "within_s": 120}
    return {
        "name": "A section stays occupied",
        "role": "dispatcher",
        "briefing": "A track circuit has been flickering. If a block is held occupied, make sure "
        "that no train is in it, and reset it before it stops one.",
        "trains": line.trains(3),
        "to_station": 3,
        "events": [{"at_s": 45, "action": {"do": "false_occupancy", "block": block}, "for_s": 5}],
        "expect": [{"name": "Reset the section within two minutes", **is_reset}],
        "answer": [_respond({"do": "reset_section", "block": block}, latched)],
    }


def door_fault(line: ExerciseLine) -> Fragment:
    mended_s = round(3 * line.headway_s)
    stopped = [of_train(2, "station", equals=0), of_train(2, "cab_code_kmh", equals=0)]
    return {
        "name": "Regulate behind a door fault",
        "role": "dispatcher",
        "briefing": f"Train 1 cannot close a door at {line.name(3)}. Passengers are better off "
        "waiting in a platform than between stations, so hold what follows, but no longer than "
        "you must.",
        "trains": [{"from_station": 3}, {}],
        "to_station": 4,
        "calls": [{"at_s": mended_s, "says": "Train 1: the door is closing. We are on our way."}],
        "events": [{"action": {"do": "door_open", "train": 1}, "for_s": mended_s}],
        "expect": [
            {"name": "Do not let train 2 come to a stop code between stations", "never": stopped}
        ],
        "answer": [{"at_s": _REACTION_S, "action": {"do": "hold", "train": 2}, "for_s": mended_s}],
    }


def points_failure(line: ExerciseLine) -> Fragment:
    """Jams P1, the points that an arriving train meets first, lying for platform 1."""
    terminal, name = line.stations, line.name(line.stations)

    def route(move: str) -> Fragment:
        return {"junction": terminal, "move": move, "platform": 1}

    def set_route(move: str, *when: Fragment) -> Fragment:
        return _respond({"do": "set_route", **route(move)}, when)

    way_is_free = {"signal": "route_locked", **route("depart"), "equals": False}
    first_has_left = of_train(1, "inbound"), of_train(1, "station", equals=0)
    trains = line.trains(2, spacing=1.5)
    return {
        "name": "Points failure at the terminal",
        "role": "dispatcher",
        "briefing": f"Automatic route setting is off at {name}, and a set of points there has "
        "jammed. Turn both trains back by hand. A route that stays at “setting” cannot be proven: "
        "cancel it and find another.",
        "trains": [{**train, "from_station": terminal - 1, "trips": 2} for train in trains],
        "to_station": terminal + 2,
        "events": [
            {"action": {"do": "automatic_routing", "junction": terminal, "active": False}},
            {"action": {"do": "jammed_points", "points": f"{name} P1"}},
        ],
        "answer": [
            set_route("arrive"),
            set_route("depart", of_train(1, "inbound")),
            set_route("arrive", *first_has_left, way_is_free),
            set_route("depart", of_train(2, "inbound")),
        ],
    }
