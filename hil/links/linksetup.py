"""A link of a bench file, ready to be opened."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from hil.links.linkspec import LinkSpec
from hil.protocol.addressing import Address, AddressedCarrier
from hil.protocol.codec import End, Flow, MakeCodec
from hil.protocol.framing import Framing
from hil.protocol.mapping import Mapping
from hil.protocol.wiring import Units

if TYPE_CHECKING:
    from hil.links.fmu.model import FmuModel

MakeFraming = Callable[[], Framing]


@dataclass(frozen=True, eq=False)
class LinkSetup:
    """All that it takes to open a link: its units, and its loaded mapping and plug-ins."""

    spec: LinkSpec
    units: Units
    end: End  # that this program is
    folder: Path  # where its paths start from
    codec: MakeCodec
    flows: list[Flow]
    framing: MakeFraming | None = None
    mapping: Mapping | None = None
    carriers: Sequence[AddressedCarrier] = ()  # of the mapping
    model: "FmuModel | None" = None
    classic: frozenset[Address] = frozenset()  # the frames that a CAN FD link sends as classic CAN
    loads: dict[str, float] = field(default_factory=dict)  # the share that is used of each rate

    @property
    def heard(self) -> list[Flow]:
        return [flow for flow in self.flows if flow.from_bench != (self.end == "bench")]


def groups(setups: Sequence[LinkSetup]) -> list[list[LinkSetup]]:
    """Group the links that share units, directly or through other links."""
    found: list[list[LinkSetup]] = []
    for setup in setups:
        joined = [group for group in found if any(setup.units & each.units for each in group)]
        found = [group for group in found if group not in joined]
        found.append([*(each for group in joined for each in group), setup])
    return found


def units_of(setups: Sequence[LinkSetup]) -> Units:
    return Units.gather(unit for setup in setups for unit in setup.units)
