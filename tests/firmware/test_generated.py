"""What is generated from the DBC is fresh, and the interface document tells the truth."""

import re

import pytest

from hil.firmware.__main__ import generated_files
from tests.conftest import ROOT
from tests.firmware.probe import Probe, frame, on_line

PAGE = (ROOT / "docs" / "interface.md").read_text("utf-8")
EXAMPLE = re.compile(
    r"`(\w+)` number (\d+), counter (\d+): (.*)\.\n\n"
    r" +frame +(\w+) +(.*)\n +slcan +(.*)\n +serial +(.*)"
)


def example_lines(name):
    *_, slcan, serial = next(found for found in EXAMPLE.findall(PAGE) if found[0] == name)
    return {"slcan": slcan.encode() + b"\r", "serial": bytes.fromhex(serial)}


def test_the_codec_and_the_tables_are_not_stale():
    stale = [p.name for p, text in generated_files(ROOT).items() if p.read_text("utf-8") != text]
    assert not stale, "run `python -m hil.firmware`, and commit what it rewrites"


def test_the_example_bytes_follow_from_the_rules_beside_them():
    examples = EXAMPLE.findall(PAGE)
    assert len(examples) == PAGE.count("\n    frame ") > 0
    for name, number, counter, given, frame_id, data, *_ in examples:
        values = {key: float(value) for key, value in re.findall(r"`(\w+)` ([-\d.]+)", given)}
        made = frame(name, int(number), int(counter), **values)
        assert made == (int(frame_id, 16), bytes.fromhex(data))
        assert example_lines(name) == {way: on_line(way, *made) for way in ("slcan", "serial")}


@pytest.mark.parametrize("framing", ["serial", "slcan"])
def test_the_c_encoder_gives_the_examples_answer_to_its_question(published, framing):
    with Probe(published.host("encoder", framing, "4"), framing) as probe:
        probe.write(example_lines("Track")[framing])
        probe.step()
        assert probe.lines[0] == example_lines("BlockCode")[framing]


def test_every_requirement_that_the_c_cites_is_in_the_document():
    sources = "".join(path.read_text() for path in (ROOT / "firmware_stubs").rglob("*.[ch]"))
    cited = set(re.findall(r"\b(?:TX|RX|OB|ATP|ODO|ATO|AUTH|MAN|ENC)-\d+", sources))
    assert cited
    assert cited <= set(re.findall(r"^\| ([A-Z]+-\d+) \|", PAGE, re.MULTILINE))
