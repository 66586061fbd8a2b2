import asyncio
import functools
import math

import pytest

from hil.bench.bench import Bench
from hil.bench.clock import LockStep
from hil.bench.loop import run_bench
from hil.bench.result import run_result
from hil.plant.service import Service
from hil.runs.timetables import DelayStudy, TimetabledRun
from raildesign.evaluate import evaluate
from raildesign.theory.following import codes_behind, spread_delay
from raildesign.theory.timetable import regular_timetable
from tests.lines import metro_plan
from trackside.safety import safe_layout

PLAN = "example:two-stations-published"


@functools.cache
def metro():
    return evaluate(safe_layout(metro_plan()))


def follow(spare_s, tolerance_s=60, duration_s=math.inf):
    """Three trains, timetabled with `spare_s` on every leg."""
    legs_s = [leg.running_time_s + spare_s for leg in metro().legs]
    timetable = regular_timetable(legs_s, [30] * 6, [21600, 21800, 22000])
    run = TimetabledRun(metro_plan().line, timetable)
    with Bench(metro().layout, run.services()) as bench:
        ending = asyncio.run(run_bench(bench, LockStep(), duration_s=duration_s))
        return run.punctuality(run_result(bench, ending), tolerance_s)


def lateness(figures, event):
    return [
        t["late_s"] for train in figures["trains"] for t in train["times"] if t["event"] == event
    ]


def test_trains_wait_for_their_time_and_never_leave_early():
    figures = follow(spare_s=20, tolerance_s=3)
    assert figures["punctual_percent"] == 100
    assert all(0 <= late_s < 3 for late_s in lateness(figures, "departure"))
    assert lateness(figures, "arrival") == pytest.approx([-19] * 15, abs=1.5)


def test_a_timetable_that_is_too_tight_loses_time_on_every_leg():
    figures = follow(spare_s=-10, tolerance_s=25)
    assert lateness(figures, "arrival") == pytest.approx([11, 21, 31, 41, 51] * 3, abs=2)
    assert figures["punctual_percent"] == 50  # the first departure, and both times at two stations
    assert figures["worst_delay_s"] == pytest.approx(51, abs=2)


def test_a_run_cut_short_misses_only_what_is_overdue():
    on_time = follow(spare_s=5, tolerance_s=5, duration_s=60)
    assert (on_time["punctual_percent"], on_time["missed"]) == (100, 0)
    assert [len(train["times"]) for train in on_time["trains"]] == [1, 0, 0]
    overdue = follow(spare_s=-50, tolerance_s=5, duration_s=60)
    assert (overdue["punctual_percent"], overdue["missed"]) == (50, 1)


def test_each_train_takes_the_margin_off_a_delay():
    headway_s = metro().headway_s + 10
    assert spread_delay(metro(), headway_s, 6, 0, 35) == pytest.approx([35, 25, 15, 5, 0, 0])


def test_a_delay_beyond_the_critical_block_meets_a_wider_margin():
    headway_s = metro().headway_s + 10
    margin_s = headway_s - max(map(metro().leg_headway_s, (3, 4)))
    assert margin_s > 15
    assert spread_delay(metro(), headway_s, 2, 4, 60)[1] == pytest.approx(60 - margin_s)


@pytest.mark.parametrize(("delay_s", "reaches"), [(8, False), (12, True)])
def test_on_the_bench_a_delay_reaches_the_next_train_only_beyond_the_margin(delay_s, reaches):
    study = DelayStudy(metro(), metro().headway_s + 10, 2, 1, delay_s)
    first, second = study.delays(study.run())
    assert first["measured_s"] == pytest.approx(delay_s, abs=1.5)
    assert (second["restricted_s"] > 0, second["calculated_s"] > 0) == (reaches, reaches)


def test_a_long_delay_dies_away(railhil, tmp_path):
    ran = railhil("delay", PLAN, "--delay", 60, "--json", "--plot", tmp_path / "d.svg")
    measured_s = [train["measured_s"] for train in ran.json["trains"]]
    assert ran.status == 0
    assert measured_s[0] > measured_s[1] > measured_s[2] > 10
    assert measured_s[-1] == pytest.approx(0, abs=0.5)
    assert measured_s[1] == pytest.approx(ran.json["trains"][1]["calculated_s"], abs=10)
    assert "Train diagram" in (tmp_path / "d.svg").read_text()
    assert railhil("delay", PLAN, "--station", 2).status == 2


def test_the_headway_diagram_shows_the_codes_that_the_encoders_send():
    spans = [(i, span) for i in range(5, 20) for span in codes_behind(metro(), i)]
    moments = sorted(((a + b) / 2, i, kmh) for i, (a, b, kmh) in spans if b - a > 3)
    assert len({kmh for _, _, kmh in moments}) > 2
    with Bench(metro().layout, [Service()]) as bench:
        for time_s, index, code_kmh in moments:
            bench.advance_to(time_s)
            if bench.plant.trains[0].location.tail > index:
                assert bench.wiring.encoders[index].telegram.code.signal_kmh == code_kmh


def test_the_headway_diagram_command(railhil, tmp_path):
    ran = railhil("headway-diagram", PLAN, "--headway", 120, "--json", "--plot", tmp_path / "h.svg")
    headway_s = railhil("evaluate", PLAN, "--json").json["headway_s"]
    assert min(block["spare_s"] for block in ran.json["blocks"]) == pytest.approx(120 - headway_s)
    assert "47.81 km/h" in (tmp_path / "h.svg").read_text()
    assert railhil("headway-diagram", PLAN, "--leg", 2).status == 2
