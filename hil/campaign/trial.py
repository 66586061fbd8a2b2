"""Runs one trial of a campaign: draws a fault, injects it, and shrinks any failure."""

import functools
import random
from dataclasses import dataclass
from typing import Any

import numpy as np

from hil.actions import ACTIONS, Extent, Persistent
from hil.actions.routes import PointsFault
from hil.campaign.draws import RECIPES, UNDETECTED_DELAY_S, Scene
from hil.campaign.shrink import shrink
from hil.campaign.traffic import FOLLOWER, LEADER, Script, TracedRun, draw_traffic, run_script
from railmodel.records import columns
from trackside.layout import Layout, build_layout
from trackside.plan import Plan
from trackside.railway import whole_railway

MOST_DRAWS = 20
WATCHED_S = 120  # after the fault strikes
WATCHED_ON_LINK_S = 60  # frames cost far more than the plant
RESETS_AFTER_S = (30, 50)  # the driver releases any emergency brake, fault or no fault
_ABOUT_TO_S = 1.0  # longer than a track circuit takes to pick up
_WORST_FIRST = ("collision", "two_trains_in_block", "passed_absolute_stop")


@dataclass(frozen=True)
class Campaign:
    plan: Plan
    seed: int
    faults: tuple[str, ...]
    severe: bool = False


@dataclass(frozen=True)
class Trial:
    number: int
    fault: str
    draws: int  # all but the last had no effect
    took_effect: bool
    found: frozenset[str]  # every kind that the monitor reported
    violation: dict[str, Any] | None = None  # the gravest that counts, in the shrunk scenario
    script: Script | None = None
    tested: frozenset[str] = frozenset()  # the IDs of requirements that the oracle passed,
    broken: frozenset[str] = frozenset()  # and of those that it failed
    waived: frozenset[str] = frozenset()  # the kinds that were let pass


def run_trial(campaign: Campaign, number: int) -> Trial:
    """Runs a trial, drawing until its fault takes effect. Trials take the faults in turn."""
    layout, fault = _layout(campaign.plan), campaign.faults[(number - 1) % len(campaign.faults)]
    turn, of_points = (number - 1) // len(campaign.faults), issubclass(ACTIONS[fault], PointsFault)
    for draws in range(1, MOST_DRAWS + 1):
        draw = random.Random(f"{campaign.seed}/{number}/{draws}")
        script, sound = _traffic(campaign, turn, draws, of_points)
        run = sound
        if not sound.result["violations"]:
            script = _with_fault(script, fault, *_draw_scene(layout, sound, draw, campaign.severe))
            run = run_script(layout, script)
        found = frozenset(v["kind"] for v in run.result["violations"] + run.result["observations"])
        waived = frozenset(each["kind"] for each in run.result["waived"])
        judged = _requirements(run, "pass"), _requirements(run, "fail"), waived
        if run.result["violations"]:
            kind = min((v["kind"] for v in run.result["violations"]), key=_severity)
            script, violation = shrink(layout, script, kind)
            return Trial(number, fault, draws, True, found, violation, script, *judged)
        if _took_effect(fault, sound, run):
            return Trial(number, fault, draws, True, found, None, None, *judged)
    return Trial(number, fault, MOST_DRAWS, False, frozenset())


def _requirements(run: TracedRun, verdict: str) -> frozenset[str]:
    return frozenset(row["id"] for row in run.result["requirements"] if row["verdict"] == verdict)


@functools.lru_cache(maxsize=1)
def _layout(plan: Plan) -> Layout:
    return whole_railway(build_layout(plan))


@functools.lru_cache(maxsize=2 * MOST_DRAWS)
def _traffic(
    campaign: Campaign, turn: int, draws: int, into_junction: bool
) -> tuple[Script, TracedRun]:
    """Returns a turn's traffic and its fault-free run, which all the faults of the turn share."""
    layout = _layout(campaign.plan)
    draw = random.Random(f"traffic {campaign.seed}/{turn}/{draws}")
    script = draw_traffic(layout, draw, into_junction)
    return script, run_script(layout, script)


def _severity(kind: str) -> tuple[int, str]:
    return (*_WORST_FIRST, kind).index(kind), kind


def _draw_scene(
    layout: Layout, sound: TracedRun, draw: random.Random, severe: bool
) -> tuple[float, Scene]:
    """Draws a fault's time and train: mostly the moving follower, as the danger is there."""
    rows, train, moving = sound.samples, draw.choice([LEADER, *[FOLLOWER] * 3]), draw.random() < 0.8
    likely = rows[(rows["train"] == train) & (rows["v_ms"] >= moving)]
    likely = likely if len(likely) else rows
    row = likely[draw.randrange(len(likely))]
    extent, occupied, under_tails = Extent.of(layout, FOLLOWER), set[int](), set[int]()
    for other in (LEADER, FOLLOWER):
        if len(so_far := rows[(rows["train"] == other) & (rows["t_s"] <= row["t_s"])]):
            blocks = _blocks_under(layout, so_far[-1], so_far[-1]["t_s"] < row["t_s"])
            occupied.update(blocks)
            under_tails.update(blocks[:-1])
    stations = [n for n, markers in enumerate(extent.markers, start=1) if markers]
    ahead = [n for n in stations if extent.platforms[n - 1] + 1 >= row["block"]]
    return round(float(row["t_s"]), 1), Scene(
        layout=layout,
        extent=extent,
        draw=draw,
        severe=severe,
        train=int(row["train"]),
        head=int(row["block"]),
        station=ahead[0] if ahead else stations[-1],
        occupied=frozenset(occupied),
        under_tails=frozenset(under_tails),
    )


def _blocks_under(layout: Layout, sample: Any, trace_has_ended: bool) -> range:
    """Returns a train's blocks. After its trace ends it is at the last stop, or in the run-out."""
    ends_m = columns(layout.blocks)["end_m"]
    inbound = ends_m[sample["block"] - 1] > layout.mirror.from_m
    head_m = layout.mirror.offset_m - sample["x_m"] if inbound else sample["x_m"]
    reach_m = [head_m - layout.plan.train.length_m, head_m + sample["v_ms"] * _ABOUT_TO_S]
    tail, head = (np.searchsorted(ends_m, reach_m, "right") + 1).tolist()
    runs_out = trace_has_ended and not layout.source.line.has_terminals
    return range(tail, (len(ends_m) if runs_out else head) + 1)


def _with_fault(traffic: Script, fault: str, at_s: float, scene: Scene) -> Script:
    recipe, draw = RECIPES[fault], scene.draw
    event: Script = {"at_s": at_s, "action": {"do": fault, **recipe.details(scene)}}
    stale = event["action"].get("delay_s", 0) > UNDETECTED_DELAY_S and not scene.severe
    if issubclass(ACTIONS[fault], Persistent) and (stale or draw.random() < 0.5):
        event["for_s"] = scene.between(0.5, 20)  # a long delay is put right before any reset
    resets = [
        {"at_s": round(at_s + after_s, 1), "action": {"do": "cab", "train": train, "reset": True}}
        for after_s in RESETS_AFTER_S
        for train in (LEADER, FOLLOWER)
        if recipe.may_reset or scene.severe
    ]
    watched_s = WATCHED_ON_LINK_S if fault.startswith("link_") else WATCHED_S
    return traffic | {
        "duration_s": round(at_s + watched_s, 1),
        "events": [*traffic["events"], event, *resets],
        "tolerate": [*recipe.shows_as, "not_started"],
    }


def _took_effect(fault: str, sound: TracedRun, faulty: TracedRun) -> bool:
    """Whether frames were tampered with, or a train, its code or the monitor shows a difference."""
    if fault.startswith("link_"):
        return bool(faulty.result["events"][1]["verdict"] == "pass")
    shared = min(len(sound.samples), len(faulty.samples))
    unsafe = any(violation["safety"] for violation in faulty.result["observations"])
    return unsafe or not np.array_equal(sound.samples[:shared], faulty.samples[:shared])
