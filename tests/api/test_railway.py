"""A line with terminals: both directions, lap after lap."""

import pytest

from hil.bench.attach import attach
from hil.bench.bench import Bench
from hil.bench.circulation import circulating_service
from hil.bench.result import run_result
from hil.bench.snapshot_rows import ROUTE_STATES, TRANSIT_PHASES
from raildesign.headway.railway import railway_headways
from tests.lines import make_line, railway_plan, with_junctions
from tests.observed import observed, record
from trackside import wayside
from trackside.interlocking.logic import STATE_NAMES
from trackside.layout import build_layout


def shuttle(trains, system="overlap"):
    line = with_junctions(make_line([0, 1200, 2400]), S1="terminal", S3="terminal")
    layout = build_layout(railway_plan(line, system))
    return Bench(layout, circulating_service(railway_headways(layout), trains, 200, trips=4))


def test_the_apis_names_are_in_the_kernels_order():
    assert [name.replace("_", " ") for name in ROUTE_STATES] == list(STATE_NAMES)
    assert [getattr(wayside, name.upper()) for name in TRANSIT_PHASES] == [0, 1, 2, 3]


def test_a_train_is_followed_through_a_terminal():
    with observed(record=False) as live:
        live.watch(shuttle(1))
        seen = [live.state_at(t_s) for t_s in range(130, 330, 5)]
        layout = live.http.get("/layout").json()
    assert [s["direction"] for s in layout["stations"]] == ["outbound"] * 3 + ["inbound"] * 3
    assert [leg["from_station"] for leg in layout["plan"]["legs"]] == [1, 2, 4, 5]
    [far] = [junction for junction in layout["yards"] if junction["arrival"] == 3]

    story = {(t["transit"], t["direction"]): (t, s) for s in seen for t in s["trains"]}
    train, then = story["berthed", "outbound"]
    assert (train["yard"], train["next_stop"]) == (far["yard"], None)
    assert train["chainage_m"] == pytest.approx(2400, abs=0.3)
    assert then["yards"][far["yard"] - 1]["occupied"] == [f"platform {train['platform']}"]

    train, then = story["departing", "inbound"]
    junction = then["yards"][far["yard"] - 1]
    [route] = [route for route in junction["routes"] if route["state"] != "free"]
    assert (route["move"], route["platform"]) == ("depart", train["platform"])
    assert route["state"] == "in_use"
    assert set(route["held"]) & set(junction["occupied"])
    assert all(points["detected"] == points["called"] for points in junction["points"])
    assert 1200 < train["chainage_m"] < far["exit_chainage_m"]
    assert train["next_station"] == 5


@pytest.mark.parametrize("system", ["overlap", "closing-in"])
@pytest.mark.long
def test_every_lap_is_stored_reported_and_replayed(railhil, store, tmp_path, system):
    bench = shuttle(2, system)
    record(bench, store, until_s=1800)
    report = railhil("report", "--json", "--html", tmp_path / "page.html").json
    own = [leg for leg in report["legs"] if leg["train"] == 2]
    assert [leg["from_station"] for leg in own] == [1, 2, 4, 5] * 2
    printed = run_result(bench, "duration")["trains"][1]["legs"]
    assert [leg["energy_kwh"] for leg in own] == [leg["energy_kwh"] for leg in printed]
    for leg in report["energy"]["legs"]:
        assert leg["runs"] == 4
        assert leg["energy_kwh"] == pytest.approx(leg["planned_energy_kwh"], rel=0.05)
    assert report["headway"]["planned_headway_s"] == railway_headways(bench.layout).headway_s
    assert railhil("replay").status == 0


def test_points_and_authorities_are_replayed_from_their_frames(railhil, store):
    bench = shuttle(1, "closing-in")
    attach(bench, link="can")
    record(bench, store, until_s=20)
    outcome = railhil("replay", "--json")
    assert outcome.status == 0
    assert "points 1-8" in outcome.json["units"]
