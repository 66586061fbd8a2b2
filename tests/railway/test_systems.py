import pytest

import hil
from hil.plant.service import Service
from raildesign.headway.railway import railway_headways
from railmodel import wires
from railmodel.braking import design_braking, safe_braking_distance
from railmodel.errors import InfeasibleError
from railmodel.files import save_model
from railmodel.records import assign
from tests.lines import c371, changed, make_line, railway_plan, random_line
from tests.runs import advance_until, assert_normal_running, finish, make_bench, run_plan
from trackside.safety import safe_layout
from trackside.systems import SYSTEMS
from trackside.train_class import for_good_brakes

LINE = make_line([0, 1500, 3000])
OTHERS = [name for name in SYSTEMS if name != "overlap"]


def queue(system, dwell_s):
    plan = railway_plan(LINE, system)
    return plan, make_bench(plan, services=[Service(0, extra_dwell_s={1: dwell_s}), Service(70)])


def gap_at(run, time_s):
    leader, follower = run.samples[abs(run.samples["t_s"] - time_s) < 0.05]
    assert leader["v_ms"] == follower["v_ms"] == 0
    return leader["x_m"] - 141 - follower["x_m"]


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("system", OTHERS)
def test_normal_running_on_random_lines(system, seed):
    plan = railway_plan(random_line(seed), system, load=seed % 2)
    assert_normal_running(run_plan(plan, 3, 40), plan)


@pytest.mark.parametrize("system", ["closing-in", "lineside"])
def test_an_authority_travels_over_can(system):
    plan = railway_plan(make_line([0, 900]), system, dwell_s=60)
    run = run_plan(plan, 2, 30, "can")
    assert_normal_running(run, plan)
    assert run.result["trains"][1]["restricted_s"] > 0


def test_closing_in_draws_up_to_its_margin_behind_a_standing_train():
    plan, bench = queue("closing-in", 200)
    run = finish(bench)
    assert_normal_running(run, plan)
    assert gap_at(run, 280) == pytest.approx(25 + 5, abs=0.5)


def test_a_driver_stops_at_a_red_signal_and_after_a_minute_passes_it_on_sight():
    plan, bench = queue("lineside", 400)
    run = finish(bench)
    assert_normal_running(run, plan)
    follower = run.of(2)
    at_signal = follower[(follower["v_ms"] == 0) & (abs(follower["x_m"] - (1344 - 5)) < 30)]
    assert gap_at(run, at_signal["t_s"][0]) < 45
    assert gap_at(run, 450) == pytest.approx(10 + 5, abs=1)


@pytest.mark.parametrize("system", OTHERS)
def test_a_driver_who_ignores_the_signals_is_braked_short_of_the_train_ahead(system):
    _, bench = queue(system, 100)
    advance_until(bench, lambda: bench.plant.trains[1].motion.x_m > 100)
    assign(bench.wiring.onboard[1].inputs.cab, mode=wires.MODE_MANUAL, handle=1, vigilance=1)
    result = finish(bench, 220).result
    assert [v for v in result["violations"] if v["safety"]] == []
    assert result["trains"][1]["interventions"] > 0


@pytest.mark.parametrize("system", ["closing-in", "lineside"])
def test_with_no_service_brake_the_emergency_brake_still_stops_it(system):
    _, bench = queue(system, 100)
    advance_until(bench, lambda: bench.plant.trains[1].motion.x_m > 500)
    bench.plant.trains[1].vehicle.service_ms2 = 0
    result = finish(bench, 220).result
    assert [v for v in result["violations"] if v["safety"]] == []
    assert result["trains"][1]["emergency_brakes"] == 1


@pytest.fixture(scope="module")
def mixed():
    """Blocks for a train that brakes at 0.5 m/s², with the C371's brakes as the better class."""
    plan = railway_plan(
        make_line([0, 2500, 5000]), train=changed(c371(), brakes={"service_ms2": 0.5})
    )
    return changed(plan, signalling={"good_brakes": c371().brakes.model_dump()})


def test_the_better_class_gets_the_highest_codes_that_its_brakes_allow(mixed):
    layout = safe_layout(mixed)
    shortest_m = min(block.end_m - block.start_m for block in layout.blocks[1:])
    rank_1_kmh = for_good_brakes(layout).table.rank_kmh[1]
    assert rank_1_kmh > layout.table.rank_kmh[1] + 10
    stopping_m = safe_braking_distance(rank_1_kmh / 3.6, 0.0, design_braking(c371()), 0.0)
    assert stopping_m == pytest.approx(shortest_m, abs=0.1)


def test_the_better_class_follows_more_closely_and_a_mix_is_safe(mixed):
    plain, better = (
        railway_headways(safe_layout(mixed), good_brakes=g).headway_s for g in (False, True)
    )
    assert better < plain - 10

    def restricted_s(headway_s, classes):
        services = [Service(n * headway_s, good_brakes=good) for n, good in enumerate(classes)]
        run = run_plan(mixed, services=services)
        assert_normal_running(run, mixed)
        return sum(train["restricted_s"] for train in run.result["trains"])

    assert restricted_s(better + 0.2, [True] * 3) == 0
    assert restricted_s(better - 1.8, [True] * 3) > 0
    assert restricted_s(50, [False, True, False, True]) > 0


def test_one_command_compares_the_systems(railhil, tmp_path):
    save_model(LINE, tmp_path / "line.yaml")
    outcome = railhil("systems", tmp_path / "line.yaml", "--train", "example:c371", "--json")
    rows = {row["system"]: row for row in outcome.json["systems"]}
    assert [rows[system]["track_circuits"] for system in ("overlap", *OTHERS[:2])] == [21, 42, 0]
    assert rows["closing-in"]["trains_per_hour"] > rows["overlap"]["trains_per_hour"]


def test_the_headway_command_gives_times_that_add_up(railhil):
    places = railhil("headway", "example:two-stations-published", "--json").json["places"]
    predicted = railhil("evaluate", "example:two-stations-published", "--json").json
    longest_s = max(sum(place["components_s"].values()) for place in places)
    assert longest_s == pytest.approx(predicted["headway_s"], abs=0.05)


@pytest.mark.parametrize(
    "worse",
    [{"service_ms2": 0.5}, {"emergency_ms2": 1.1}, {"service_lag_s": 2}, {"emergency_lag_s": 2}],
)
def test_a_second_class_that_brakes_worse_is_unsafe(worse):
    brakes = c371().brakes.model_dump() | worse
    plan = changed(railway_plan(make_line([0, 1000])), signalling={"good_brakes": brakes})
    with pytest.raises(InfeasibleError, match=f"good_brakes.{next(iter(worse))}: is worse"):
        safe_layout(plan)


def test_moving_block_is_another_name_for_closing_in(railhil, tmp_path):
    for name in "moving-block", "closing-in":
        options = "--train", "example:c371", "--method", "equal", "--system", name
        assert (
            railhil("design", "example:two-stations", *options, "-o", tmp_path / name).status == 0
        )
    stored = (tmp_path / "closing-in").read_text()
    assert ("closing-in" in stored, (tmp_path / "moving-block").read_text()) == (True, stored)
    (tmp_path / "typed").write_text(stored.replace("closing-in", "moving-block"))
    assert hil.load_plan(tmp_path / "typed") == hil.load_plan(tmp_path / "closing-in")
