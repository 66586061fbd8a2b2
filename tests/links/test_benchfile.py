import pytest

from hil.bench.attach import attach
from hil.links.linkspec import read_numbers
from hil.links.load import can_frame_s
from hil.protocol.frame import Frame
from hil.protocol.wiring import Units
from railmodel.errors import InputError
from railmodel.reading import InputWarning
from tests.conftest import ROOT
from tests.links.rigs import PLAN, bench_file, new_bench, setup_of

SERIAL = {"type": "serial", "port": "pty", "trains": 1}
CAN = {"type": "can", "interface": "virtual", "channel": "bus", "trains": 1}
RACK = {"trains": None, "blocks": 3, "mapping": str(ROOT / "docs/examples/telegram/mapping.yaml")}


@pytest.mark.parametrize(
    ("text", "numbers"),
    [("3-5, 9", [3, 4, 5, 9]), ("2 to 3; 1", [1, 2, 3]), ("4 – 5", [4, 5]), ("All", [1, 2])],
)
def test_numbers_and_ranges(text, numbers):
    assert read_numbers(text, 2) == numbers


@pytest.mark.parametrize(
    ("links", "words"),
    [
        ([{**SERIAL, "trains": "1 2"}], "links[0].trains: must be numbers and ranges"),
        ([{**SERIAL, "trains": 0}], "must lie between 1 and 16383"),
        ([{**SERIAL, "blocks": "9-3"}], "the lower end first"),
        ([{**SERIAL, "trains": []}], "has no units"),
        ([{**SERIAL, "trains": 2}], "lists train 2, but this run has only train 1"),
        ([{**SERIAL, "blocks": "17-20"}], "lists blocks 18-20, but this run has only blocks 1-17"),
        ([SERIAL, {**CAN, "name": "other"}], "links[1].trains: link unit already has train 1"),
        ([SERIAL, SERIAL], "another link is called unit"),
        (
            [
                SERIAL | {"port": "/dev/a"},
                {"name": "b", "type": "serial", "port": "/dev/a", "blocks": 1},
            ],
            "link unit is on /dev/a too",
        ),
        ([{**SERIAL, "port": None}], "port: is missing"),
        ([{**SERIAL, "bitrate": 9600}], "is for a can link"),
        ([{**SERIAL, "emulated": True}], "is for external units"),
        ([{**SERIAL, "bawd": 9600}], "did you mean baud?"),
        ([{**SERIAL, "baud": 9600}], "of 9600 bit/s; raise it"),
        ([{**SERIAL, "framing": "none.py:X"}], "cannot load none.py:X"),
        ([{**SERIAL, "framing": "pathlib:Path"}], "no class Path that is a Framing"),
        ([{**SERIAL, "mapping": "none.yaml"}], "none.yaml: no such file"),
        ([{**CAN, "bitrate": 10_000}], "of 10000 bit/s; raise it"),
        ([{**CAN, "interface": "socket-can"}], "must be one of"),
        ([{**CAN, "channel": "pty"}], "only the slcan interface"),
        ([{**SERIAL, "port": "stdio"}], "command: is missing, and a link on stdio needs it"),
        ([{**CAN, "channel": "stdio", "command": ["x"]}], "only the slcan interface runs on stdio"),
        ([{**CAN, "data_bitrate": 2_000_000}], "needs fd: true"),
        ([{**CAN, "interface": "slcan", "bitrate": 400_000}], "for slcan"),
        ([{**CAN, **RACK}], "10 bytes long, which no CAN frame is"),
    ],
)
def test_a_mistake_is_refused_before_anything_is_opened(railhil, saved, links, words):
    outcome = railhil("run", PLAN, "--bench", saved(*links))
    assert (outcome.status, outcome.out) == (2, "")
    assert words in outcome.err


@pytest.mark.parametrize("hurry", [["--fast"], ["--speed", 2]])
def test_a_unit_that_keeps_its_own_time_cannot_be_hurried(railhil, saved, hurry):
    outcome = railhil("run", PLAN, "--bench", saved(SERIAL), *hurry)
    assert outcome.status == 2
    assert "lock_step" in outcome.err


@pytest.mark.parametrize(
    ("frame", "bits"),
    [(Frame(1, bytes(8)), 160), (Frame(1, bytes(8), False), 135), (Frame(1, b"", False), 55)],
)
def test_the_longest_that_a_can_frame_takes(frame, bits):
    """55 + 10 bits a byte, and 25 more for an extended identifier."""
    assert can_frame_s(frame, 500_000) == pytest.approx(bits / 500_000)


def test_the_load_of_encoders():
    """Each hears 2.5 frames a second and answers 3; a serial frame is 19 bytes at most."""
    ten = {"trains": None, "blocks": "1-10"}
    assert setup_of(CAN | ten).loads == {"bitrate": pytest.approx(55 * 160 / 500_000)}
    assert setup_of(SERIAL | ten).loads == {"baud": pytest.approx(30 * 190 / 115_200)}
    with pytest.warns(InputWarning, match="79% of 7200"):
        setup_of(SERIAL | ten | {"baud": 7200})


def test_units_that_are_not_listed_go_on_the_link_of_the_option():
    with new_bench() as bench:
        listed = {"type": "can", "emulated": True, "blocks": [2, "4-5"], "trains": 7}
        attach(bench, bench_file(listed), "serial", spare=True)
        links = {link.medium: link.units for link in bench.links}
    assert links["can"] == Units(encoder=(2, 4, 5))
    assert str(links["serial"]) == "train 1 and blocks 1, 3, 6-17"


@pytest.mark.parametrize(
    ("units", "cause"), [({"trains": 7}, "only emulated ones"), ({"blocks": 99}, "lists block 99")]
)
def test_spare_units_never_leave_a_test_to_the_emulators_unawares(units, cause):
    with new_bench() as bench, pytest.raises(InputError, match=cause):
        attach(bench, bench_file({"type": "serial", "port": "pty", **units}), spare=True)
