"""Cutting a DBC into statements, so that a damaged one does not affect the next."""

import re
from collections.abc import Iterator
from typing import NamedTuple

NUMBER = r"[-+]?(?:\d{1,400}(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d{1,3})?"
TEXT = r'"(?:\\"|[^"\n])*+"'
_KEYWORD = (
    r"(?:VERSION|FILTER|NS_|NS_DESC_|BS_|BU_|BO_|SG_|EV_|CM_|BA_|VAL_|VAL_TABLE_|BO_TX_BU_|CAT_"
    r"|CAT_DEF_|BA_(?:DEF_)?(?:REL_|SGTYPE_)|BA_DEF_(?:DEF_(?:REL_)?)?|BU_(?:SG|EV|BO)_REL_"
    r"|(?:EV|ENVVAR)_DATA_|SGTYPE_(?:VAL_)?|SIG_(?:GROUP|TYPE_REF|VALTYPE)_|SIGTYPE_VALTYPE_"
    r"|SG_MUL_VAL_)(?!\w)"
)
_NODE = rf"(?!{_KEYWORD})\w++"
_NODES = rf"(?:(?:[ \t]*,\s*|[ \t]*){_NODE})*+"
_ID = r"(?P<id>\d{1,12})(?!\d)"
_VALUE = rf'(?P<value>{NUMBER}|"(?:\\"|[^"])*+")'
_OTHER = rf'(?:{TEXT}|(?!\n[ \t]*+{_KEYWORD}|\b(?:BA_|VAL_|SIG_VALTYPE_|SG_MUL_VAL_)\s)[^";])*+;'
_GRAMMAR = {  # a space stands for any white space, or none
    "BO_": rf"{_ID} (?P<name>\w+) : (?P<length>\d{{1,5}})(?!\w)(?P<nodes>{_NODES})",
    "SG_": (
        r"(?P<name>\w+)(?:\s+(?P<mux>M|m\d{1,10}M?))? : (?P<start>\d{1,5}) \| (?P<length>\d{1,5})"
        rf" @ (?P<order>[01]) (?P<sign>[-+]) \( (?P<scale>{NUMBER}) , (?P<offset>{NUMBER}) \)"
        rf" \[ (?P<low>{NUMBER}) \| (?P<high>{NUMBER}) \] (?P<unit>{TEXT})(?P<nodes>{_NODES})"
    ),
    "VAL_": rf"(?:{_ID}\s )?(?P<signal>(?!\d+\s+\")\w++)(?P<value>(?: [-+]?\d{{1,20}} {TEXT})*) ;",
    "SIG_VALTYPE_": rf"{_ID}\s (?P<signal>\w++) :? (?P<value>[012]) ;",
    "SG_MUL_VAL_": (
        rf"{_ID}\s (?P<signal>\w+)\s (?P<value>\w+\s (?:\d{{1,10}} - \d{{1,10}} (?:, |(?=;)))+) ;"
    ),
    "BA_": (
        rf'"(?P<name>[^"\n]*)" (?:(?P<of>BO_|SG_) {_ID}(?:\s (?P<signal>\w+)(?=[\s"]))??'
        rf"|(?:BU_|EV_) \w++)? {_VALUE} ;"
    ),
    "BA_DEF_": (
        r'(?:(?:BO|SG|BU|EV)_)? "(?P<name>[^"\n]*)"'
        rf" (?P<value>\w++(?: (?:{TEXT}|[-+.,\deE]))*+) ;"
    ),
    "BA_DEF_DEF_": rf'"(?P<name>[^"\n]*)" {_VALUE} ;',
    "CM_": (
        r'(?:BO_ (?=\d+ ")|SG_ (?=\d+\s+\w)|(?:BU_|EV_) \w++)?'
        rf"(?:{_ID} (?P<signal>\w+)?)? {_VALUE} ;"
    ),
    "BO_TX_BU_": rf"{_ID} :(?P<nodes>{_NODES}) ;",
    "VERSION": TEXT,
    "NS_": rf":(?: (?!B[SU]_ :){_KEYWORD}(?=[\t\x20]*+(?:\n|\Z|{_KEYWORD})))*",
    "BS_": r":[\d:,\t\x20]*",
    "BU_": rf":(?: {_NODE})*",
}
_END = rf"(?=[\t\x20;]*(?:\n|\Z|//|{_KEYWORD}))"


def _compiled(pattern: str) -> re.Pattern[str]:
    spaced = pattern.replace(r"[ \t]", r"[\x20\t]").replace(" ", r"\s*+")
    return re.compile(rf"\s*+{spaced}{_END}")


_PATTERNS = {keyword: _compiled(pattern) for keyword, pattern in _GRAMMAR.items()}
_ANY_OTHER = _compiled(_OTHER)
_GAP = re.compile(r"(?:[\s;]+|//.*)*+")
_OPENING = re.compile(_KEYWORD)
_LINE_END = re.compile(r"\n|\Z")
_NEXT_STATEMENT = re.compile(rf"\n[ \t]*(?={_KEYWORD})|\Z")
_BURIED = re.compile(
    r'(?:BO_\s+\d+\s+\w+\s*:\s*\d|SG_\s+\w+(?:\s+\w+)?\s*:\s*\d+\||BA_\s*"'
    r'|BA_DEF_DEF_\s*"|(?:SIG_VALTYPE_|SG_MUL_VAL_|VAL_)\s+\d+\s+\w+\s*[\w:])'
)


class Statement(NamedTuple):
    line: int
    keyword: str  # empty if it starts with none
    text: str
    fields: dict[str, str] | None  # None if it is damaged


def statements(text: str) -> Iterator[Statement]:
    """Each statement in turn. A damaged one runs up to a line that starts with a keyword."""
    end = counted = 0
    line = 1
    while (start := _end_of(_GAP, text, end)) < len(text):
        line, counted = line + text.count("\n", counted, start), start
        keyword = text[start : _end_of(_OPENING, text, start)]
        pattern = _PATTERNS.get(keyword, _ANY_OTHER)
        found = pattern.match(text, start + len(keyword)) if keyword else None
        boundary = _NEXT_STATEMENT if keyword else _LINE_END
        end = (found or next(boundary.finditer(text, start))).end()
        whole = text[start:end].rstrip()
        yield Statement(line, keyword, whole, found.groupdict("") if found else None)
        if not found or "\n" in whole:
            yield from _buried(whole, line, len(keyword), is_sound=bool(found))


def unquoted(value: str) -> str:
    return value[1:-1].replace('\\"', '"') if value.startswith('"') else value


def _buried(text: str, line: int, after: int, is_sound: bool) -> Iterator[Statement]:
    """What looks like a statement inside another. A lost quote may have swallowed it."""
    for found in _BURIED.finditer(text, max(after, 1)):
        if not is_sound or not text[: found.start()].rpartition("\n")[2].strip():
            rest = text[found.start() :].partition("\n")[0]
            keyword = rest[: _end_of(_OPENING, rest, 0)]
            yield Statement(line + text.count("\n", 0, found.start()), keyword, rest, None)


def _end_of(pattern: re.Pattern[str], text: str, start: int) -> int:
    found = pattern.match(text, start)
    return found.end() if found else start
