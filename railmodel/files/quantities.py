"""Numbers as engineers write them: `1 234,5`, `K12+345`, `50 mph`, `2.5 %`, `1 in 40`."""

import math
import re
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache

from railmodel.reading import DecimalMark, read_options

_ONE_IN = 0.0  # stands for the one unit that is no multiple of the others


@dataclass(frozen=True, eq=False)
class Dimension:
    """A kind of quantity. Values are returned in its first unit."""

    noun: str
    units: Mapping[str, float]  # by their spelling after `squeeze`
    offered: str  # the units that a message suggests
    option: str | None = None  # the field of `ReadOptions` that gives a bare number its unit

    def knows(self, unit: str) -> bool:
        return squeeze(unit) in self.units

    def convert(self, number: float, unit: str) -> float:
        factor = self.units[squeeze(unit)]
        if factor == _ONE_IN:
            return 1000 / number if number else 0.0  # tables of 1 in N give level track as 0
        return number if factor == 1 else float(f"{number * factor:.13g}")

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
        ("m metre metres meter meters 米 公尺", 1),
        ("km kilometre kilometres kilometer kilometers 公里", 1000),
        ("ft foot feet", 0.3048),
        ("yd yard yards", 0.9144),
        ("mi mile miles", 1609.344),
    ),
    "m, km, ft, yd or mi",
    "length_unit",
)
SPEED = Dimension(
    "speed",
    _units(("km/h kmh kph kmph km/hr", 1), ("mph mi/h", 1.609344), ("m/s ms", 3.6)),
    "km/h, mph or m/s",
    "speed_unit",
)
GRADIENT = Dimension(
    "gradient",
    _units(
        ("‰ permille permil permill promille o/oo 0/00 %o mm/m m/km", 1),
        ("% percent pct", 10),
        ("1inn 1in 1inx 1:n 1:x 1/n 1/x", _ONE_IN),
    ),
    "‰, % or 1 in N",
    "gradient_unit",
)
DURATION = Dimension(
    "duration", _units(("s sec secs second seconds 秒", 1), ("min minute minutes", 60)), "s or min"
)
NUMBER = Dimension("plain number", {"": 1}, "no unit")

_DIGITS = r"[0-9]+(?:[.,'’ ][0-9]+)*\.?|[.,][0-9]+"
_QUANTITY = re.compile(rf"([-+]?) ?({_DIGITS})(e[-+]?[0-9]+)? ?(.*)")
_CHAINAGE = re.compile(
    r"(-?)[a-z]{0,4}\.? ?(-?)([0-9]+) ?k? ?\+ ?([0-9]+)(?:[.,]([0-9]+))?(?: ?m)?"
)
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
    return in_unit(number, dimension, written or unit)


def in_unit(number: float, dimension: Dimension, unit: str | None) -> float:
    if unit is None and number:
        raise NoUnitError(dimension.no_unit())
    return 0.0 if unit is None else dimension.convert(number, unit)


class NoUnitError(ValueError):
    """Reported once for a column, and not for each of its cells."""


def _chainage_m(found: re.Match[str], unit: str | None) -> float:
    """Kilometres + metres; or, where the unit is feet, stations of 100 ft + feet."""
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
