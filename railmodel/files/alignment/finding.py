"""From the sheets of an alignment's files to the tables of one track."""

import shlex
from collections.abc import Iterator, Sequence
from itertools import groupby
from pathlib import Path

from railmodel.errors import InputError, Problem
from railmodel.files.alignment import notes, unread
from railmodel.files.alignment.choices import Choices, name_of
from railmodel.files.alignment.columns import values_in
from railmodel.files.alignment.context import resolve_headings
from railmodel.files.alignment.remarks import StatedInTables
from railmodel.files.alignment.shorthand import expand_shorthand
from railmodel.files.alignment.strike_through import drop_ignored_rows, struck_cells
from railmodel.files.alignment.totals import wrong_totals
from railmodel.files.alignment.tracks import Located, choose_track
from railmodel.files.alignment.vertical import set_aside_vertical_curves
from railmodel.files.document import in_file_order
from railmodel.files.layout import HeadedRows, SheetLayout, lay_out
from railmodel.files.quantities import normalise
from railmodel.files.sheets import Sheet
from railmodel.files.tables import HIDDEN, SheetTable, read_sheets, tables_on
from railmodel.reading import read_options, warn


def find_sheets(content: bytes, file: str) -> list[SheetLayout]:
    """The sheets of a CSV or xlsx file, each with the blocks that it holds."""
    choices = Choices()
    if _is_ignored(whole := Sheet(file, ()), choices):
        return [SheetLayout(whole)]
    return [
        SheetLayout(sheet)
        if _is_ignored(sheet, choices)
        else lay_out(sheet, choices.headings(sheet))
        for sheet in read_sheets(content, file, choices.headings())
    ]


def find_tables(layouts: Sequence[SheetLayout], file: str) -> list[SheetTable]:
    """The tables on some sheets, or an `InputError` if they hold more that could matter."""
    choices, problems = Choices(), list[Problem]()
    shown: list[Located] = []
    noted: list[notes.Note] = []
    hidden: list[tuple[Sheet, list[HeadedRows], list[Problem]]] = []
    for layout in (each for each in layouts if not _is_ignored(each.sheet, choices)):
        sheet, (blocks, texts) = layout.sheet, _blocks(layout, choices)
        noted += notes.notes_on(layout, texts, choices)
        strays = list(unread.stray_numbers(layout, choices))
        if sheet.is_hidden and normalise(sheet.name) not in map(normalise, read_options().select):
            hidden.append((sheet, blocks, strays))
        else:
            shown += [(sheet, block) for block in blocks]
            problems += [*strays, *wrong_totals(sheet, blocks, choices)]
    problems += [problem for each in hidden for problem in _hidden(*each, shown)]
    kept = choose_track(shown, file)
    blocks = [block for _, block in kept]
    given = StatedInTables.by(blocks, any(map(unread.lists_equations, blocks)))
    problems += notes.sign_convention_problems(layouts, kept)
    problems += notes.note_problems(noted, kept, given, choices)
    for sheet, block in kept:
        problems += struck_cells(sheet, block, choices)
        problems += notes.comment_problems(sheet, block, given, choices)
        problems += unread.column_problems(sheet, block, given)
    if problems := [*choices.unused(), *problems]:
        raise InputError(in_file_order(problems))
    by_sheet = (list(group) for _, group in groupby(kept, lambda each: id(each[0])))
    return [t for group in by_sheet for t in tables_on(group[0][0], [block for _, block in group])]


def _is_ignored(sheet: Sheet, choices: Choices) -> bool:
    return choices.ignores(sheet, sheet.name, Path(sheet.file).name, Path(sheet.file).stem)


def _blocks(layout: SheetLayout, choices: Choices) -> tuple[list[HeadedRows], list[HeadedRows]]:
    """The blocks that hold numbers and those of text alone, less what the user has left out."""
    sheet, tables, texts = layout.sheet, list[HeadedRows](), list[HeadedRows]()
    for block in layout.blocks:
        if choices.ignores(sheet, block.title, f"row {block.header_row}"):
            continue
        has_lost_columns = choices.apply(sheet, block)
        expand_shorthand(sheet, block)
        drop_ignored_rows(sheet, block, choices)
        resolve_headings(block)
        has_lost_columns |= set_aside_vertical_curves(sheet, block)
        is_spent = has_lost_columns and not values_in(block) and not any(block.unread().values())
        is_data = unread.is_understood(block) and values_in(block) != {"name"}
        if block.rows and not is_spent:
            (tables if is_data or unread.holds_numbers(block) else texts).append(block)
    return tables, texts


def _hidden(
    sheet: Sheet, blocks: list[HeadedRows], strays: list[Problem], shown: list[Located]
) -> Iterator[Problem]:
    """A fault for a hidden sheet, unless the visible ones give all that it gives."""
    given = {name for _, block in shown for name in values_in(block)}
    if strays or any(not values_in(block) or values_in(block) - given for block in blocks):
        name = shlex.quote(name_of(sheet))
        cause = f"is hidden, but has numbers that no other sheet gives; give --select {name} "
        yield sheet.problem(None, "", cause + f"to read it, or --ignore {name}")
    else:
        warn(sheet.problem(None, "", HIDDEN))
