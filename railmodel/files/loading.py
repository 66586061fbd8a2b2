"""Lines and trains in whichever format they come."""

import re
from collections.abc import Sequence
from pathlib import Path

from railmodel.errors import InputError, Problem
from railmodel.files import alignment, railtoolkit, ttobench, ttobench_train
from railmodel.files.direction import orient
from railmodel.files.document import Document
from railmodel.files.encoding import decode
from railmodel.files.layout import SheetLayout
from railmodel.files.sheets import is_workbook
from railmodel.files.text import Source, read_bytes
from railmodel.line import Line
from railmodel.train import Train

_SURELY_A_DOCUMENT = re.compile(
    r'\A\s*(\{|\[[\[{])|^(format|schema) *: *"?(railhil|http)|^stations:\s*[-\[]', re.I | re.M
)
_PERHAPS_A_DOCUMENT = re.compile(r"\A\s*(\[|\Z)|^[\w \"]{1,40}:( |$)|^---", re.M)
_TABLE_SUFFIXES = {".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".xlsb", ".ods"}

_Contents = Document | list[SheetLayout]


def load_line(source: Source) -> Line:
    """Read a line from a file, a folder of tables or `example:NAME`."""
    contents = _contents(source)
    if isinstance(contents, Document) and _is_foreign_train(contents):
        raise InputError.at("", "this is a train, but a line is needed here", str(source))
    return _line(contents, str(source))


def load_train(source: Source) -> Train:
    """Read a train from a file or `example:NAME`."""
    contents = _contents(source, is_train=True)
    if not isinstance(contents, Document) or _is_foreign_line(contents):
        raise InputError.at("", "this is a line, but a train is needed here", str(source))
    return _train(contents)


def load_line_or_train(sources: Sequence[Source]) -> Line | Train:
    """Whichever one source holds, or the line whose tables several hold between them."""
    if len(sources) > 1:
        return _line(_sheets_of(sources), ", ".join(map(str, sources)), Path(sources[0]).stem)
    contents = _contents(sources[0])
    if isinstance(contents, Document) and ("traction" in contents or _is_foreign_train(contents)):
        return _train(contents)
    return _line(contents, str(sources[0]))


def _line(contents: _Contents, file: str, name: str = "") -> Line:
    if not isinstance(contents, Document):
        tables = alignment.find_tables(contents, file)
        return alignment.read_line(tables, (name or Path(file).stem)[:200], file)
    if ttobench.is_line(contents):
        return ttobench.read_line(contents)
    if railtoolkit.is_line(contents):
        return railtoolkit.read_line(contents)
    return contents.parse(Line, orient)


def _train(document: Document) -> Train:
    if ttobench_train.is_train(document):
        return ttobench_train.read_train(document)
    if railtoolkit.is_train(document):
        return railtoolkit.read_train(document)
    return document.parse(Train)


def _is_foreign_line(document: Document) -> bool:
    return ttobench.is_line(document) or railtoolkit.is_line(document)


def _is_foreign_train(document: Document) -> bool:
    return ttobench_train.is_train(document) or railtoolkit.is_train(document)


def _contents(source: Source, is_train: bool = False) -> _Contents:
    if not is_train and (files := _table_files(source)):
        return _sheets_of(files)
    content, file = read_bytes(source), str(source)
    text = None if is_workbook(content) else decode(content, file)
    if text is not None and _SURELY_A_DOCUMENT.search(text):
        return Document.from_text(text, file)
    sheets = alignment.find_sheets(content, file)
    if any(len(block.headings) > 1 for sheet in sheets for block in sheet.blocks):
        return sheets
    if is_train or (text is not None and _PERHAPS_A_DOCUMENT.search(text)):
        return Document.from_text(decode(content, file), file)
    if any(sheet.blocks for sheet in sheets):
        return sheets
    raise _no_tables(file)


def _table_files(folder: Source) -> list[Path]:
    """A folder's tables, less the hidden and lock files that editors leave beside them."""
    try:
        paths = sorted(Path(folder).iterdir()) if str(folder) else []
    except (OSError, ValueError):
        return []
    return [p for p in paths if p.suffix.lower() in _TABLE_SUFFIXES and p.name[0] not in ".~"]


def _sheets_of(sources: Sequence[Source]) -> list[SheetLayout]:
    sheets: list[SheetLayout] = []
    problems: list[Problem] = []
    for source in sources:
        try:
            found = alignment.find_sheets(read_bytes(source), str(source))
            is_a_note = Path(source).suffix.lower() == ".txt"
            if not is_a_note and all(sheet.outside and not sheet.blocks for sheet in found):
                raise _no_tables(str(source))
            sheets += found
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(problems)
    return sheets


def _no_tables(file: str) -> InputError:
    cause = (
        "is in no known format: no row has headings such as Station and Chainage, or From and "
        "Gradient; `railhil template` writes a file to start from"
    )
    return InputError.at("", cause, file)
