"""Modbus against other programs, and its addresses, contacts and mistakes."""

import asyncio
import contextlib
import json
import shutil
import socket
import struct
import subprocess

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pymodbus.server import ModbusTcpServer
from pymodbus.simulator import DataType, SimData, SimDevice

from hil.links.background import Background
from hil.links.modbus import master, slave
from hil.links.modbus.image import Image
from hil.links.modbus.line import ModbusLine, Rtu
from hil.links.modbus.points import ModbusAddress, runs_of
from hil.links.modbus.slave import Slave
from hil.links.opening import open_once
from hil.links.ports import MemoryPort
from hil.links.resolving import resolve_links
from hil.protocol.wiring import Wiring
from railmodel.errors import InputError
from railmodel.reading import InputWarning
from railmodel.records import assign
from tests.links.rigs import PATIENCE_S, bench_file, free_port, until

pytestmark = pytest.mark.filterwarnings("ignore:.*BlockRunning.running_kmh is neither")
ASSUME = {"BlockCode.block": "number", "BlockCode.downgrade_permille": 0}
TRACK = {
    "Picked": {"coil": 0, "wire": "Track.circuit_clear"},
    "Ahead": {"holding_register": 0, "type": "uint32", "wire": "Track.clear_ahead"},
    "Limit": {"holding_register": 2, "type": "float32", "low_word_first": True}
    | {"wire": "Track.restriction_kmh", "unit": "m/s"},
}
CODE = {
    "Clear": {"coil": 8, "wire": "BlockCode.occupied", "invert": True},
    "Permissive": {"holding_register": 10, "bit": 3, "wire": "BlockCode.absolute_stop"}
    | {"invert": True},
    "Code": {"holding_register": 11, "factor": 0.1, "unit": "km/h", "wire": "BlockCode.signal_kmh"},
}
LIMIT_WORDS = list(struct.unpack(">HH", struct.pack(">f", 12.5)))[::-1]  # 45 km/h


@pytest.fixture
def make_setup(tmp_path):
    def make(track=TRACK, code=CODE, more=(), timeout_s=60, blocks=1, step=0, **keys):
        common = {"timeout_s": timeout_s, "address_step": step}
        messages = [{"name": "In", "signals": track}, {"name": "Out", "signals": code}]
        spec = {"messages": [*(each | common for each in messages), *more], "assume": ASSUME}
        (path := tmp_path / "io.json").write_text(json.dumps(spec))
        link = {"type": "modbus", "role": "slave", "blocks": blocks, "mapping": str(path), **keys}
        return resolve_links(bench_file(link), Wiring(0, 4).every_unit)[0]

    return make


class End:
    """The bench's wires of block 1, on a clear track under a restriction."""

    def __init__(self, setup):
        self.wiring = Wiring(0, 4)
        self.codec = setup.codec(self.wiring, setup.units, "bench", 0.0)
        self.code = self.wiring.encoders[0].telegram.code
        track = self.wiring.encoders[0].track
        assign(track, valid=1, circuit_clear=1, clear_ahead=0x010203, restriction_kmh=45)

    def await_code(self, transport):
        until(lambda: self.code.signal_kmh, lambda: self.codec.accept(transport.receive(), 0.0))
        return self.code.valid, self.code.occupied, self.code.absolute_stop, self.code.signal_kmh


@pytest.fixture
def patient(monkeypatch):
    for name in "REPLY_S", "GRACE_S", "SHUTDOWN_S":
        monkeypatch.setattr(master, name, PATIENCE_S)
    monkeypatch.setattr(slave, "SHUTDOWN_S", 0.0)
    monkeypatch.setattr("hil.links.background._PATIENCE_S", PATIENCE_S)


@pytest.mark.parametrize("medium", ["tcp", "rtu"])
def test_mbpoll_reads_and_writes_our_slave(make_setup, patient, medium):
    if not shutil.which("mbpoll"):
        pytest.skip("mbpoll is not installed")
    port, told = free_port(socket.SOCK_STREAM), []
    made = make_setup(device=7, **({"listen": port} if medium == "tcp" else {"port": "pty"}))
    with contextlib.closing(open_once(made, told.append)) as transport:
        end, host = End(made), told[0].split()[-1] if told else "127.0.0.1"
        line = ["-p", port] if medium == "tcp" else ["-m", "rtu", "-b", 115200, "-P", "none"]

        def mbpoll(table, address, *values, count=None, device=7, patience_s=10):
            options = [
                *line,
                "-1",
                "-0",
                "-o",
                patience_s,
                "-a",
                device,
                "-t",
                table,
                "-r",
                address,
            ]
            words = ["mbpoll", *options, *(["-c", count] if count else []), host, *values]
            done = subprocess.run([*map(str, words)], capture_output=True, text=True, check=False)
            rows = [row.split()[1] for row in done.stdout.splitlines() if row.startswith("[")]
            return done.stderr if done.returncode else [float(row) for row in rows]

        transport.send(end.codec.frames_due(0.0))
        until(lambda: mbpoll(0, 0, count=1) == [1])
        assert mbpoll(4, 0, count=4) == [0x01, 0x0203, *LIMIT_WORDS]
        assert mbpoll("4:float", 2, count=1) == [12.5]  # mbpoll has the low word first
        assert (mbpoll(0, 8, 1), mbpoll(4, 10, 0b1000, 478)) == ([], [])
        assert end.await_code(transport) == (1, 0, 0, 47.8)
        assert "Illegal data address" in mbpoll(0, 0, 0)  # one of our outputs
        assert "Illegal data address" in mbpoll(4, 500, count=2)
        assert "failed" in mbpoll(0, 0, count=1, device=8, patience_s=0.1)


async def test_our_master_serves_a_module_that_is_pymodbuss_server(make_setup, patient):
    def table(values, kind):
        return [SimData(0, values=values, datatype=kind)]

    tables = [table([False] * 8 + [True] + [False] * 7, DataType.BITS)] * 2
    tables += [table([0] * 10 + [0b1000, 478, 0], DataType.REGISTERS)] * 2
    port = free_port(socket.SOCK_STREAM)
    server = ModbusTcpServer(SimDevice(1, tuple(tables)), address=("127.0.0.1", port))
    await server.serve_forever(background=True)

    async def held():
        coils, registers = [await server.async_getValues(1, f, 0, n) for f, n in ((1, 1), (3, 13))]
        return coils[0], registers[:4], registers[12]

    watchdog = {"Ms": {"holding_register": 12, "constant": 500}}
    made = make_setup(
        role="master", remote=port, more=[{"name": "Arm", "send": "once", "signals": watchdog}]
    )
    end, transport = End(made), await asyncio.to_thread(open_once, made, print)
    try:
        assert isinstance(transport, Background)
        transport.send(end.codec.frames_due(0.0))
        assert await asyncio.to_thread(end.await_code, transport) == (1, 0, 0, 47.8)
        async with asyncio.timeout(PATIENCE_S):
            while await held() != (True, [0x01, 0x0203, *LIMIT_WORDS], 500):  # noqa: ASYNC110
                await asyncio.sleep(0.001)
        await asyncio.to_thread(transport.close)
        assert await held() == (False, [0, 0, 0, 0], 500)
    finally:
        await asyncio.to_thread(transport.close)
        await server.shutdown()


@pytest.mark.parametrize(
    ("reply", "is_taken"),
    [
        ("01 01 01 01", True),
        ("02 01 01 01", False),
        ("01 02 01 01", False),
        ("01 01 02 01 00", False),
    ],
)
def test_a_master_takes_only_the_reply_to_its_own_request(make_setup, patient, reply, is_taken):
    """Another device, function or length, as a late reply on a serial line would have."""
    image, incoming = Image(make_setup(role="master").carriers, "bench", 1), bytearray()
    image.outputs.clear()
    line = ModbusLine(MemoryPort(incoming, bytearray()), Rtu(0.0), is_slave=False)
    made, (device, *data) = master.Master(line, image, 1.0), bytes.fromhex(reply)
    made.receive()
    incoming += line._framer.encode(bytes(data), device, 0)
    made.receive()
    assert (image.words[ModbusAddress(1, "coil", 8)], made.garbage) == (is_taken, not is_taken)


class Contact:
    """Block 1's track relay, read every 10 ms."""

    def __init__(self, make_setup, debounce_s=0.03):
        made = make_setup(
            code=CODE | {"Clear": CODE["Clear"] | {"debounce_s": debounce_s}}, timeout_s=1
        )
        self.end, self.image, self.now_s = End(made), Image(made.carriers, "bench", 1), 0.0

    def read(self, levels, cells=None):
        """What the bench makes of each reading: clear, occupied, or silent."""
        seen = ""
        for level in levels:
            self.now_s += 0.0101
            read = cells or sorted(self.image.read_s)
            self.image.set_inputs(read, [int(level), 8, 478], self.now_s)
            self.end.codec.accept(self.image.frames(self.now_s), self.now_s)
            seen += "co"[int(self.end.code.occupied)] if self.end.code.valid else "-"
        return seen


def test_a_new_value_counts_once_it_has_stood_for_the_debounce_time(make_setup):
    contact = Contact(make_setup)
    assert contact.read("11111") == "---cc"
    assert contact.read("0011111" + "0101" + "00000") == "ccccccc" + "cccc" + "cccoo"


def test_a_contact_that_chatters_on_is_not_believed(make_setup):
    contact = Contact(make_setup)
    contact.read("11111")
    assert contact.read("01" * 60)[::119] == "c-"
    assert contact.read("1111")[-1] == "c"


def test_a_plc_that_writes_only_a_part_of_a_message_times_out(make_setup):
    contact = Contact(make_setup, debounce_s=0)
    assert contact.read("1") == "c"
    assert contact.read("10" * 80, cells=[ModbusAddress(1, "coil", 8)])[-1] == "-"


def test_each_unit_has_its_own_addresses_and_neighbours_share_a_request(make_setup):
    track = {"Picked": TRACK["Picked"]}
    code = {name: how | {"holding_register": 10 * n} for n, (name, how) in enumerate(CODE.items())}
    code["Clear"] = CODE["Clear"]
    image = Image(make_setup(track, code, blocks="1-2, 4", step=1).carriers, "bench", 1)
    assert [[cell.address for cell in run] for run in runs_of(image.outputs)] == [[0, 1], [3]]


@given(st.lists(st.binary(max_size=300), max_size=12), st.booleans())
def test_no_bytes_upset_a_slave_or_set_its_inputs(slave_on_memory, noise, is_rtu):
    incoming, made, image = slave_on_memory(is_rtu)
    for data in noise:
        incoming += data
        assert made.receive() == []
        assert len(made._lines[0]._begun) <= 600
    assert not any(image.words.values())


@given(st.integers(0, 255), st.binary(max_size=20), st.booleans())
def test_any_request_in_a_sound_frame_leaves_the_outputs_alone(slave_on_memory, code, body, is_rtu):
    incoming, made, image = slave_on_memory(is_rtu)
    incoming += made._lines[0]._framer.encode(bytes([code % 44]) + body, 1, 1)
    made.receive()
    assert not any(image.words[cell] for cell in image.outputs)


@pytest.fixture(scope="module")
def slave_on_memory(tmp_path_factory):
    messages = [{"name": "In", "signals": TRACK}, {"name": "Out", "signals": CODE}]
    path = tmp_path_factory.mktemp("io") / "io.json"
    path.write_text(json.dumps({"messages": messages, "assume": ASSUME}))
    link = {"type": "modbus", "role": "slave", "blocks": 1, "mapping": str(path)}
    (made,) = resolve_links(bench_file(link), Wiring(0, 4).every_unit)

    def make(is_rtu):
        incoming, image = bytearray(), Image(made.carriers, "bench", 1)
        line = ModbusLine(
            MemoryPort(incoming, bytearray()), Rtu(0.0) if is_rtu else None, is_slave=True
        )
        return incoming, Slave(image, 1, line), image

    return make


def test_a_reference_number_is_warned_of(make_setup):
    with pytest.warns(InputWarning, match="if so, its address is 11"):
        make_setup(code=CODE | {"Code": CODE["Code"] | {"holding_register": 40012}})


def test_a_signal_that_is_unsafe_when_de_energised_is_warned_of(make_setup):
    with pytest.warns(InputWarning, match="says BlockCode.occupied = 0 when it is de-energised"):
        make_setup(code=CODE | {"Clear": {"coil": 8, "wire": "BlockCode.occupied"}})


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"role": None}, "role: is missing"),
        ({"remote": "127.0.0.1:502"}, "is not for a Modbus TCP slave"),
        ({"port": "pty", "device": 0}, "must be from 1 to 247"),
        ({"listen": "plc.example:502"}, "must be an IPv4 address"),
        ({"lock_step": True}, "is for a can or serial or udp or fmu link"),
        ({"type": "can", "role": None, "emulated": True}, "has Modbus addresses"),
        ({"blocks": "1-2"}, "shares coil 0 of device 1 with Picked of In of block 1; give an"),
        ({"blocks": "1-2", "step": 65535}, "lies beyond the addresses"),
        ({"role": "master", "port": "pty", "baud": 9600}, "raise it or poll_s"),
        ({"role": "master", "poll_s": 1, "timeout_s": 1}, "give a timeout_s of 4 or more"),
        ({"code": CODE | {"Spare": {"coil": 9}}}, "needs either a wire or a constant"),
        ({"code": CODE | {"Spare": 1}}, "has no Modbus address"),
        ({"code": CODE | {"Spare": {"coil": 9, "bit": 1}}}, "is for a signal with a Modbus reg"),
        ({"code": CODE | {"Spare": {"coil": 0, "constant": 1}}}, "shares coil 0"),
        ({"code": CODE | {"Spare": {"input_register": 0, "constant": 1}}}, "must be a coil or"),
    ],
)
def test_a_mistake_is_named(make_setup, keys, words):
    with pytest.raises((InputError, ValueError)) as raised:
        make_setup(**keys)
    assert words.split(": ")[-1] in str(raised.value)
