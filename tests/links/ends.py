"""The bench's end of a link, opened for a test of its adapter."""

import contextlib
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

from hil.bench.external import open_link
from hil.bench.result import run_result
from hil.links.linksetup import LinkSetup
from hil.links.linkspec import LinkSpec
from hil.links.opening import framing_of, open_once
from hil.protocol.native import NativeCodec
from hil.protocol.wiring import Units
from tests.links.rigs import new_bench, setup_of, until


def opened(keys, tell=print, classic=frozenset()):
    spec = LinkSpec(name="unit", trains=1, **keys)
    setup = LinkSetup(spec, Units((1,)), "bench", Path(), NativeCodec, [], framing_of(spec, Path()))
    return contextlib.closing(open_once(replace(setup, classic=classic), tell))


def received(transport, count):
    frames = []
    until(lambda: len(frames) >= count, lambda: frames.extend(transport.receive()))
    return frames


def stopped_clock(monkeypatch, module):
    """The module's time is `now_s` of what is returned."""
    clock = SimpleNamespace(now_s=0.0, monotonic=lambda: clock.now_s)
    monkeypatch.setattr(module, "time", clock)
    return clock


@contextlib.contextmanager
def bench_on(keys, until_s=1.0):
    """A bench whose train has a unit that never speaks. On a sound link, that is a failure."""
    setup = setup_of({**keys, "trains": 1})
    with new_bench(step_s=0.01) as bench:
        codec = setup.codec(bench.wiring, setup.units, "bench", bench.now_s)
        link = open_link(setup, codec, bench.step_s, print)
        link.paced = False
        bench.connect(link, setup.units, external=True)
        bench.advance_to(until_s)
        yield bench


def judgement(bench):
    """The verdict, and the faults of the bench in one text."""
    return run_result(bench, "duration")["verdict"], " ".join(map(str, bench.faults))
