"""Telling a file's encoding.

A legacy code page leaves no mark, and a few station names are too little for the statistical
detectors. But each of the East Asian standards sets its everyday characters apart from its rare
ones, and text read in the wrong code page lands on rare ones. So each reading is given its length
in bits under a simple model of its script, and the shortest wins only by a clear margin.
"""

import codecs
import re
from collections.abc import Callable
from functools import cache

from railmodel.errors import InputError, Problem
from railmodel.reading import read_options, warn

_MARKS = (  # UTF-32 first: its little-endian mark begins with UTF-16's
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
# Windows saves each of these standards with additions of its own.
_SUPERSETS = {"big5": "cp950", "gbk": "gb18030", "gb2312": "gb18030", "shift_jis": "cp932"}

_ASCII_BITS, _ACCENT_BITS, _KANA_BITS, _COMMON_BITS, _RARE_BITS, _UNUSED_BITS = 5, 7, 9, 12, 19, 26
_OUT_OF_PLACE_BITS = 8  # a run of accents, or an ideograph inside a Latin word
_MARGIN_BITS = 7  # odds of over a hundred to one
_SAMPLE_WORDS = 200

_SYMBOLS = "‰°²³×±–—\u2018’“”…·€µ\u00a0\u3000"
_WORD = re.compile(rb"[\x30-\xff]+")


def decode(content: bytes, file: str) -> str:
    """The text with plain line ends, less any byte-order or end-of-file mark."""
    encoding = _unicode_encoding(content) or read_options().encoding or _code_page(content, file)
    try:
        text = content.decode(_SUPERSETS.get(codecs.lookup(encoding).name, encoding))
    except UnicodeDecodeError as error:
        line = content[: error.start].decode(encoding, "replace").count("\n") + 1
        cause = f"is not {encoding} text; save the file as UTF-8, or give the right --encoding"
        raise InputError.at(f"line {line}", cause, file) from None
    if "\0" in text.rstrip("\0"):
        raise InputError.at("", "is not a text file", file)
    return text.lstrip("\ufeff").rstrip("\0\x1a").replace("\r\n", "\n").replace("\r", "\n")


def _unicode_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    even, odd = content[0:4000:2].count(0), content[1:4000:2].count(0)
    if abs(even - odd) > min(len(content), 4000) / 8:  # the empty halves of ASCII characters
        return "utf-16-be" if even > odd else "utf-16-le"
    text = content.decode("utf-8", "replace")
    damaged = text.count("\ufffd") - content.count("\ufffd".encode())
    sound = len(text) - len(text.encode("ascii", "ignore")) - damaged
    is_damaged_utf8 = sound > 4 * damaged and not read_options().encoding
    return "utf-8" if not damaged or is_damaged_utf8 or b"\0" in content else None


def _code_page(content: bytes, file: str) -> str:
    words = [word for word in dict.fromkeys(_WORD.findall(content)) if not word.isascii()]
    sample = b" ".join(words[:_SAMPLE_WORDS])
    readings = {}
    for name in _SCRIPTS:
        try:
            content.decode(_codec(name))
            readings[name] = sample.decode(_codec(name))
        except UnicodeDecodeError:
            continue
    bits = {name: _bits(text[:20_000], name) for name, text in readings.items()}
    likely = [name for name in bits if bits[name] < min(bits.values()) + _MARGIN_BITS]
    line = content[: content.index(words[0])].count(b"\n") + 1
    shown = " or ".join(f"{name} ({readings[name][:24]})" for name in likely)
    if len({readings[name] for name in likely}) != 1:
        could = f": it could be {shown}" if likely else ""
        cause = f"the encoding cannot be told{could}; give --encoding, or save the file as UTF-8"
        raise InputError.at(f"line {line}", cause, file)
    warn(Problem(f"line {line}", f"read as {shown}; if that is wrong, give --encoding", file))
    return likely[0]


def _codec(name: str) -> str:
    return _SUPERSETS.get(codecs.lookup(name).name, name)


def _bits(text: str, name: str) -> int:
    total = 0
    for before, char, after in zip(f" {text}", text, f"{text[1:]} ", strict=False):
        if char.isascii():
            total += _ASCII_BITS
        elif name == "cp1252":
            total += _character_bits(char, name) + _OUT_OF_PLACE_BITS * (not before.isascii())
        elif "à" <= char <= "ü":  # GBK has the vowels of pinyin
            total += _COMMON_BITS
        else:
            in_a_word = sum(c.isascii() and c.isalpha() for c in (before, after))
            total += _character_bits(char, name) + _OUT_OF_PLACE_BITS * in_a_word
    return total


@cache
def _character_bits(char: str, name: str) -> int:
    if char in _SYMBOLS:
        return _KANA_BITS
    return _SCRIPTS[name](int.from_bytes(char.encode(_codec(name), "replace")))


def _western(code: int) -> int:
    return _ACCENT_BITS if code >= 0xC0 or code in b"\x8a\x8c\x8e\x9a\x9c\x9e" else _COMMON_BITS


def _big5(code: int) -> int:
    if 0xA440 <= code <= 0xC67E or 0xA140 <= code <= 0xA1AC:  # level 1; punctuation
        return _COMMON_BITS
    return _RARE_BITS if 0xA140 <= code <= 0xA3BF or 0xC940 <= code <= 0xF9D5 else _UNUSED_BITS


def _gbk(code: int) -> int:
    row, cell = divmod(code, 256)
    if cell < 0xA1:  # outside GB 2312
        return _UNUSED_BITS
    if 0xB0 <= row <= 0xD7 or row in (0xA1, 0xA3):  # level 1; punctuation
        return _COMMON_BITS
    return _RARE_BITS if 0xD8 <= row <= 0xF7 else _UNUSED_BITS


def _shift_jis(code: int) -> int:
    if 0x829F <= code <= 0x8396:
        return _KANA_BITS
    if 0x889F <= code <= 0x9872 or 0x8140 <= code <= 0x829A or 0xA1 <= code <= 0xDF:
        return _COMMON_BITS  # level 1; punctuation; half-width kana
    return _RARE_BITS if 0x989F <= code <= 0xEAA4 else _UNUSED_BITS


_SCRIPTS: dict[str, Callable[[int], int]] = {
    "cp1252": _western,
    "big5": _big5,
    "gbk": _gbk,
    "shift-jis": _shift_jis,
}
