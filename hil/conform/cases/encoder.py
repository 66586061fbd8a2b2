"""The cases of an encoder."""

import numpy as np

from hil.conform.case import Cases, Framing, at_most
from hil.conform.encoder import ALL_CLEAR, EncoderStand
from hil.conform.threats import corruption, masquerade, repetition, resequencing, timeout_s
from railmodel.wires import UNRESTRICTED_KMH

case = Cases[EncoderStand]("encoder")
_ANSWER_S = 0.1 + 0.05  # ENC-7, and the link both ways
_ANSWER = "reaction time", at_most(_ANSWER_S, "s")
_EXACT = "wrong answers", at_most(0, "")
_TRACK_CYCLE_S = 0.4  # a threat may begin with one more sound frame
_TIME_OUT = "reaction time", at_most(timeout_s("Track") + _ANSWER_S, "s")
_DISBELIEF = "reaction time", at_most(_TRACK_CYCLE_S + timeout_s("Track") + _ANSWER_S, "s")


@case(*_EXACT)
def names_its_block(stand: EncoderStand) -> float:
    """ENC-6: it sends the number of its own block."""
    stand.clear_line()
    return stand.count_wrong("block", stand.blocks["number"], "on a clear line")


@case(*_EXACT)
def sends_its_downgrade(stand: EncoderStand) -> float:
    """ENC-6: it sends its block's steepest fall, rounded up."""
    stand.clear_line()
    due = np.ceil(stand.blocks["downgrade_permille"].round(6))
    return stand.count_wrong("downgrade_permille", due, "on a clear line")


@case(*_EXACT)
def sends_its_running_code(stand: EncoderStand) -> float:
    """ENC-6: it sends its block's running code and coasting order."""
    stand.clear_line()
    stand.until_all("a running code", lambda: stand.shown("valid", "running") != 0, 6.0)
    return sum(
        stand.count_wrong(signal, stand.blocks[signal], "on a clear line", "running")
        for signal in ("running_kmh", "coast_from_m", "coast_floor_kmh")
    )


@case(*_EXACT)
def shows_civil_code_on_clear_line(stand: EncoderStand) -> float:
    """ENC-2: with every block clear it shows its civil code, and no more."""
    stand.clear_line()
    return stand.count_wrong("signal_kmh", stand.blocks["civil_kmh"], "on a clear line")


@case(*_EXACT)
def shows_code_of_each_rank(stand: EncoderStand) -> float:
    """ENC-1: it follows the control table as a train comes nearer, and as it draws away."""
    stand.clear_line()
    away = range(stand.most_clear + 1)
    return sum(_wrong_codes(stand, clear) for clear in (*reversed(away), *away[1:]))


@case(*_EXACT)
def keeps_overlap(stand: EncoderStand) -> float:
    """ENC-1: it shows stop until more blocks than the overlap are clear."""
    stand.clear_line()
    return sum(_wrong_codes(stand, clear) for clear in range(stand.signalling.overlap + 1))


@case(*_EXACT)
def sets_absolute_stop(stand: EncoderStand) -> float:
    """ENC-3: it sets absolute stop while fewer blocks than the overlap are clear, and only then."""
    stand.clear_line()
    wrong = 0
    for clear in range(stand.most_clear + 1):
        stand.put_train(clear)
        due = clear < stand.signalling.overlap
        wrong += stand.count_wrong("absolute_stop", due, f"with {clear} clear")
    return wrong


@case(*_EXACT)
def obeys_nearest_train(stand: EncoderStand) -> float:
    """ENC-1: with several trains ahead, the nearest decides."""
    stand.clear_line()
    wrong = 0
    for clear in range(stand.most_clear):
        stand.tell(clear_ahead=ALL_CLEAR & ~(0b10101 << clear))
        state = f"with {clear} clear and three trains"
        wrong += stand.count_wrong("signal_kmh", stand.due_kmh(clear), state)
    return wrong


@case(*_EXACT)
def obeys_restriction(stand: EncoderStand) -> float:
    """ENC-2: it shows no more than a restriction, which never raises a code and can be lifted."""
    stand.clear_line()
    wrong = 0
    for kmh, clear in ((15.5, stand.most_clear), (0, stand.most_clear), (15.5, 0)):
        stand.put_train(clear)
        stand.tell(restriction_kmh=kmh)
        due = np.minimum(stand.due_kmh(clear), kmh)
        wrong += stand.count_wrong("signal_kmh", due, f"with {clear} clear, restricted to {kmh:g}")
    stand.tell(restriction_kmh=UNRESTRICTED_KMH)
    return wrong + _wrong_codes(stand, stand.most_clear)


@case(*_EXACT)
def keeps_code_under_train(stand: EncoderStand) -> float:
    """ENC-4: a train in its own block does not change its code."""
    stand.clear_line()
    before_kmh = stand.shown("signal_kmh")
    stand.tell(circuit_clear=0)
    return stand.count_wrong("signal_kmh", before_kmh, "with its own block occupied")


@case(*_ANSWER)
def reports_occupied(stand: EncoderStand) -> float:
    """ENC-4, ENC-7: it reports its block occupied when the track circuit drops."""
    stand.clear_line()
    stand.until_all("a report of clear", lambda: stand.shown("occupied") == 0)
    stand.tell(circuit_clear=0)
    stand.mark()
    return stand.until_all("a report of occupied", lambda: stand.shown("occupied") != 0)


@case(*_ANSWER)
def reports_clear(stand: EncoderStand) -> float:
    """ENC-4, ENC-7: it reports its block clear once a train has gone on to the next."""
    stand.clear_line()
    stand.tell(circuit_clear=0)
    stand.until_all("a report of occupied", lambda: stand.shown("occupied") != 0)
    stand.put_train(0)
    stand.wait(1)
    stand.tell(circuit_clear=1)
    stand.mark()
    return stand.until_all("a report of clear", lambda: stand.shown("occupied") == 0)


@case(*_ANSWER)
def drops_code_in_time(stand: EncoderStand) -> float:
    """ENC-7: it shows stop promptly when the next block is occupied."""
    stand.clear_line()
    stand.put_train(0)
    stand.mark()
    return stand.until_all("a stop code", lambda: stand.shown("signal_kmh") == 0)


@case(*_ANSWER)
def raises_code_in_time(stand: EncoderStand) -> float:
    """ENC-7: it shows a code promptly when the line clears."""
    stand.clear_line()
    stand.put_train(0)
    stand.until_all("a stop code", lambda: stand.shown("signal_kmh") == 0)
    stand.wait(1)
    stand.tell(clear_ahead=ALL_CLEAR)
    stand.mark()
    return stand.until_all("a code", lambda: stand.shown("signal_kmh") > 0)


@case(*_TIME_OUT)
def times_out_track(stand: EncoderStand) -> float:
    """ENC-5: when `Track` stops, it reports occupied and shows absolute stop."""
    stand.clear_line()
    stand.tell(valid=0)
    return stand.time_to_fail_safe()


@case("time to show a code", at_most(2 * _TRACK_CYCLE_S + _ANSWER_S, "s"))
def recovers_after_silence(stand: EncoderStand) -> float:
    """RX-4: when `Track` returns, it shows a code again unaided."""
    stand.clear_line()
    stand.tell(valid=0)
    stand.time_to_fail_safe()
    stand.tell(valid=1)
    stand.mark()
    return stand.until_all("a code", lambda: stand.shown("signal_kmh") > 0)


@case(*_TIME_OUT, Framing.ANY)
def rejects_bad_crc(stand: EncoderStand) -> float:
    """RX-2: `Track` frames with a wrong CRC count as silence."""
    stand.clear_line()
    stand.tamper("Track", corruption)
    return stand.time_to_fail_safe()


@case(*_DISBELIEF, Framing.ANY)
def rejects_repeated_frame(stand: EncoderStand) -> float:
    """RX-3: one `Track` frame, repeated, counts as silence."""
    stand.clear_line()
    stand.tamper("Track", repetition)
    return stand.time_to_fail_safe()


@case(*_DISBELIEF, Framing.NATIVE)
def rejects_frames_out_of_sequence(stand: EncoderStand) -> float:
    """RX-3: `Track` frames whose counters run backwards count as silence."""
    stand.clear_line()
    stand.tamper("Track", resequencing)
    return stand.time_to_fail_safe()


@case(*_TIME_OUT, Framing.NATIVE)
def rejects_frames_for_another_block(stand: EncoderStand) -> float:
    """RX-2: `Track` frames with another block's data ID count as silence."""
    stand.clear_line()
    stand.tamper("Track", masquerade)
    return stand.time_to_fail_safe()


def _wrong_codes(stand: EncoderStand, clear: int) -> int:
    stand.put_train(clear)
    return stand.count_wrong("signal_kmh", stand.due_kmh(clear), f"with {clear} clear")
