"""One leg as the search holds it, and all that it needs to know of the rest of the line.

A candidate is a table of sections, one to a block. The first, the departure platform, belongs to
the leg before and is never changed; the last is the arrival platform. Times count from departure.
"""

from collections.abc import Iterator
from typing import Annotated, NamedTuple, Protocol, cast, overload

from railmodel.braking import Braking
from railmodel.kernel import kernel
from railmodel.profile import Profile
from railmodel.records import Floats, Record
from railmodel.vehicle import Vehicle
from railmodel.wires import LOOK_AHEAD_BLOCKS
from trackside.blocks import Block
from trackside.signalling import CodeTable

REACH = LOOK_AHEAD_BLOCKS + 1  # a block, and all those that its code can depend on


class CandidateBlock(Record):
    """A block, its orders, and the train as its head leaves the block."""

    block: Block
    level: int  # the running code wished for; the civil code may hold it down
    needs: int  # clear blocks ahead, for the running code
    out_s: float
    out_j: float
    out_ms: float
    out_ms2: float
    slowest_ms: float  # before the brakes go on for the stop
    tail_out_s: float


class Candidate(Protocol):
    @overload
    def __getitem__(self, index: int, /) -> CandidateBlock: ...
    @overload
    def __getitem__(self, index: slice, /) -> "Candidate": ...
    def __setitem__(self, index: int, section: CandidateBlock, /) -> None: ...
    def __iter__(self) -> Iterator[CandidateBlock]: ...
    def __len__(self) -> int: ...
    def copy(self) -> "Candidate": ...
    def take(self, indices: list[int], /) -> "Candidate": ...


class Penalties(Record):
    """What a leg is asked for, and the price in joules of each second by which it fails."""

    from_m: float
    stop_m: float
    stopping_ms2: float
    ramp_ms3: float
    bias_s: float  # the simulator's running time less the quick model's
    target_s: float
    blocking_s: float  # the headway, less the signalling's response time
    ahead: Block  # the first block of the next leg
    ahead_s: Annotated[Floats, REACH]  # from arrival until the tail clears the platform, and on
    due_s: Annotated[Floats, REACH]  # when followers need the departure platform clear, and on
    points_m: float  # where a junction's points begin
    approach_s: float  # the longest from needing them to the stop; 0 if there is no junction
    early_price: float  # earned by each second under the target
    late_price: float
    headway_price: float
    block_price: float
    may_coast: bool
    may_move_joints: bool
    may_recount: bool


class LegContext(NamedTuple):
    """All that a leg's search is told of the train, the line and the neighbouring legs."""

    vehicle: Vehicle
    profile: Profile
    table: CodeTable
    braking: Braking
    penalties: Penalties


@kernel
def copy_candidate(source: Candidate, target: Candidate) -> None:
    for index in range(len(source)):
        target[index] = source[index]


def new_candidate(sections: int) -> Candidate:
    return cast(Candidate, CandidateBlock.table(sections))
