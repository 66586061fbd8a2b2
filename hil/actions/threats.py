"""Faults of a link: the seven threats of EN 50159."""

from collections.abc import Iterator
from typing import ClassVar, Literal

from pydantic import Field

from hil.actions.base import Extent, UnitFault, unknown
from railmodel.schema import Fault, Name


class LinkFault(UnitFault):
    """Acts on the frames of one unit."""

    subject_keys: ClassVar[tuple[str, ...]] = ("train", "block", "points", "message", "direction")
    message: Name | None = None
    """As the interface names it. By default, all of the unit's."""
    direction: Literal["to_unit", "from_unit"] | None = None
    """By default, both."""
    share: float = Field(default=1, gt=0, le=1)
    """The chance that it befalls any one frame."""

    def validate_for(self, extent: Extent) -> Iterator[Fault]:
        from hil.protocol.catalogue import catalogue  # reading the DBC is slow

        yield from (problems := list(super().validate_for(extent)))
        if not problems and self.message is not None:
            to_unit = {m.name: m.from_bench for m in catalogue() if m.kind == self.kind}
            if self.message not in to_unit:
                yield ("message",), unknown(f"{self.kind} message", self.message, to_unit)
            elif self.direction and to_unit[self.message] != (self.direction == "to_unit"):
                yield ("direction",), f"{self.message} goes the other way"


class Repetition(LinkFault):
    """An old frame arrives again in place of each new one."""

    do: Literal["link_repetition"] = "link_repetition"


class Deletion(LinkFault):
    """Frames are lost."""

    do: Literal["link_deletion"] = "link_deletion"


class Insertion(LinkFault):
    """Another sender's data arrives under the same identifier, after each true frame."""

    do: Literal["link_insertion"] = "link_insertion"


class Resequencing(LinkFault):
    """A frame is overtaken by the next."""

    do: Literal["link_resequencing"] = "link_resequencing"


class Corruption(LinkFault):
    """Bits of the data are flipped."""

    do: Literal["link_corruption"] = "link_corruption"
    bits: int = Field(default=1, ge=1, le=64)


class Delay(LinkFault):
    """Frames arrive late."""

    do: Literal["link_delay"] = "link_delay"
    delay_s: float = Field(default=1, gt=0, le=600)


class Masquerade(LinkFault):
    """Another sender's data arrives under the same identifier, in place of each true frame."""

    do: Literal["link_masquerade"] = "link_masquerade"
