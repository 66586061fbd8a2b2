import json
import subprocess
import sys
from pathlib import Path

import pytest
import yaml
from jsonschema import Draft202012Validator

from hil.cli.commands.schema import MODELS
from railmodel.files import load_line, load_train, read_text
from railmodel.files.text import EXAMPLES
from tests.lines import plain_metro

SCHEMAS = Path(__file__).parents[2] / "docs" / "schemas"
STATIONS = "Station,Chainage (m)\n$A$ <b>,0\nB,1500\n"
SECTIONS = "From (m),Limit (km/h),Gradient\n0,80,1.5\n"


@pytest.mark.parametrize("kind", MODELS)
def test_the_shipped_schema_is_current(railhil, kind):
    schema = railhil("schema", kind).json
    Draft202012Validator.check_schema(schema)
    stale = f"run `railhil schema {kind} -o docs/schemas/{kind}.json`"
    assert json.loads(read_text(SCHEMAS / f"{kind}.json")) == schema, stale


@pytest.mark.parametrize("example", sorted(path.name for path in EXAMPLES.glob("*.yaml")))
def test_an_example_fits_its_schema_and_a_misspelt_one_does_not(railhil, example):
    data = yaml.safe_load(read_text(EXAMPLES / example))
    schema = Draft202012Validator(railhil("schema", data["format"].removeprefix("railhil-")).json)
    schema.validate(data)
    assert not schema.is_valid(data | {"nmae": "x"})


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".yaml"])
def test_a_template_imports_as_the_example(railhil, tmp_path, suffix):
    template, output = tmp_path / f"Harbour line{suffix}", tmp_path / "line.json"
    assert railhil("template", "line", "-o", template).status == 0
    outcome = railhil("import", template, "-o", output, "--no-plot")
    assert (outcome.status, outcome.err) == (0, "")
    # A table has no column for junctions.
    expected = load_line("example:metro") if suffix == ".yaml" else plain_metro()
    assert load_line(output) == expected
    assert railhil("template", "line", "-o", template).status == 2


def test_import_joins_tables_and_plots_them(railhil, saved, tmp_path):
    files = saved(STATIONS, name="stations.csv"), saved(SECTIONS, name="sections.csv")
    arguments = ("import", *files, "-o", tmp_path / "line.yaml", "--json")
    outcome = railhil(*arguments, "--gradient-unit", "percent")
    assert outcome.json["line"]["gradients"] == [{"from_m": 0, "gradient_permille": 15}]
    assert "$A$ &lt;b&gt;" in read_text(tmp_path / "line.svg")

    before = read_text(tmp_path / "line.yaml")
    outcome = railhil(*arguments)  # the option does not outlive its command
    assert outcome.status == 2
    assert outcome.json["problems"][0]["place"] == "row 1, Gradient"
    assert read_text(tmp_path / "line.yaml") == before


def test_import_keeps_a_trains_assumptions_in_the_file(railhil, public_data, tmp_path):
    source, output = public_data / "ms-eetc" / "NL_Intercity_VIRM6.json", tmp_path / "train.yaml"
    outcome = railhil("import", source, "-o", output, "--train-length", "162")
    assert outcome.err.count("warning: ") == 1
    assert load_train(output).length_m == 162
    assert "assumed" in read_text(output).partition("format:")[0]
    assert "Tractive effort" in read_text(tmp_path / "train.svg")


def test_import_never_overwrites_its_input(railhil, saved):
    path = saved(read_text("example:metro"), name="line.yaml")
    assert railhil("import", path, "-o", path).status == 2
    assert read_text(path) == read_text("example:metro")


def test_other_commands_take_the_file_options(railhil, saved, tmp_path):
    line = saved(STATIONS + SECTIONS)
    design = ("design", line, "--train", "example:c371", "--method", "equal", "-o", tmp_path / "p")
    assert "--gradient-unit" in railhil(*design).err
    assert railhil(*design, "--gradient-unit", "permille").status == 0


@pytest.mark.parametrize(
    "option", [("--encoding", "hex"), ("--train-length", "nan"), ("--decimal", "dash")]
)
def test_a_bad_option_is_refused(railhil, option):
    outcome = railhil("import", "example:metro", *option)
    assert outcome.status == 2
    assert option[0] in outcome.err


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "hil", "import", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {row.rpartition("|")[2].strip() for row in done.stderr.splitlines()}
    assert "--encoding" in done.stdout
    assert not imported & {"numpy", "numba", "railmodel.files", "matplotlib", "yaml", "openpyxl"}


@pytest.mark.parametrize(
    "command",
    [
        "import LINE -o LINE",
        "design LINE --train TRAIN --method equal -o LINE",
        "design LINE --train TRAIN --method equal -o TRAIN",
        "curve LINE --train TRAIN --csv LINE",
        "evaluate PLAN --schedule PLAN",
        "run PLAN --fast --no-record --trace PLAN",
    ],
)
def test_no_command_writes_over_its_own_input(railhil, tmp_path, command):
    examples = {"LINE": "two-stations", "TRAIN": "c371", "PLAN": "two-stations-published"}
    texts = {word: read_text(f"example:{name}") for word, name in examples.items()}
    paths = {word: tmp_path / f"{word}.yaml" for word in texts}
    for word, path in paths.items():
        path.write_text(texts[word], "utf-8")
    refused = railhil(*(paths.get(word, word) for word in command.split()))
    assert (refused.status, "is also an input" in refused.err) == (2, True)
    assert {word: read_text(path) for word, path in paths.items()} == texts
