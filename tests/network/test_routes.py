"""Derived routes, against tables worked out by hand and against vehicles let loose."""

from itertools import combinations

import pytest

from railmodel.errors import InputError
from tests.network.networks import loop_data, random_network, routes_of, row_named, two_tracks
from trackside.routes.conflicts import in_conflict
from trackside.routes.route import SignalRoute

N, R = "normal", "reverse"
CROSSING = {"name": "X", "track": "A", "at_m": 500, "other_track": "B", "other_at_m": 400}


def test_the_passing_loops_table():
    table = {
        name: (r.points, r.sections, r.overlap_sections, r.flank_points, set(r.flank_signals))
        for name, r in routes_of(loop_data()).items()
    }
    assert table == {
        "West-A": ({}, ("Main/1",), ("Main/2",), {}, set()),
        "East-C": ({}, ("Main/4",), ("Main/3",), {}, set()),
        "A-B1": ({"P1": N}, ("Main/2", "P1T", "1T"), ("P2T",), {}, {"D2"}),
        "A-B2": ({"P1": R}, ("Main/2", "P1T", "2T"), ("P3T", "P2T"), {}, {"D1"}),
        "B1-East": ({"P2": N}, ("P2T", "Main/3", "Main/4"), (), {"P3": R}, set()),
        "B2-East": ({"P3": N, "P2": R}, ("P3T", "P2T", "Main/3", "Main/4"), (), {}, {"S", "B1"}),
        "B2-Buffer": ({"P3": R}, ("P3T", "Siding/1"), (), {"P2": N}, set()),
        "C-D1": ({"P2": N}, ("Main/3", "P2T", "1T"), ("P1T",), {"P3": R}, set()),
        "C-D2": ({"P2": R, "P3": N}, ("Main/3", "P2T", "P3T", "2T"), ("P1T",), {}, {"S", "B1"}),
        "D1-West": ({"P1": N}, ("P1T", "Main/2", "Main/1"), (), {}, {"D2"}),
        "D2-West": ({"P1": R}, ("P1T", "Main/2", "Main/1"), (), {}, {"D1"}),
        "S-D2": ({"P3": R}, ("P3T", "2T"), (), {"P2": N}, set()),
    }


@pytest.mark.parametrize(
    ("one", "other", "conflict"),
    [
        ("A-B1", "B1-East", False),  # running through
        ("A-B1", "C-D1", True),  # head on
        ("A-B1", "C-D2", True),  # each runs over the other's overlap
        ("A-B1", "B2-Buffer", False),
        ("D1-West", "West-A", True),  # though one ends where the other begins
        ("D1-West", "B2-East", False),
        ("B1-East", "S-D2", False),
    ],
)
def test_conflicts(one, other, conflict):
    routes = routes_of(loop_data())
    assert (other in routes[one].conflicts, one in routes[other].conflicts) == (conflict, conflict)


@pytest.mark.parametrize(
    ("needs", "conflict"),
    [
        ({"flank_points": {"P": N}}, False),
        ({"flank_points": {"P": R}}, True),
        ({"overlap_points": {"P": R}}, True),
        ({"flank_signals": ("A",)}, True),
    ],
)
def test_routes_on_separate_track_conflict_by_their_locks(needs, conflict):
    one = SignalRoute("one", "A", "B", points={"P": N}, sections=("1T",))
    other = SignalRoute("other", "C", "D", sections=("2T",), **needs)
    assert (in_conflict(one, other), in_conflict(other, one)) == (conflict, conflict)


def test_without_overlaps_two_trains_can_enter_the_loop_at_once():
    assert "C-D2" not in routes_of(loop_data() | {"overlap_m": 0})["A-B1"].conflicts


def test_an_overlap_locks_the_points_that_it_reaches():
    data = loop_data()
    row_named(data, "signals", "B1")["overlap_m"] = 130
    route = routes_of(data)["A-B1"]
    assert (route.overlap_points, route.overlap_sections) == ({"P2": N}, ("P2T", "Main/3"))


@pytest.mark.parametrize(
    ("at_m", "into", "onward"),
    [(1105, "1T", "P2T"), (1120, "1T", "P2T"), (1135, "1T", "P2T"), (1050, "1T", "1T")],
)
def test_a_signal_near_a_joint_stands_for_it(at_m, into, onward):
    data = loop_data() | {"overlap_m": 0}
    row_named(data, "signals", "B1")["at_m"] = at_m
    routes = routes_of(data)
    assert (routes["A-B1"].sections[-1], routes["B1-East"].sections[0]) == (into, onward)
    assert routes["A-B1"].overlap_sections == (("P2T",) if at_m > 1120 else ())
    assert "B1-East" not in routes["A-B1"].conflicts


@pytest.mark.parametrize(
    ("keys", "turns"),
    [
        ({}, set()),
        ({"slips": ["up"]}, {"A0-B1", "B1-A0"}),
        ({"slips": ["down"]}, {"A1-B0", "B0-A1"}),
        ({"slips": ["up"], "opposed": True}, {"A0-B0", "B0-A0"}),
        ({"slips": ["up", "down"]}, {"A0-B1", "B1-A0", "A1-B0", "B0-A1"}),
    ],
)
def test_the_ways_over_a_crossing_or_a_slip(keys, turns):
    routes = routes_of(two_tracks(crossings=[CROSSING | keys]))
    assert set(routes) == {"A0-A1", "A1-A0", "B0-B1", "B1-B0"} | turns
    assert "B0-B1" in routes["A0-A1"].conflicts
    assert set(routes["A0-A1"].open_flanks) == {"B0", "B1"}


def test_a_derailer_protects_a_flank_and_is_cleared_for_a_route_over_it():
    derailer = {"name": "D", "track": "B", "at_m": 300}
    routes = routes_of(two_tracks(crossings=[CROSSING], derailers=[derailer]))
    assert (routes["A0-A1"].flank_points, routes["A0-A1"].open_flanks) == ({"D": N}, ("B1",))
    assert routes["B0-B1"].points == {"D": R}


def signal(name, track, at_m, facing="up"):
    return {"name": name, "track": track, "at_m": at_m, "facing": facing}


def test_an_overlap_ends_at_a_derailer_and_runs_straight_through_a_slip():
    data = two_tracks(crossings=[CROSSING | {"slips": ["up", "down"]}])
    data["signals"] = [signal("S", "B", 380)]
    assert routes_of(data)["B0-S"].overlap_points == {"Xa": R, "Xb": R}
    data["derailers"] = [{"name": "D", "track": "B", "at_m": 390}]
    assert routes_of(data)["B0-S"].overlap_points == {}


def test_a_siding_with_no_trap_is_an_open_flank():
    data = loop_data()
    data["signals"].remove(row_named(data, "signals", "S"))
    assert routes_of(data)["B2-East"].open_flanks == ("Buffer",)


def test_opposing_routes_conflict_where_both_signals_stand_for_one_joint():
    signals = [signal("U", "A", 281), signal("D", "A", 319, "down")]
    routes = routes_of(
        two_tracks(signals=signals, joints=[{"name": "J", "track": "A", "at_m": 300}])
    )
    assert "D-A0" in routes["U-A1"].conflicts


def test_a_train_can_have_every_route_past_signals_that_are_closer_than_an_overlap():
    signals = [signal("S1", "A", 100), signal("S2", "A", 140)]
    joints = [{"name": each["name"], "track": "A", "at_m": each["at_m"]} for each in signals]
    assert routes_of(two_tracks(signals=signals, joints=joints))["A0-S1"].conflicts == ("A1-A0",)


def test_a_ring_has_a_route_from_its_one_signal_to_itself():
    ring = {
        "tracks": [{"name": "O", "from_m": 0, "to_m": 900}],
        "links": [{"track": "O", "other_track": "O"}],
        "signals": [{"name": "S", "track": "O", "at_m": 100, "facing": "down"}],
    }
    assert [(r.name, r.length_m) for r in routes_of(ring).values()] == [("S-S", 900)]


def test_no_route_needs_one_set_of_points_both_ways():
    balloon = {
        "tracks": [{"name": "L", "from_m": 0, "to_m": 900}],
        "ends": [{"name": "In", "track": "L", "end": "start", "kind": "open"}],
        "points": [
            {
                "name": "P",
                "track": "L",
                "at_m": 99,
                "facing": "up",
                "branch": "L",
                "branch_end": "end",
            }
        ],
        "signals": [{"name": "S", "track": "L", "at_m": 500, "facing": "up"}],
    }
    assert {name: r.points for name, r in routes_of(balloon).items()} == {
        "In-S": {"P": N},
        "S-In": {"P": R},
    }


def test_a_yard_with_too_many_ways_is_refused():
    with pytest.raises(InputError, match="more than 500 routes; add signals"):
        routes_of(random_network(1, slots=60) | {"signals": []})


def rolls_over(data, track, at_m, sign, lies, held):
    """Yields the points that a stray vehicle reaches. It trails any, and stops at `held`."""
    facing = "up" if sign > 0 else "down"
    stops = [s for s in data["signals"] if s["name"] in held and s["facing"] == facing]
    ahead = [e for e in (*data["points"], *stops) if e["track"] == track]
    for element in sorted(ahead, key=lambda each: sign * each["at_m"]):
        if sign * element["at_m"] <= sign * at_m:
            continue
        if element in stops:
            return
        yield element["name"], "toe" if element["facing"] == facing else N
        if element["facing"] == facing and lies.get(element["name"]) != N:
            far = next(
                p for p in data["points"] if p["branch"] == element["branch"] and p != element
            )
            yield far["name"], R
            yield from rolls_over(data, far["track"], far["at_m"], sign, lies, held)
            if element["name"] in lies:
                return


@pytest.mark.parametrize("seed", range(25))
def test_no_vehicle_from_a_track_end_reaches_a_protected_flank(seed):
    """One that is already on the route has come by its ends, which is no matter for its flanks."""
    data, judged = random_network(seed), 0
    for route in routes_of(data).values():
        lies = {**route.flank_points, **route.overlap_points, **route.points}
        for end in data["ends"]:
            if end["name"] not in route.open_flanks:
                sign = 1 if end["end"] == "start" else -1
                reached = rolls_over(
                    data, end["track"], -sign * 1e9, sign, lies, route.flank_signals
                )
                name, leg = next((each for each in reached if each[0] in route.points), ("", "toe"))
                assert leg in ("toe", route.points.get(name)), (route.name, end["name"])
                judged += bool(name)
    assert judged


@pytest.mark.parametrize("seed", range(25))
def test_routes_that_share_points_always_conflict(seed):
    for one, other in combinations(routes_of(random_network(seed)).values(), 2):
        assert other.name in one.conflicts or not one.points.keys() & other.points.keys()
