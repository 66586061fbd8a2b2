"""The bit timing of a CAN link: given in its options, or worked out for an adapter that needs one.

python-can makes a timing of such options only while it also reads its own configuration files.
"""

from collections.abc import Mapping

from can import BitTiming, BitTimingFd

_SEGMENTS = ("brp", "tseg1", "tseg2", "sjw")
_FD_SEGMENTS = tuple(f"{phase}_{name}" for phase in ("nom", "data") for name in _SEGMENTS)
_SAMPLE_POINT = 80.0  # per cent of a bit, in both phases


def given_timing(options: Mapping[str, object], fd: bool) -> BitTiming | BitTimingFd | None:
    """The timing that `f_clock` and its segments describe. Raises `ValueError` for a bad one."""
    if not {"f_clock", "f_clock_mhz", *_FD_SEGMENTS} & options.keys():
        return None
    if (megahertz := str(options.get("f_clock_mhz"))).isdecimal():  # as PCAN also takes it
        options = {"f_clock": int(megahertz) * 1_000_000, **options}
    keys = ("f_clock", *(_FD_SEGMENTS if fd else _SEGMENTS))
    if lacking := [key for key in keys if not str(options.get(key)).isdecimal()]:
        raise ValueError(f"a bit timing needs a whole number for {', '.join(lacking)}")
    figures = {key: int(str(options[key])) for key in keys}
    if fd:
        return BitTimingFd(**figures, strict=False)
    return BitTiming(**figures, nof_samples=int(str(options.get("nof_samples", 1))), strict=False)


def derived_timing(clock_hz: int, bitrate: int, data_bitrate: int) -> BitTimingFd:
    """A CAN FD timing for just these rates. Raises `ValueError` if the clock cannot give them."""
    try:
        timing = BitTimingFd.from_sample_point(
            clock_hz, bitrate, _SAMPLE_POINT, data_bitrate, _SAMPLE_POINT
        )
        if rates_of(timing) == (bitrate, data_bitrate):
            return timing
    except ValueError:
        pass
    cause = f"a clock of {clock_hz / 1e6:g} MHz cannot give these rates"
    raise ValueError(f"{cause}; give a bit timing")


def rates_of(timing: BitTiming | BitTimingFd) -> tuple[int, int]:
    """The arbitration rate and the data rate, in bit/s."""
    if isinstance(timing, BitTimingFd):
        return timing.nom_bitrate, timing.data_bitrate
    return timing.bitrate, timing.bitrate
