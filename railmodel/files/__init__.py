"""Reading and writing users' files.

Invariants:

- A format is recognised by its content, never by its name.
- A fault raises one `InputError` that lists every problem with its file, place and cause.
- Nothing is guessed silently: an assumption is an `InputWarning`, an ambiguity an error, and
  each names the option that settles it.
- A file that is written is complete, or is left as it was. It is never one of the inputs.
"""

from railmodel.files.document import Document as Document
from railmodel.files.document import load_document as load_document
from railmodel.files.document import load_model as load_model
from railmodel.files.headings import Column as Column
from railmodel.files.loading import load_line as load_line
from railmodel.files.loading import load_train as load_train
from railmodel.files.quantities import DURATION as DURATION
from railmodel.files.quantities import GRADIENT as GRADIENT
from railmodel.files.quantities import LENGTH as LENGTH
from railmodel.files.quantities import NUMBER as NUMBER
from railmodel.files.quantities import SPEED as SPEED
from railmodel.files.tables import Row as Row
from railmodel.files.tables import SheetTable as SheetTable
from railmodel.files.tables import read_table as read_table
from railmodel.files.text import read_text as read_text
from railmodel.files.workbooks import write_table as write_table
from railmodel.files.workbooks import write_workbook as write_workbook
from railmodel.files.writing import atomic_write as atomic_write
from railmodel.files.writing import save_model as save_model
from railmodel.files.writing import write_csv as write_csv
from railmodel.reading import InputWarning as InputWarning
from railmodel.reading import ReadOptions as ReadOptions
from railmodel.reading import reading as reading
