"""Runs of units as labs have them: on several links, in notches, with a zero-speed threshold."""

import json
import shutil
import socket

import pytest

from hil.bench.attach import attach
from hil.bench.result import run_result
from hil.links.benchfile import load_bench
from hil.links.resolving import resolve_links
from hil.links.sockets import Endpoint
from hil.links.udp import UdpTransport
from hil.oracle.limits import Limits
from hil.protocol.datagrams import IdHeader, TrdpHeader
from hil.protocol.frame import Frame
from railmodel.errors import InputError
from railmodel.reading import InputWarning
from tests.conform import defects
from tests.conform.rigs import failures, judge, verdicts
from tests.conftest import ROOT
from tests.links.rigs import (
    PATIENCE_S,
    PLAN,
    bench_file,
    free_port,
    layout,
    new_bench,
    serving,
    until,
)

EXAMPLES = ROOT / "docs/examples"
LINES = {"name": "lines", "type": "modbus", "role": "master", "trains": 1, "emulated": True}
LINES |= {"mapping": str(EXAMPLES / "train-lines/mapping.yaml")}
BUS = {"name": "bus", "type": "can", "trains": 1, "emulated": True}
TRDP = {"type": "udp", "trains": 1, "mapping": str(EXAMPLES / "trdp/mapping.yaml")}
POWER, BRAKE = (", ".join(f"{n}: {n / top}" for n in range(top + 1)) for top in (4, 7))
NOTCHES = {
    "Power: Demands.traction": f"Power: {{wire: Demands.traction, values: {{{POWER}}}}}",
    "Brake: Demands.service_brake": f"Brake: {{wire: Demands.service_brake, values: {{{BRAKE}}}}}",
}


@pytest.fixture
def notched(tmp_path):
    shutil.copytree(EXAMPLES / "acme", tmp_path, dirs_exist_ok=True)
    text = (tmp_path / "mapping.yaml").read_text()
    for old, new in NOTCHES.items():
        text = text.replace(old, new)
    (tmp_path / "mapping.yaml").write_text(text)
    (tmp_path / "bench.json").write_text(json.dumps({"links": [BUS | {"mapping": "mapping.yaml"}]}))
    return tmp_path / "bench.json"


@pytest.mark.parametrize("name", ["train-lines", "track-relays", "trdp"])
def test_the_manuals_examples_meet_the_requirements_in_a_run(railhil, name):
    bench = EXAMPLES / name / "bench.yaml"
    run = railhil("run", PLAN, "--fast", "--step", 20, "--bench", bench, "--requirements", "--json")
    assert (run.json["verdict"], "warning" in run.err) == ("pass", False)
    assert verdicts(run)["TX-1"] == ("not_tested" if name == "track-relays" else "pass")


def test_a_unit_in_notches_keeps_the_jerk_limit(railhil, notched):
    cases = [f"--case=*{name}" for name in ("keeps_jerk_comfortable", "stops_on_the_mark_uphill")]
    run = railhil("conform", "--bench", notched, *cases, "--json")
    assert (run.status, verdicts(run)["ATO-2"]) == (0, "pass")


def test_a_unit_with_one_lever_and_pulse_counters_stops_and_starts_on_a_climb(railhil):
    cases = [f"--case=*{name}" for name in ("starts_uphill", "stops_on_the_mark_uphill")]
    run = railhil("conform", "--bench", EXAMPLES / "trdp/bench.yaml", *cases, "--json")
    assert (run.status, verdicts(run)["ATO-3"], verdicts(run)["ATO-5"]) == (0, "pass", "pass")


def test_what_rests_on_an_assumed_output_is_not_tested_and_is_said(railhil, notched):
    mapping = notched.with_name("mapping.yaml")
    text = mapping.read_text().replace("      DoorRelease: Demands.door_enable\n", "")
    mapping.write_text(text + "assume: {Demands.door_enable: 0}\n")
    cases = ("--case=keeps_doors_shut_on_the_move", "--case=*brakes_on_lost_code")
    for command in ("conform", *cases), ("run", PLAN, "--fast", "--duration=9", "--requirements"):
        run = railhil(*command, "--bench", notched, "--json")
        (doors,) = [each for each in run.json["requirements"] if each["id"] == "ATP-14"]
        assert (run.status, doors["verdict"]) == (0, "not_tested")
        assert "the mapping assumes Demands.door_enable" in doors["reason"]
        assert "Assumed, and not read from train 1: Demands.door_enable = 0" in run.json["remarks"]
        assert "a wrong polarity or scale cannot show" in str(run.json["remarks"])


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("Low: 47.81", "Low: 45", "cannot say the plan's 47.81 km/h"),
        ("Permissive: {wire", "# {wire", "absolute_stop is neither mapped nor assumed"),
    ],
)
def test_what_would_spoil_a_run_is_warned_of_on_loading(notched, old, new, words):
    mapping = notched.with_name("mapping.yaml")
    mapping.write_text(mapping.read_text().replace(old, new))
    with pytest.warns(InputWarning, match=words):
        resolve_links(load_bench(notched), new_bench().every_unit, layout=layout())


@pytest.mark.parametrize(
    "case", ["speaks_while_it_hears_its_train", "drives_at_random/theme=stations"]
)
@pytest.mark.long
def test_a_case_that_the_mapping_cannot_carry_blames_no_unit(railhil, case):
    run = railhil("conform", "--bench", EXAMPLES / "trdp/bench.yaml", "--case", case, "--json")
    assert "fail" not in verdicts(run).values()
    assert {each["verdict"] for each in run.json["cases"]} <= {"pass"}


def test_frames_are_tampered_with_only_on_the_link_that_has_them(railhil):
    cases = ("--case=*rejects_repeated_code", "--case=*rejects_bad_crc_on_cab")
    split = railhil("conform", "--bench", EXAMPLES / "train-lines/bench.yaml", *cases, "--json")
    assert (split.status, verdicts(split)["RX-3"]) == (0, "pass")
    wired = railhil(
        "conform", "--bench", EXAMPLES / "track-relays/bench.yaml", "--json", "--case=*crc*"
    )
    assert verdicts(wired)["RX-2"] == "not_tested"


def test_a_run_on_two_links_is_replayed_and_its_bus_log_says_what_it_lacks(railhil, tmp_path):
    bench = ("--bench", EXAMPLES / "train-lines/bench.yaml")
    assert railhil("run", PLAN, "--fast", "--duration", 10, *bench).status == 0
    assert railhil("replay", 1, *bench, "--json").json["verdict"] == "pass"
    exported = railhil("report", 1, "--bus", log := tmp_path / "run.log")
    assert "neither CAN nor serial: train lines" in exported.err
    assert {row.split()[1] for row in log.read_text().splitlines()} == {"can0"}


@pytest.mark.parametrize(
    ("links", "words"),
    [
        ([BUS, BUS | {"name": "again"}], "a unit's second link needs a mapping"),
        ([BUS, LINES | {"emulated": False}], "all emulated, or none is"),
        ([LINES], "must map or assume Demands.intervening"),
        ([BUS, LINES, LINES | {"name": "again"}], "Demands.door_enable is already told"),
        ([BUS | {"mapping": TRDP["mapping"], "fd": True}], "10 bytes long, which no CAN frame is"),
        ([TRDP | {"type": "serial", "emulated": True}], "96 bytes long, and a frame holds 64"),
        ([TRDP | {"header": "none"}], "cannot tell StartUp from Desk of train 1"),
        ([TRDP | {"header": "id", "remote": "192.0.2.1"}], "this computer's address"),
        ([TRDP | {"header": "id", "remote": "239.1.1.1"}], "no multicast"),
        ([TRDP | {"header": "id", "remote": 17224}], "where the bench itself listens"),
        ([TRDP], "is missing"),
    ],
)
def test_links_that_cannot_work_are_refused_before_any_is_opened(links, words):
    with pytest.raises((InputError, ValueError)) as raised:
        resolve_links(bench_file(*links), new_bench().every_unit)
    assert words in str(raised.value)


def test_a_mapped_unit_runs_on_trdp_over_loopback():
    ours, theirs = (Endpoint("127.0.0.1", free_port(socket.SOCK_DGRAM)) for _ in range(2))
    link = TRDP | {"header": "trdp", "lock_step": True, "start_timeout_s": PATIENCE_S}
    link |= {"listen": str(ours), "remote": str(theirs)}
    heard = [Frame(com_id, b"", False) for com_id in (1000, 1001, 1002, 1003)]
    far = UdpTransport(theirs, ours, TrdpHeader(heard))
    with serving(link, far), new_bench() as bench:
        attach(bench, bench_file(link))
        bench.advance_to(10)
        assert bench.plant.trains[0].motion.v_ms > 3
        assert run_result(bench, "duration")["verdict"] == "pass"
    far.close()


def test_a_datagram_from_another_address_is_garbage():
    ours, frame = Endpoint("127.0.0.1", free_port(socket.SOCK_DGRAM)), Frame(1, b"x")
    transport = UdpTransport(ours, Endpoint("127.0.0.2", 9), IdHeader([]))
    with socket.socket(type=socket.SOCK_DGRAM) as stranger:
        stranger.sendto(IdHeader([]).wrap(frame), ours)
    frames = []
    until(lambda: transport.garbage or frames, lambda: frames.extend(transport.receive()))
    transport.close()
    assert frames == []


def takes_for_rest(below_kmh):
    def change(inputs):
        if max(abs(inputs.wheel_a.speed_ms), abs(inputs.wheel_b.speed_ms)) * 3.6 <= below_kmh:
            inputs.wheel_a.speed_ms = inputs.wheel_b.speed_ms = 0

    return defects.misreads(change)


def opens_its_doors(below_kmh):
    """From that speed, as it draws up to the first stop."""

    def change(inputs, demands):
        draws_up = inputs.marker.stop_distance_m > 0 and demands.traction == 0
        if draws_up and 0 < inputs.wheel_a.speed_ms * 3.6 <= below_kmh:
            demands.door_enable = 1

    def unaware(emulator):
        defects.misanswers(change)(emulator)
        defects.misreads(keep_shut)(emulator)

    def keep_shut(inputs):
        inputs.cab.doors_closed = inputs.cab.doors_closed or inputs.wheel_a.speed_ms > 0

    return unaware


@pytest.mark.parametrize(("kmh", "found"), [(0.9, []), (1.5, ["moving_with_doors_open"])])
@pytest.mark.long
def test_doors_that_open_just_before_rest_make_a_stop(kmh, found):
    with new_bench(0.02) as bench:
        attach(bench, link="can")
        opens_its_doors(kmh)(bench.emulators[0])
        bench.advance_to(160)
        result = run_result(bench, "duration")
    assert [violation["kind"] for violation in result["violations"]] == found
    assert [abs(error) < 0.3 for error in result["trains"][0]["stop_errors_m"]] == [True]


def test_a_zero_speed_threshold_passes_only_if_the_limits_state_it():
    cases = ["onboard.dwells_with_doors_open"]
    unit = takes_for_rest(0.5)
    assert failures(judge(cases, unit, limits=Limits(zero_speed_kmh=0.5))) == {}
    assert "ATP-14" in str([each.case.message for each in judge(cases, unit)])
