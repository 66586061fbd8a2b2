"""Lines and trains in whichever format they come."""

import re
from collections.abc import Sequence
from pathlib import Path

from railmodel.errors import InputError, Problem
from railmodel.files import alignment, railtoolkit, ttobench, ttobench_train
from railmodel.files.alignment_columns import COLUMNS
from railmodel.files.direction import orient
from railmodel.files.document import Document
from railmodel.files.encoding import decode
from railmodel.files.sheets import is_workbook
from railmodel.files.tables import Table, find_tables
from railmodel.files.text import Source, read_bytes
from railmodel.line import Line
from railmodel.train import Train

_SURELY_A_DOCUMENT = re.compile(
    r'\A\s*(\{|\[[\[{])|^(format|schema) *: *"?(railhil|http)|^stations:\s*[-\[]', re.I | re.M
)
_PERHAPS_A_DOCUMENT = re.compile(r"\A\s*(\[|\Z)|^[\w \"]{1,40}:( |$)|^---", re.M)
_TABLE_SUFFIXES = {".csv", ".tsv", ".xlsx"}

_Contents = Document | list[Table]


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
        return _line(_tables_of(sources), ", ".join(map(str, sources)), Path(sources[0]).stem)
    contents = _contents(sources[0])
    if isinstance(contents, Document) and ("traction" in contents or _is_foreign_train(contents)):
        return _train(contents)
    return _line(contents, str(sources[0]))


def _line(contents: _Contents, file: str, name: str = "") -> Line:
    if not isinstance(contents, Document):
        return alignment.read_line(contents, (name or Path(file).stem)[:200], file)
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
        return _tables_of(files)
    content, file = read_bytes(source), str(source)
    text = None if is_workbook(content) else decode(content, file)
    if text is not None and _SURELY_A_DOCUMENT.search(text):
        return Document.from_text(text, file)
    if tables := find_tables(content, file, COLUMNS):
        return tables
    if is_train or (text is not None and _PERHAPS_A_DOCUMENT.search(text)):
        return Document.from_text(decode(content, file), file)
    raise _no_tables(file)


def _table_files(folder: Source) -> list[Path]:
    """A folder's tables, less the hidden and lock files that editors leave beside them."""
    try:
        paths = sorted(Path(folder).iterdir()) if str(folder) else []
    except (OSError, ValueError):
        return []
    return [p for p in paths if p.suffix.lower() in _TABLE_SUFFIXES and p.name[0] not in ".~"]


def _tables_of(sources: Sequence[Source]) -> list[Table]:
    tables: list[Table] = []
    problems: list[Problem] = []
    for source in sources:
        try:
            found = find_tables(read_bytes(source), str(source), COLUMNS)
            problems += [] if found else _no_tables(str(source)).problems
            tables += found
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(problems)
    return tables


def _no_tables(file: str) -> InputError:
    cause = (
        "is in no known format: no row has headings such as Station and Chainage, or From and "
        "Gradient; `railhil template` writes a file to start from"
    )
    return InputError.at("", cause, file)
