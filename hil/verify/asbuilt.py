"""The blocks to verify: the plan's, or those of an as-built schedule. And the control table."""

from dataclasses import fields, replace
from itertools import pairwise
from pathlib import Path

from hil.verify.control import ControlLines
from hil.verify.installation import Installation, Section
from railmodel.errors import InputError, Problem
from railmodel.files import LENGTH, NUMBER, SPEED, Column, Row, Table, load_model, read_table
from railmodel.records import assign, columns
from railmodel.schema import FASTEST_KMH
from trackside.layout import Layout, build_layout
from trackside.plan import Plan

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
    names = [field.name for field in fields(Section)]
    rows = columns(build_layout(plan).blocks)[names].tolist()
    return Installation(plan, tuple(Section(*row) for row in rows))


def load_installation(
    plan: str,
    schedule: Path | None,
    control_table: Path | None,
    least_overlap: int,
    most_headway_s: float | None,
) -> Installation:
    site, problems = planned_installation(load_model(plan, Plan)), list[Problem]()
    for path, read in (schedule, _with_schedule), (control_table, _with_control_table):
        try:
            site = read(site, path) if path else site
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(problems)
    return replace(site, least_overlap=least_overlap, most_headway_s=most_headway_s)


def layout_as_built(site: Installation) -> Layout:
    """What the bench is built from, and the emulated encoders are commissioned with."""
    layout = build_layout(site.plan)
    if site.scheduled is not None:
        start_m = site.sections[0].start_m  # the bench has no track between two blocks
        for block, built in zip(layout.blocks, site.sections, strict=True):
            assign(block, start_m=start_m, end_m=built.end_m)
            assign(block, civil_kmh=built.civil_kmh, running_kmh=built.running_kmh)
            block.downgrade_permille, start_m = site.fall_permille(built), built.end_m
    return layout


def _with_schedule(site: Installation, path: Path) -> Installation:
    """`site` with the blocks that the schedule lists in place of the plan's."""
    table, rows = read_table(path, _SCHEDULE, strict=False), dict[int, Row]()
    sections = {section.number: section for section in site.sections}
    for row in table.rows:
        number = _whole(table, row, "block", len(sections))
        if number in rows:
            _refuse(table, row, "block", f"block {number} is already in row {rows[number].number}")
        elif number and None not in (row["start"], row["end"], row["civil"]):
            rows[number] = row
            sections[number] = _as_built(table, row, sections[number])
    for behind, block in pairwise(sections.values()):
        if block.start_m < block.end_m <= behind.end_m:
            cause = f"block {block.number} must end beyond block {behind.number}"
            _refuse(table, rows.get(block.number) or rows[behind.number], "end", cause)
    _raise_problems(table)
    return replace(site, sections=tuple(sections.values()), scheduled=frozenset(rows))


def _with_control_table(site: Installation, path: Path) -> Installation:
    table, lines = read_table(path, _CONTROL, strict=False), dict[int, ControlLines]()
    for row in table.rows:
        block, first, last = (
            _whole(table, row, column, len(site.sections))
            for column in ("block", "first clear block", "last clear block")
        )
        if not (block and last) or row["signal code"] is None:
            continue
        code_kmh, own = round(row["signal code"], 2), lines.setdefault(block, {})
        if code_kmh in own:
            _refuse(table, row, "signal code", f"block {block} already has a row for {code_kmh:g}")
        own[code_kmh] = (first or block + 1, last)
    _raise_problems(table)
    return replace(site, control_table=lines)


def _as_built(table: Table, row: Row, planned: Section) -> Section:
    if row["end"] <= row["start"]:
        _refuse(table, row, "end", "must lie beyond the block's start")
    if abs(row["end"] - planned.end_m) > _FURTHEST_MOVE_M:
        _refuse(table, row, "end", f"is nowhere near the plan's {planned.end_m:g} m")
    for column in ("civil", "running"):
        if row[column] is not None and not 1 <= row[column] <= FASTEST_KMH:
            _refuse(table, row, column, f"must be from 1 to {FASTEST_KMH} km/h")
    return replace(
        planned,
        start_m=row["start"],
        end_m=row["end"],
        civil_kmh=round(row["civil"], 2),
        running_kmh=round(row["running"] or planned.running_kmh, 2),
    )


def _whole(table: Table, row: Row, column: str, high: int) -> int | None:
    if row[column] in range(1, high + 1):
        return int(row[column])
    if row[column] is not None:
        _refuse(table, row, column, f"must be a whole number from 1 to {high}")
    return None


def _refuse(table: Table, row: Row, column: str, cause: str) -> None:
    table.problems.append(table.problem(row, column, cause))


def _raise_problems(table: Table) -> None:
    if table.problems:
        raise InputError(table.problems)
