"""What an alignment's cells hold besides numbers: a gradient's sense, and chainage equations."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from railmodel.files.quantities import is_quantity, normalise
from railmodel.files.sheets import Cell, cell_text

_Number = Callable[[str], float]

UP_OR_DOWN = {  # these name tracks as well as slopes
    **dict.fromkeys(("up", "u", "上", "上り"), 1),
    **dict.fromkeys(("down", "dn", "d", "下", "下り"), -1),
}
_RISE = (
    "rise rises rising r uphill upgrade ascending ascent asc climb ↑ ↗ "
    "上坡 升坡 升 上り勾配 上り坂 登り"
)
_FALL = (
    "fall falls falling f downhill downgrade descending descent desc ↓ ↘ "
    "下坡 降坡 降 下り勾配 下り坂"
)
_LEVEL = "level l lvl flat horizontal → 平 平坡 平道 水平 平坦 レベル"
_SENSES = UP_OR_DOWN | {
    word: sign for words, sign in ((_RISE, 1), (_FALL, -1), (_LEVEL, 0)) for word in words.split()
}
SIGNS = {"+": 1, "1": 1, "+1": 1, "-": -1, "-1": -1, "0": 0}
_WORD = "|".join(sorted(_SENSES, key=len, reverse=True))
_WITH_SENSE = re.compile(rf"({_WORD}) ?(-?[0-9.].*)|(-?[0-9.].*?) ?\(?({_WORD})\)?")
_TIME = re.compile("[0-9]+:[0-9]{2}:[0-9]{2}")

_LONG = re.compile(r"long(?: chain)?|overlap|[长長][链鏈鍊]?|重複?キロ")
_SHORT = re.compile(r"short(?: chain)?|gap|短[链鏈鍊]?|[断欠]キロ")
_SIDE = re.compile(r"(.*?) ?\(?(?:(back|bk)|ahead|ahd|ah)\.?\)?")


@dataclass(frozen=True)
class ChainageMark:
    """A chainage before an equation or after it. With both, it is the equation itself."""

    back_m: float | None = None
    ahead_m: float | None = None


def word_in(cell: Cell) -> str:
    return normalise(cell_text(cell)[:100]).rstrip(".")


def sense_of(cell: Cell) -> int | None:
    """1 for a word that means rising, -1 for falling and 0 for level."""
    return _SENSES.get(re.sub(" (gradient|grade|slope)$", "", word_in(cell)))


def has_signs(gradients: Iterable[Cell]) -> bool:
    """Whether any gradient carries a minus sign, or a word for its sense."""
    return any("-" in word or _WITH_SENSE.fullmatch(word) for word in map(word_in, gradients))


def chain_of(cell: Cell) -> int | None:
    """1 for a long chain, where the track is longer than its chainage, and -1 for a short one."""
    word = word_in(cell)
    return 1 if _LONG.fullmatch(word) else -1 if _SHORT.fullmatch(word) else None


def is_number(cell: Cell) -> bool:
    """Whether a cell has the form of a number, a position or a gradient."""
    if not isinstance(cell, str) or is_quantity(cell):
        return True
    text = word_in(cell)
    if found := _WITH_SENSE.fullmatch(text):
        return is_quantity(found[2] or found[3])
    return all(is_quantity(_side(half)[0]) for half in text.split("="))


def read_gradient(text: str, number: _Number) -> float:
    """A gradient that may carry its sense, as `1 in 40 F` and `下り25` do."""
    if is_quantity(text):
        return number(text)
    plain = word_in(text)
    if _SENSES.get(plain) == 0 or plain in ("∞", "inf", "infinity", "1 in ∞", "1:∞"):
        return 0.0
    if _TIME.fullmatch(plain):
        raise ValueError(
            f"is the time {plain}, as a spreadsheet makes of a ratio such as 1:40; write 1 in 40"
        )
    found = _WITH_SENSE.fullmatch(plain)
    if not found:
        return number(text)
    sense, size = _SENSES[found[1] or found[4]], number(found[2] or found[3])
    if (size < 0 and sense > 0) or (size and not sense):
        raise ValueError(f"{text[:40]!r} contradicts itself")
    return 0 + sense * abs(size)


def read_position(text: str, number: _Number) -> float | ChainageMark:
    """A chainage, an equation such as `K1+000=K1+100`, or one side of it: `K1+050 ahead`."""
    if is_quantity(text):
        return number(text)
    halves = [_side(half) for half in word_in(text).split("=")]
    if len(halves) == 2:
        is_turned = halves[0][1] == "ahead" or halves[1][1] == "back"
        return ChainageMark(*(number(half) for half, _ in halves[:: -1 if is_turned else 1]))
    half, side = halves[0]
    if len(halves) > 2 or not side:
        return number(text)
    chainage_m = number(half)
    return ChainageMark(back_m=chainage_m) if side == "back" else ChainageMark(ahead_m=chainage_m)


def _side(text: str) -> tuple[str, str | None]:
    found = _SIDE.fullmatch(text.strip())
    return (found[1], "back" if found[2] else "ahead") if found else (text.strip(), None)
