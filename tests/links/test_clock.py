"""The clocks against a pretended wall clock. How well they keep the real one is a benchmark."""

import os
import time

import pytest

from hil.bench import clock, pace
from hil.bench.attach import attach
from hil.bench.clock import Histogram, RealTime
from hil.bench.loop import run_bench
from hil.bench.result import run_result
from hil.bench.waking import Lead, best_waker, favoured, wake_portably
from railmodel.errors import BenchError
from tests.links.rigs import PATIENCE_S, bench_file, new_bench, serving


class Wall:
    now = 100.0

    def perf_counter(self):
        return self.now

    def sleep(self, seconds):
        self.now += seconds

    async def wake(self, deadline):
        self.now = max(self.now, deadline)


@pytest.fixture
def wall(monkeypatch):
    pretended = Wall()
    for module in clock, pace:
        monkeypatch.setattr(module, "time", pretended)
    return pretended


async def run(bench, wall, hold_up_s, **options):
    """Two seconds of running, held up once in the middle."""

    def work():
        wall.sleep(hold_up_s if bench.plant.tick == 100 else 0.001)

    real_time = RealTime(0.01, waker=wall.wake, **options)
    ending = await run_bench(bench, real_time, duration_s=2, between_ticks=[work])
    return run_result(bench, ending), real_time


@pytest.mark.parametrize("waker", [best_waker(), wake_portably], ids=["best", "portable"])
async def test_a_waker_is_never_early(waker):
    for wait_s in (0.02, 0.001, 0.0001, -1, 0.005):
        deadline = time.perf_counter() + wait_s
        await waker(deadline)
        assert time.perf_counter() >= deadline


def test_the_lead_shrinks_on_a_prompt_machine_and_grows_after_a_late_wake_up():
    lead = Lead(now=0.0)
    lead.learn(late_s=0.0001, now=10.0)
    assert [lead.at(now) for now in (0, 20, 40, 200)] == pytest.approx([0.02, 0.01, 0.005, 0.0003])
    lead.learn(late_s=0.001, now=200.0)
    assert [lead.at(now) for now in (200, 220)] == pytest.approx([0.01, 0.005])
    lead.learn(late_s=5.0, now=220.0)
    assert lead.at(220) == pytest.approx(0.02)


def test_a_histogram_is_within_two_per_cent_and_never_flatters():
    histogram = Histogram()
    for micros in range(1, 1001):
        histogram.add(micros / 1e6)
    assert 990 <= histogram.quantile_us(0.99) <= 990 * 1.021
    assert sum(count for _, count in histogram.bins()) == 1000


async def test_overruns_among_emulated_units_are_counted_and_void_nothing(wall):
    with new_bench(0.01) as bench:
        attach(bench, link="can")
        result, real_time = await run(bench, wall, 0.455)
    # The backlog of 445 ms shrinks by 9 ms a step, and lateness does not outlive it.
    assert (result["verdict"], real_time.timing()["overruns"]) == ("pass", 50)
    assert wall.now == pytest.approx(102.001)
    assert real_time.histograms()["work_histogram_us"][-1] == (pytest.approx(455e3, rel=0.021), 1)


async def test_halting_after_so_many_overruns(wall):
    with new_bench(0.01) as bench:
        result, _ = await run(bench, wall, 0.455, halt_after=3)
    assert (result["verdict"], result["ended"], result["duration_s"]) == (
        "inconclusive",
        "halted",
        1.02,
    )


@pytest.mark.parametrize(("hold_up_s", "verdict"), [(0.09, "pass"), (0.2, "inconclusive")])
async def test_poor_timing_neither_passes_nor_blames_a_real_unit(wall, device, hold_up_s, verdict):
    link = {**device.keys, "trains": 1, "lock_step": True, "start_timeout_s": PATIENCE_S}
    with serving(link, device.far), new_bench(0.01) as bench:
        attach(bench, bench_file(link))
        bench.real_time = True  # so that the unit is judged as a real one, but cannot be late
        result, _ = await run(bench, wall, hold_up_s)
    assert (result["verdict"], result["violations"]) == (verdict, [])
    assert ("190 ms behind" in "".join(result["bench_faults"])) == (verdict != "pass")


def test_a_bench_with_real_units_holds_itself_to_the_wall_clock(wall):
    with new_bench(0.01) as bench:
        attach(bench, link="serial")
        bench.real_time = True
        bench.advance(1)
        wall.sleep(30)  # early in the power-up, a delay is neither a fault nor made up for
        bench.advance_to(1.0)
        assert (wall.now, bench.faults) == (pytest.approx(133.98), [])


def test_a_unit_in_real_time_is_heard_and_sets_the_pace(device):
    link = {**device.keys, "blocks": "1-3", "start_timeout_s": PATIENCE_S}
    with serving(link, device.far), new_bench() as bench:
        attach(bench, bench_file(link))
        assert not bench.wiring.silent(bench.external)
        began = time.perf_counter()
        bench.advance(7)
        assert time.perf_counter() - began >= 0.29


@pytest.mark.skipif(not hasattr(os, "sched_getaffinity"), reason="affinity is for Linux")
def test_affinity_is_set_and_given_back_or_refused():
    allowed = os.sched_getaffinity(0)
    with favoured(cpu=min(allowed)):
        assert os.sched_getaffinity(0) == {min(allowed)}
    with pytest.raises(BenchError, match="--cpu"), favoured(cpu=4095):
        pass
    assert os.sched_getaffinity(0) == allowed


def test_a_priority_that_is_not_granted_is_not_quietly_left_out(monkeypatch):
    def refuse(*_):
        raise PermissionError(1, "Operation not permitted")

    monkeypatch.setattr(os, "sched_setscheduler", refuse, raising=False)
    with pytest.raises(BenchError, match="--priority"), favoured(priority=50):
        pass
