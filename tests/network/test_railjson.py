"""Reading OSRD's RailJSON."""

import copy
import json
import random
import warnings
from itertools import permutations, product

import pytest

from railmodel.errors import InputError
from railmodel.files.layouts import load_network
from railmodel.network.graph import NodePort, TrackGraph
from railmodel.network.model import Network

UP, DOWN = "START_TO_STOP", "STOP_TO_START"
WAYS = {  # the pairs of ports that RailJSON's groups connect
    "link": ["A B"],
    "point_switch": ["A B1", "A B2"],
    "crossing": ["A1 B1", "A2 B2"],
    "single_slip_switch": ["A1 B1", "A2 B2", "A1 B2"],
    "double_slip_switch": ["A1 B1", "A1 B2", "A2 B1", "A2 B2"],
}


@pytest.fixture
def read(tmp_path):
    """Returns the network that some data make, and its warnings as one text."""

    def load(data):
        path = tmp_path / "infra.json"
        path.write_text(json.dumps(data, indent=1))
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            network = load_network(path)
        return network, "\n".join(str(each.message) for each in caught)

    return load


def infra(*tracks, **tables):
    return {"version": "3.4.12", "track_sections": [*tracks], **tables}


def track(name, length=100, **more):
    return {"id": name, "length": length, "slopes": [], "curves": [], **more}


def placed(name, on, position, **more):
    return {"id": name, "track": on, "position": position, **more}


def signal(name, on, position, direction=UP, distant=("false",), **more):
    logical = [{"signaling_system": "BAPR", "settings": {"distant": each}} for each in distant]
    return placed(name, on, position, direction=direction, logical_signals=logical, **more)


def switch(name, kind, **ports):
    ends = {port: {"track": on, "endpoint": end} for port, (on, end) in ports.items()}
    return {"id": name, "switch_type": kind, "ports": ends}


def switch_type(name, ports, ways):
    groups = {way: [dict(zip(("src", "dst"), way.split(), strict=True))] for way in ways}
    return {"id": name, "ports": [*ports], "groups": groups}


def speed(name, limit_ms, begin, end, directions="BOTH", **more):
    part = {"track": "T", "begin": begin, "end": end, "applicable_directions": directions}
    return {"id": name, "speed_limit": limit_ms, "track_ranges": [part], **more}


def ports_of(kind):
    return sorted({port for way in WAYS[kind] for port in way.split()})


def star(kind, endpoints):
    """One switch, with a track and a buffer stop named after each of its ports."""
    return infra(
        *map(track, endpoints),
        switches=[switch("W", kind, **{port: (port, end) for port, end in endpoints.items()})],
        buffer_stops=[placed(p, p, 0 if end == "END" else 100) for p, end in endpoints.items()],
    )


def walk(graph, leaving, met=(), barred=()):
    """Yields each way to a track end, as the names of the signals that govern it and the joints."""
    _, port = graph.follow(leaving)
    node = port.node
    if node.kind in ("joint", "buffer", "open") or (node.kind, port.name) == ("main", "in"):
        met = (*met, node.name)
    if not port.ways_on():
        yield met
    for way in port.ways_on():
        if port not in barred and way not in barred:
            bars = [node.barred[each.name] for each in (port, way) if each.name in node.barred]
            yield from walk(graph, way, met, (*barred, *bars))


def journeys(network):
    graph = TrackGraph(network)
    ends = [node for node in graph.nodes if node.kind in ("buffer", "open")]
    return sorted(way for end in ends for way in walk(graph, NodePort(end, "out"), (end.name,)))


def both_ways(ways):
    return sorted(pair for way in ways for pair in permutations(way.split()))


ORIENTATIONS = [
    pytest.param(kind, dict(zip(ports_of(kind), ends, strict=True)), id=f"{kind}-{'-'.join(ends)}")
    for kind in WAYS
    for ends in product(("BEGIN", "END"), repeat=len(ports_of(kind)))
]


@pytest.mark.parametrize(("kind", "endpoints"), ORIENTATIONS)
def test_a_switch_connects_the_ports_that_its_groups_do(read, kind, endpoints):
    network, _ = read(star(kind, endpoints))
    assert journeys(network) == both_ways(WAYS[kind])


@pytest.mark.parametrize("clear_m", [0, 10])
@pytest.mark.parametrize(("kind", "endpoints"), ORIENTATIONS)
def test_signals_and_detectors_keep_their_side_of_a_switch(read, kind, endpoints, clear_m):
    data = star(kind, endpoints) | {"signals": [], "detectors": []}
    for port, end in endpoints.items():
        at_m, towards, away = (100 - clear_m, UP, DOWN) if end == "END" else (clear_m, DOWN, UP)
        data["signals"] += [signal(f"in {port}", port, at_m, towards)]
        data["signals"] += [signal(f"out {port}", port, at_m, away)]
        data["detectors"] += [placed(f"at {port}", port, at_m)]
    assert journeys(read(data)[0]) == [
        (a, f"in {a}", f"at {a}", f"out {b}", f"at {b}", b) for a, b in both_ways(WAYS[kind])
    ]


@pytest.mark.parametrize("kind", WAYS)
def test_a_custom_type_is_known_by_its_connections_in_any_order_of_ports(read, kind):
    for names in permutations("pqrs"[: len(ports_of(kind))]):
        own = dict(zip(ports_of(kind), names, strict=True))
        ways = [" ".join(own[port] for port in way.split()) for way in WAYS[kind]]
        data = star("mine", dict(zip(sorted(names), ("END", "BEGIN", "END", "END"), strict=False)))
        data["extended_switch_types"] = [switch_type("mine", sorted(names), ways)]
        assert journeys(read(data)[0]) == both_ways(ways)


def test_a_three_way_switch_is_refused_only_where_it_is_used(read):
    types = {"extended_switch_types": [switch_type("three", "abcd", ["a b", "a c", "a d"])]}
    read(infra(track("T"), **types))
    with pytest.raises(InputError, match=r"switches\[0\] \(W\): its type 'three' connects"):
        read(star("three", dict.fromkeys("abcd", "END")) | types)


def test_points_lie_normal_for_b1(read):
    network, said = read(star("point_switch", {"A": "END", "B1": "BEGIN", "B2": "BEGIN"}))
    assert [(each.branch, each.branch_lie) for each in network.points] == [("B2", "reverse")]
    assert "normal for port B1" in said


def test_a_balloon_loop_turns_a_train_round(read):
    points = switch("W", "point_switch", A=("T", "END"), B1=("L", "BEGIN"), B2=("L", "END"))
    data = infra(track("T"), track("L"), switches=[points], signals=[signal("S", "L", 50)])
    assert journeys(read(data)[0]) == [("T.start", "S", "T.start"), ("T.start", "T.start")]


def version_2():
    def on(name):
        return {"id": name, "type": "TrackSection"}

    def link(name, one, other):
        src, dst = {"track": on(one), "endpoint": "END"}, {"track": on(other), "endpoint": "BEGIN"}
        return {"id": name, "src": src, "dst": dst, "navigability": "BOTH"}

    ends = {"base": (on("T"), "END"), "left": (on("L"), "BEGIN"), "right": (on("R"), "BEGIN")}
    return infra(
        *map(track, "TLRX"),
        version="2.2.3",
        switch_types=[switch_type("classic", ends, ["base left", "base right"])],
        switches=[switch("W", {"id": "classic", "type": "SwitchType"}, **ends) | {"label": "21"}],
        track_section_links=[link("k1", "L", "X"), link("k2", "T", "L")],
        signals=[placed("s", on("T"), 50, direction=UP, label="S1")],
        speed_sections=[
            {"id": "v", "speed": 10, "track_ranges": [{"track": on("T"), "begin": 0, "end": 100}]}
        ],
    )


def test_version_2_is_read(read):
    network, said = read(version_2())
    assert journeys(network) == [
        ("R.end", "T.start"),
        ("T.start", "S1", "R.end"),
        ("T.start", "S1", "X.end"),
        ("X.end", "T.start"),
    ]
    assert (network.points[0].name, network.tracks[0].limits[0].limit_kmh) == ("21", 36)
    assert "a link between two ports of one switch" in said
    assert "does not say what it shows is a main signal" in said
    assert "navigability" not in said


def test_only_signals_that_can_show_stop_are_kept(read):
    signals = [
        signal("a", "T", 10, DOWN, extensions={"sncf": {"label": "C 12"}}),
        signal("b", "T", 20, distant=["true"]),
        signal("c", "T", 30, distant=["true", "false"]),
        signal("d", "T", 40, distant=[]),
    ]
    network, said = read(infra(track("T"), signals=signals))
    assert [(s.name, s.at_m, s.facing) for s in network.signals] == [
        ("C 12", 10, "down"),
        ("c", 30, "up"),
    ]
    assert "(b): not used: a distant signal" in said
    assert "(d): not used: a signal that shows nothing" in said


@pytest.mark.parametrize(
    ("joined", "stops_m", "extent_m", "closed"),
    [
        ("", [0, 100], (0, 100), {"start": "b0", "end": "b100"}),
        ("", [100.0004], (0, 100), {"end": "b100.0004"}),
        ("", [5], (5, 100), {"start": "b5"}),
        ("", [90, 50, 5], (5, 90), {"start": "b5", "end": "b90"}),
        ("BEGIN", [30, 100], (0, 30), {"end": "b30"}),
        ("END", [0, 70], (70, 100), {"start": "b70"}),
        ("BEGIN", [0], (0, 100), {}),
        ("BEGIN END", [50], (0, 100), {}),
    ],
)
def test_a_track_stops_at_its_buffer_stops(read, joined, stops_m, extent_m, closed):
    links = [switch(end, "link", A=("T", end), B=(end, "END")) for end in joined.split()]
    stops = [placed(f"b{at_m}", "T", at_m) for at_m in stops_m]
    data = infra(track("T"), *map(track, joined.split()), switches=links, buffer_stops=stops)
    network, said = read(data)
    assert (network.tracks[0].from_m, network.tracks[0].to_m) == extent_m
    assert {end.end: end.name for end in network.ends if end.kind == "buffer"} == closed
    assert ("track behind a buffer stop" in said) == (extent_m != (0, 100))
    assert ("closes no track end" in said) == (len(closed) < len(stops))
    assert ("is open" in said) == (len(closed) < 2)


def test_what_stands_behind_a_buffer_stop_is_left_out(read):
    data = infra(
        track("T", slopes=[{"begin": 0, "end": 50, "gradient": 4}]),
        buffer_stops=[placed("b", "T", 10)],
        detectors=[placed("d", "T", 5)],
    )
    network, said = read(data)
    assert not network.joints
    assert [each.from_m for each in network.tracks[0].gradients] == [10, 50]
    assert "(d): not used: a detector behind a buffer stop" in said


def test_slopes_and_curves_need_not_be_in_order(read):
    slopes = [{"begin": 60, "end": 120, "gradient": -5}, {"begin": 10, "end": 40, "gradient": 8}]
    curves = [
        {"begin": begin, "end": end, "radius": radius}
        for begin, end, radius in [(50, 90, -300), (0, 20, 0), (20, 60, 500)]
    ]
    network, said = read(infra(track("T", slopes=slopes, curves=curves)))
    (only,) = network.tracks
    gradients = [(each.from_m, each.gradient_permille) for each in only.gradients]
    assert gradients == [(0, 0), (10, 8), (40, 0), (60, -5)]
    assert [(c.from_m, c.to_m, c.radius_m) for c in only.curves] == [(20, 60, 500), (60, 90, 300)]
    assert "the part of a slope beyond its track" in said
    assert "where two curves overlap" in said


@pytest.mark.parametrize(
    ("sections", "limits", "warning"),
    [
        ([speed("a", 10, 20, 40), speed("b", 25, 0, 100)], [(0, 90), (20, 36), (40, 90)], None),
        ([speed("a", 10, 0, 50), speed("b", 25, 50.0001, 100)], [(0, 36), (50.0001, 90)], None),
        ([speed("a", 60 / 3.6, 20, 40)], [(0, 320), (20, 60), (40, 320)], "no speed section"),
        ([speed("a", 10, 0, 100, DOWN)], [(0, 36)], "one direction holds in both"),
        ([speed("a", 100, 0, 100)], [(0, 320)], "a limit over 320 km/h"),
        ([speed("a", 10, 0, 100, on_routes=["r"])], [(0, 320)], "only on some routes"),
        ([speed("a", 10, 0, 100, speed_limit_by_tag={"X": 5})], [(0, 36)], "speed_limit_by_tag"),
        ([speed("a", None, 0, 100)], [(0, 320)], "no limit for all trains"),
    ],
)
def test_speed_sections_become_limits(read, sections, limits, warning):
    network, said = read(infra(track("T"), speed_sections=sections))
    assert [(each.from_m, each.limit_kmh) for each in network.tracks[0].limits] == limits
    assert warning in said if warning else "speed section" not in said


def test_whatever_is_not_read_is_listed_unless_it_is_empty(read):
    tables = "routes", "operational_points", "electrifications", "neutral_sections", "novelties"
    gauged = [track(name, loading_gauge_limits=[{"category": "G1"}]) for name in "TU"]
    _, said = read(infra(*gauged, catenaries=[], **{key: [{"id": "x"}] for key in tables}))
    assert all(f"not used: the {key}" in said for key in tables)
    assert "not used: the loading_gauge_limits of track_sections (and 1 more)" in said
    assert "catenaries" not in said


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"version": "1.0"}, "version: RailJSON 1.0 is too old"),
        ({"track_sections": [track("T", -1)]}, r"track_sections\[0\].length: must be greater"),
        ({"track_sections": [track("T"), track("T")]}, r"\[1\] \(T\): has the same id as line"),
        ({"detectors": [placed("d", "U", 5)]}, r"\(d\): there is no track named 'U'"),
        ({"buffer_stops": [placed("b", "T", 101)]}, r"\(b\): 101 m is off track T"),
        ({"signals": [signal("s", "T", 5, "BOTH")]}, r"signals\[0\].direction: must be"),
        ({"switches": [switch("W", "wye")]}, r"\(W\): there is no switch type 'wye'"),
        ({"switches": [switch("W", "link", A=("T", "END"))]}, "ports A, B, but this has A$"),
        ({"switches": [switch("W", "link", A=("T", "END"), B=("U", "END"))]}, "track named 'U'"),
        ({"switches": [switch("W", "link", A=("T", "END"), B=("T", "END"))]}, "already joined"),
        ({"speed_sections": [speed("v", 10, 50, 20)]}, "end: 20 must not be less than begin"),
        ({"speed_sections": [speed("v", 0.1, 0, 20)]}, r"\(v\): .* less than 1 km/h"),
    ],
)
def test_a_fault_is_given_with_its_place(read, tables, message):
    with pytest.raises(InputError, match=rf"infra.json: line \d+, .*{message}"):
        read(infra(track("T")) | tables)


def slots(data):
    """Yields each list or mapping with each of its indices or keys."""
    for key in data if isinstance(data, dict) else range(len(data)):
        yield data, key
        if isinstance(data[key], dict | list):
            yield from slots(data[key])


def version_3():
    data = star("single_slip_switch", {"A1": "END", "B1": "END", "A2": "BEGIN", "B2": "END"})
    slope, curve = {"begin": 0, "end": 9, "gradient": 3}, {"begin": 5, "end": 50, "radius": 400}
    data["track_sections"] += [track("T", slopes=[slope], curves=[curve])]
    return data | {
        "signals": [signal("s", "A1", 100, extensions={"sncf": {"label": "S1"}})],
        "detectors": [placed("d", "A2", 0)],
        "speed_sections": [speed("v", 10, 20, 40, on_routes=None)],
    }


@pytest.mark.parametrize("make", [version_2, version_3])
def test_one_damaged_value_gives_a_network_or_an_input_error(read, make):
    rubbish = [None, True, -1, 0, 1e-9, 1e308, 10**40, float("nan"), "", "T", "END", [], [[]], {}]
    chance, sound = random.Random(1), make()
    for index in [*range(len([*slots(sound)]))] * 2:
        data = copy.deepcopy(sound)
        holder, key = [*slots(data)][index]
        if chance.random() < 0.2:
            del holder[key]
        else:
            holder[key] = chance.choice(rubbish)
        try:
            network, _ = read(data)
        except InputError:
            continue
        assert isinstance(network, Network)
