"""Each make of CAN adapter, through python-can's own interface over a stand-in for the device."""

import contextlib
import re
import threading

import pytest
import serial
from can.interfaces.pcan import basic

from hil.links import background
from hil.links.canbus import open_bus
from hil.links.ports import PseudoTerminal
from hil.links.transport import FLOODED, LinkDown
from hil.protocol.frame import Frame
from tests.links import devices
from tests.links.ends import bench_on, judgement, opened, received, stopped_clock
from tests.links.rigs import PATIENCE_S, PLAN, until

EXTENDED, ERROR = 1 << 31, 1 << 29  # flags of an identifier, in linux/can.h
FRAMES = [Frame(number, bytes([number] * 8)) for number in (1, 2, 3)]
PCAN = {"type": "can", "interface": "pcan", "channel": "PCAN_USBBUS1"}
KVASER = {"type": "can", "interface": "kvaser", "channel": "0"}
GS_USB = {"type": "can", "interface": "gs_usb", "channel": "0"}
FD = {"fd": True, "data_bitrate": 2_000_000}
FD_SEGMENTS = {  # of an 80 MHz clock: 160 quanta make 500 kbit/s, and 40 make 2 Mbit/s
    "nom_brp": 1,
    "nom_tseg1": 119,
    "nom_tseg2": 40,
    "nom_sjw": 30,
    "data_brp": 1,
    "data_tseg1": 29,
    "data_tseg2": 10,
    "data_sjw": 9,
}
CLASSIC_TIMING = {"f_clock": 16_000_000, "brp": 2, "tseg1": 13, "tseg2": 2, "sjw": 1}


@pytest.fixture(autouse=True)
def clock(monkeypatch):
    """No driver seems stalled on a busy computer."""
    return stopped_clock(monkeypatch, background)


@pytest.fixture
def kernel(monkeypatch):
    stand_in = devices.CanSocket(monkeypatch)
    yield stand_in
    stand_in.remove()


@pytest.fixture
def seeed():
    with contextlib.closing(PseudoTerminal()) as terminal:
        terminal.keys = {"type": "can", "interface": "seeedstudio", "channel": terminal.path}
        yield terminal


@pytest.fixture
def pcan(monkeypatch):
    return devices.pcan_library(monkeypatch)


@pytest.fixture
def kvaser(monkeypatch):
    return devices.kvaser_library(monkeypatch)


@pytest.fixture
def gs_usb(monkeypatch):
    with devices.installed(monkeypatch, devices.GsUsb(), "gs_usb", devices.GsUsb.PACKAGES) as usb:
        yield usb


def test_socketcan_hears_programs_on_this_computer_and_other_nodes(kernel):
    with opened(kernel.keys) as ours:
        kernel.deliver(EXTENDED | 1, FRAMES[0].data, made_here=True)
        kernel.deliver(EXTENDED | 2, FRAMES[1].data)
        assert ours.receive() == FRAMES[:2]


def test_socketcan_never_hears_itself(kernel):
    with opened({**kernel.keys, "options": {"receive_own_messages": True}}) as ours:
        ours.send(FRAMES)
        assert (len(kernel.sent), ours.receive()) == (3, [])


@pytest.mark.parametrize(
    ("error", "detail", "verdict", "words"),
    [
        (0x40, 0x00, "inconclusive", "bus-off"),
        (0x04, 0x01, "inconclusive", "overflowed"),
        (0x04, 0x08, "fail", ""),  # a warning of the error counter
        (0x88, 0x00, "fail", ""),  # a damaged frame, which its sender repeats
    ],
)
def test_a_controller_that_has_lost_frames_is_the_benchs_fault(
    kernel, error, detail, verdict, words
):
    with bench_on(kernel.keys) as bench:
        kernel.deliver(ERROR | error, bytes([0, detail, 0, 0, 0, 0, 0, 0]))
        bench.advance(2)
        assert judgement(bench)[0] == verdict
        assert words in judgement(bench)[1]


def test_frames_that_the_kernel_dropped_are_the_benchs_fault(kernel):
    with bench_on(kernel.keys) as bench:
        kernel.dropped = 1
        bench.advance(2)
        assert judgement(bench)[0] == "inconclusive"
        assert FLOODED in judgement(bench)[1]
        assert not bench.links[0].failure


def test_a_unit_that_an_adapters_fault_silenced_in_the_power_up_is_not_blamed(kernel):
    with bench_on(kernel.keys, until_s=-1.0) as bench:
        kernel.dropped = 1
        bench.advance_to(1.0)
        assert judgement(bench)[0] == "inconclusive"


@pytest.mark.parametrize(
    ("frame", "length", "switches_rate"),
    [
        (Frame(1, bytes(8)), 16, False),
        (Frame(1, bytes(8), extended=False), 72, True),
        (Frame(2, bytes(8)), 72, True),
        (Frame(1, bytes(12)), 72, True),
    ],
)
def test_an_fd_link_sends_some_messages_as_classic_frames(kernel, frame, length, switches_rate):
    with opened({**kernel.keys, **FD}, classic=frozenset({(1, True)})) as ours:
        ours.send([frame])
    [packet] = kernel.sent
    assert (len(packet), bool(packet[5] & 1)) == (length, switches_rate)


def test_seeed_is_never_read_while_it_is_idle(seeed, monkeypatch):
    """Such a read waits for 0.1 s, in which nothing is sent."""
    read, empty_reads, said = serial.Serial.read, [], bytearray()
    monkeypatch.setattr(
        serial.Serial, "read", lambda *call: read(*call) or empty_reads.append(1) or b""
    )
    packets = [b"\xaa\xe8" + f.id.to_bytes(4, "little") + f.data + b"\x55" for f in FRAMES]
    with opened({**seeed.keys, "options": {"timeout": 1}}) as ours:
        for frame, packet in zip(FRAMES, packets, strict=True):
            ours.send([frame])
            until(lambda last=packet: said.endswith(last), lambda: said.extend(seeed.read()))
        seeed.write(b"".join(packets))
        assert received(ours, 3) == FRAMES
    assert not empty_reads


def test_an_unplugged_seeed_is_a_lost_link():
    terminal = PseudoTerminal()
    with opened({"type": "can", "interface": "seeedstudio", "channel": terminal.path}) as ours:
        terminal.close()
        with pytest.raises(LinkDown, match="cannot receive"):
            received(ours, 1)


@pytest.mark.parametrize(("bitrate", "data_bitrate"), [(500_000, 2_000_000), (250_000, None)])
def test_pcan_is_given_a_bit_timing_for_fd(pcan, bitrate, data_bitrate):
    with opened({**PCAN, "fd": True, "bitrate": bitrate, "data_bitrate": data_bitrate}):
        pairs = (
            pair.split("=") for pair in pcan.InitializeFD.call_args.args[1].decode().split(",")
        )
    told = {key.strip(): int(value) for key, value in pairs}
    rates = [
        told["f_clock"] / told[f"{p}_brp"] / (1 + told[f"{p}_tseg1"] + told[f"{p}_tseg2"])
        for p in ("nom", "data")
    ]
    assert rates == [bitrate, data_bitrate or bitrate]


@pytest.mark.parametrize("clock_option", [{"f_clock": 80_000_000}, {"f_clock_mhz": 80}])
def test_pcan_keeps_a_bit_timing_that_is_given(pcan, clock_option):
    with opened({**PCAN, **FD, "options": {**clock_option, **FD_SEGMENTS}}):
        assert b"nom_tseg1=119" in pcan.InitializeFD.call_args.args[1]


@pytest.mark.parametrize("bitrate", basic.PCAN_BITRATES)
def test_pcan_opens_at_each_rate_of_its_table(pcan, bitrate):
    with opened({**PCAN, "bitrate": bitrate}):
        assert pcan.Initialize.call_args.args[1] is basic.PCAN_BITRATES[bitrate]


def test_pcan_is_not_put_on_the_bus_at_a_wrong_rate_through_its_options(pcan):
    with pytest.raises(LinkDown, match="no bit rate of 400000"):
        opened({**PCAN, "options": {"bitrate": 400_000}})
    assert not pcan.Initialize.called


def test_a_pcan_that_is_bus_off_is_the_benchs_fault(pcan):
    with bench_on(PCAN) as bench:
        pcan.status = basic.PCAN_ERROR_BUSOFF
        until(lambda: bench.faults, lambda: bench.advance(1))
        assert judgement(bench)[0] == "inconclusive"


@pytest.mark.parametrize("clock_option", [{"f_clock": 80_000_000}, {"f_clock_mhz": 80}])
def test_kvaser_is_given_the_fd_timing_in_the_options(kvaser, clock_option):
    with opened({**KVASER, **FD, "options": {**clock_option, **FD_SEGMENTS}}):
        assert kvaser.canSetBusParams.call_args.args[1:5] == (500_000, 119, 40, 30)
        assert kvaser.canSetBusParamsFd.call_args.args[1:] == (2_000_000, 29, 10, 9)


def test_kvaser_is_given_the_classic_timing_in_the_options(kvaser):
    with opened({**KVASER, "options": CLASSIC_TIMING}):
        assert kvaser.canSetBusParamsC200.call_args.args[1:] == (0x01, 0x1C)  # as an SJA1000's


def test_a_timing_is_refused_by_an_interface_that_would_drop_it(gs_usb):
    with pytest.raises(LinkDown, match="takes no bit timing"):
        opened({**GS_USB, "options": CLASSIC_TIMING})


def test_canalyst_sends_each_frame_once(monkeypatch):
    with devices.installed(monkeypatch, devices.Canalyst(), "canalystii", ["canalystii"]) as device:
        with opened({"type": "can", "interface": "canalystii", "channel": "0"}) as ours:
            ours.send(FRAMES)
            until(lambda: len(device.queued) >= len(FRAMES))
        assert device.queued == FRAMES


def test_gs_usb_hears_others_and_bus_off_but_not_its_echoes(gs_usb):
    with opened(GS_USB) as ours:
        ours.send(FRAMES[:1])
        until(lambda: gs_usb.has_echoed)
        gs_usb.deliver(EXTENDED | 2, FRAMES[1].data)
        assert received(ours, 1) == [FRAMES[1]]
        gs_usb.deliver(ERROR | 0x40, bytes(8))
        with pytest.raises(LinkDown, match="bus-off"):
            until(lambda: ours.receive() or ours.garbage)


def test_an_interface_that_opens_as_classic_can_when_asked_for_fd_is_refused(gs_usb):
    with pytest.raises(LinkDown, match="has no CAN FD"):
        open_bus("gs_usb", "0", {"fd": True})


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({**GS_USB, "fd": True}, "fd: python-can's gs_usb interface has no CAN FD"),
        ({**GS_USB, "interface": "canalystii", "fd": True}, "has no CAN FD"),
        ({**GS_USB, "interface": "seeedstudio", "fd": True}, "has no CAN FD"),
        ({**GS_USB, "interface": "seeedstudio", "bitrate": 300_000}, "bitrate: must be one of"),
        ({**PCAN, "bitrate": 400_000}, "bitrate: must be one of 5000, "),
        ({**PCAN, "fd": True, "data_bitrate": 3_000_000}, "80 MHz cannot give these rates"),
        ({**PCAN, "bitrate": 400_000, "options": {"f_clock_mhz": 8}}, "whole number for brp"),
        ({**KVASER, **FD, "options": FD_SEGMENTS}, "options: .* whole number for f_clock"),
        ({**KVASER, "bitrate": 250_000, "options": CLASSIC_TIMING}, "is not the 500000 that"),
    ],
)
def test_a_setting_that_the_adapter_cannot_honour_is_bad_input(railhil, saved, keys, words):
    outcome = railhil("run", PLAN, "--bench", saved({**keys, "trains": 1}), "--duration", 1)
    assert outcome.status == 2
    assert re.search(words, " ".join(outcome.err.split()))


@contextlib.contextmanager
def stalled(library):
    """The driver's read does not return during the block."""
    stuck, released = threading.Event(), threading.Event()

    def read(_):
        stuck.set()
        released.wait(PATIENCE_S)
        return basic.PCAN_ERROR_QRCVEMPTY, None, None

    library.Read = read
    assert stuck.wait(PATIENCE_S)
    try:
        yield
    finally:
        released.set()


def test_a_stalled_driver_is_the_benchs_fault_before_any_message_can_time_out(pcan, clock):
    """`Demands` and the wheel messages time out 0.2 s after they are due."""
    with bench_on(PCAN) as bench:
        assert judgement(bench) == ("fail", "")
        with stalled(pcan):
            for _ in range(15):
                clock.now_s += bench.step_s
                bench.advance(1)
            assert judgement(bench)[0] == "inconclusive"
            assert background.STALLED in judgement(bench)[1]
        transport = bench.links[0].transport
        until(lambda: not transport.failure, transport.receive)


def test_a_pause_of_the_bench_itself_is_no_stall(pcan, clock):
    with opened(PCAN) as ours, stalled(pcan):
        ours.receive()
        clock.now_s += 30
        assert (ours.receive(), ours.failure) == ([], "")


def test_in_lock_step_a_slow_driver_is_waited_for(pcan, clock):
    with opened({**PCAN, "lock_step": True}) as ours, stalled(pcan):
        for _ in range(100):
            clock.now_s += 0.01
            assert (ours.receive(), ours.failure) == ([], "")
