"""The errors for titles, notes and cell comments that say what no table gives."""

import shlex
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from railmodel.errors import Problem
from railmodel.files.alignment.cells import is_number
from railmodel.files.alignment.choices import NAMED, Choices, ignoring, letter_of
from railmodel.files.alignment.columns import SLOPES
from railmodel.files.alignment.remarks import (
    StatedInTables,
    mentions_break,
    remark_test,
    turns_gradients,
)
from railmodel.files.alignment.tracks import Located
from railmodel.files.alignment.vocabulary import positive_sense
from railmodel.files.layout import HeadedRows, SheetLayout
from railmodel.files.sheets import Sheet, cell_text


@dataclass(frozen=True)
class Note:
    """A text that belongs to no row of data."""

    sheet: Sheet
    row: int
    name: str  # after `--ignore`
    text: str


def notes_on(layout: SheetLayout, texts: Sequence[HeadedRows], choices: Choices) -> Iterator[Note]:
    """A sheet's rows outside its tables or in its blocks of text, and the comments off its data."""
    sheet = layout.sheet
    for number, cells in (*layout.outside, *(row for block in texts for row in block.rows)):
        filled = [cell for cell in cells if cell != ""]
        text = " ".join(map(cell_text, filled))
        if not all(map(is_number, filled)) and not choices.ignores(sheet, text):
            yield Note(sheet, number, f"row {number}", text)
    data = {number for block in layout.blocks for number, _ in block.rows}
    for number, comments in sheet.markup.comments.items():
        for index, text in comments.items() if number not in data else ():
            yield Note(sheet, number, _comment_name(number, index), text)


def note_problems(
    notes: Sequence[Note], blocks: Sequence[Located], given: StatedInTables, choices: Choices
) -> Iterator[Problem]:
    """A fault for each note that gives a chain break, a lower speed or the gradients' direction."""
    slopes = [h for _, b in blocks for h in b.named(*SLOPES) if NAMED not in h.parts]
    for note in notes:
        if not given.has_equations and mentions_break(note.text):
            cause = "gives a chain break; list it in a table headed Back and Ahead"
        elif given.lacks_speed(note.text):
            cause = f"gives a speed ({note.text[:60]!r}); list it among the limits"
        elif slopes and turns_gradients(note.text):
            option = shlex.quote(f"{slopes[0].text}=falling gradient")
            cause = "gives the gradients a direction; if they are positive downhill from each "
            cause += f"row's start to its end, give --column {option}"
        else:
            continue
        if not choices.ignores(note.sheet, note.name):
            cause = f"this note {cause}, or give {ignoring(note.sheet, note.name)}"
            yield note.sheet.problem(note.row, "", cause)


def comment_problems(
    sheet: Sheet, block: HeadedRows, given: StatedInTables, choices: Choices
) -> list[Problem]:
    """A fault for each comment on a block's cells that says more than its row does."""
    if not sheet.markup.comments:
        return []
    problems, tells_more = [], remark_test(block, given)
    for number, cells in block.rows:
        for index, text in sheet.markup.comments.get(number, {}).items():
            name = _comment_name(number, index)
            is_telling = index in block.header and tells_more(text, cells)
            if is_telling and not choices.ignores(sheet, name):
                cause = f"its comment is not read, but says {cell_text(text)[:60]!r}; put that "
                cause += f"in the table, or give {ignoring(sheet, name)}"
                problems.append(sheet.problem(number, block.header[index], cause))
    return problems


def sign_convention_problems(
    layouts: Sequence[SheetLayout], blocks: Sequence[Located]
) -> Iterator[Problem]:
    """A fault for each column of gradients, if any note says that falls are positive."""
    note = next((note for layout in layouts for note in _notes_of_falls(layout)), None)
    for sheet, block in blocks if note else ():
        for heading in (h for h in block.named("gradient") if NAMED not in h.parts):
            option = shlex.quote(f"{heading.text}=falling gradient")
            cause = f"{note} says that a fall is positive; give --column {option} if it is"
            yield sheet.problem(block.header_row, heading.text, f"{cause}, or else =gradient")


def _notes_of_falls(layout: SheetLayout) -> Iterator[str]:
    headers = {block.header_row for block in layout.blocks}
    for number, cells in layout.sheet.rows:
        texts = (cell for cell in cells if isinstance(cell, str) and cell and not is_number(cell))
        if number not in headers and "fall" in map(positive_sense, texts):
            yield layout.sheet.problem(number, "", "").place
    for number, comments in layout.sheet.markup.comments.items():
        if "fall" in map(positive_sense, comments.values()):
            yield f"a comment in {layout.sheet.problem(number, '', '').place}"


def _comment_name(number: int, index: int) -> str:
    return f"comment {letter_of(index).removeprefix('column ')}{number}"
