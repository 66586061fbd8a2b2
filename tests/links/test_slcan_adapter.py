"""Putting an slcan adapter on the bus. Its port is in memory, so that nothing depends on timing."""

import pytest

from hil.links import opening, slcan_adapter
from hil.links.ports import MemoryPort
from hil.links.transport import LinkDown
from hil.protocol.frame import Frame
from tests.links.ends import opened, stopped_clock

KEYS = {"type": "can", "interface": "slcan", "channel": "stand-in"}
PING, ANSWER = Frame(1, b"\1"), Frame(2, b"\2")
OK, REFUSED = b"\r", b"\a"
TICK_S = 1 / 64


class Lawicel:
    """An adapter that replies to each line a tick later, with a unit that answers each frame."""

    def __init__(self, monkeypatch):
        self.clock = stopped_clock(monkeypatch, slcan_adapter)
        self.to_bench, self.from_bench = bytearray(), bytearray()
        monkeypatch.setattr(
            opening, "open_port", lambda *_: MemoryPort(self.to_bench, self.from_bench)
        )
        self.deaf_until_s, self.lacks, self.replies = 0.0, b"", True
        self.unit_up_s = 0.0
        self.rate, self.is_open, self.lines, self._late = None, False, [], b""

    def run(self, transport, seconds):
        heard = []
        for _ in range(round(seconds / TICK_S)):
            self.clock.now_s += TICK_S
            heard += transport.receive()
            transport.send([PING])
            *lines, self.from_bench[:] = bytes(self.from_bench).split(b"\r")
            self.to_bench += self._late
            awake = self.clock.now_s > self.deaf_until_s
            self._late = b"".join(map(self._obey, lines)) if awake else b""
        return heard

    def _obey(self, line):
        self.lines.append(line)
        if line[:1] == b"T" and self.is_open:
            return b"Z\r" * self.replies + b"T00000002102\r" * (self.clock.now_s > self.unit_up_s)
        if line == b"C" and self.is_open:
            self.is_open = False
        elif line[:1] == b"S" and line != self.lacks and not self.is_open:
            self.rate = line
        elif line == b"O" and self.rate and not self.is_open:
            self.is_open = True
        elif line:
            return REFUSED * self.replies
        return OK * self.replies


@pytest.fixture
def adapter(monkeypatch):
    return Lawicel(monkeypatch)


@pytest.mark.parametrize("replies", [True, False])
def test_a_sound_adapter_is_opened_once_and_at_once(adapter, replies):
    adapter.replies = replies
    with opened(KEYS) as ours:
        assert ANSWER in adapter.run(ours, 0.1)
        adapter.run(ours, 5)
        assert (adapter.rate, adapter.lines.count(b"O"), ours.garbage) == (b"S6", 1, 0)


@pytest.mark.parametrize("replies", [True, False])
@pytest.mark.parametrize("reboot_s", [0.5, 1.0, 1.5, 2 - TICK_S, 2.0, 2 + TICK_S])
def test_an_adapter_that_reboots_when_it_is_opened_is_put_on_the_bus(adapter, reboot_s, replies):
    adapter.deaf_until_s, adapter.replies = reboot_s, replies
    with opened(KEYS) as ours:
        assert ANSWER in adapter.run(ours, reboot_s + 1.5)
    assert adapter.rate == b"S6"


def test_refused_frames_are_not_taken_for_refused_commands_while_a_unit_starts(adapter):
    adapter.deaf_until_s, adapter.unit_up_s = 1.5, 6.0
    with opened(KEYS) as ours:
        assert ANSWER in adapter.run(ours, 7.5)


@pytest.mark.parametrize("reboot_s", [0, 1.5])
def test_a_refused_bit_rate_is_a_lost_link(adapter, reboot_s):
    adapter.deaf_until_s, adapter.lacks = reboot_s, b"S6"
    with opened(KEYS) as ours, pytest.raises(LinkDown, match="refused the command S6"):
        adapter.run(ours, reboot_s + 1.5)


def test_noise_that_looks_like_a_refusal_does_not_hush_the_bench_for_good(adapter):
    adapter.replies, adapter.to_bench[:] = False, REFUSED * 3
    with opened(KEYS) as ours:
        assert ANSWER in adapter.run(ours, 2.5)


@pytest.mark.parametrize(
    ("bitrate", "command"), [(750_000, b"S7"), (800_000, b"S7"), (1_000_000, b"S8")]
)
def test_the_user_is_told_that_s7_has_two_meanings(adapter, bitrate, command):
    told = []
    with opened({**KEYS, "bitrate": bitrate}, told.append) as ours:
        adapter.run(ours, 0.1)
    assert adapter.rate == command
    assert ("750 or 800 kbit/s" in "".join(told)) == (command == b"S7")


def test_an_fd_link_sends_some_messages_as_classic_frames(adapter):
    keys, classic = {**KEYS, "fd": True, "data_bitrate": 2_000_000}, {(1, True), (2, False)}
    with opened(keys, classic=frozenset(classic)) as ours:
        ours.send([Frame(n, b"", extended) for n in (1, 2) for extended in (True, False)])
        ours.send([Frame(1, bytes(12))])
        assert b"".join(line[:1] for line in adapter.from_bench.split()[4:]) == b"TbBtB"
