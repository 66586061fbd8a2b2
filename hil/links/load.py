"""How much of a link's bit rate its cyclic messages take. Those sent on a change come on top."""

from collections.abc import Callable, Collection, Sequence

from hil.links.linkspec import MADE_PORTS, LinkSpec
from hil.protocol.codec import Flow
from hil.protocol.frame import Frame
from hil.protocol.framing import Framing

BUSY = 0.7  # above this share, frames queue for long enough to matter
_CAN_TRAILER_BITS = 13  # delimiters, acknowledgement, end of frame and intermission


def link_loads(
    spec: LinkSpec,
    flows: Sequence[Flow],
    framing: Callable[[], Framing] | None,
    classic: Collection[tuple[int, bool]] = (),
) -> dict[str, float]:
    """The share of each rate that is used, by its key in the bench file."""
    loads = {}
    if spec.type == "can":
        loads["bitrate"] = 0.0
        for _, _, frame, cycle_s, *_ in flows:
            is_fd = spec.fd and (frame.id, frame.extended) not in classic
            data_rate = (spec.data_bitrate or spec.bitrate) if is_fd else None
            loads["bitrate"] += can_frame_s(frame, spec.bitrate, data_rate) / cycle_s
    if framing and not (spec.is_slcan and spec.channel in MADE_PORTS):
        encode, bytes_a_second = framing().encode, {True: 0.0, False: 0.0}
        for _, from_bench, frame, cycle_s, *_ in flows:
            bytes_a_second[from_bench] += len(encode([frame])) / cycle_s
        loads["baud"] = max(bytes_a_second.values()) * spec.byte_s
    return loads


def can_frame_s(frame: Frame, bitrate: int, data_bitrate: int | None = None) -> float:
    """A frame's time on the bus, with the most stuff bits. A `data_bitrate` means CAN FD."""
    data_bits = 8 * len(frame.data)
    if data_bitrate is None:  # Davis, Burns, Bril and Lukkien, 2007
        stuffed = (54 if frame.extended else 34) + data_bits
        return (stuffed + (stuffed - 1) // 4 + _CAN_TRAILER_BITS) / bitrate
    arbitration = 36 if frame.extended else 17
    checksum = 27 if len(frame.data) <= 16 else 32  # with the stuff count and its fixed stuff bits
    slow = arbitration + (arbitration - 1) // 4 + _CAN_TRAILER_BITS
    return slow / bitrate + ((5 + data_bits) * 1.25 + checksum) / data_bitrate
