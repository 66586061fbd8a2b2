"""Files to start from."""

import csv
from collections.abc import Sequence
from pathlib import Path

from railmodel.errors import InputError
from railmodel.files.loading import load_line
from railmodel.files.text import read_text
from railmodel.files.workbooks import Rows, write_workbook
from railmodel.files.writing import atomic_write

_EXAMPLES = {"line": "example:metro", "train": "example:c371"}
_NOTES = (
    "# List everything in the order of travel. Stations and limits are required.",
    "# A station's chainage is where the head of a train stops.",
    "# A gradient is positive uphill in the direction of travel.",
    "# You may change the unit in a heading: m or km or ft or mi; km/h or mph; ‰ or % or 1 in N.",
    "# Chainage may also be written 12+345 or K12+345.",
)
_Tables = dict[str, tuple[Sequence[str], Rows]]


def write_template(kind: str, path: Path) -> None:
    """Write a bundled example in the form that the suffix of `path` names."""
    if kind not in _EXAMPLES:
        raise InputError.at("KIND", f"must be {' or '.join(_EXAMPLES)}, not {kind!r}")
    suffix = path.suffix.lower()
    if suffix in {".yaml", ".yml"}:
        with atomic_write(path) as file:
            file.write(read_text(_EXAMPLES[kind]))
    elif kind == "line" and suffix == ".csv":
        _write_csv(_example_tables(), path)
    elif kind == "line" and suffix == ".xlsx":
        notes = {"Notes": (_NOTES[:1], [[note] for note in _NOTES[1:]])}
        write_workbook(path, {**notes, **_example_tables()})
    else:
        suffixes = ".xlsx, .csv or .yaml" if kind == "line" else ".yaml"
        raise InputError.at("", f"the name of a {kind} template must end in {suffixes}", str(path))


def _example_tables() -> _Tables:
    line = load_line(_EXAMPLES["line"])
    first_m, last_m = line.stops_m[0], line.stops_m[-1]
    ends = ("From (m)", "To (m)")
    limits = [(max(a, first_m), min(b, last_m), kmh) for a, b, kmh in line.limit_spans()]
    stations = [(station.name, station.stop_m, station.dwell_s) for station in line.stations]
    tunnels = [(tunnel.from_m, tunnel.to_m, tunnel.air_factor) for tunnel in line.tunnels]
    return {
        "Stations": (("Station", "Chainage (m)", "Dwell (s)"), stations),
        "Limits": ((*ends, "Limit (km/h)"), limits),
        "Gradients": ((*ends, "Gradient (‰)"), line.gradient_spans()),
        "Curves": ((*ends, "Radius (m)"), [(c.from_m, c.to_m, c.radius_m) for c in line.curves]),
        "Tunnels": ((*ends, "Air factor"), tunnels),
    }


def _write_csv(tables: _Tables, path: Path) -> None:
    with atomic_write(path) as file:
        file.write("\ufeff")  # without it, Excel does not take the file for UTF-8
        writer = csv.writer(file)
        writer.writerows([note] for note in _NOTES)
        for title, (header, rows) in tables.items():
            writer.writerows([[], [title], header])
            writer.writerows([f"{c:g}" if isinstance(c, float) else c for c in row] for row in rows)
