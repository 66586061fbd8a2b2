"""Reading and writing users' files.

Invariants:

- A format is recognised by its content, never by its name.
- A fault raises one `InputError` that lists every problem with its file, place and cause.
- Nothing is guessed silently: an assumption is an `InputWarning`, an ambiguity an error, and
  each names the option that settles it.
- A file that is written is complete, or is left as it was.
"""

from railmodel.files.document import Document, load_document, load_model
from railmodel.files.headings import Column
from railmodel.files.loading import load_line, load_train
from railmodel.files.quantities import DURATION, GRADIENT, LENGTH, NUMBER, SPEED
from railmodel.files.tables import Row, Table, read_table
from railmodel.files.text import read_text
from railmodel.files.writing import atomic_write, save_model, spreadsheet_text, write_csv
from railmodel.reading import InputWarning, ReadOptions, reading

__all__ = [
    "DURATION",
    "GRADIENT",
    "LENGTH",
    "NUMBER",
    "SPEED",
    "Column",
    "Document",
    "InputWarning",
    "ReadOptions",
    "Row",
    "Table",
    "atomic_write",
    "load_document",
    "load_line",
    "load_model",
    "load_train",
    "read_table",
    "read_text",
    "reading",
    "save_model",
    "spreadsheet_text",
    "write_csv",
]
