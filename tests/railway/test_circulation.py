import numpy as np
import pytest

from hil.bench.circulation import circulating_service, trips_within
from hil.plant.service import Service
from hil.runs.services import vary_services
from raildesign.headway.railway import railway_headways
from railmodel.files import load_line, save_model
from tests.lines import make_line, railway_plan, with_junctions
from tests.runs import finish, make_bench, run_plan
from trackside.safety import safe_layout
from trackside.systems import SYSTEMS

DAY_S = 18 * 3600
HILL = make_line([0, 1500, 3000], gradients=[(300, 20), (1100, 0)])
SMALL = with_junctions(HILL, S1="terminal", S2="loop", S3="terminal")


def with_terminals(line):
    return with_junctions(line, **{line.stations[n].name: "terminal" for n in (0, -1)})


def circulate(plan, trains, duration_s, mean_delay_s=10):
    headways = railway_headways(safe_layout(plan))
    trips = trips_within(headways, duration_s)
    services = circulating_service(headways, trains, headways.headway_s + 10, trips)
    bench = make_bench(plan, services=vary_services(services, mean_delay_s, 0), seed=7)
    result = finish(bench, duration_s, sampling=False).result
    assert (result["verdict"], result["violations"], result["ended"]) == ("pass", [], "duration")
    for train in result["trains"]:
        assert train["legs"][-1]["arrived_s"] > duration_s - 900
    return result


@pytest.mark.long
def test_trains_circulate_on_the_metro_for_eighteen_hours():
    result = circulate(railway_plan(with_terminals(load_line("example:metro"))), 10, DAY_S)
    assert min(len(train["legs"]) for train in result["trains"]) > 300


@pytest.mark.long
def test_trains_circulate_on_a_double_track_yizhuang_for_eighteen_hours(public_data):
    line = load_line(public_data / "ttobench/CN_Songjiazhuang_Yizhuang.json")
    result = circulate(railway_plan(with_terminals(line)), 24, DAY_S)
    assert min(len(train["legs"]) for train in result["trains"]) > 300


@pytest.mark.parametrize("system", SYSTEMS)
@pytest.mark.long
def test_a_crowded_line_with_long_delays_never_locks_up(system):
    result = circulate(railway_plan(SMALL, system), 9, 5000, mean_delay_s=30)
    assert all(train["restricted_s"] > 0 for train in result["trains"])


def test_delays_have_the_mean_that_was_asked_for():
    service = Service(trips=150, mean_delay_s=20)
    legs = finish(make_bench(railway_plan(SMALL), services=[service], step_s=0.05), sampling=False)
    legs = legs.result["trains"][0]["legs"]
    dwells = [
        after["departed_s"] - before["arrived_s"]
        for before, after in zip(legs[::2], legs[1::2], strict=True)
    ]
    assert np.mean(dwells) == pytest.approx(30 + 20, abs=5)


def test_a_round_trip_is_what_the_two_directions_predict():
    plan = railway_plan(SMALL)
    run = run_plan(plan, services=[Service(trips=2)])
    predicted = [
        leg for way in railway_headways(safe_layout(plan)).runs for leg in way.evaluation.legs
    ]
    for leg, expected in zip(run.result["trains"][0]["legs"], predicted, strict=True):
        assert leg["energy_kwh"] == pytest.approx(expected.energy_kwh, rel=0.005)
        assert leg["running_time_s"] == pytest.approx(expected.running_time_s, rel=0.005)
    climb, descent = predicted[0].energy_kwh, predicted[3].energy_kwh
    assert climb > 1.4 * descent


def test_the_trace_is_in_chainage_and_the_head_changes_ends():
    trace = run_plan(railway_plan(SMALL), services=[Service(trips=2)]).of(1)
    stood_at = np.unique(np.round(trace["x_m"][trace["v_ms"] == 0]))
    assert list(stood_at) == [-141, 1500 - 141, 1500, 3000 - 141, 3000]


def test_points_travel_over_can_like_any_other_signal():
    plan = railway_plan(with_terminals(make_line([0, 900])), dwell_s=5)
    services = [Service(trips=2), Service(60, trips=1)]
    direct, can = (run_plan(plan, link=link, services=services) for link in ("direct", "can"))
    assert can.result["violations"] == []
    assert can.result["duration_s"] == pytest.approx(direct.result["duration_s"], rel=0.005)


def test_a_run_with_a_duration_circulates(railhil, tmp_path):
    save_model(railway_plan(SMALL), tmp_path / "plan.yaml")
    once, all_along = (
        railhil("run", tmp_path / "plan.yaml", "--fast", "--json", "--no-record", *more).json
        for more in ((), ("--duration", 1500, "--dwell-delay", 5))
    )
    assert (len(once["trains"][0]["legs"]), once["ended"]) == (2, "finished")
    assert len(all_along["trains"][0]["legs"]) > 6
    assert railhil("run", "example:two-stations-published", "--trips", 2).status == 2
