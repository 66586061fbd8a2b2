"""From the sheets of an alignment's files to the tables of one track."""

import shlex
from collections.abc import Iterator, Sequence
from itertools import groupby
from pathlib import Path

from railmodel.errors import InputError, Problem
from railmodel.files.alignment import unread
from railmodel.files.alignment.choices import Choices, name_of
from railmodel.files.alignment.columns import values_in
from railmodel.files.alignment.context import settle
from railmodel.files.alignment.tracks import Located, choose_track
from railmodel.files.document import in_file_order
from railmodel.files.layout import Block, SheetLayout, lay_out
from railmodel.files.quantities import normalise
from railmodel.files.sheets import Sheet
from railmodel.files.tables import HIDDEN, Table, read_sheets, tables_on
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


def find_tables(layouts: Sequence[SheetLayout], file: str) -> list[Table]:
    """The tables on some sheets, or an `InputError` if they hold more that could matter."""
    choices, problems = Choices(), list[Problem]()
    shown: list[Located] = []
    hidden: list[tuple[Sheet, list[Block], list[Problem]]] = []
    for layout in (each for each in layouts if not _is_ignored(each.sheet, choices)):
        sheet, blocks = layout.sheet, list(_blocks(layout, choices))
        strays = list(unread.stray_numbers(layout, choices))
        if sheet.is_hidden and normalise(sheet.name) not in map(normalise, read_options().select):
            hidden.append((sheet, blocks, strays))
        else:
            shown += [(sheet, block) for block in blocks]
            problems += strays
    problems += [problem for each in hidden for problem in _hidden(*each, shown)]
    kept = choose_track(shown, file)
    problems += unread.downhill_notes(layouts, kept)
    has_equations = any(unread.lists_equations(block) for _, block in kept)
    if not has_equations:
        problems += [p for layout in layouts for p in unread.breaks_in_notes(layout, choices)]
    problems += [p for sheet, block in kept for p in unread.judge(sheet, block, has_equations)]
    if problems := [*choices.unused(), *problems]:
        raise InputError(in_file_order(problems))
    by_sheet = (list(group) for _, group in groupby(kept, lambda each: id(each[0])))
    return [t for group in by_sheet for t in tables_on(group[0][0], [block for _, block in group])]


def _is_ignored(sheet: Sheet, choices: Choices) -> bool:
    return choices.ignores(sheet, sheet.name, Path(sheet.file).name, Path(sheet.file).stem)


def _blocks(layout: SheetLayout, choices: Choices) -> Iterator[Block]:
    """The blocks that hold numbers, less what the user has left out."""
    for block in layout.blocks:
        if choices.ignores(layout.sheet, block.title, f"row {block.header_row}"):
            continue
        has_lost_columns = choices.apply(layout.sheet, block)
        settle(block)
        is_spent = has_lost_columns and not values_in(block) and not any(block.unread().values())
        is_data = unread.is_understood(block) and values_in(block) != {"name"}
        if block.rows and not is_spent and (is_data or unread.holds_numbers(block)):
            yield block


def _hidden(
    sheet: Sheet, blocks: list[Block], strays: list[Problem], shown: list[Located]
) -> Iterator[Problem]:
    """A hidden sheet is left out only if the visible ones give all that it gives."""
    given = {name for _, block in shown for name in values_in(block)}
    if strays or any(not values_in(block) or values_in(block) - given for block in blocks):
        name = shlex.quote(name_of(sheet))
        cause = f"is hidden, but has numbers that no other sheet gives; give --select {name} "
        yield sheet.problem(None, "", cause + f"to read it, or --ignore {name}")
    else:
        warn(sheet.problem(None, "", HIDDEN))
