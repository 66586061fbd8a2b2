"""Recognising free text that gives a speed, a gradient's sense or a chain break."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Self

from railmodel.files.alignment.cells import UP_OR_DOWN, chain_of, has_signs, sense_of, word_in
from railmodel.files.alignment.columns import HEIGHTS, SLOPES
from railmodel.files.headings import Heading
from railmodel.files.layout import HeadedRows
from railmodel.files.quantities import SPEED, normalise, read_quantity, unit_written
from railmodel.files.sheets import Cell, cell_at, cell_text

_LONGEST = 2000
_BREAK = re.compile(
    r"(long|short|broken) chain|chain(age)? (break|equation|gap|overlap|jump)|station equation"
    r"|(break|equation|jump) (in|of) chainage|[长長短断斷][链鏈鍊]|(重複?|断|欠)キロ"
    r"|ブレーキ ?(メートル|メーター|[-+] ?[0-9])|(距離|キロ程)更正|[0-9] ?= ?[a-z]*[0-9]+k?\+"
)
_FIGURE = r"(?<![0-9.+])([0-9]{1,3}(?:\.[0-9]+)?)"
_SPEED_UNIT = "|".join(sorted(map(re.escape, SPEED.units.keys() - {"ms"}), key=len, reverse=True))
_WITH_UNIT = re.compile(rf"{_FIGURE} ?({_SPEED_UNIT})(?![a-z])")
_AFTER_A_WORD = re.compile(
    r"(?:(?<![a-z])(?:[pte]sr|(?:line)?speeds?|limit(?:ed|s)?|restrict(?:ed|ions?)|slow|v ?max|v)"
    r"|限速|速限|制限|限制|徐行|速度|时速|時速)"
    rf"(?:[ :=≤<(),为為至はを]|to|of|is|max|reduced|不超过|不超過|{_SPEED_UNIT}){{0,8}}"
    rf"(?=[0-9]{{2}}|5){_FIGURE}"
    rf"(?![0-9+]|[.,/-][0-9]| ?(?:{_SPEED_UNIT}|[%‰米号號]|(?:k?m|mm|t|ft|yd|s|min)\b|k[0-9+]))"
)
_BEFORE_A_WORD = re.compile(rf"(?=[0-9]{{2}}){_FIGURE} ?(?:[pt]sr\b|(?:キロ|k)?(?:制限|徐行))")
_NO_LIMIT = re.compile(
    r"((average|commercial|wind) speed|(旅行|平均|表定)速度|[风風]速)\D{0,12}[0-9.]+"
)
_FALL = re.compile(r"\b(fall(s|ing)?|down(hill|grade)|descen[dt])|[下降]坡|下り[勾坂]")
_RISE = re.compile(r"\b(ris(es?|ing)|up(hill|grade)|ascen[dt]|climb)|[上升]坡|上り[勾坂]")
_GRADIENT = re.compile(r"\b(gradient|grade|slope)|坡|勾配")
_SIGNED = re.compile(
    r"\b(sign(s|ed)?|positive|negative|measured|given|quoted|shown|stated|appl(y|ies)|are for)\b"
    r"|正(?![线線])|[负負按]|符[号號]|为准|為準|基準"
)
_TOWARDS = re.compile(
    r"\b(towards?|direction|travel(ling)?|from [a-z]+( [a-z]+)? to|[a-z]+bound (train|run)s?)\b"
    r"|(?<![坡纵縱横橫竖豎])向|往|方面"
)
_BACKWARDS = re.compile(
    r"\b((decreasing|descending|falling|lower|reducing) (chainage|mileage|km)"
    r"|(reverse|opposite|other) direction|against (the )?(chainage|mileage|direction)|reversed)"
    r"|小里程|里程[减減递遞]|[起始][点點]方|[反逆]方?向"
)
_FORWARDS = re.compile(
    r"\b((increasing|ascending|rising|higher) (chainage|mileage|km)|running direction"
    r"|direction of (travel|chainage)(?! \(?from))"
    r"|大里程|里程增|[终終][点點]方|(前[进進]|行[车車]|進行)方向"
)


@dataclass(frozen=True)
class StatedInTables:
    """What a line's tables give, against which its remarks are judged."""

    has_equations: bool
    top_speed_kmh: float
    speed_unit: str  # of a remark's bare number

    @classmethod
    def by(cls, blocks: Sequence[HeadedRows], has_equations: bool) -> Self:
        cells = ((h, c) for b in blocks for h in b.named("limit") for c in set(b.values(h.index)))
        limits = (limit for heading, cell in cells for limit in _limit(heading, cell))
        return cls(has_equations, *max(limits, default=(0.0, "km/h")))

    def lacks_speed(self, text: str) -> bool:
        """Whether a text gives a speed that could lower a limit."""
        speeds = speeds_in(text, self.speed_unit)
        return any(speed_kmh < self.top_speed_kmh - SPEED.rounding for speed_kmh in speeds)


def speeds_in(text: str, unit: str = "km/h") -> list[float]:
    """The speeds in km/h that a text gives, as `40 km/h` and, in `unit`, `PSR 40` do."""
    plain = _NO_LIMIT.sub("", _plain(text))
    bare = [*_AFTER_A_WORD.findall(plain), *_BEFORE_A_WORD.findall(plain)]
    found = [*_WITH_UNIT.findall(plain), *((figure, unit) for figure in bare)]
    return [SPEED.convert(float(figure), own) for figure, own in found]


def mentions_break(text: str) -> bool:
    plain = _plain(text)
    return bool(_BREAK.search(plain) and re.search("[0-9]", plain))


def mentions_fall(text: str) -> bool:
    return bool(_FALL.search(_plain(text)))


def turns_gradients(text: str) -> bool:
    """Whether a text gives gradients for a direction that may not be that of their rows."""
    plain = _plain(text)
    topic = _BACKWARDS.sub("", plain)
    if not any(words.search(topic) for words in (_GRADIENT, _RISE, _FALL)):
        return False
    is_directed = _SIGNED.search(plain) and _TOWARDS.search(plain) and not _FORWARDS.search(plain)
    return bool(is_directed or _BACKWARDS.search(plain))


def is_unsigned(block: HeadedRows) -> bool:
    """Whether a block has gradients, and nothing that could show one of them to fall."""
    cells = [cell for heading in block.named("gradient") for cell in block.values(heading.index)]
    return bool(cells) and not has_signs(cells) and not block.named("sense", *HEIGHTS)


def remark_test(block: HeadedRows, given: StatedInTables) -> Callable[[str, Sequence[Cell]], bool]:
    """A test of whether a remark on one of a block's rows says more than the row's cells."""
    limits, has_slopes, lacks_signs = block.named("limit"), block.named(*SLOPES), is_unsigned(block)
    signs = block.named("sense") or block.named("gradient")

    def tells_more(text: str, cells: Sequence[Cell]) -> bool:
        if not given.has_equations and (mentions_break(text) or chain_of(text)):
            return True
        if has_slopes and (turns_gradients(text) or (lacks_signs and _may_give_a_fall(text))):
            return True
        if signs and _contradicts(text, cell_at(cells, signs[0].index)):
            return True
        for heading in limits:
            for limit_kmh, unit in _limit(heading, cell_at(cells, heading.index)):
                return not all(SPEED.agree(limit_kmh, said) for said in speeds_in(text, unit))
        return given.lacks_speed(text)

    return tells_more


def _may_give_a_fall(text: str) -> bool:
    """Whether a text may give a fall, as a rise towards a place that lies behind would."""
    plain = _plain(text)
    is_directed = _RISE.search(plain) and _TOWARDS.search(plain) and not _FORWARDS.search(plain)
    return bool(is_directed) or sense_of(text) == -1 or mentions_fall(text)


def _contradicts(text: str, gradient: Cell) -> bool:
    """Whether a remark is just a word for a sense, and a gradient or its sense has the other."""
    word, own = word_in(text.rpartition(":")[2]), word_in(gradient)  # a comment follows its author
    is_doubtful = word in UP_OR_DOWN or (len(word) == 1 and word.isascii())
    if is_doubtful or not (said := sense_of(word)) or not own.strip("0."):
        return False
    sense = sense_of(own) or sense_of(re.sub(r"1 ?in|[-+0-9.,:/%‰() ]", "", own))
    return said != (sense or (-1 if "-" in own else 1))


def _limit(heading: Heading, cell: Cell) -> Iterator[tuple[float, str]]:
    """A cell's limit in km/h and the unit in which it is written, if it holds one."""
    text = cell_text(cell)
    unit = unit_written(text, SPEED) or heading.unit or SPEED.bare_unit()
    if unit and SPEED.knows(unit):
        with suppress(ValueError):
            yield read_quantity(text, SPEED, unit, "comma" if "," in text else "point"), unit


def _plain(text: str) -> str:
    return normalise(text[:_LONGEST])
