"""Loads the installation to verify: a plan, with any as-built schedule and control table."""

import math
from collections.abc import Sequence
from dataclasses import astuple, replace
from itertools import starmap
from pathlib import Path

from hil.verify import junctions, static
from hil.verify.control import ControlLines
from hil.verify.installation import Installation, InstalledBlock, InstalledJunction, Result, Survey
from railmodel.errors import InputError, Problem
from railmodel.files import LENGTH, NUMBER, SPEED, Column, Row, SheetTable, load_model, read_table
from railmodel.records import assign, columns
from railmodel.schema import FASTEST_KMH
from trackside.layout import Layout, build_layout
from trackside.plan import Plan
from trackside.railway import direction_layouts, whole_railway
from trackside.train_class import for_good_brakes

_BLOCK = Column("block", NUMBER, ("block no", "block number"))
_SCHEDULE = (
    _BLOCK,
    Column("start", LENGTH, ("from",)),
    Column("end", LENGTH, ("to",)),
    Column("civil", SPEED, ("civil code",)),
    Column("running", SPEED, ("running code",), required=False),
)
_CONTROL = (
    _BLOCK,
    Column("signal code", SPEED, ("code",)),
    Column("first clear block", NUMBER, required=False),
    Column("last clear block", NUMBER),
)
_FURTHEST_MOVE_M = 20_000  # of a joint from its planned place; more is another chainage or unit


def planned_installation(plan: Plan) -> Installation:
    layout, sections = whole_railway(build_layout(plan)), list[InstalledBlock]()
    for direction, own in enumerate(direction_layouts(layout)):
        rows = columns(own.blocks)[["leg", "start_m", "end_m", "civil_kmh", "running_kmh"]].tolist()
        for leg, *ends_and_codes in rows:
            if leg < len(plan.legs) or not plan.line.has_terminals:  # terminals have no run-out
                fields = len(sections) + 1, leg, *ends_and_codes, direction
                sections.append(InstalledBlock(*fields))
    junctions = tuple(InstalledJunction(**vars(junction)) for junction in layout.junctions)
    return _with_class_codes(Installation(plan, tuple(sections), junctions))


def load_installation(plan: str, schedule: Path | None, control_table: Path | None) -> Installation:
    installation, problems = planned_installation(load_model(plan, Plan)), list[Problem]()
    for path, read in (schedule, _with_schedule), (control_table, _with_control_table):
        try:
            installation = read(installation, path) if path else installation
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(problems)
    return installation


def load_survey(plan: Plan, schedule: Path) -> Survey:
    """Loads an as-built schedule for a run. It may be unsafe, but must be possible to lay."""
    installation = _with_schedule(planned_installation(plan), schedule)
    checked = [check(installation) for check in (static.continuity, junctions.platform_joints)]
    findings = [found for each in checked if isinstance(each, Result) for found in each.findings]
    if findings:
        raise InputError(Problem(f"block {f.block}", f.message, str(schedule)) for f in findings)
    return [astuple(section) for section in installation.sections]


def surveyed_layout(plan: Plan, survey: Survey) -> Layout:
    """The whole railway: as surveyed, or with no survey as planned."""
    if not survey:
        return whole_railway(build_layout(plan))
    installation = planned_installation(plan)
    sections = tuple(starmap(InstalledBlock, survey))
    return layout_as_built(replace(installation, sections=sections, scheduled=frozenset()))


def layout_as_built(installation: Installation) -> Layout:
    """The whole railway that the bench is built from, and emulated encoders are set up with."""
    layout = whole_railway(build_layout(installation.plan))
    if installation.scheduled is not None:
        _rebuild(installation, layout, installation.sections, layout.mirror.offset_m)
        for direction, own in enumerate(layout.directions):
            sections = [block for block in installation.sections if block.direction == direction]
            _rebuild(installation, own, sections, 0.0)
    return layout


def _rebuild(
    installation: Installation,
    layout: Layout,
    sections: Sequence[InstalledBlock],
    inbound_shift_m: float,
) -> None:
    start_m = sections[0].start_m  # the bench has no track between two blocks
    buffers_m = {
        installation.platforms[junction.arrival].number: installation.buffers_m(junction)
        for junction in installation.junctions
        if junction.spec.kind == "terminal"
    }
    for block, built in zip(layout.blocks, sections, strict=False):
        end_m = min(built.end_m, buffers_m.get(built.number, math.inf))  # nor any beyond buffers
        assign(block, start_m=start_m, end_m=end_m + built.direction * inbound_shift_m)
        assign(block, civil_kmh=built.civil_kmh, running_kmh=built.running_kmh)
        block.downgrade_permille, start_m = installation.fall_permille(built), block.end_m


def _with_class_codes(installation: Installation) -> Installation:
    """Adds the codes that the bench will give the better-braked class on these blocks."""
    if installation.plan.signalling.good_brakes is None:
        return installation
    table = for_good_brakes(layout_as_built(installation)).table
    codes_kmh = tuple(table.rank_kmh[table.top_rank :: -1].tolist())
    return replace(installation, class_codes_kmh=codes_kmh)


def _with_schedule(installation: Installation, path: Path) -> Installation:
    """`installation` with the blocks that the schedule lists in place of the plan's."""
    table, rows = read_table(path, _SCHEDULE, strict=False), dict[int, Row]()
    sections = {section.number: section for section in installation.sections}
    for row in table.rows:
        number = _block_number(table, row, "block", len(sections))
        if number in rows:
            _refuse(table, row, "block", f"block {number} is already in row {rows[number].number}")
        elif number and None not in (row["start"], row["end"], row["civil"]):
            rows[number] = row
            sections[number] = _as_built(table, row, sections[number])
    built = tuple(sections.values())
    installation = replace(installation, sections=built, scheduled=frozenset(rows))
    for behind, block in installation.neighbours():
        if block.start_m < block.end_m <= behind.end_m:
            cause = f"block {block.number} must end beyond block {behind.number}"
            _refuse(table, rows.get(block.number) or rows[behind.number], "end", cause)
    _raise_problems(table)
    return _with_class_codes(installation)


def _with_control_table(installation: Installation, path: Path) -> Installation:
    table, lines = read_table(path, _CONTROL, strict=False), dict[int, ControlLines]()
    for row in table.rows:
        block, first, last = (
            _block_number(table, row, column, len(installation.sections))
            for column in ("block", "first clear block", "last clear block")
        )
        if not (block and last) or row["signal code"] is None:
            continue
        code_kmh, own = round(row["signal code"], 2), lines.setdefault(block, {})
        if code_kmh in own:
            _refuse(table, row, "signal code", f"block {block} already has a row for {code_kmh:g}")
        own[code_kmh] = (first or block + 1, last)
    _raise_problems(table)
    return replace(installation, control_table=lines)


def _as_built(table: SheetTable, row: Row, planned: InstalledBlock) -> InstalledBlock:
    start_m, end_m = planned.chainage_m(row["start"]), planned.chainage_m(row["end"])
    if end_m <= start_m:
        inbound = ", which inbound is at a lower chainage" * planned.direction
        _refuse(table, row, "end", f"must lie beyond the block's start{inbound}")
    if abs(end_m - planned.end_m) > _FURTHEST_MOVE_M:
        cause = f"is nowhere near the plan's {planned.chainage_m(planned.end_m):g} m"
        _refuse(table, row, "end", cause)
    for column in ("civil", "running"):
        if row[column] is not None and not 1 <= row[column] <= FASTEST_KMH:
            _refuse(table, row, column, f"must be from 1 to {FASTEST_KMH} km/h")
    return replace(
        planned,
        start_m=start_m,
        end_m=end_m,
        civil_kmh=round(row["civil"], 2),
        running_kmh=round(row["running"] or planned.running_kmh, 2),
    )


def _block_number(table: SheetTable, row: Row, column: str, high: int) -> int | None:
    if row[column] in range(1, high + 1):
        return int(row[column])
    if row[column] is not None:
        _refuse(table, row, column, f"must be a whole number from 1 to {high}")
    return None


def _refuse(table: SheetTable, row: Row, column: str, cause: str) -> None:
    table.problems.append(table.problem(row, column, cause))


def _raise_problems(table: SheetTable) -> None:
    if table.problems:
        raise InputError(table.problems)
