"""Tests the links of a bench file with no train running. The units are sent only safe values."""

import math
import statistics
import time
from collections import Counter
from collections.abc import Sequence
from contextlib import ExitStack, closing
from typing import Any

from hil.bench.external import await_units, exchange, open_link, rejections
from hil.links.link import Direction, Link
from hil.links.linksetup import LinkSetup
from hil.links.load import link_loads
from hil.links.opening import Tell
from hil.protocol.codec import Flow
from hil.protocol.frame import Frame
from hil.protocol.step import done_frame, step_frame
from hil.protocol.wiring import KINDS, Wiring
from railmodel.errors import BenchError

_STEP_S = 0.01
_PINGS = 20
_PING_PATIENCE_S = 1.0
_MOST_IDENTIFIERS = 50_000  # bounds what a babbling node can make the probe remember
_MOST_UNEXPECTED_SHOWN = 20


def probe(
    setups: Sequence[LinkSetup], wiring: Wiring, listen_s: float, tell: Tell
) -> list[dict[str, Any]]:
    """Listen to some links, and report on each. Problems are listed, so that one hides no other."""
    reports = {setup: _blank_report(setup) for setup in setups}
    links: dict[LinkSetup, Link] = {}
    with ExitStack() as opened:
        for setup in (setup for setup in setups if not setup.spec.emulated):
            codec = setup.codec(wiring, setup.units, "bench", 0.0)
            for kind, number in setup.units:
                wiring.values[wiring.slot(kind, number, KINDS[kind].idle_input)] = 1
            try:
                links[setup] = opened.enter_context(closing(open_link(setup, codec, _STEP_S, tell)))
            except BenchError as error:
                reports[setup]["problems"] = [problem.cause for problem in error.problems]
        if len(links) == len(setups):
            _examine(links, reports, wiring, listen_s)
    return list(reports.values())


def _blank_report(setup: LinkSetup) -> dict[str, Any]:
    return {
        "name": setup.spec.name,
        "units": str(setup.units),
        "emulated": setup.spec.emulated,
        "planned_load": _rounded(setup.loads),
        "measured_load": None,
        "round_trip_us": None,
        "messages": [],
        "unexpected": [],
        "problems": [],
    }


def _examine(
    links: dict[LinkSetup, Link],
    reports: dict[LinkSetup, dict[str, Any]],
    wiring: Wiring,
    listen_s: float,
) -> None:
    patience_s = max(setup.spec.start_timeout_s for setup in links)
    try:
        await_units([*links.values()], wiring, 0.0, _STEP_S, patience_s)
    except BenchError as error:
        for setup in links:
            own = (p for p in error.problems if p.place == f"link {setup.spec.name}")
            reports[setup]["problems"] = [problem.cause for problem in own]
    for setup, link in links.items():
        spec, report = setup.spec, reports[setup]
        report |= _listen(link, setup, [*links.values()], listen_s)
        if spec.lock_step or not (spec.mapping or spec.framing):  # nobody else knows a ping
            report["round_trip_us"] = _round_trip_us(link)
        report["problems"] = report["problems"] or _problems(link, report["messages"], listen_s)


def _listen(link: Link, setup: LinkSetup, links: list[Link], listen_s: float) -> dict[str, Any]:
    seen = Counter[tuple[Direction, int, bool, int]]()

    def count(direction: Direction, frames: Sequence[Frame], _: float) -> None:
        if len(seen) < _MOST_IDENTIFIERS:
            seen.update((direction, f.id, f.extended, len(f.data)) for f in frames)

    link.taps.append(count)
    began_s, began = link.ahead_s, time.monotonic()
    while (elapsed_s := time.monotonic() - began) < listen_s or not (link.paced or link.failure):
        if not link.paced and (elapsed_s := link.ahead_s - began_s) >= listen_s:
            break
        exchange(links, 0.0, _STEP_S)

    heard = Counter[tuple[int, bool]]()
    traffic = []
    for (direction, frame_id, extended, length), frames in seen.items():
        heard[frame_id, extended] += frames * (direction == "received")
        if setup.spec.fd or setup.spec.type != "can" or length <= 8:
            frame = Frame(frame_id, bytes(length), extended)
            traffic.append(Flow("", direction == "sent", frame, elapsed_s / frames, math.inf))
    expected = [flow for flow in link.codec.flows() if not flow.from_bench]
    unexpected = (+heard).keys() - {(flow.frame.id, flow.frame.extended) for flow in expected}
    return {
        "measured_load": _rounded(link_loads(setup.spec, traffic, setup.framing, setup.classic)),
        "messages": [
            {
                "name": flow.name,
                "id": f"{flow.frame.id:#x}",
                "expected_hz": round(1 / flow.cycle_s, 2),
                "measured_hz": round(heard[flow.frame.id, flow.frame.extended] / elapsed_s, 2),
            }
            for flow in expected
        ],
        "unexpected": [f"{number:#x}" for number, _ in sorted(unexpected)[:_MOST_UNEXPECTED_SHOWN]],
    }


def _round_trip_us(link: Link) -> dict[str, int] | None:
    times_us = []
    for count in range(1, _PINGS + 1):
        ping, began = step_frame(count, 0.0), time.perf_counter()
        link.transport.send([ping])
        while done_frame(ping) not in link.transport.receive():
            if time.perf_counter() > began + _PING_PATIENCE_S:
                return None
            link.transport.wait(_STEP_S)
        times_us.append((time.perf_counter() - began) * 1e6)
    return {"median": round(statistics.median(times_us)), "worst": round(max(times_us))}


def _problems(link: Link, messages: list[dict[str, Any]], listen_s: float) -> list[str]:
    problems = [link.failure] if link.failure else []
    if rejected := rejections(link):
        problems.append(f"frames were rejected ({rejected})")
    for message in messages:
        if not message["measured_hz"] and message["expected_hz"] * listen_s > 1:
            problems.append(f"{message['name']} is not arriving")
    return problems


def _rounded(loads: dict[str, float]) -> dict[str, float]:
    return {key: round(share, 4) for key, share in loads.items()}
