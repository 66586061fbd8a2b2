"""Networks for tests."""

import random

import yaml

from railmodel.files import read_text
from railmodel.network.graph import TrackGraph
from railmodel.network.model import Network
from trackside.routes.derive import derive_routes

LOOP = "example:passing-loop"


def loop_data():
    return yaml.safe_load(read_text(LOOP))


def row_named(data, table, name):
    return next(row for row in data[table] if row["name"] == name)


def routes_of(data):
    return {route.name: route for route in derive_routes(TrackGraph(Network(**data)))}


def open_track(name, to_m=1000):
    """A track, and its two open ends: `NAME0` and `NAME1`."""
    ends = [
        {"name": f"{name}{n}", "track": name, "end": end, "kind": "open"}
        for n, end in enumerate(("start", "end"))
    ]
    return {"name": name, "from_m": 0, "to_m": to_m}, ends


def two_tracks(**tables):
    (a, a_ends), (b, b_ends) = open_track("A"), open_track("B")
    return {"tracks": [a, b], "ends": a_ends + b_ends, **tables}


def random_network(seed, slots=8):
    """Parallel tracks, with a crossover or signals and joints in each stretch of 200 m."""
    draw, names = random.Random(seed), "ABC"
    data = {key: [] for key in ("tracks", "ends", "points", "signals", "joints")}
    for name in names:
        track, ends = open_track(name, 200 * slots + 200)
        data["tracks"].append(track)
        data["ends"] += [end | {"kind": draw.choice(["open", "open", "buffer"])} for end in ends]
    for at_m in range(200, 200 * slots + 1, 200):
        for name in names:
            place = {"track": name, "at_m": at_m - 50}
            data["joints"].append({"name": f"J{name}{at_m}", **place})
            for facing in (each for each in ("up", "down") if draw.random() < 0.5):
                data["signals"].append({"name": f"{name}{at_m}{facing}", "facing": facing, **place})
        if draw.random() < 0.7:
            first, link = draw.randrange(2), f"X{at_m}"
            one, other = draw.sample(names[first : first + 2], 2)
            data["tracks"].append({"name": link, "from_m": 0, "to_m": 60})
            data["joints"].append({"name": f"J{link}", "track": link, "at_m": 30})
            for track, beyond_m, facing in (one, 0, "up"), (other, 60, "down"):
                place = {"track": track, "at_m": at_m + beyond_m, "facing": facing}
                data["points"].append({"name": f"P{track}{at_m}", "branch": link, **place})
    return data
