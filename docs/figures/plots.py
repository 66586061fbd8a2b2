"""Plots of real runs on a level line, where one train closes up on another that is held."""

import csv
import json
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import hil
from tests.web.rigs import started_rig

LINE = {
    "format": "railhil-line",
    "version": 1,
    "stations": [{"name": name, "stop_m": 1800 * n} for n, name in enumerate("ABC")],
    "limits": [{"from_m": 0, "limit_kmh": 80}],
    "gradients": [{"from_m": 0, "gradient_permille": 0}],
}
FOLLOWER = 2
SHOWN_BLOCKS = 8
NO_BRAKING = {"do": "cab", "mode": "manual", "handle": 0, "vigilance": True}
NO_SERVICE_BRAKE = {"do": "force_wire", "wire": "Demands.service_brake", "value": 0}
CODE, ATO, ATP, EMERGENCY = "#555555", "#1f5f9e", "#d98200", "#c01c28"
KMH_PER_MS = 3.6


def code_staircase(image: Path, work: Path) -> None:
    plan = _plan(work)
    with started_rig(plan, work) as rig:
        rig.start()
        rig.run_to(30)
        rig.do("hold", train=1)
        state = rig.run_to(130)
    ahead = state["trains"][0]
    blocks = state["blocks"][: ahead["block"]][-SHOWN_BLOCKS:]
    edges_m = [blocks[0]["start_m"], *(block["end_m"] for block in blocks)]
    codes_kmh = [block["signal_code_kmh"] for block in blocks[:-1]]

    figure, axes = _chart("Position, m. The grey lines are block joints")
    axes.stairs(codes_kmh, edges_m[:-1], baseline=None, color=CODE, lw=2.5, label="Signal code")
    trace, _ = _approach(plan, work)
    axes.plot(trace["x_m"], trace["kmh"], color=ATO, lw=2, label="Following train, under ATO")
    for block in blocks:
        middle_m = (block["start_m"] + block["end_m"]) / 2
        axes.text(middle_m, 90, _shown(block), ha="center", va="center")
    _joints(axes, edges_m)
    length_m = plan.train.length_m
    axes.barh(4, length_m, height=6, left=ahead["x_m"] - length_m, color="black")
    axes.text(ahead["x_m"] - length_m / 2, 4, "train", color="white", ha="center", va="center")
    axes.set(xlim=(edges_m[0], edges_m[-1]), ylim=(-2, 98))
    axes.legend(loc="lower left", framealpha=1)
    figure.savefig(image, dpi=110)


def braking_curves(image: Path, work: Path) -> None:
    plan = _plan(work)
    # The platform is occupied, the block before it is the overlap, and the one before shows stop.
    drop_m, target_m = (block.end_m for block in plan.legs[0].blocks[-4:-2])
    figure, axes = _chart("Distance from the joint at which the code drops to stop, m")
    for actions, signal, colour, label in (
        ((), None, ATO, "ATO stops the train"),
        ((NO_BRAKING,), "intervening", ATP, "The driver does not brake: ATP intervenes"),
        (
            (NO_BRAKING, NO_SERVICE_BRAKE),
            "emergency_brake",
            EMERGENCY,
            "The service brake fails too: emergency brake",
        ),
    ):
        trace, at_s = _approach(plan, work, actions, drop_m, signal)
        x_m = trace["x_m"] - drop_m
        axes.plot(x_m, trace["kmh"], color=colour, lw=2, label=label)
        if signal:
            demanded = (np.interp(at_s, trace["t_s"], each) for each in (x_m, trace["kmh"]))
            axes.plot(*demanded, "o", color=colour, ms=7, zorder=3)
    axes.plot([], [], "o", color=CODE, label="ATP demands the brake")
    room_m = target_m - drop_m
    codes_kmh = np.interp([-10, 10], x_m, trace["signal_code_kmh"])
    axes.stairs(codes_kmh, [-20, 0, room_m], baseline=None, color=CODE, lw=2, label="Signal code")
    _joints(axes, [0, room_m])
    axes.axvspan(room_m, room_m + 40, color=EMERGENCY, alpha=0.08)
    axes.text(room_m + 20, 27, "Next block:\nabsolute stop", ha="center")
    axes.set(xlim=(-20, room_m + 40), ylim=(-1, 72))
    axes.legend(loc="upper left", ncols=2, framealpha=1)
    figure.savefig(image, dpi=110)


def _shown(block: dict[str, Any]) -> str:
    if block["occupied"]:
        return "occupied"
    if block["absolute_stop"]:
        return "absolute stop\n(the overlap)"
    return f"{block['signal_code_kmh']:g} km/h" if block["signal_code_kmh"] else "stop"


def _plan(work: Path) -> Any:
    (path := work / "line.json").write_text(json.dumps(LINE), "utf-8")
    return hil.design(hil.load_line(path), hil.load_train("example:c371"), method="equal")


def _approach(
    plan: Any,
    work: Path,
    actions: tuple[dict[str, Any], ...] = (),
    at_m: float = 0,
    signal: str | None = None,
) -> tuple[dict[str, Any], float]:
    """Returns the follower's trace, and the time at which `signal` came on.

    The actions are given to the follower as it passes `at_m`.
    """
    events = [
        {"at_m": at_m, "train": FOLLOWER, "action": {**a, "train": FOLLOWER}} for a in actions
    ]
    response = {"at_s": 10, "then": {"signal": signal, "train": FOLLOWER}, "within_s": 130}
    scenario = {
        "format": "railhil-scenario",
        "version": 1,
        "duration_s": 150,
        "trains": [{"from_station": "B"}, {"start_s": 0}],
        "events": [{"action": {"do": "hold", "train": 1}}, *events],
        "expect": [response] if signal else [],
    }
    (path := work / "scenario.json").write_text(json.dumps(scenario), "utf-8")
    result = hil.run(plan, scenario=path, trace=work / "trace.csv")
    if result["verdict"] != "pass":
        raise SystemExit(f"the run did not pass: {result['violations']} {result['expectations']}")
    with (work / "trace.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if int(row["train"]) == FOLLOWER]
    trace = {key: np.array([float(row[key]) for row in rows]) for key in rows[0]}
    trace["kmh"] = trace["v_ms"] * KMH_PER_MS
    return trace, response["at_s"] + result["expectations"][0]["measured_s"] if signal else 0.0


def _chart(xlabel: str) -> tuple[Figure, Axes]:
    figure = Figure(figsize=(9, 4.2), layout="constrained")
    return figure, figure.add_subplot(xlabel=xlabel, ylabel="Speed, km/h")


def _joints(axes: Axes, positions_m: list[float]) -> None:
    for x_m in positions_m:
        axes.axvline(x_m, color="#cccccc", lw=1, zorder=0)
