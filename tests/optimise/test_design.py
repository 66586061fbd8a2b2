"""What `design` promises of a plan, judged by the simulator and the bench."""

import functools
import math
import re

import pytest

from raildesign.evaluate import evaluate
from raildesign.optimise import Constraints, design
from raildesign.optimise.reference import with_reference
from railmodel.errors import InfeasibleError
from railmodel.files import load_line, load_model, save_model
from tests.lines import make_inputs, make_line, random_line, with_junctions
from trackside.plan import Plan
from trackside.safety import safe_layout
from trackside.systems import SYSTEMS

TWO_STATIONS = ("example:two-stations", "--train", "example:c371")
PUBLISHED = "example:two-stations-published"


@functools.cache
def two_stations(**constraints):
    return design(make_inputs(load_line("example:two-stations")), Constraints(**constraints))


@functools.cache
def published():
    return evaluate(safe_layout(load_model(PUBLISHED, Plan)))


def short_inputs():
    return make_inputs(make_line([0, 900]))


def assert_the_bench_agrees(railhil, found, path, trains=5):
    save_model(found.layout.plan, path)
    run = ("run", path, "--fast", "--json", "--no-record", "--trains", trains, "--headway")
    free, close = (railhil(*run, found.headway_s + extra_s).json for extra_s in (1, -5))
    assert free["violations"] == []
    for train in free["trains"]:
        assert train["restricted_s"] == 0
        assert train["energy_kwh"] == pytest.approx(found.energy_kwh, rel=0.01)
        assert train["running_time_s"] == pytest.approx(found.running_time_s, rel=0.01)
    assert any(train["restricted_s"] > 0 for train in close["trains"])


@pytest.mark.parametrize(("coast", "saving"), [(False, 0.15), (True, 0.35)])
def test_it_beats_the_published_plan(coast, saving):
    found = two_stations(run_time_s=published().running_time_s, coast=coast)
    assert found.running_time_s <= published().running_time_s
    assert found.headway_s <= 120
    assert found.energy_kwh <= (1 - saving) * published().energy_kwh
    assert any(block.coasting for block in found.layout.plan.legs[0].blocks) == coast


def test_the_genetic_algorithm_beats_it_too_but_not_our_search():
    time_s = published().running_time_s
    baseline = two_stations(run_time_s=time_s, method="ga")
    assert not any(block.coasting for block in baseline.layout.plan.legs[0].blocks)
    assert baseline.energy_kwh < 0.85 * published().energy_kwh
    assert two_stations(run_time_s=time_s, coast=False).energy_kwh < 1.001 * baseline.energy_kwh


def test_seeds_agree_and_no_plan_beats_free_driving():
    assert two_stations(seed=1).layout.plan != two_stations().layout.plan
    assert two_stations(seed=1).energy_kwh == pytest.approx(two_stations().energy_kwh, rel=0.01)
    assert 0 < with_reference(two_stations())["gap_percent"] < 5


def test_a_seed_repeats_on_any_number_of_cores():
    inputs, constraints = (
        make_inputs(make_line([0, 700, 1400, 2100])),
        Constraints(min_speed_kmh=35),
    )
    one, three = (design(inputs, constraints, threads=threads).layout.plan for threads in (1, 3))
    assert one == three


def test_the_bench_measures_what_was_predicted(railhil, tmp_path):
    assert_the_bench_agrees(railhil, two_stations(), tmp_path / "plan.json")


def test_blocks_that_save_nothing_are_left_out():
    """One long block allows the run of any more, when following trains are no concern."""
    found = design(make_inputs(make_line([0, 1500])), Constraints(headway_s=1000, coast=False))
    assert len(found.layout.plan.legs[0].blocks) == 2


def test_a_given_number_of_blocks_and_the_platform_are_kept():
    ends = [block.end_m for block in two_stations(blocks=9).layout.plan.legs[0].blocks]
    assert len(ends) == 9
    assert ends[-2:] == [1870 - 141 - 15, 1870 + 15]


def test_a_total_running_time_goes_where_it_saves_most():
    """On the level, energy falls faster with time on a short leg at the same average speed."""
    inputs = make_inputs(make_line([0, 700, 2900]))
    even = design(inputs, Constraints(headway_s=200, min_speed_kmh=39))
    shared = design(inputs, Constraints(headway_s=200, run_time_s=even.running_time_s))
    assert shared.running_time_s <= even.running_time_s
    assert shared.legs[0].running_time_s > even.legs[0].running_time_s + 5
    assert shared.energy_kwh < 0.9 * even.energy_kwh


def test_the_headway_objective_beats_equal_blocks_and_keeps_the_speed():
    closest = two_stations(objective="headway", headway_s=math.inf)
    assert closest.headway_s < two_stations(method="equal").headway_s - 10
    assert closest.average_speed_kmh(0) >= 40


def test_peak_power_is_capped_and_regeneration_is_not():
    inputs = short_inputs().with_peak_power(2.0)
    assert 1.9 < design(inputs, Constraints(min_speed_kmh=35)).legs[0].peak_power_mw <= 2.0
    assert inputs.train.regeneration.max_power_kw == 2800


def test_kept_blocks_keep_their_joints_and_a_civil_code_set_low():
    plan = published().layout.plan.model_dump()
    plan["legs"][0]["blocks"][0]["civil_kmh"] = 47.81
    built = Plan(**plan)
    found = two_stations(keep_blocks=built)
    before, after = built.legs[0].blocks, found.layout.plan.legs[0].blocks
    assert [block.end_m for block in after] == [block.end_m for block in before]
    assert after[0].civil_kmh == 47.81
    assert found.energy_kwh < 0.5 * published().energy_kwh


@pytest.mark.parametrize(
    ("asked", "flag", "unit"),
    [
        ({"headway_s": 40}, "--headway", "s"),
        ({"min_speed_kmh": 70, "headway_s": 300}, "--min-speed", "km/h"),
        ({"run_time_s": 30, "headway_s": 300}, "--run-time", "s"),
    ],
)
@pytest.mark.long
def test_an_impossible_limit_is_named_with_a_value_that_can_be_had(asked, flag, unit):
    with pytest.raises(InfeasibleError, match=r"leg 1 \(S1 to S2\)") as refused:
        design(short_inputs(), Constraints(**asked))
    [reachable] = re.findall(
        rf"\({flag}\); the best reachable is ([\d.]+) {unit}", str(refused.value)
    )
    constraints = Constraints(**{**asked, next(iter(asked)): float(reachable)})
    assert constraints.is_met(design(short_inputs(), constraints))


def test_the_command_writes_a_plan_that_evaluates_to_its_figures(railhil, tmp_path):
    designed = railhil("design", *TWO_STATIONS, "-o", tmp_path / "plan.json", "--json")
    assert designed.status == 0
    assert "100 %" in designed.err
    assert designed.json == railhil("evaluate", tmp_path / "plan.json", "--json").json
    assert designed.json["energy_kwh"] == two_stations().energy_kwh


@pytest.mark.parametrize(
    ("options", "status", "words"),
    [
        (["--blocks", 40], 1, "leg 1 (A to B): too short for 40 safe blocks"),
        (["--min-speed", 30, "--run-time", 200], 2, "one or the other"),
        (["--keep-blocks", PUBLISHED, "--blocks", 5], 2, "--keep-blocks"),
        (["--keep-blocks", PUBLISHED, "--aspects", 6], 2, "--keep-blocks"),
        (["--keep-blocks", PUBLISHED, "--overlap", 2], 2, "--keep-blocks"),
        (["--report", "/no/such/folder/report.html"], 2, "there is no folder"),
    ],
)
def test_a_refusal_leaves_no_plan(railhil, tmp_path, options, status, words):
    refused = railhil("design", *TWO_STATIONS, "-o", tmp_path / "plan.json", *options)
    assert refused.status == status
    assert words in refused.err
    assert not (tmp_path / "plan.json").exists()


def test_equal_blocks_only_warn(railhil, tmp_path):
    options = ("--method", "equal", "--headway", 60, "--run-time", 90)
    warned = railhil("design", *TWO_STATIONS, "-o", tmp_path / "plan.json", *options)
    assert warned.status == 0
    assert re.findall(r"warning: .*\((--[a-z-]+)\)", warned.err) == ["--headway", "--run-time"]


def test_a_line_other_than_the_kept_plans_is_refused(railhil, tmp_path):
    options = ("--train", "example:c371", "--keep-blocks", PUBLISHED, "-o", tmp_path / "plan.json")
    assert railhil("design", "example:metro", *options).status == 2


def test_a_plan_can_be_retuned_in_place(railhil, tmp_path):
    save_model(published().layout.plan, path := tmp_path / "plan.json")
    assert railhil("design", *TWO_STATIONS, "--keep-blocks", path, "-o", path).status == 0
    assert load_model(path, Plan) != published().layout.plan


def shuttle(railhil, tmp_path, *options, **junction):
    terminal = {"kind": "terminal", **junction}
    save_model(with_junctions(make_line([0, 1000]), S1=terminal, S2=terminal), tmp_path / "l.json")
    files = (tmp_path / "l.json", "--train", "example:c371", "-o", tmp_path / "plan.json")
    return railhil("design", *files, "--min-speed", 30, "--json", *options)


def test_a_line_with_terminals_is_designed_both_ways(railhil, tmp_path):
    figures = shuttle(railhil, tmp_path, "--headway", 150).json
    assert [leg["from"] for leg in (*figures["legs"], *figures["inbound"]["legs"])] == ["S1", "S2"]
    assert figures["inbound"]["energy_kwh"] == pytest.approx(figures["energy_kwh"], rel=0.02)
    assert figures["railway"]["headway_s"] <= 150
    assert figures == railhil("evaluate", tmp_path / "plan.json", "--json").json


@pytest.mark.parametrize(("method", "status"), [("best", 1), ("equal", 0)])
def test_a_terminal_that_misses_the_headway_is_named(railhil, tmp_path, method, status):
    """Each of its two platforms is held for over 400 s."""
    outcome = shuttle(railhil, tmp_path, "--method", method, "--blocks", 4, turnback_s=400)
    assert outcome.status == status
    assert re.search(r"S2 \(terminal, .*misses the headway of 120 s", outcome.err)


@pytest.mark.parametrize("system", [name for name in SYSTEMS if name != "overlap"])
@pytest.mark.long
def test_each_system_is_designed_to_its_own_headway(railhil, tmp_path, system):
    path = tmp_path / "plan.json"
    figures = railhil("design", *TWO_STATIONS, "-o", path, "--system", system, "--json").json
    assert figures["headway_s"] <= 120
    run = ("run", path, "--fast", "--json", "--no-record", "--trains", 2, "--headway")
    free, close = (railhil(*run, figures["headway_s"] + extra_s).json for extra_s in (1, -5))
    assert free["trains"][1]["restricted_s"] == 0 < close["trains"][1]["restricted_s"]


def test_good_brakes_must_be_better_than_the_trains(railhil, tmp_path):
    options = ("design", *TWO_STATIONS, "-o", tmp_path / "plan.json", "--method", "equal")
    assert railhil(*options, "--good-brakes", 0.9).status == 2
    assert railhil(*options, "--good-brakes", 1.2).status == 0
    assert load_model(tmp_path / "plan.json", Plan).signalling.good_brakes.emergency_ms2 == 1.5


@pytest.mark.long
def test_a_steep_line_with_low_limits_runs_normally(railhil, tmp_path):
    inputs = make_inputs(random_line(1), aspects=4)
    found = design(inputs, Constraints(headway_s=300, min_speed_kmh=12))
    assert_the_bench_agrees(railhil, found, tmp_path / "plan.json", trains=3)


@pytest.mark.long
def test_yizhuang(railhil, tmp_path, public_data):
    inputs = make_inputs(load_line(public_data / "ttobench" / "CN_Songjiazhuang_Yizhuang.json"))
    found = design(inputs)
    assert Constraints().is_met(found)
    assert with_reference(found)["gap_percent"] < 5
    assert_the_bench_agrees(railhil, found, tmp_path / "plan.json")
