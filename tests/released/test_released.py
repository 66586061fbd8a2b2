"""Files as each version of each format was released. Add files here, and never edit one."""

import json
import pkgutil
from pathlib import Path

import pytest
import yaml

from hil.cli.commands.schema import MODELS
from hil.runs.plans import open_layout
from hil.scenario.loading import read_as
from hil.training.debrief import debrief, model_run
from hil.training.exercise import Exercise
from railmodel.files import load_document, load_model
from tests.released.derived import derived_from

HERE = Path(__file__).parent
PLAN = HERE / "plan-1.yaml"
FORMATS = {kind: pkgutil.resolve_name(name) for kind, name in MODELS.items()}
FORMATS["exercise"] = Exercise
FILES = sorted(path for kind in FORMATS for path in HERE.glob(f"{kind}-*.[jy]*"))


def leaves(data, place=()):
    """Each plain value, with the keys that lead to it. A list of one is as good as its item."""
    if not isinstance(data, dict | list):
        yield place, data
        return
    for key, value in data.items() if isinstance(data, dict) else enumerate(data):
        yield from leaves(
            value, place if isinstance(data, list) and not key else (*place, str(key))
        )


def test_every_format_has_a_file_of_its_current_version():
    current = {f"{kind}-{model.model_fields['version'].default}" for kind, model in FORMATS.items()}
    assert current <= {path.stem for path in FILES}


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_a_file_opens_with_every_value(path):
    model = load_model(path, FORMATS[path.name.split("-")[0]])
    opened = [*leaves(model.model_dump(mode="json", by_alias=True, serialize_as_any=True))]
    lost = [
        place  # a short form, such as a mapping's bare signal, opens one level deeper
        for place, value in leaves(yaml.safe_load(path.read_text("utf-8")))
        if not any(own == value and at[: len(place)] == place for at, own in opened)
    ]
    assert lost == []


@pytest.mark.parametrize(
    ("plan", "options", "stops"),
    [("plan-1.yaml", ["--good-brakes", 2], 1), ("plan-1-junctions.json", ["--trips", 2], 4)],
)
def test_a_plan_still_runs(railhil, plan, options, stops):
    result = railhil("run", HERE / plan, "--fast", "--no-record", "--json", "--trains", 2, *options)
    assert result.json["verdict"] == "pass"
    assert [len(train["stop_errors_m"]) for train in result.json["trains"]] == [stops, stops]


@pytest.mark.parametrize("plan", ["plan-1.yaml", "plan-1-junctions.json"])
def test_a_plan_keeps_its_derived_numbers_and_codes(plan):
    released = json.loads((HERE / "derived-1.json").read_text("utf-8"))
    assert derived_from(open_layout(str(HERE / plan))) == released[plan]


def test_the_scenario_still_passes(railhil):
    options = "--fast", "--no-record", "--json", "--scenario", HERE / "scenario-1.yaml"
    result = railhil("run", PLAN, *options).json
    assert [each["verdict"] for each in (result, *result["expectations"])] == ["pass"] * 5


def test_the_mapping_still_carries_the_codes(railhil, tmp_path):
    link = {"name": "rack", "type": "can", "emulated": True, "blocks": "2-5"}
    bench = {"links": [link | {"mapping": str(HERE / "mapping-1.yaml")}]}
    (path := tmp_path / "bench.json").write_text(json.dumps(bench))
    result = railhil("run", PLAN, "--fast", "--no-record", "--json", "--bench", path).json
    assert result["verdict"] == "pass"
    assert result["links"][0]["received"] > 0


def test_the_exercise_still_passes_and_its_debrief_keeps_every_key():
    layout = open_layout(str(PLAN))
    attempt = model_run(layout, read_as(Exercise, load_document(HERE / "exercise-1.yaml"), layout))
    today = json.loads(json.dumps(debrief(attempt, attempt)))
    released = json.loads((HERE / "debrief-1.json").read_text("utf-8"))

    def keys(document):
        return {tuple(key for key in at if not key.isdigit()) for at, _ in leaves(document)}

    assert today["verdict"] == "pass"
    assert keys(released) <= keys(today)
