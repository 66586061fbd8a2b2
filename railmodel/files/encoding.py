"""Telling a file's encoding."""

import codecs

from railmodel.errors import InputError
from railmodel.reading import read_options

_MARKS = (  # UTF-32 first: its little-endian mark begins with UTF-16's
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def decode(content: bytes, file: str) -> str:
    marked = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    encoding = marked or read_options().encoding or "utf-8"
    try:
        text = content.decode(encoding)
    except UnicodeError:
        raise InputError.at("", f"is not {encoding} text; give --encoding", file) from None
    return text.replace("\r\n", "\n").replace("\r", "\n")
