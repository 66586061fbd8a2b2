"""Numbers as engineers write them: `1 234,5`, `K12+345`, `50 mph`, `2.5 %`, `1 in 40`."""

import math
import re
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache

from railmodel.reading import DecimalMark, read_options
from railmodel.units import KMH_PER_MPH, KMH_PER_MS

_ONE_IN = 0.0  # stands for the one unit that is no multiple of the others
MILES_CHAINS = "mileschains"  # the unit in which 8.20 is 8 miles 20 chains
_SYMBOLS = {"kmh": "km/h", "ms": "m/s", "permille": "‰", "percent": "%", MILES_CHAINS: "mi"}


@dataclass(frozen=True, eq=False)
class Dimension:
    """A kind of quantity. Values are returned in its first unit."""

    noun: str
    units: Mapping[str, float]  # by their spelling after `squeeze`
    offered: str  # the units that a message suggests
    option: str | None = None  # the field of `ReadOptions` that gives a bare number its unit
    rounding: float = 0.0  # by how much two statements of one value may differ
    rounding_share: float = 0.0  # the same, as a share of the value

    def agree(self, one: float, other: float) -> bool:
        """Whether two values differ by no more than rounding explains."""
        return math.isclose(one, other, rel_tol=self.rounding_share, abs_tol=self.rounding)

    def knows(self, unit: str) -> bool:
        return squeeze(unit) in self.units

    def convert(self, number: float, unit: str) -> float:
        factor = self.units[squeeze(unit)]
        if factor == _ONE_IN:
            return 1000 / number if number else 0.0  # tables of 1 in N give level track as 0
        if squeeze(unit) == MILES_CHAINS:
            number = _decimal_miles(number)
        return number if factor == 1 else float(f"{number * factor:.13g}")

    def express(self, value: float, unit: str) -> str:
        """A value in the dimension's first unit, written in `unit`."""
        factor = self.units[squeeze(unit)]
        if factor == _ONE_IN:
            return f"{'-' * (value < 0)}1 in {1000 / abs(value):.4g}" if value else "level"
        return f"{value / factor:.{10 if factor == 1 else 6}g} {_SYMBOLS.get(unit, unit)}".strip()

    def bare_unit(self) -> str | None:
        """The unit of a number that states none, if that is known."""
        return getattr(read_options(), self.option) if self.option else next(iter(self.units))

    def no_unit(self) -> str:
        flag = str(self.option).replace("_", "-")
        return f"has no unit; write one ({self.offered}), or give --{flag}"

    def unknown(self, unit: str) -> str:
        return f"unknown unit {unit.strip()[:20]!r}; a {self.noun} takes {self.offered}"


def _units(*groups: tuple[str, float]) -> dict[str, float]:
    return {spelling: factor for spellings, factor in groups for spelling in spellings.split()}


LENGTH = Dimension(
    "length",
    _units(
        ("m metre metres meter meters 米 公尺 メートル", 1),
        ("maod masl mpd", 1),  # levels above a datum
        ("km kilometre kilometres kilometer kilometers kms 公里 千米 キロ キロメートル", 1000),
        ("ft foot feet", 0.3048),
        ("yd yard yards", 0.9144),
        ("chains", 20.1168),
        (f"mi mile miles {MILES_CHAINS}", 1609.344),
    ),
    "m, km, ft, yd or mi",
    "length_unit",
    rounding=0.501,
)
SPEED = Dimension(
    "speed",
    _units(
        ("km/h kmh kph kmph km/hr km·h1 km/時 キロ/時", 1),
        ("公里/小时 公里/小時 公里/时 公里/時 千米/小时 千米/时", 1),
        ("mph mi/h", KMH_PER_MPH),
        ("m/s ms 米/秒", KMH_PER_MS),
    ),
    "km/h, mph or m/s",
    "speed_unit",
    rounding=1.0,
)
GRADIENT = Dimension(
    "gradient",
    _units(
        ("‰ permille permil permill promille o/oo 0/00 %o mm/m m/km", 1),
        ("perthousand 1/1000 /1000 千分率 千分比 パーミル", 1),
        ("% percent pct 百分比 百分率 パーセント", 10),
        ("1inn 1in 1inx 1:n 1:x 1: 1/n 1/x onein", _ONE_IN),
    ),
    "‰, % or 1 in N",
    "gradient_unit",
    rounding=0.501,
    rounding_share=0.02,  # 35 ‰ is written 1 in 29
)
DURATION = Dimension(
    "duration",
    _units(("s sec secs second seconds 秒", 1), ("min minute minutes 分 分钟 分鐘", 60)),
    "s or min",
)
NUMBER = Dimension("plain number", {"": 1}, "no unit")

_PLAIN = re.compile(r"-?[0-9]+(\.[0-9]+)?")
_DIGITS = r"[0-9]+(?:[.,'’ ][0-9]+)*\.?|[.,][0-9]+"
_QUANTITY = re.compile(rf"([-+]?) ?({_DIGITS})(e[-+]?[0-9]+)? ?(.*)")
_CHAINAGE = re.compile(
    r"(-?)(?:[左右上下][行り]?[线線]?)? ?[a-z]{0,4}[.:]? ?(-?)([0-9]+) ?(?:km?)? ?"
    r"\+ ?([0-9]+)(?:[.,]([0-9]+))?(?: ?m)?"
)
# 1k250m, 1k250.5m and, with centimetres, 1k250m50. Without the m there must be three digits.
_KM_AND_M = re.compile(
    r"(-?)([0-9]+) ?(?:km?|公里|キロ) ?"
    r"(?:([0-9]{1,3})(?:[.,]([0-9]+))? ?(?:m|米|公尺|メートル)"
    r"|([0-9]{3})(?:(?:[.,]|m)([0-9]+))?)"
)
_MILES_AND_CHAINS = re.compile(
    r"([0-9]+) ?(?:m|mi|miles?) ?([0-7]?[0-9](?:\.[0-9]+)?) ?ch(?:ains?)?"
)
_CHAINS_PER_MILE = 80
_RATIO = re.compile(r"([-+]?) ?1 ?(?:in|:|/) ?([-+]?[0-9][0-9., ]*)")
_EITHER_WAY = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_GROUPED = re.compile(r"[1-9][0-9]{0,2}([.,'’ ])[0-9]{3}(\1[0-9]{3})*")
_MINUSES = str.maketrans("−–\u2010", "---")


def normalise(text: str) -> str:
    """Lower case, with plain digits, signs and spaces in place of wide or typeset ones."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().translate(_MINUSES).split())


@lru_cache(maxsize=256)
def squeeze(unit: str) -> str:
    return re.sub(r"[ _\-.]", "", normalise(unit))


def read_quantity(
    text: str, dimension: Dimension, unit: str | None, decimal: DecimalMark | None
) -> float:
    """`text` in the dimension's first unit; a bare number is in `unit`. Raises `ValueError`."""
    plain = normalise(text[:100])
    if dimension is LENGTH and (found := _CHAINAGE.fullmatch(plain)):
        return _chainage_m(found, unit)
    if dimension is LENGTH and (found := _KM_AND_M.fullmatch(plain)):
        metres, fraction = found[3] or found[5], found[4] or found[6] or 0
        return float(f"{found[1]}{found[2]}{metres:0>3}.{fraction}")
    if dimension is LENGTH and (found := _MILES_AND_CHAINS.fullmatch(plain)):
        return LENGTH.convert(int(found[1]) + float(found[2]) / _CHAINS_PER_MILE, "mi")
    if dimension is GRADIENT and plain == "level":
        return 0.0
    if dimension is GRADIENT and (found := _RATIO.fullmatch(plain)):
        run = read_quantity(found[2], NUMBER, "", decimal)
        if not run:
            raise ValueError(f"{text!r} is vertical")
        return (-1000 if found[1] == "-" else 1000) / run
    found = _QUANTITY.fullmatch(plain)
    if not found or (not dimension.knows(found[4]) and re.search("[0-9]", found[4])):
        raise ValueError(f"must be a number, not {text[:40]!r}")
    sign, digits, exponent, written = found.groups("")
    number = float(sign + _ungrouped(digits, decimal) + exponent)
    if not math.isfinite(number):
        raise ValueError(f"must be a finite number, not {text[:40]!r}")
    if written and not dimension.knows(written):
        raise ValueError(dimension.unknown(written))
    if not written and squeeze(unit or "") == MILES_CHAINS and re.search("[.,][1-9]$", digits):
        raise ValueError(f"{digits} needs two digits for its chains, as in 8.05 or 8.50")
    return in_unit(number, dimension, written or unit)


def is_quantity(text: str) -> bool:
    """Whether `text` has the form of a number, bare or in a unit that is known."""
    if _PLAIN.fullmatch(text):
        return True
    plain = normalise(text[:100])
    if any(form.fullmatch(plain) for form in (_CHAINAGE, _KM_AND_M, _MILES_AND_CHAINS, _RATIO)):
        return True
    found = _QUANTITY.fullmatch(plain)
    dimensions = (NUMBER, LENGTH, SPEED, GRADIENT, DURATION)
    return bool(found and any(dimension.knows(found[4]) for dimension in dimensions))


def unit_written(text: str, dimension: Dimension) -> str | None:
    """The unit that a quantity states itself."""
    plain = normalise(text[:100])
    if dimension is GRADIENT and _RATIO.search(plain):
        return "1 in N"
    found = _QUANTITY.fullmatch(plain)
    return found[4] if found and found[4] and dimension.knows(found[4]) else None


def restate(cause: str, dimension: Dimension, unit: str | None, value: float) -> str:
    """A message that a value is out of range, put in the unit that its user wrote."""
    found = re.fullmatch(r"must be at (least|most) (\S+), not (\S+)", cause)
    if not found:
        return cause
    side, bound = found[1], float(found[2])
    if value * float(found[3]) < 0:  # the reader has turned the value round
        side, bound = "most" if side == "least" else "least", -bound
    if unit is None or (factor := dimension.units[squeeze(unit)]) == 1:
        return f"must be at {side} {bound:.10g}, not {value:.10g}"
    within = "no steeper than" if factor == _ONE_IN else f"at {side}"
    allowed, given = dimension.express(bound, unit), dimension.express(value, unit)
    return f"must be {within} {allowed}, not {given}"


def in_unit(number: float, dimension: Dimension, unit: str | None) -> float:
    if unit is None and number:
        raise NoUnitError(dimension.no_unit())
    return 0.0 if unit is None else dimension.convert(number, unit)


class NoUnitError(ValueError):
    """A number has no unit. It is reported once for a column, and not for each cell."""


def _decimal_miles(number: float) -> float:
    """Miles from miles.chains: 8.20 is 8.25."""
    share, miles = math.modf(number)
    chains = round(share * 100, 8)
    if abs(chains) >= _CHAINS_PER_MILE:
        raise ValueError(f"{number:g} is not in miles.chains, as a mile has 80 chains")
    return miles + chains / _CHAINS_PER_MILE


def _chainage_m(found: re.Match[str], unit: str | None) -> float:
    """Metres from kilometres + metres; or, where the unit is feet, from 100 ft stations + feet."""
    sign = "-" if found[1] or found[2] else ""
    in_feet = unit is not None and LENGTH.units[squeeze(unit)] == LENGTH.units["ft"]
    if len(found[4]) != (2 if in_feet else 3):
        raise ValueError(
            f"{found[0]!r} needs three digits after the + for metres, as in 12+045, "
            "or two with a unit of ft (--length-unit ft) for stations of 100 ft"
        )
    number = float(f"{sign}{found[3]}{found[4]}.{found[5] or 0}")
    return LENGTH.convert(number, "ft" if in_feet else "m")


def _ungrouped(digits: str, decimal: DecimalMark | None) -> str:
    """`digits` with a decimal point and without marks between the thousands."""
    mark = _own_mark(digits) or decimal
    if mark is None and _EITHER_WAY.fullmatch(digits):
        whole, rest = digits[:-4], digits[-3:]
        raise ValueError(f"{digits} may mean {whole}.{rest} or {whole}{rest}; give --decimal")
    whole, _, fraction = digits.partition("," if mark == "comma" else ".")
    if not re.fullmatch("[0-9]*", fraction) or not (
        re.fullmatch("[0-9]*", whole) or _GROUPED.fullmatch(whole)
    ):
        raise ValueError(f"must be a number, not {digits!r}")
    return f"{re.sub('[^0-9]', '', whole)}.{fraction}"


def _own_mark(digits: str) -> DecimalMark | None:
    """The decimal mark that a number shows by its form alone."""
    marks = re.findall("[.,]", digits)
    if not marks or _EITHER_WAY.fullmatch(digits):
        return None
    last_is_decimal = marks.count(marks[-1]) == 1
    return "point" if (marks[-1] == ".") == last_is_decimal else "comma"


def marks_shown(texts: Iterable[str]) -> set[DecimalMark]:
    """The decimal marks that the unambiguous numbers among `texts` use."""
    numbers = (_QUANTITY.fullmatch(normalise(t[:100])) for t in texts if "." in t or "," in t)
    return {mark for number in numbers if number and (mark := _own_mark(number[2]))}
