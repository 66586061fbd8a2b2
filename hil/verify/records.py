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


def block_rows(verification: Verification, planned: Installation) -> list[Row]:
    """Codes in rear are listed from the nearest block back. After a bench fault there are none."""
    installation, faulty = (
        verification.installation,
        {found["block"] for found in verification.findings()},
    )
    margins_m = {each.name: each.result.margins_m for each in verification.checked}
    sound = not verification.bench_faults
    shunts = {r.shunted: r for r in verification.readings if r.shunted and not r.half and sound}
    clear = next((r for r in verification.readings if r.routed), None) if sound else None
    on_clear_line = _codes(installation, clear) if clear else []
    rows = []
    for block, drawn in zip(installation.sections, planned.sections, strict=True):
        number, length_m = block.number, block.end_m - block.start_m
        spare_m = margins_m["braking_distance"].get(number)
        tested = [
            margins_m.get(name, {}).get(number) for name in ("runaway", "authority", "buffer_stop")
        ]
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
    """The same rows, as the tables of a report."""
    laid = ("planned_end_m", "end_m", "least_length_m", "length_m", "runaway_margin_m")
    shunted = [row for row in blocks if "clear_line" in row]
    return [
        ObservationTable(
            "Each block as laid",
            (
                "Block",
                "Joint planned",
                "Joint tested",
                "Length needed",
                "Length",
                "Runaway margin",
                "Verdict",
            ),
            [
                (row["block"], *(_metres(row[key]) for key in laid), row["verdict"])
                for row in blocks
            ],
            "In metres. The joint is the block's far end. A runaway's margin must be at least 0. "
            "The verdict is that of every check of the block.",
        ),
        ObservationTable(
            "Each block shunted",
            ("Block", *_both("Clear line"), "Reports", *_both("In rear"), "Settled s", "Verdict"),
            [
                (
                    row["block"],
                    *(_words(codes) for codes in row["clear_line"].values()),
                    row["reports"]["observed"],
                    *(_words(codes) for codes in row["in_rear"].values()),
                    f"{row['settled_s']:.2f}",
                    row["verdict"],
                )
                for row in shunted
            ],
            "Codes in km/h; A is an absolute stop, and – no code. Those in rear are listed from "
            "the nearest block back. A shunted block must report occupied, and every block must "
            f"settle within {code_change_s:g} s. The verdict is as above.",
        ),
        ObservationTable(
            "Each route",
            ("Route", *_both("Points"), *_both("Signal"), "Verdict"),
            [
                (
                    row["route"],
                    *map(_lies, row["points"].values()),
                    *row["signal"].values(),
                    row["verdict"],
                )
                for row in routes
            ],
        ),
    ]


def surveyed_track(installation: Installation, track: Iterable[TrackBlock]) -> list[TrackBlock]:
    """With each joint where the schedule has it, even where no bench could."""
    return [
        drawn._replace(from_m=block.chainage_m(block.start_m), to_m=block.chainage_m(block.end_m))
        for drawn, block in zip(track, installation.sections, strict=True)
    ]


def _shunted(installation: Installation, block: InstalledBlock, reading: ShuntReading) -> Row:
    codes, clear = _codes(installation, reading), reading.reports_clear[block.number - 1]
    return {
        "reports": {"expected": "occupied", "observed": "clear" if clear else "occupied"},
        "in_rear": _pair(
            [codes[each.number - 1] for each in reversed(installation.approach(block))]
        ),
        "settled_s": round(float(reading.settled_s.max()), 3),
    }


def _codes(installation: Installation, reading: ShuntReading) -> list[tuple[Aspect, Aspect | None]]:
    return list(zip(due_aspects(installation, reading), shown_aspects(reading), strict=True))


def _pair(codes: list[tuple[Aspect, Aspect | None]]) -> Row:
    def short(aspect: Aspect | None) -> str:
        if aspect is None:
            return "–"
        return (
            f"{aspect.code_kmh:g}".removeprefix("0" * aspect.absolute_stop)
            + "A" * aspect.absolute_stop
        )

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
