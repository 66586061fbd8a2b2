"""The test record: for each block and each route, what was expected and what was observed."""

from collections.abc import Iterable
from typing import Any

from hil.reports import ObservationTable, TrackBlock
from hil.verify.checks import Verification
from hil.verify.commissioning import due_aspects, shown_aspects
from hil.verify.control import Aspect
from hil.verify.installation import Installation, InstalledBlock
from hil.verify.shunting import ShuntReading

Row = dict[str, Any]
_RUNAWAY_CHECKS = ("runaway", "authority", "buffer_stop")
_LAID_COLUMNS = {
    "planned_end_m": "Joint planned",
    "end_m": "Joint tested",
    "least_length_m": "Length needed",
    "length_m": "Length",
    "runaway_margin_m": "Runaway margin",
}


def block_rows(verification: Verification, planned: Installation) -> list[Row]:
    """Returns each block's record. Codes in rear come nearest first; none after a bench fault."""
    installation = verification.installation
    faulty = {found["block"] for found in verification.findings()}
    margins_m = {each.name: each.result.margins_m for each in verification.checked}
    sound = not verification.bench_faults
    shunts = {r.shunted: r for r in verification.readings if r.shunted and not r.half and sound}
    clear = next((r for r in verification.readings if r.routed), None) if sound else None
    on_clear_line = _codes(installation, clear) if clear else []
    rows = []
    for block, drawn in zip(installation.sections, planned.sections, strict=True):
        number, length_m = block.number, block.end_m - block.start_m
        spare_m = margins_m["braking_distance"].get(number)
        tested = [margins_m.get(name, {}).get(number) for name in _RUNAWAY_CHECKS]
        row: Row = {
            "block": number,
            "planned_end_m": round(drawn.chainage_m(drawn.end_m), 2),
            "end_m": round(block.chainage_m(block.end_m), 2),
            "length_m": round(length_m, 2),
            "least_length_m": None if spare_m is None else _finite(length_m - spare_m),
            "runaway_margin_m": min((each for each in tested if each is not None), default=None),
        }
        if clear and number in shunts:
            row["clear_line"] = _pair(on_clear_line[number - 1 : number])
            row |= _shunted(installation, block, shunts[number])
        verdict = "fail" if number in faulty else "pass" if "clear_line" in row else "not_tested"
        rows.append(row | {"verdict": verdict})
    return rows


def route_rows(verification: Verification) -> list[Row]:
    faulty = {found["place"] for found in verification.findings()}
    return [
        {
            "route": route.place,
            "points": {"expected": route.lies, "observed": route.observed},
            "signal": {"expected": "proceed", "observed": "proceed" if route.cleared else "stop"},
            "verdict": "fail" if route.place in faulty else "pass",
        }
        for route in sorted(verification.routes, key=lambda route: route.place)
        if not verification.bench_faults
    ]


def records(blocks: list[Row], routes: list[Row], code_change_s: float) -> list[ObservationTable]:
    """Returns the block and route records as the tables of a report."""
    laid = [(b["block"], *(_metres(b[key]) for key in _LAID_COLUMNS), b["verdict"]) for b in blocks]
    route_header = ("Route", *_both("Points"), *_both("Signal"), "Verdict")
    return [
        ObservationTable(
            "Each block as laid",
            ("Block", *_LAID_COLUMNS.values(), "Verdict"),
            laid,
            "In metres. The joint is the block's far end. A runaway's margin must be at least 0. "
            "The verdict is that of every check of the block.",
        ),
        ObservationTable(
            "Each block shunted",
            ("Block", *_both("Clear line"), "Reports", *_both("In rear"), "Settled s", "Verdict"),
            [_shunted_cells(row) for row in blocks if "clear_line" in row],
            "Codes in km/h; A is an absolute stop, and – no code. Those in rear are listed from "
            "the nearest block back. A shunted block must report occupied, and every block must "
            f"settle within {code_change_s:g} s. The verdict is as above.",
        ),
        ObservationTable("Each route", route_header, [_route_cells(row) for row in routes]),
    ]


def _shunted_cells(row: Row) -> tuple[object, ...]:
    clear_line, in_rear = (map(_words, row[key].values()) for key in ("clear_line", "in_rear"))
    reports, settled = row["reports"]["observed"], f"{row['settled_s']:.2f}"
    return row["block"], *clear_line, reports, *in_rear, settled, row["verdict"]


def _route_cells(row: Row) -> tuple[object, ...]:
    points = map(_lies, row["points"].values())
    return row["route"], *points, *row["signal"].values(), row["verdict"]


def surveyed_track(installation: Installation, track: Iterable[TrackBlock]) -> list[TrackBlock]:
    """Returns `track` with each joint where the schedule has it, even where no bench could."""
    return [
        drawn._replace(from_m=block.chainage_m(block.start_m), to_m=block.chainage_m(block.end_m))
        for drawn, block in zip(track, installation.sections, strict=True)
    ]


def _shunted(installation: Installation, block: InstalledBlock, reading: ShuntReading) -> Row:
    codes, clear = _codes(installation, reading), reading.reports_clear[block.number - 1]
    in_rear = [codes[each.number - 1] for each in reversed(installation.approach(block))]
    return {
        "reports": {"expected": "occupied", "observed": "clear" if clear else "occupied"},
        "in_rear": _pair(in_rear),
        "settled_s": round(float(reading.settled_s.max()), 3),
    }


def _codes(installation: Installation, reading: ShuntReading) -> list[tuple[Aspect, Aspect | None]]:
    return list(zip(due_aspects(installation, reading), shown_aspects(reading), strict=True))


def _pair(codes: list[tuple[Aspect, Aspect | None]]) -> Row:
    def short(aspect: Aspect | None) -> str:
        if aspect is None:
            return "–"
        code = f"{aspect.code_kmh:g}"
        return code.removeprefix("0") + "A" if aspect.absolute_stop else code

    return {"expected": [short(due) for due, _ in codes], "observed": [short(s) for _, s in codes]}


def _both(what: str) -> tuple[str, str]:
    return f"{what}: expected", f"{what}: observed"


def _words(codes: list[str]) -> str:
    return ", ".join(codes) or "none in rear"


def _lies(points: dict[str, str]) -> str:
    return ", ".join(f"{name} {lie}" for name, lie in points.items())


def _finite(value: float) -> float | None:
    return round(value, 2) if value < float("inf") else None


def _metres(value: float | None) -> str:
    return "–" if value is None else f"{value:.2f}"
