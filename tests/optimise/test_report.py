"""The design report, its tables and its plots."""

import csv
import xml.etree.ElementTree as ElementTree

import pytest

from raildesign.evaluate import evaluate
from raildesign.report.tables import control_lines
from raildesign.report.views import draw_views
from raildesign.simulation.ride import record_ride
from railmodel.files import save_model
from tests.lines import changed, equal_plan, make_line, metro_plan
from trackside.safety import safe_layout

PUBLISHED = "example:two-stations-published"


def rows_of(path):
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_the_schedule_is_the_published_layout(railhil, tmp_path):
    figures = railhil("evaluate", PUBLISHED, "--schedule", tmp_path / "blocks.csv", "--json").json
    rows = rows_of(tmp_path / "blocks.csv")
    assert [row["to_m"] for row in rows[:4]] == ["0.0", "186.5", "424.8", "662.4"]
    assert [row["running_code_kmh"] for row in rows[1:4]] == ["47.81", "47.81", "62.96"]
    assert {row["block"]: row["platform"] for row in rows if row["platform"]} == {
        "1": "A",
        "11": "B",
    }
    assert max(float(row["headway_s"]) for row in rows) == round(figures["headway_s"], 2)


def test_a_code_needs_its_rank_and_the_overlap_clear(railhil, tmp_path):
    railhil("evaluate", PUBLISHED, "--control-lines", tmp_path / "lines.csv")
    rows = [[*row.values()] for row in rows_of(tmp_path / "lines.csv") if row["block"] == "2"]
    assert rows == [
        ["2", "47.81", "3", "4", "186.5", "662.4"],
        ["2", "62.96", "3", "5", "186.5", "842.4"],
    ]


def test_a_restrictive_code_has_the_control_line_of_the_lowest_rank():
    rows = control_lines(safe_layout(equal_plan(make_line([0, 1500], [(0, 80), (700, 30)]))))
    slow = [row for row in rows if row["signal_code_kmh"] == 30]
    assert {row["last_clear_block"] - row["block"] for row in slow[:-1]} == {2}


def test_the_page_has_every_view_of_every_leg_and_keeps_names_as_text(railhil, tmp_path):
    line = make_line([0, 900, 1800])
    stations = [{"name": f"<script>{s.name}$x$", "stop_m": s.stop_m} for s in line.stations]
    save_model(equal_plan(changed(line, name="<b>", stations=stations)), tmp_path / "plan.json")
    assert railhil("evaluate", tmp_path / "plan.json", "--report", tmp_path / "r.html").status == 0
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    for view in ("Layout and codes", "Limits and speed", "Acceleration and jerk", "Power drawn"):
        assert page.count(view) == 2
    assert page.count("critical: block") == 1
    assert "<script>" not in page
    assert "&lt;script&gt;S2$x$" in page


def test_the_views_draw_the_adjusted_limits_and_the_critical_block():
    evaluation = evaluate(safe_layout(metro_plan()))
    ride = record_ride(evaluation.layout, 0.01)
    _, speed, _, _, blocking = draw_views(evaluation, ride, range(5)).figure.axes
    limits, adjusted = (patch.get_data() for patch in speed.patches)
    assert adjusted.edges[1] < limits.edges[1] - 145  # 80 to 45 km/h is more than a code's step
    [critical] = blocking.containers[-1]
    assert critical.get_height() == pytest.approx(evaluation.headway_s)
    assert critical.get_x() == evaluation.layout.blocks[evaluation.critical_block - 1].start_m
    on_line = ride.time_s <= evaluation.legs[-1].arrived_s
    assert ride.power_w[on_line].sum() * 0.1 / 3.6e6 == pytest.approx(evaluation.energy_kwh, 0.01)


def test_a_plot_of_one_leg(railhil, tmp_path):
    assert railhil("evaluate", PUBLISHED, "--plot", tmp_path / "p.svg", "--leg", 1).status == 0
    assert "Blocking times" in ElementTree.parse(tmp_path / "p.svg").getroot().itertext()
    assert railhil("evaluate", PUBLISHED, "--plot", tmp_path / "p.svg", "--leg", 2).status == 2
