"""Faults of a link: the seven threats of EN 50159."""

from collections.abc import Iterator
from typing import ClassVar, Literal

from pydantic import Field

from hil.actions.base import Extent, Lasting, Place, TrainNumber, unknown
from railmodel.schema import Fault, Name


class LinkFault(Lasting):
    """Acts on the frames of one train's onboard unit, one block's encoder or one set of points."""

    is_fault: ClassVar[bool] = True
    subject_keys: ClassVar[tuple[str, ...]] = ("train", "block", "points", "message", "direction")
    train: TrainNumber | None = None
    block: Place | None = None
    points: Place | None = None
    message: Name | None = None
    """As the interface names it. By default, all of the unit's."""
    direction: Literal["to_unit", "from_unit"] | None = None
    """By default, both."""
    share: float = Field(default=1, gt=0, le=1)
    """The chance that it befalls any one frame."""

    @property
    def kind(self) -> Literal["onboard", "encoder", "points"]:
        return "onboard" if self.train else "encoder" if self.block else "points"

    def number(self, extent: Extent) -> int:
        if self.train:
            return self.train
        return 1 + (extent.block(self.block) if self.block else extent.points(self.points or 0))

    def misfits(self, extent: Extent) -> Iterator[Fault]:
        from hil.protocol.catalogue import catalogue  # reading the DBC is slow

        yield from super().misfits(extent)
        if (self.train, self.block, self.points).count(None) != 2:
            yield ("do",), "needs one of `train`, `block` and `points`, to say whose link it is"
        elif self.message is not None:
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
