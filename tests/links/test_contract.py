"""What every link must do, whatever carries it.

The test waits for each tick's frames to cross, so time-outs are measured in the bench's time and
a busy computer cannot cause one.
"""

import contextlib
import time

import pytest

from hil.bench.external import open_link
from hil.bench.result import run_result
from hil.links import background
from hil.links.emulator import Emulator
from hil.links.transport import CONGESTED, FLOODED
from tests.links.rigs import (
    STRANGER,
    Adapter,
    Device,
    Network,
    Socket,
    layout,
    new_bench,
    setup_of,
    until,
)

RIGS = {
    "serial": lambda folder, _: Device(folder),
    "slcan": lambda folder, _: Device(folder, slcan=True),
    "socket": lambda *_: Socket(),
    "can": lambda _, patch: Adapter(patch, "socketcan"),
    "can-fd": lambda _, patch: Adapter(patch, "socketcan", fd=True),
    "can-in-a-thread": lambda _, patch: Adapter(patch, "pcan"),
    "udp": lambda _, patch: Network(patch, "id"),
    "trdp": lambda _, patch: Network(patch, "trdp"),
}
BLOCK = 9
DEMANDS_TIMEOUT_S, BLOCK_TIMEOUT_S = 0.25, 1.0


class Trial:
    """A train under way, whose onboard unit and one encoder are at the far end of the rig."""

    def __init__(self, rig):
        self.rig, self.bench = rig, new_bench()
        self.setup = setup_of({**rig.keys, "trains": 1, "blocks": BLOCK})
        codec = self.setup.codec(self.bench.wiring, self.setup.units, "bench", self.bench.now_s)
        self.link = open_link(self.setup, codec, self.bench.step_s, print)
        self.link.paced = False
        rig.opened()
        self.bench.connect(self.link, self.setup.units, external=True)
        self.told, self.answers = [], []
        self.link.taps.append(lambda way, frames, _: way == "sent" and self.told.extend(frames))
        self.link.interceptors.append(self._await_answers)
        self.start_units()
        self.run(6.0)
        assert self.is_proceeding()

    def start_units(self):
        configs, now_s = self.bench.plant.configs, self.bench.now_s
        self.units = Emulator(layout(), configs, self.setup.units)
        self.units.connect("far", self.setup.units, None, self.setup.codec, now_s)

    def run(self, seconds, each_tick=lambda: None):
        for _ in range(round(seconds / self.bench.step_s)):
            self.told.clear()
            self.bench.advance(1)
            heard = self.hear(self.told)
            each_tick()
            self.units.link.codec.accept(heard, self.bench.now_s)
            self.units.work(self.bench.step_s)
            self.answers = self.units.link.codec.frames_due(self.bench.now_s)
            self.rig.far.send(self.answers)

    def hear(self, expected):
        heard = []
        until(lambda: set(expected) <= set(heard), lambda: heard.extend(self.rig.far.receive()))
        return heard

    def _await_answers(self, direction, frames, _):
        if direction == "received":
            transport, answers, self.answers = self.link.transport, set(self.answers), []
            until(lambda: answers <= set(frames), lambda: frames.extend(transport.receive()))
        return frames

    def is_proceeding(self):
        train, code = (
            self.bench.plant.trains[0],
            self.bench.wiring.encoders[BLOCK - 1].telegram.code,
        )
        return train.motion.v_ms > 0 and not train.emergency and not code.occupied

    def assert_fails_safe(self, each_tick=lambda: None):
        """The units have just spoken for the last time."""
        bench, silent_from_s = self.bench, self.bench.now_s
        for wait_s, is_safe in (
            (DEMANDS_TIMEOUT_S, lambda: bench.plant.trains[0].emergency),
            (BLOCK_TIMEOUT_S, lambda: bench.wiring.encoders[BLOCK - 1].telegram.code.occupied),
        ):
            while bench.now_s < silent_from_s + wait_s - 1e-6:
                each_tick()
                bench.advance(1)
            assert is_safe()
        timed_out = {
            (event.train, event.block) for event in bench.events if event.kind == "time_out"
        }
        assert timed_out >= {(1, None), (None, BLOCK)}

    def await_event(self, kind, each_tick=lambda: None):
        def tick():
            each_tick()
            self.bench.advance(1)

        return until(lambda: [e for e in self.bench.events if e.kind == kind], tick)[0]

    def assert_heard_again(self):
        self.run(2.0)
        assert not self.bench.wiring.silent(self.setup.units)

    def verdict(self):
        return run_result(self.bench, "duration")["verdict"]


@pytest.fixture(params=RIGS)
def trial(request, tmp_path, monkeypatch):
    monkeypatch.setattr(background, "RETRY_S", 0.02)
    with contextlib.closing(RIGS[request.param](tmp_path, monkeypatch)) as rig:
        started = Trial(rig)
        with started.bench:
            yield started


def fall_silent(trial):
    trial.bench.advance(1)  # takes in the answers that are on their way


def test_frames_cross_both_ways_and_the_last_are_safe(trial):
    assert (trial.verdict(), trial.link.timeouts) == ("pass", 0)
    trial.bench.close()
    codec, wiring = trial.units.link.codec, trial.units.wiring
    inputs, track = wiring.onboard[0].inputs, wiring.encoders[BLOCK - 1].track
    assert inputs.cab.active and inputs.code.signal_kmh and track.circuit_clear  # noqa: PT018
    until(
        lambda: not (inputs.cab.active or inputs.code.signal_kmh or track.circuit_clear),
        lambda: codec.accept(trial.rig.far.receive(), trial.bench.now_s),
    )
    assert inputs.code.valid  # so it was told, and did not time out
    assert inputs.code.absolute_stop


def test_unplugging(trial):
    fall_silent(trial)
    trial.rig.unplug()
    trial.assert_fails_safe()
    trial.await_event("link_lost")
    trial.rig.plug()
    trial.await_event("link_restored")
    trial.assert_heard_again()
    assert trial.verdict() == "inconclusive"


def test_a_lost_link_is_retried_slowly_and_outside_the_tick(trial, monkeypatch):
    attempts, connect = [], trial.link.transport._connect
    monkeypatch.setattr(background, "RETRY_S", 0.1)
    trial.link.transport._connect = lambda: attempts.append(time.monotonic()) or connect()
    fall_silent(trial)
    began = time.monotonic()
    trial.rig.unplug()
    trial.await_event("link_lost")
    trial.bench.advance(500)
    assert len(attempts) <= (time.monotonic() - began) / 0.1


def test_a_full_transmit_queue(trial):
    fall_silent(trial)
    trial.rig.jam()

    def fill():
        trial.link.transport.send([STRANGER] * 600)

    trial.assert_fails_safe(fill)
    assert CONGESTED in trial.await_event("link_lost", fill).message
    if isinstance(trial.rig, Adapter | Network):
        trial.rig.jam(False)
    trial.await_event("link_restored", trial.rig.far.receive)
    assert trial.verdict() == "inconclusive"


def test_garbage_between_frames_costs_none_and_is_reported(trial):
    trial.run(1.0, trial.rig.noise)
    assert trial.is_proceeding()
    assert [event.kind for event in trial.bench.events].count("link_noise") == 1
    assert (trial.verdict(), trial.link.timeouts) == ("pass", 0)


def test_garbage_in_place_of_frames(trial):
    fall_silent(trial)
    trial.assert_fails_safe(trial.rig.noise)
    trial.await_event("link_noise")
    trial.assert_heard_again()


def test_a_babbling_node(trial):
    fall_silent(trial)
    most = []
    trial.link.taps.append(lambda _, frames, __: most.append(len(frames)))
    trial.assert_fails_safe(trial.rig.babble)
    assert FLOODED in trial.await_event("link_lost", trial.rig.babble).message
    trial.await_event("link_restored")
    assert max(most) <= 1000
    assert trial.verdict() == "inconclusive"


def test_a_unit_that_dies_and_is_started_again(trial):
    fall_silent(trial)
    trial.assert_fails_safe()
    assert trial.verdict() == "fail"
    trial.start_units()
    trial.assert_heard_again()
