"""FMUs as units: the C ones as FMI 2, and a points controller made with pythonfmu3 as FMI 3."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from hil.bench.attach import attach
from hil.bench.bench import Bench
from hil.bench.result import run_result
from hil.conform.coverage import coverage
from hil.conform.rig import open_rig
from hil.conform.selection import select
from hil.conform.suite import run_suite
from hil.links.benchfile import load_bench
from hil.links.resolving import resolve_links
from hil.plant.service import Service
from hil.protocol.wiring import Wiring
from railmodel.errors import BenchError, InputError
from railmodel.files import save_model
from railmodel.reading import InputWarning
from tests.conform.rigs import plan_with_points, verdicts
from tests.firmware.workshop import require
from tests.links.rigs import PATIENCE_S, PLAN, bench_file, layout
from trackside.layout import build_layout

SOUND, WRONG, GIVES_UP, CRASHES, HANGS, NO_NUMBER, REFUSES = range(7)
POINTS = """
import os, time
from pythonfmu3 import Boolean, Float64, Fmi3Causality, Fmi3Slave, Fmi3Variability, Int32

class Points(Fmi3Slave):
    def __init__(self, **keys):
        super().__init__(**keys)
        self.flaw, self.time = 0, 0.0
        self.register_variable(Float64("time", causality=Fmi3Causality.independent))
        fixed, discrete = Fmi3Variability.fixed, Fmi3Variability.discrete
        self.register_variable(Int32("flaw", causality=Fmi3Causality.parameter, variability=fixed))
        for names, causality in (
            ("ok call free at_n at_r", Fmi3Causality.input),
            ("to_n to_r is_n", Fmi3Causality.output),
        ):
            for name in names.split():
                setattr(self, name, False)
                self.register_variable(Boolean(name, causality=causality, variability=discrete))
        self.is_r = 0.0
        self.register_variable(Float64("is_r", causality=Fmi3Causality.output))

    def exit_initialization_mode(self):
        assert self.flaw != 6

    def do_step(self, now_s, step_s):
        flaw = self.flaw * (now_s > 4)
        may_move = self.ok and (self.free or self.flaw == 1)
        normal, reverse = self.at_n and not self.at_r, self.at_r and not self.at_n
        self.to_n = may_move and not self.call and not normal
        self.to_r = may_move and self.call and not reverse
        self.is_n = self.ok and normal and not self.call
        self.is_r = float("nan" if flaw == 5 else self.ok and reverse and self.call)
        assert flaw != 2
        if flaw == 3:
            os._exit(1)
        time.sleep(600 * (flaw == 4))
        return True
"""
CALL = {"ok": "valid", "call": "reverse", "free": "may_move"}
CALL |= {"at_n": "contact_normal", "at_r": "contact_reverse"}
STATE = {"to_n": "drive_normal", "to_r": "drive_reverse"}
STATE |= {"is_n": "detected_normal", "is_r": "detected_reverse"}


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    folder = tmp_path_factory.mktemp("model")
    (folder / "points.py").write_text(POINTS)
    build = [sys.executable, "-m", "pythonfmu3", "build", "-f", "points.py"]
    subprocess.run(build, cwd=folder, check=True, capture_output=True)
    return folder / "Points.fmu"


@pytest.fixture
def link(model, tmp_path):
    def make(flaw=SOUND, call=CALL, state=STATE, **keys):
        messages = [
            {"name": name, "signals": {theirs: f"{name}.{ours}" for theirs, ours in pairs.items()}}
            for name, pairs in (("PointsCall", call), ("PointsState", state))
        ]
        (path := tmp_path / "points.json").write_text(json.dumps({"messages": messages}))
        made = {"name": "model", "type": "fmu", "model": str(model), "mapping": str(path)}
        made |= {"points": "1-2", "parameters": {"flaw": flaw}, "start_timeout_s": PATIENCE_S}
        return made | keys

    return make


@pytest.fixture
def bench():
    with Bench(build_layout(plan_with_points()), [Service()], 0.05) as made:
        yield made


@pytest.mark.parametrize(("flaw", "status"), [(SOUND, 0), (WRONG, 1)])
@pytest.mark.long
def test_a_model_is_held_to_the_requirements(railhil, link, tmp_path, flaw, status):
    save_model(plan_with_points(), plan := tmp_path / "plan.json")
    (path := tmp_path / "bench.json").write_text(json.dumps({"links": [link(flaw)]}))
    cases = [f"--case={name}" for name in ("every_change", "times_out", "rejects_bad_crc")]
    run = railhil("conform", "--plan", plan, "--bench", path, *cases, "--json")
    found = verdicts(run)
    assert (run.status, found["PTS-3"]) == (status, "fail" if status else "pass")
    assert {found[name] for name in ("TX-1", "TX-3", "RX-1", "RX-2", "RX-3")} == {"not_tested"}


@pytest.mark.parametrize(
    ("flaw", "verdict", "words"),
    [
        (GIVES_UP, "inconclusive", "its model has failed"),
        (CRASHES, "inconclusive", "its model has crashed"),
        (HANGS, "inconclusive", "does not answer Step"),
        (NO_NUMBER, "fail", ""),
    ],
)
@pytest.mark.long
def test_a_model_that_fails_leaves_safe_values_and_never_hangs_the_loop(
    bench, link, flaw, verdict, words
):
    attach(bench, bench_file(link(flaw)))
    state, transport = bench.wiring.points[0].state, bench.links[0].transport._inner
    bench.advance_to(0.5)
    assert state.detected_normal or state.detected_reverse
    bench.links[0]._patience_s = 1.0 if flaw == HANGS else PATIENCE_S
    bench.advance_to(2.2)
    assert (state.valid, state.detected_normal, state.detected_reverse) == (0, 0, 0)
    assert run_result(bench, "duration")["verdict"] == verdict
    assert words in str(bench.faults)
    bench.close()
    assert transport._host.process.wait(PATIENCE_S) is not None


def test_closing_ends_the_models_process_and_removes_its_files(bench, link):
    attach(bench, bench_file(link()))
    transport = bench.links[0].transport._inner
    bench.close()
    assert transport._host.process.poll() is not None
    assert not Path(transport._folder.name).exists()


def test_an_input_takes_its_safe_value_when_its_message_times_out(bench, link):
    attach(bench, bench_file(link()))
    bench.advance_to(0.5)
    bench.links[0].interceptors.append(lambda way, frames, _: frames * (way == "received"))
    bench.advance_to(1.6)
    state = bench.wiring.points[0].state
    assert (state.valid, state.detected_normal, state.detected_reverse) == (1, 0, 0)


def test_a_model_that_does_not_start_is_a_fault_of_the_bench(bench, link):
    with pytest.raises(BenchError, match="its model has failed"):
        attach(bench, bench_file(link(REFUSES)))


def test_an_input_that_is_not_mapped_is_named(link):
    call = {name: wire for name, wire in CALL.items() if name != "free"}
    with pytest.warns(InputWarning, match="keep their start values: free"):
        resolve_links(bench_file(link(call=call)), Wiring(1, 1, 2).every_unit)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"model": "none.fmu"}, "cannot read none.fmu"),
        ({"model": __file__}, "test_models.py is no FMU"),
        ({"mapping": None}, "so its link needs a mapping"),
        ({"parameters": {"flow": 1}}, "did you mean flaw?"),
        ({"call": CALL | {"fre": "may_move"}}, "did you mean free?"),
        ({"call": {"to_n": "reverse"}}, "to_n is no input, so the bench cannot set it"),
        ({"state": {"to_n": "drive_normal"}}, "must map or assume PointsState.detected_normal"),
        ({"trains": 1}, "must be of one kind"),
    ],
)
def test_a_mistake_is_named(link, keys, words):
    with pytest.raises(InputError) as raised:
        resolve_links(bench_file(link(**keys)), Wiring(1, 1, 2).every_unit)
    assert words in str(raised.value)


def test_without_fmpy_the_extra_is_named(link, monkeypatch):
    monkeypatch.setitem(sys.modules, "fmpy", None)
    with pytest.raises(InputError, match=r"railhil\[fmu\]"):
        resolve_links(bench_file(link()), Wiring(1, 1, 2).every_unit)


@pytest.mark.long
def test_the_c_units_pass_the_first_case_of_every_family_as_fmus(railhil, tmp_path):
    require("cc")
    assert railhil("firmware", "export", tmp_path, "--plan", PLAN, "--fmu").status == 0
    firsts = [case for case in select() if case.rank == 0]
    with open_rig(layout(), load_bench(tmp_path / "bench-fmu.yaml")) as rig:
        judged = run_suite(rig, firsts).judged
        found = {str(each.requirement): each.verdict for each in coverage(rig, judged)}
    assert {each.case.verdict for each in judged} == {"pass", "skipped"}
    assert {found[name] for name in ("ATP-1", "ATP-3", "ATO-3", "MAN-1", "ENC-1")} == {"pass"}
    assert {found[name] for name in ("TX-1", "TX-3", "RX-1", "RX-2", "RX-3")} == {"not_tested"}
