"""An inconsistent layout is refused, with its place named."""

import pytest
import yaml

from railmodel.files import load_model, save_model
from railmodel.junction import Junction
from tests.lines import make_line, railway_plan, with_junctions
from trackside.plan import Plan
from trackside.railway import whole_railway
from trackside.safety import safe_layout


def routes(kind="terminal"):
    return [route.model_dump(mode="json") for route in Junction(kind=kind).route_table()]


def edited(row, **changes):
    table = routes()
    table[row] |= changes
    return table


@pytest.fixture
def compare(railhil, tmp_path):
    def run(junctions, stops=(0, 1500, 3000)):
        line = make_line(stops).model_dump(mode="json", exclude_none=True)
        for index, junction in junctions.items():
            line["stations"][index]["junction"] = junction
        (tmp_path / "line.yaml").write_text(yaml.safe_dump(line, sort_keys=False))
        return railhil("systems", tmp_path / "line.yaml", "--train", "example:c371")

    return run


@pytest.mark.parametrize(
    ("table", "status", "words"),
    [
        (
            edited(1, points={"P1": "reverse", "P9": "reverse"}),
            2,
            "routes[1].points.P9: a terminal has no points P9",
        ),
        (
            edited(2, sections=["P2T", "dimond"]),
            2,
            "routes[2].sections[1]: a terminal has no section dimond",
        ),
        (routes()[:1] + routes()[2:], 2, "junction.routes: platform 2 cannot be reached"),
        (
            edited(1, points={"P1": "normal"}),
            2,
            "platform 2 cannot be reached unless it is reverse",
        ),
        (edited(3, platform=3), 2, "routes[3].platform: a terminal has platforms 1 and 2 only"),
        (
            edited(1, sections=["P1T", "P3T"]),
            1,
            "S3, route to arrive at platform 2: locks P1T, P3T",
        ),
        (edited(3, points={"P3": "normal"}), 1, "does not set and lock P4 normal"),
    ],
)
def test_a_faulty_route_table(compare, table, status, words):
    outcome = compare({0: {"kind": "terminal"}, 2: {"kind": "terminal", "routes": table}})
    assert outcome.status == status
    assert words in outcome.err
    assert "line.yaml" in outcome.err


@pytest.mark.parametrize(
    ("junctions", "words"),
    [
        ({0: {"kind": "terminal"}}, "stations[0].junction: trains could not turn back at S3"),
        ({1: {"kind": "terminal"}}, "stations[1].junction: only the first and last"),
        ({2: {"kind": "loop"}}, "stations[2].junction: a loop needs track on both sides"),
    ],
)
def test_a_junction_in_the_wrong_place(compare, junctions, words):
    outcome = compare(junctions)
    assert outcome.status == 2
    assert words in outcome.err


def test_a_release_time_shorter_than_a_stop(compare):
    # 1 s for the code, 1 s to react, 2 s of ramps, and from 80 km/h and 1.5 m/s more, 23.7 s.
    outcome = compare({1: {"kind": "loop", "release_s": 27}})
    assert outcome.status == 1
    assert "S2: a cancelled route is released after 27 s, but a train can take 28 s" in outcome.err


def test_points_that_do_not_fit_their_leg(compare):
    outcome = compare({1: {"kind": "loop", "points_m": 300}}, stops=(0, 400, 2000))
    assert outcome.status == 1
    assert "leg 1 (S1 to S2): too short for its points" in outcome.err


def test_a_plan_keeps_both_directions_in_chainage(railhil, tmp_path):
    plan = railway_plan(with_junctions(make_line([0, 1500]), S1="terminal", S2="terminal"))
    path = tmp_path / "plan.yaml"
    save_model(plan, path)
    assert load_model(path, Plan) == plan
    assert plan.return_legs[0].blocks[-1].end_m == -141 - 15

    stored = yaml.safe_load(path.read_text())
    stored["return_legs"][0]["blocks"][1]["end_m"] += 100
    path.write_text(yaml.safe_dump(stored))
    outcome = railhil("run", path, "--fast")
    assert outcome.status == 1
    assert "inbound, leg 1 (S2 to S1), block 3" in outcome.err


@pytest.mark.parametrize("stops", [(0, 1500), (9_998_500, 10_000_000), (-10_000_000, -9_998_500)])
def test_the_furthest_chainage_that_a_file_may_give_leaves_room_for_both_directions(stops):
    line = make_line(stops, limits=[(-1e7, 80)], gradients=[(-1e7, 5)])
    whole = whole_railway(
        safe_layout(railway_plan(with_junctions(line, S1="terminal", S2="terminal")))
    )
    assert whole.mirror.chainage_m(whole.plan.line.stops_m[-1]) == stops[0] - 141
