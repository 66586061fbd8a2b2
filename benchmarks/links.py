"""What each kind of link adds to the work of a tick, with one train in real time."""

import asyncio
import json
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from benchmarks.figures import Figure
from hil.bench.attach import attach
from hil.bench.bench import Bench
from hil.bench.clock import RealTime
from hil.bench.loop import run_bench
from hil.plant.service import Service
from hil.runs.plans import open_layout
from tests.links.rigs import free_port

PLAN = "example:two-stations-published"
EXAMPLES = Path(__file__).resolve().parent.parent / "docs" / "examples"
STEP_S, MEASURED_S = 0.01, 20
RAILHIL = (sys.executable, "-m", "hil")
Keys = dict[str, Any]


def udp(header: str, **more: str) -> tuple[Keys, Keys]:
    """The bench's end of a link, and the unit's."""
    ours, theirs = (free_port(socket.SOCK_DGRAM) for _ in range(2))
    link = {"name": "udp", "type": "udp", "header": header, "trains": 1, **more}
    return link | {"listen": ours, "remote": theirs}, link | {"listen": theirs, "remote": ours}


def modbus(role: str, serial: bool, folder: Path) -> tuple[Keys, Keys]:
    """The manual's train lines, all on tables that either end can write."""
    text = (EXAMPLES / "train-lines" / "mapping.yaml").read_text("utf-8")
    (folder / "lines.yaml").write_text(text.replace("discrete_input: ", "coil: 1"), "utf-8")
    link = {"name": "lines", "type": "modbus", "trains": 1, "mapping": "lines.yaml"}
    port = free_port(socket.SOCK_STREAM)
    ends = {"master": {"remote": port}, "slave": {"listen": port}}
    ours, theirs = (link | {"role": each} for each in (role, *(ends.keys() - {role})))
    if serial:
        return ours | {"port": "pty", "baud": 460_800}, theirs | {"baud": 460_800}
    return ours | ends[ours["role"]], theirs | ends[theirs["role"]]


def timing(folder: Path, ends: list[tuple[Keys, Keys]]) -> dict[str, Any]:
    """The unit is another process. On a pseudo-terminal it starts once the path is known."""
    with ExitStack() as stack:
        bench = stack.enter_context(Bench(open_layout(PLAN), [Service()], STEP_S))

        def start_unit(told: str = "") -> None:
            port = {"port": told.rpartition(" ")[2]} if told else {}
            links = [theirs | (port if "baud" in theirs else {}) for _, theirs in ends]
            (folder / "unit.json").write_text(json.dumps({"links": links}), "utf-8")
            command = [*RAILHIL, "unit", "onboard", PLAN, "--bench", "unit.json"]
            unit = subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL)
            stack.enter_context(unit)
            stack.callback(unit.terminate)

        links = [ours | {"start_timeout_s": 120} for ours, _ in ends]
        (folder / "bench.json").write_text(json.dumps({"links": links, "max_lag_s": 1}), "utf-8")
        if any(theirs for _, theirs in ends) and not any("port" in link for link in links):
            start_unit()
        for link in (link for link in links if link.get("role") == "master" and "remote" in link):
            await_listener(link["remote"])
        attach(bench, folder / "bench.json", tell=start_unit)
        bench.advance_to(0.0)
        clock = RealTime(STEP_S)
        asyncio.run(run_bench(bench, clock, duration_s=MEASURED_S))
        if bench.faults or not bench.plant.trains[0].motion.v_ms > 0:
            raise RuntimeError(f"the train is not under way: {bench.faults}")
        return clock.timing()


def await_listener(port: int) -> None:
    for _ in range(1200):
        with socket.socket() as caller:
            if not caller.connect_ex(("127.0.0.1", port)):
                return
        time.sleep(0.1)


def measure() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        export = [*RAILHIL, "firmware", "export", name, "--plan", PLAN, "--fmu"]
        subprocess.run(export, check=True, stdout=subprocess.DEVNULL)
        model = {"name": "model", "type": "fmu", "model": "onboard.fmu", "trains": 1}
        trdp = udp("trdp", mapping=str(EXAMPLES / "trdp" / "mapping.yaml"))
        direct = timing(folder, [])
        yield added("UDP", plain := timing(folder, [udp("id")]), direct)
        yield added("TRDP, with formulas", timing(folder, [trdp]), direct)
        yield added("An FMU, with its step", timing(folder, [(model, {})]), direct)
        for role, serial in ("master", False), ("master", True), ("slave", False), ("slave", True):
            both = timing(folder, [udp("id"), modbus(role, serial, folder)])
            yield added(f"Modbus {'RTU' if serial else 'TCP'} {role}, beside UDP", both, plain)


def added(name: str, measured: dict[str, Any], without: dict[str, Any]) -> Figure:
    more_us, bare_us = measured["work_p99_us"], without["work_p99_us"]
    detail = f"{more_us:.0f} µs against {bare_us:.0f} µs; {measured['overruns']} overruns"
    return Figure(name, (more_us - bare_us) / 1000, "ms", detail, at_most=1)
