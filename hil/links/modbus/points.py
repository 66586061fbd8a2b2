"""Where each signal of a mapping lies in a device's tables."""

import struct
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from hil.protocol.addressing import AddressedCarrier
from hil.protocol.carrier import Carrier
from hil.protocol.conversion import Inexpressible
from hil.protocol.mappingfile import SignalMap

BIT_TABLES = ("coil", "discrete_input")
WRITABLE = ("coil", "holding_register")  # by a master
_FIRST_REFERENCES = {"discrete_input": 10001, "input_register": 30001, "holding_register": 40001}
_FORMATS = {"uint16": ">H", "int16": ">h", "uint32": ">I", "int32": ">i", "float32": ">f"}
_MOST_BITS, _MOST_REGISTERS = 1968, 122  # in one request; even, so that no pair is likely cut


class ModbusAddress(NamedTuple):
    """One coil, input or register."""

    device: int
    table: str
    address: int

    def __str__(self) -> str:
        return f"{self.table.replace('_', ' ')} {self.address} of device {self.device}"


class ModbusPoint(NamedTuple):
    """One signal of one unit."""

    name: str
    how: SignalMap
    cells: tuple[ModbusAddress, ...]  # the high word first

    @property
    def mask(self) -> int:
        """The bits that it takes of each cell."""
        return 0xFFFF if self.how.bit is None else 1 << self.how.bit

    def read(self, words: Mapping[ModbusAddress, int]) -> float:
        if self.how.bits == 1:
            return int(words[self.cells[0]] & self.mask != 0)
        data = b"".join(words[cell].to_bytes(2) for cell in self.cells)
        return struct.unpack(_FORMATS[self.how.type], data)[0]  # type: ignore[no-any-return]

    def write(self, words: dict[ModbusAddress, int], raw: float) -> None:
        if self.how.bits == 1:
            (cell,), bit = self.cells, self.how.bit or 0
            words[cell] = words[cell] & ~self.mask | int(raw) << bit
            return
        data = struct.pack(_FORMATS[self.how.type], raw)
        words.update(zip(self.cells, struct.unpack(f">{len(self.cells)}H", data), strict=True))


def points_of(addressed: AddressedCarrier, device: int) -> list[ModbusPoint]:
    entry, points = addressed.carrier.entry, []
    device = device if entry.device is None else entry.device
    step = (addressed.number - entry.first_number) * entry.address_step
    for name, how in entry.signals.items():
        table, address = how.address or ("", 0)
        words = range(address + step, address + step + 1 + (how.bits == 32))
        cells = [ModbusAddress(device, table, at) for at in words]
        points.append(ModbusPoint(name, how, tuple(cells[:: -1 if how.low_word_first else 1])))
    return points


def runs_of(cells: Iterable[ModbusAddress]) -> list[list[ModbusAddress]]:
    """Group neighbouring cells into runs of one request each, which touch no unmapped cell."""
    runs: list[list[ModbusAddress]] = []
    for cell in sorted(set(cells)):
        most = _MOST_BITS if cell.table in BIT_TABLES else _MOST_REGISTERS
        follows = runs and runs[-1][-1] == cell._replace(address=cell.address - 1)
        if follows and len(runs[-1]) < most:
            runs[-1].append(cell)
        else:
            runs.append([cell])
    return runs


def misplaced(
    carriers: Sequence[AddressedCarrier], device: int, master_is_bench: bool
) -> Iterator[tuple[AddressedCarrier, str, str]]:
    """Each signal that cannot lie where it does, with its message and the cause."""
    owners: dict[ModbusAddress, list[tuple[AddressedCarrier, ModbusPoint]]] = {}
    for addressed in carriers:
        for point in points_of(addressed, device):
            cell = point.cells[0]
            if not all(0 <= each.address <= 0xFFFF for each in point.cells):
                yield addressed, point.name, f"of {addressed} lies beyond the addresses 0 to 65535"
            elif addressed.carrier.from_bench == master_is_bench and cell.table not in WRITABLE:
                cause = "is written by the master, so it must be a coil or a holding_register"
                yield addressed, point.name, cause
            for cell in point.cells:
                for other, rival in owners.setdefault(cell, [])[:16]:
                    opposed = other.carrier.from_bench != addressed.carrier.from_bench
                    if point.mask & rival.mask or opposed:
                        is_twin = other.carrier is addressed.carrier and other is not addressed
                        cause = f"shares {cell} with {rival.name} of {other}"
                        yield addressed, point.name, cause + "; give an address_step" * is_twin
                owners[cell].append((addressed, point))


def from_zero(how: SignalMap) -> int | None:
    """The address that is meant, if the one given is written as in 40001."""
    table, address = how.address or ("", 0)
    meant = address - _FIRST_REFERENCES.get(table, 1 << 16)
    return meant if 0 <= meant < 9999 else None


def unsafe_when_dead(carrier: Carrier) -> Iterator[str]:
    """The flags and limits that would not have their safe values with every signal at 0."""
    zeros = dict.fromkeys((signal.name for signal in carrier.layout.signals), 0.0)
    for translation in carrier.translations:
        try:
            values = translation.to_wires(zeros)
        except Inexpressible:
            continue  # then the message is rejected, which is safe
        for wire, value in zip(translation.wires, values, strict=True):
            if (wire.is_flag or wire.is_limit) and value != wire.signal.safe:
                yield f"{wire.name} = {value:g}"
