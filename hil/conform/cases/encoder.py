"""The cases of an encoder."""

import itertools

import numpy as np

from hil.conform.case import Cases, Measure
from hil.conform.cases.trackside_frames import add_frame_cases
from hil.conform.trackside import EncoderStand
from hil.oracle.requirements import Req
from railmodel.wires import ALL_CLEAR, LOOK_AHEAD_BLOCKS, UNRESTRICTED_KMH

case = Cases("encoder")
_OWN_BLOCK = ("clear", "occupied")


@case(Req.ENC_5)
def starts_safe(stand: EncoderStand) -> None:
    """Until it is told of its track it shows absolute stop, and it believes its first frame."""
    stand.listen(6)
    stand.tell(valid=0)
    stand.wait(stand.timeout_s("Track") + 1)
    if stand.is_native and stand.links and all(link.fresh for link in stand.links):
        stand.tamper("Track", "lost", sound=1)  # the bench follows its first frame with a second
    stand.begin()


for _name, _what in (
    ("names_its_block", "the number of its own block"),
    ("sends_its_downgrade", "its block's steepest fall, rounded up"),
    ("sends_its_running_code", "its block's running code and coasting order"),
):

    def _sends_its_own(stand: EncoderStand, state: str) -> None:
        stand.begin()
        stand.tell(circuit_clear=state == "clear", clear_ahead=ALL_CLEAR * (state == "clear"))
        stand.tell(valid=state != "silent")
        stand.wait(2 * stand.cycle_s("BlockRunning") + 0.5)

    _sends_its_own.__doc__ = f"It sends {_what}, whatever it is told."
    case(Req.ENC_6, name=_name, state=("clear", "occupied", "silent"))(_sends_its_own)


@case(borders=(Req.ENC_2,))
def shows_civil_code_on_clear_line(stand: EncoderStand) -> None:
    """With every block clear it shows its civil code, and no more."""
    stand.begin()


@case(Req.ENC_1, own=_OWN_BLOCK)
def shows_code_of_each_rank(stand: EncoderStand, own: str) -> None:
    """It follows the control table as a train comes nearer, and as it draws away."""
    _begin(stand, own)
    away = range(LOOK_AHEAD_BLOCKS)
    for clear in (*reversed(away), *away[1:]):
        stand.put_train(clear)
        stand.settle()


@case(Req.ENC_1, own=_OWN_BLOCK)
def keeps_overlap(stand: EncoderStand, own: str) -> None:
    """It shows stop until more blocks than the overlap are clear, and jumps between any ranks."""
    _begin(stand, own)
    for pair in itertools.permutations(range(min(stand.most_clear, 7) + 1), 2):
        for clear in pair:
            stand.put_train(clear)
            stand.settle()


@case(Req.ENC_3, own=_OWN_BLOCK, restriction=("none", "stop", "low"))
def sets_absolute_stop(stand: EncoderStand, own: str, restriction: str) -> None:
    """It sets absolute stop while fewer blocks than the overlap are clear, and only then."""
    _begin(stand, own)
    if restriction == "low":
        stand.need_signal("BlockCode.signal_kmh", 15)
    stand.tell(restriction_kmh={"none": UNRESTRICTED_KMH, "stop": 0, "low": 15}[restriction])
    for clear in range(stand.most_clear + 1):
        stand.put_train(clear)
        stand.wait(0.5)
        stand.settle()


@case(Req.ENC_1, own=_OWN_BLOCK)
def obeys_nearest_train(stand: EncoderStand, own: str) -> None:
    """With trains in every pattern of the blocks that it reads, the nearest decides."""
    _begin(stand, own)
    bits = min(stand.most_clear + 1, 7)
    for pattern in range(1 << bits):
        far = stand.random.choice([0, ALL_CLEAR, stand.random.getrandbits(LOOK_AHEAD_BLOCKS)])
        stand.tell(clear_ahead=(far << bits | pattern) & ALL_CLEAR)
        stand.settle()


@case(Req.ENC_2, own=_OWN_BLOCK)
def obeys_restriction(stand: EncoderStand, own: str) -> None:
    """At every rank it shows no more than a restriction, just under and just over each code."""
    _begin(stand, own)
    codes_kmh = stand.signalling.codes_kmh[:-1]
    near_kmh = [round(kmh + by, 2) for kmh in codes_kmh for by in (-0.01, 0.01, -3)]
    for kmh in (15.5, 0, 0.01, 4, 163.85, 256, *near_kmh, UNRESTRICTED_KMH):
        if stand.can_say("BlockCode.signal_kmh", max(kmh, 0)) or kmh > codes_kmh[0]:
            stand.tell(restriction_kmh=max(kmh, 0))
            for clear in range(stand.most_clear + 1):
                stand.put_train(clear)
                stand.settle()


@case(Req.ENC_4, stays_s=(1, 70))
def keeps_code_under_train(stand: EncoderStand, stays_s: float) -> None:
    """A train in its own block does not freeze or change its code, however long it stays."""
    stand.begin()
    for circuit_clear, clear in ((0, stand.most_clear), (0, 0), (1, 0), (1, stand.most_clear)):
        stand.tell(circuit_clear=circuit_clear)
        stand.put_train(clear)
        stand.wait(stays_s if clear == 0 or not circuit_clear else 1)


@case(Req.ENC_4, Req.ENC_7, ahead=("clear", "occupied"))
def reports_occupied(stand: EncoderStand, ahead: str) -> Measure:
    """It reports its block occupied when the track circuit drops."""
    stand.begin()
    stand.put_train(stand.most_clear * (ahead == "clear"))
    stand.wait(stand.random.uniform(0.5, 0.9))
    stand.tell(circuit_clear=0)
    return stand.reaction("occupied", True)


@case(Req.ENC_4, Req.ENC_7, ahead=("occupied", "clear"))
def reports_clear(stand: EncoderStand, ahead: str) -> Measure:
    """It reports its block clear when the track circuit picks up."""
    _begin(stand, "occupied")
    stand.put_train(stand.most_clear * (ahead == "clear"))
    stand.wait(stand.random.uniform(0.5, 0.9))
    stand.tell(circuit_clear=1)
    return stand.reaction("occupied", False)


@case(Req.ENC_7, Req.TX_2, own=_OWN_BLOCK)
def drops_code_in_time(stand: EncoderStand, own: str) -> Measure:
    """It shows stop promptly when the next block is occupied."""
    _begin(stand, own)
    stand.put_train(0)
    return stand.reaction("signal_kmh", False)


@case(Req.ENC_7, Req.TX_2, own=_OWN_BLOCK)
def raises_code_in_time(stand: EncoderStand, own: str) -> Measure:
    """It shows a code promptly when the line clears."""
    _begin(stand, own)
    stand.put_train(0)
    stand.wait(stand.random.uniform(1, 1.4))
    stand.tell(clear_ahead=ALL_CLEAR)
    return stand.reaction("signal_kmh", True)


@case(Req.ENC_1, Req.ENC_3, Req.ENC_4, Req.ENC_5, walk=(1, 2, 3))
def follows_track_at_random(stand: EncoderStand, walk: int) -> None:
    """Each encoder gets its own inputs, which change alone and together, and fall silent."""
    stand.begin()
    draw, count = np.random.default_rng(stand.random.getrandbits(32)), len(stand.numbers)
    restrictions = [UNRESTRICTED_KMH] * 3 + [0, *stand.signalling.codes_kmh]
    for turn in range(150):
        trains = 1 << draw.integers(stand.most_clear + 2, size=(2, count))
        news = {
            "circuit_clear": draw.integers(2, size=count),
            "clear_ahead": ALL_CLEAR & ~(trains[0] | trains[1] << 1),
            "restriction_kmh": draw.choice(restrictions, count),
        }
        can = [name for name in news if stand.can_say(f"Track.{name}", 0)]
        stand.tell(**{name: news[name] for name in stand.random.sample(can, turn % len(can) + 1)})
        stand.settle()
        if turn % 25 == 0 and stand.shows_silence("Track"):
            stand.tell(valid=0)
            stand.wait(stand.timeout_s("Track") + 0.5)
            stand.tell(valid=1)


add_frame_cases(
    case, Req.ENC_5, "signal_kmh", "times_out_track", "rejects_frames_for_another_block"
)


def _begin(stand: EncoderStand, own: str) -> None:
    stand.begin()
    stand.tell(circuit_clear=own == "clear")
    stand.settle()
