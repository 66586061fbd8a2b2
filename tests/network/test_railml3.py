"""Reading railML 3. In the small layouts, `a1` is the end of netElement a, and `a0` its start."""

import random
import re
import warnings
from itertools import product
from pathlib import Path

import pytest

from railmodel.errors import InputError
from railmodel.files.layouts import load_network
from railmodel.network.graph import NodePort, TrackGraph
from railmodel.network.model import Network

HALT = (Path(__file__).parent / "railml3" / "halt.xml").read_text("utf-8")


@pytest.fixture
def read(tmp_path):
    """Returns a reader of text, which keeps its last warnings in `said`."""

    def read(text):
        (file := tmp_path / "layout.xml").write_text(text, "utf-8")
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            network = load_network(file)
        read.said = "\n".join(str(each.message) for each in caught)
        return network

    return read


def layout(relations, equipment=""):
    """Returns tracks of 100 m. The relation `a1-b0` is navigable and has the id ab; `a1/b0` not."""
    rows = re.findall(r"(\w)([01])([-/])(\w)([01])", relations)
    tracks = sorted({track for row in rows for track in (row[0], row[3])})
    elements = "".join(f'<netElement id="{track}" length="100"/>' for track in tracks)
    joins = "".join(
        f'<netRelation id="{a}{b}" positionOnA="{on_a}" positionOnB="{on_b}" navigability='
        f'"{"Both" if sign == "-" else "None"}"><elementA ref="{a}"/><elementB ref="{b}"/>'
        "</netRelation>"
        for a, on_a, sign, b, on_b in rows
    )
    return (
        f"<railML><infrastructure><topology><netElements>{elements}</netElements>"
        f"<netRelations>{joins}</netRelations></topology>"
        f"<functionalInfrastructure>{equipment}</functionalInfrastructure></infrastructure></railML>"
    )


def switch(name, attributes="", **branches):
    inside = "".join(
        f'<{hand}Branch netRelationRef="{relation}"/>'
        for hand, relations in branches.items()
        for relation in relations.split()
    )
    return f'<switchesIS><switchIS id="{name}" {attributes}>{inside}</switchIS></switchesIS>'


def spot(track, at_m, direction="both"):
    return (
        f'<spotLocation netElementRef="{track}" pos="{at_m}" applicationDirection="{direction}"/>'
    )


def journeys(network, start):
    """Returns, by the end that it reaches, what a train from the end `start` passes and obeys."""
    graph, found = TrackGraph(network), {}
    waiting = [(NodePort(next(n for n in graph.nodes if n.name == start), "out"), [], [])]
    while waiting:
        port, passed, barred = waiting.pop()
        arrival = graph.follow(port)[1]
        node = arrival.node
        if node.kind in ("buffer", "open"):
            found[node.name] = " ".join(passed)
        for way in arrival.ways_on():
            lie = way.name if arrival.name == "toe" else arrival.name
            step = [node.name] if node.kind == "crossing" else []
            if node.kind == "points":
                step = [f"{node.name}:{lie[0].upper()}"]
            elif node.kind in ("main", "shunt") and arrival.name == "in":
                step = [node.name]
            if NodePort(node, lie) not in barred:
                waiting.append((way, passed + step, [*barred, node.barred.get(lie)]))
    return found


def reached(network, track):
    """Returns the tracks at whose open ends a train from `track` can leave."""
    start = next(end.name for end in network.ends if end.track == track)
    return {end[0]: passed for end, passed in journeys(network, start).items()}


def test_trains_obey_the_signals_that_face_them(read):
    network = read(HALT)
    assert journeys(network, "W") == {"B1": "Home P1:N", "B2": "Home P1:R"}
    assert journeys(network, "B1") == {"W": "s5 P1:N"}
    assert journeys(network, "B2") == {"W": "s3 P1:R"}


def test_lengths_and_positions(read):
    network = read(HALT)
    assert network.name == "Halt"
    extents = [(track.name, track.from_m, track.to_m) for track in network.tracks]
    assert extents == [("west", 0, 1000), ("main", 0, 400), ("bay", 20, 300)]
    signals = {each.name: (each.at_m, each.kind) for each in network.signals}
    assert signals == {"Home": (900, "main"), "s5": (70, "main"), "s3": (225, "shunt")}
    joints = [(each.at_m, each.kind) for each in network.joints]
    assert joints == [(910, "axle_counter"), (60, "track_circuit")]
    assert [(each.track, each.at_m) for each in network.derailers] == [("bay", 240)]
    assert network.points[0].branch_limit_kmh == 30
    platforms = [(p.name, p.track, p.from_m, p.to_m, p.station) for p in network.platforms]
    assert platforms == [("e1", "main", 200, 350, "Alder"), ("e2", "bay", 20, 140, "Alder")]


def test_limits_gradients_and_curves(read):
    west, main, bay = read(HALT).tracks
    limits = [(each.from_m, each.limit_kmh) for each in west.limits + main.limits]
    assert limits == [(0, 320), (100, 80), (600, 45), (700, 80), (0, 45)]
    gradients = [(each.from_m, each.gradient_permille) for each in west.gradients + bay.gradients]
    assert gradients == [(0, 0), (800, 12), (0, 0), (250, -12)]
    assert [(each.from_m, each.to_m, each.radius_m) for each in west.curves] == [(100, 250, 450)]


def test_what_is_left_out_or_assumed_is_said(read):
    read(HALT)
    for words in (
        *("<balise> (and 1 more)", "macro level (and 1 more)", "kind distant", "isSpeedSignal"),
        *("clearancePoint", "track behind a bufferStop", "signalIS s4: not used: a second signal"),
        *("<interlocking>", "geometric coordinates", "in both directions"),
    ):
        assert words in read.said


def test_a_length_may_come_from_a_track(read):
    track = (
        '<tracks><track id="t"><length value="77" type="physical"/><linearLocation>'
        '<associatedNetElement netElementRef="a"/></linearLocation></track></tracks>'
    )
    text = layout("a1-b0", track).replace('id="a" length="100"', 'id="a"')
    assert [track.to_m for track in read(text).tracks] == [77, 100]


@pytest.mark.parametrize(("a", "b", "c"), [*product("01", repeat=3)])
@pytest.mark.parametrize("course", ['continueCourse="right"', 'branchCourse="left"'])
def test_points_whichever_way_their_tracks_run(read, a, b, c, course):
    points = switch("P", course, left="ab", right="ca")
    network = read(layout(f"a{a}-b{b} c{c}-a{a} b{b}/c{c}", points))
    assert reached(network, "a") == {"b": "P:R", "c": "P:N"}
    assert reached(network, "b") == {"a": "P:R"}


def test_points_that_only_relations_describe(read):
    network = read(layout("b1-a0 a0-c0"))
    assert reached(network, "a") == {"b": "ba:N", "c": "ba:R"}
    assert "only netRelations describe" in read.said
    assert "no bufferStop or border is open (and 2 more)" in read.said


@pytest.mark.parametrize(("end", "at_m", "away"), [(0, 0, "normal"), (1, 100, "reverse")])
def test_a_signal_at_the_very_toe_governs_trains_from_both_legs(read, end, at_m, away):
    signal = f'<signalsIS><signalIS id="S">{spot("a", at_m, away)}</signalIS></signalsIS>'
    network = read(layout(f"a{end}-b0 a{end}-c0", signal))
    assert [reached(network, leg) for leg in "bc"] == [{"a": "ab:N S"}, {"a": "ab:R S"}]


def test_three_way_points(read):
    relations = "a1-b0 a1-c1 a1-d0"
    one = switch("T", left="ab", straight="ac", right="ad")
    assert reached(read(layout(relations, one)), "a") == {
        "b": "Ta:R",
        "c": "Ta:N Tb:N",
        "d": "Ta:N Tb:R",
    }
    two = switch("L", 'continueCourse="right"', left="ab", right="ac")
    two += switch("R", 'continueCourse="left"', left="ac", right="ad")
    assert reached(read(layout(relations, two)), "d") == {"a": "R:R L:N"}


@pytest.mark.parametrize(("a", "b", "c", "d"), [*product("01", repeat=4)])
@pytest.mark.parametrize("turn", ["ad", "cb"])
def test_a_single_slip_turns_only_one_way(read, a, b, c, d, turn):
    """The straight ways are a to b and c to d."""
    slip = f"a{a}-d{d}" if turn == "ad" else f"c{c}-b{b}"
    network = read(layout(f"{slip} a{a}-b{b} d{d}-c{c}"))
    ways = {"ad": ["bd", "a", "d", "ac"], "cb": ["b", "ac", "bd", "c"]}[turn]
    assert ["".join(sorted(reached(network, track))) for track in "abcd"] == ways


@pytest.mark.parametrize(("a", "b", "c", "d"), [*product("01", repeat=4)])
def test_a_double_slip_goes_by_its_parents_name(read, a, b, c, d):
    parts = switch("p", 'type="switchCrossingPart" belongsToParent="X"', left="ad", right="ab")
    parts += switch("X", 'type="doubleSwitchCrossing"', straight="ab cd", turning="ad cb")
    network = read(layout(f"a{a}-d{d} c{c}-b{b} a{a}-b{b} c{c}-d{d}", parts))
    near, far = ("Xa", "Xb") if a == "1" else ("Xb", "Xa")
    assert reached(network, "a") == {"b": f"{near}:N {far}:N", "d": f"{near}:N {far}:R"}
    assert reached(network, "c") == {"b": f"{near}:R {far}:N", "d": f"{near}:R {far}:R"}


@pytest.mark.parametrize(
    ("barred", "inside"),
    [
        ("", '<straightBranch netRelationRef="ab"/><straightBranch netRelationRef="cd"/>'),
        ("a1/c0 b0/d0", spot("b", 0)),
        ("a1/c0 b0/d0 a1/d0 b0/c0", spot("a", 100)),
        ("", spot("a", 100) + spot("d", 0)),
        ("", spot("a", 30) + spot("d", 60)),
    ],
)
def test_a_crossing_joins_nothing(read, barred, inside):
    crossing = f'<crossings><crossing id="K">{inside}</crossing></crossings>'
    network = read(layout(f"a1-b0 c0-d0 {barred}", crossing))
    assert [reached(network, track) for track in "ad"] == [{"b": "K"}, {"c": "K"}]


@pytest.mark.parametrize(("barred", "opposed"), [("a1/c0 b0/d1", True), ("a1/d1 b0/c0", False)])
def test_a_crossing_that_only_relations_describe(read, barred, opposed):
    (crossing,) = read(layout(f"a1-b0 c0-d1 {barred}")).crossings
    assert crossing.opposed == opposed
    assert not crossing.slips


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('length="1000"', 'length="far"', "line 14, netElement west: length must be a number"),
        ('length="1000"', "", "netElement west: has no length"),
        ('pos="900"', 'pos="1900"', "signalIS s1: has no pos.* on west, which is 1000 m long"),
        ('"normal" pos="900"', '"both" pos="900"', "s1: applicationDirection must be normal or"),
        ('Ref="to_bay"', 'Ref="x"', "switchIS sw: there is no netRelation 'x'"),
        ('<elementA ref="bay"/>', '<elementA ref="x"/>', "to_bay: there is no netElement 'x'"),
        ('"None"', '"Both"', "make no points, crossing or slip"),
        ('"None"', '"maybe"', "heels: navigability must be"),
        ("ordinarySwitch", "doubleSwitchCrossing", "sw: .* has 4 navigable netRelations, not 2"),
        ('"bay" pos="20"', '"bay" pos="300"', "B2: stands where netRelations lead on from bay"),
        ('maxSpeed="80"', 'maxSpeed="-8"', "v1: maxSpeed must be"),
    ],
)
def test_a_fault_is_named_with_its_place(read, old, new, message):
    with pytest.raises(InputError, match=message):
        read(HALT.replace(old, new))


def test_a_damaged_file_gives_a_network_or_an_input_error(read):
    slip = switch("X", 'type="doubleSwitchCrossing"', straight="ab cd", turning="ad cb")
    slip += switch("T", left="be", straight="bf", right="bg")
    slip += f'<crossings><crossing id="K">{spot("e", 100)}</crossing></crossings>'
    yard = layout("a1-b0 c1-d0 a1-d0 c1-b0 b1-e0 b1-f0 b1-g0 e1-h0 f1-i0 e1/f1", slip)
    values = "", "x", "0", "1", "-1", "1e308", "nan", "west", "main", "a", "b", "ab", "None"
    chance, pieces = random.Random(3), r' \w+="[^"]*"|<\w+[^<>]*/>|<(\w+) [^<>]*[^/]>.*?</\1>'
    for text in HALT, yard:
        read(text)
        found = [
            m for at in range(40, len(text)) if (m := re.compile(pieces, re.S).match(text, at))
        ]
        for piece in chance.choices(found, k=200):
            garbled = re.sub(r'"[^"]*"', f'"{chance.choice(values)}"', piece[0], count=1)
            damaged = text[: piece.start()] + chance.choice(["", garbled]) + text[piece.end() :]
            try:
                assert isinstance(read(damaged), Network)
            except InputError as error:
                assert error.problems  # noqa: PT017
