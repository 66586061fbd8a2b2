"""What encoders and points controllers alike make of silence, and of bad frames."""

from hil.conform.case import Cases, Measure, NotTestedError
from hil.conform.threats import BAD_CRC, FOREIGN, OUT_OF_SEQUENCE, RULES
from hil.conform.trackside import TracksideStand
from hil.oracle.requirements import Req
from hil.protocol.frame import DAMAGES

_CLOCK_WRAP_S = 2**32 / 1e6


def add_frame_cases(case: Cases, safe: Req, proceed: str, time_out: str, other_unit: str) -> None:
    """Add the cases on frames. `safe` is the rule on silence, which takes `proceed` to 0."""

    def fail_safe(stand: TracksideStand) -> Measure:
        waits_s = stand.cycle_s(stand.message) + stand.timeout_s(stand.message)
        return stand.reaction(proceed, False, waits_s)

    @case(safe, Req.RX_6, name=time_out, times=(1, 3))
    def times_out(stand: TracksideStand, times: int) -> Measure:
        """When its message stops it goes to its safe state, every time."""
        for _ in range(times):
            stand.begin()
            stand.tell(valid=0)
            reaction = fail_safe(stand)
        return reaction

    @case(safe, silent_s=(0.5, 70.0))
    def recovers_after_silence(stand: TracksideStand, silent_s: float) -> Measure:
        """It stays safe for as long as the silence lasts, and then recovers unaided."""
        stand.begin()
        stand.tell(valid=0)
        fail_safe(stand)
        stand.hurry()
        stand.wait(silent_s)
        stand.tell(valid=1)
        return stand.reaction(proceed, True, 2 * stand.cycle_s(stand.message))

    def rejects(name: str, frames: str, *threats: str) -> None:
        def procedure(stand: TracksideStand, threat: str) -> Measure:
            stand.need_frames(stand.message, threat)
            stand.begin()
            stand.tamper(stand.message, threat)
            reaction = fail_safe(stand)
            stand.hurry()
            stand.wait(20 if threat == "flipped_bit" else 2)  # until every bit has had its turn
            return reaction

        procedure.__doc__ = f"Frames {frames} count as silence."
        case(RULES[threats[0]], safe, name=name, threat=threats)(procedure)

    rejects("rejects_bad_crc", "with a wrong CRC", *BAD_CRC)
    rejects("rejects_repeated_frame", "that repeat an earlier one", "repeated")
    rejects("rejects_frames_out_of_sequence", "out of sequence", *OUT_OF_SEQUENCE)
    rejects(other_unit, "with another's data ID", "other_data_id")
    rejects("ignores_foreign_frames", "that are not its own", *FOREIGN)

    @case(Req.RX_2, safe, damage=DAMAGES[1:])
    def drops_damaged_packets(stand: TracksideStand, damage: str) -> Measure:
        """A sound frame in a packet of the wrong form counts as silence."""
        stand.need_frames(stand.message, "garbled")
        stand.begin()
        stand.tamper(stand.message, "garbled", form=damage)
        return fail_safe(stand)

    @case(Req.RX_4, safe)
    def hears_a_sender_that_restarts(stand: TracksideStand) -> Measure:
        """A counter that jumps is rejected until the time-out, and heard from its second frame."""
        stand.need_frames(stand.message, "restarted")
        stand.begin()
        stand.tamper(stand.message, "restarted")
        fail_safe(stand)
        return stand.reaction(proceed, True, 2 * stand.cycle_s(stand.message))

    @case(borders=(Req.RX_3,), threat=("lost", "bad_crc", "strays", "jumps_16"))
    def rides_through_lost_frames(stand: TracksideStand, threat: str) -> None:
        """Every other frame lost or bad, or a counter that jumps by 16, changes nothing."""
        stand.need_frames(stand.message, threat)
        stand.begin()
        stand.tamper(stand.message, threat, sound=int(threat in ("lost", "bad_crc")))
        stand.wait(10)

    @case(Req.RX_3, Req.RX_4, safe)
    def follows_an_erratic_counter(stand: TracksideStand) -> None:
        """It stores just the counters that it should."""
        stand.need_frames(stand.message, "erratic")
        stand.begin()
        stand.tamper(stand.message, "erratic")
        stand.wait(120)

    @case(safe, borders=(Req.RX_6,))
    def outlasts_a_clock_of_32_bits(stand: TracksideStand) -> None:
        """Nothing changes as a count of microseconds wraps, and it still times out."""
        if not stand.links:
            raise NotTestedError("a unit on a direct link has no clock of its own")
        stand.begin()
        stand.leap(stand.cycle_s(stand.message) / 2)
        stand.wait(_CLOCK_WRAP_S)
        stand.hurry()
        stand.wait(1)
        stand.tell(valid=0)
        fail_safe(stand)

    @case(Req.TX_1, Req.TX_3)
    def keeps_cycles_and_counters(stand: TracksideStand) -> None:
        """Each message comes once a cycle, and counts through the wrap of its counter."""
        stand.need_frames(stand.message, "restarted")
        stand.begin()
        stand.mark()
        stand.wait(5)
        stand.hurry()
        stand.wait(105)
