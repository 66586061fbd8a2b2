"""The scheduler against a pretended wall clock, ticking every 10 ms."""

from types import SimpleNamespace

import pytest

from hil.api import scheduler


@pytest.fixture
def done(monkeypatch):
    """Runs ticks of the given lengths, and lists those at which each of two duties was done."""

    def run(worked_s):
        ticks, now = {"often": [], "seldom": []}, SimpleNamespace(tick=0)
        monkeypatch.setattr(scheduler, "time", SimpleNamespace(perf_counter=lambda: now.tick / 100))
        duties = scheduler.DutyScheduler({lambda: ticks["often"].append(now.tick): 0.05})
        duties.add({lambda: ticks["seldom"].append(now.tick): 0.1})
        for now.tick, each_s in enumerate(worked_s):
            duties.turn(each_s)
        return [[tick for tick in each if tick >= 200] for each in ticks.values()]

    return run


def test_duties_keep_their_rates_and_share_no_tick(done):
    often, seldom = done([0.0] * 1200)
    assert (len(often), len(seldom), set(often) & set(seldom)) == (200, 100, set())


def test_a_slow_tick_carries_no_duty(done):
    often, seldom = done([0.002, 0.0002, 0.0002, 0.0002] * 300)
    assert (len(often), len(seldom)) == (200, 100)
    assert all(tick % 4 for tick in often + seldom)


def test_ticks_that_are_all_slow_only_delay_the_duties(done):
    often, seldom = done([0.002 * 1.04**tick for tick in range(1200)])
    assert (len(often), len(seldom)) == (pytest.approx(200, rel=0.3), 100)
