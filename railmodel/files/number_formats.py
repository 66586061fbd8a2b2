"""What a workbook's number format adds to a number: a unit, a sense, a prefix or a scale."""

import operator
import re
from functools import lru_cache

_TOKEN = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*].|general|e[-+]0+|.', re.I)
_DIGIT = re.compile(r"[0#?.,@]|general|e[-+]0+", re.I)
_CONDITION = re.compile(r"\[([<>=]+) ?(-?[0-9]+(?:\.[0-9]+)?)\]")
_COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "<>": operator.ne,
}
_MINUS = "-−()▲△ "  # ways to show that a number is negative
_SYMBOL = re.compile(r"[a-z] ?=|r|ch\.?|no\.?|[#+]", re.I)  # as in R=300; it changes no value


def as_shown(value: float, number_format: str) -> str | float:
    """A number with the words that its format shows, unrounded: 50 in `0" mph"` is `50 mph`."""
    tokens, shows_sign = _section(value, _sections(number_format))
    places = [index for index, token in enumerate(tokens) if _DIGIT.fullmatch(token)]
    if not places:
        return value
    start, end = places[0], places[-1] + 1
    parts = tokens[:start], tokens[start:end], tokens[end:]
    before, body, after = ("".join(map(_literal, part)) for part in parts)
    if re.fullmatch(r"[#?]+/[#?]+", body) and 0 < abs(value) < 1:
        return f"{'-' * (value < 0)}1/{_digits(1 / abs(value), '')}"
    value *= 100 if "%" in tokens else 1
    value /= 1000.0 ** (len(body) - len(body.rstrip(",")))
    if not value or (value < 0 and not shows_sign):
        before, after = before.lstrip(_MINUS), after.rstrip(_MINUS)
    before = "" if _SYMBOL.fullmatch(before.strip()) else before.lstrip()
    digits = _digits(abs(value), body)
    if not before and not after.strip() and re.fullmatch("[0-9.]+", digits):
        return value
    return f"{before}{'-' * (value < 0)}{digits}{after.rstrip()}"


@lru_cache(maxsize=256)
def _sections(number_format: str) -> list[list[str]]:
    sections: list[list[str]] = [[]]
    for token in _TOKEN.findall(number_format[:255]):
        if token == ";":
            sections.append([])
        else:
            sections[-1].append(token)
    return sections[:3]


def _section(value: float, sections: list[list[str]]) -> tuple[list[str], bool]:
    """The part of a format that holds for a value, and whether a minus is put before it."""
    conditions = [_CONDITION.search("".join(section)) for section in sections]
    if any(conditions):
        for section, found in zip(sections, conditions, strict=True):
            if not found or _COMPARISONS.get(found[1], operator.eq)(value, float(found[2])):
                return section, False
        return [], True
    index = 1 if value < 0 else 2 if value == 0 else 0
    return (sections[index], index != 1) if index < len(sections) else (sections[0], True)


def _literal(token: str) -> str:
    if len(token) == 1 or _DIGIT.fullmatch(token):
        return token
    return token[1:].removesuffix('"') if token[0] in '"\\' else ""


def _digits(size: float, body: str) -> str:
    """A number's digits, with any mark among them: 1250 in `0+000` is `1+250`."""
    whole, _, fraction = f"{size:.10f}".rstrip("0").partition(".")
    if found := re.fullmatch(r"[0#]+ ?(\+|km?\+?) ?(0+)(\.[0#]*)?", body, re.I):
        count = len(found[2])
        whole = f"{whole[:-count] or 0}{found[1]}{whole[-count:]:0>{count}}"
    # With three decimals, the point could be taken for a mark between thousands.
    return f"{whole}.{fraction}{'0' * (len(fraction) == 3)}".rstrip(".")
