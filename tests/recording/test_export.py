import csv

import can
import numpy as np
import openpyxl
import pytest

from hil.bench.attach import attach
from hil.recording.store import open_run
from railmodel.files import save_model
from tests.lines import changed, equal_plan, make_line
from tests.observed import record, short_bench


@pytest.fixture(scope="module")
def linked(tmp_path_factory):
    """A run over CAN, and the frames that a tap of our own saw."""
    store, bench, seen = tmp_path_factory.mktemp("store"), short_bench(), []
    attach(bench, link="can")
    bench.links[0].taps.append(lambda way, frames, t_s: seen.extend((t_s, way, f) for f in frames))
    record(bench, store, until_s=5)
    return store / "1", seen


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    store = tmp_path_factory.mktemp("store")
    record(short_bench(trains=12), store, label="<b>@SUM(1)")
    return store / "1"


@pytest.mark.parametrize("suffix", [".blf", ".asc", ".log"])
def test_can_tools_read_back_every_frame(railhil, linked, tmp_path, suffix):
    run, seen = linked
    assert railhil("report", run, "--bus", tmp_path / f"bus{suffix}").status == 0
    with can.LogReader(tmp_path / f"bus{suffix}") as log:
        messages = list(log)
    read = [(m.is_rx, m.arbitration_id, bytes(m.data), m.is_extended_id) for m in messages]
    assert read == [(way == "received", *frame) for _, way, frame in seen]
    times = np.array([message.timestamp for message in messages])
    assert times - times[0] == pytest.approx([t_s - seen[0][0] for t_s, *_ in seen], abs=1e-5)


def test_a_bus_log_that_cannot_be_made_leaves_no_file(railhil, linked, whole, tmp_path):
    assert ".blf" in railhil("report", linked[0], "--bus", tmp_path / "bus.txt").err
    assert "no bus traffic" in railhil("report", whole, "--bus", tmp_path / "bus.blf").err
    assert "overwritten" in railhil("report", whole, "--html", whole / "run.sqlite").err
    assert not list(tmp_path.iterdir())


def test_names_stay_text_in_spreadsheets(railhil, whole, tmp_path):
    railhil("report", whole, "--csv", tmp_path)
    tables = {
        path.stem: list(csv.DictReader(path.read_text("utf-8").splitlines()))
        for path in tmp_path.iterdir()
    }
    assert [leg["to"] for leg in tables["legs"][:1]] == ["'=1+1"]
    assert [row["name"] for row in tables["stations"]][1:] == ["'=1+1", "台北"]
    cells = [cell for rows in tables.values() for row in rows for cell in row.values()]
    assert not [cell for cell in cells if cell.startswith(("=", "@", "+"))]
    with open_run(whole.parent, "1") as run:
        assert len(tables["samples"]) == run.count("samples")


def test_names_stay_text_in_the_page(railhil, whole, tmp_path):
    railhil("report", whole, "--html", tmp_path / "page.html")
    page = (tmp_path / "page.html").read_text("utf-8")
    assert "&lt;script&gt;alert(1)" in page
    assert "<script" not in page
    assert "<b>" not in page
    assert page.count("<svg") == 2


def test_mdf_holds_each_trains_samples(railhil, whole, tmp_path):
    asammdf = pytest.importorskip("asammdf", reason="needs the mdf extra")
    assert railhil("report", whole, "--mdf", tmp_path / "run.mf4").status == 0
    with open_run(whole.parent, "1") as run, asammdf.MDF(tmp_path / "run.mf4") as mdf:
        samples = np.concatenate(list(run.samples()))
        for train in range(1, 13):
            own, speed = samples[samples["train"] == train], mdf.get(f"train{train}.v_ms")
            assert speed.unit == "m/s"
            assert np.array_equal(speed.samples, own["v_ms"])
            assert np.array_equal(speed.timestamps, own["t_s"])


def test_an_equation_shows_in_the_trace_and_names_stay_text_in_a_workbook(railhil, tmp_path):
    stations = [{"name": "台北", "stop_m": 0}, {"name": "=B", "stop_m": 1900}]
    line = changed(
        make_line([0, 1900]), stations=stations, equations=[{"back_m": 1000, "ahead_m": 1100}]
    )
    save_model(equal_plan(line), plan := tmp_path / "plan.json")
    railhil("run", plan, "--fast", "--trace", tmp_path / "trace.csv")
    x_m = np.loadtxt(tmp_path / "trace.csv", delimiter=",", skiprows=1, usecols=2)
    assert (x_m[-1], np.any((x_m > 1000) & (x_m < 1100))) == (pytest.approx(2000, abs=0.3), False)

    assert railhil("report", "last", "--csv", tmp_path / "run.xlsx").status == 0
    *_, start, end = openpyxl.load_workbook(tmp_path / "run.xlsx")["legs"][2]
    assert [(cell.value, cell.data_type) for cell in (start, end)] == [("台北", "s"), ("=B", "s")]
