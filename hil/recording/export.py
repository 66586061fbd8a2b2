"""Exports a stored run in the formats of other tools."""

import json
import tempfile
from collections.abc import Iterator, Sequence
from datetime import datetime
from pathlib import Path
from shutil import copyfileobj
from typing import Any

import numpy as np

from hil.recording.figures import station_names
from hil.recording.pages import report_page
from hil.recording.report import run_headway, run_layout
from hil.recording.store import StoredRun
from hil.store import DATABASE, Row
from railmodel.errors import InputError, Problem
from railmodel.files import atomic_write, write_csv, write_workbook
from railmodel.reading import warn

_BUS_WRITERS = {".blf": "BLFWriter", ".asc": "ASCWriter", ".log": "CanutilsLogWriter"}
_UNITS = {"m": "m", "ms": "m/s", "ms2": "m/s²", "n": "N", "kmh": "km/h", "kwh": "kWh"}


def check_targets(run: StoredRun, paths: Sequence[Path]) -> None:
    """Refuses a path that would overwrite a stored run or another export."""
    targets = [path.resolve() for path in paths]
    for path, target in zip(paths, targets, strict=True):
        if target == run.path.resolve() or target.name.startswith(DATABASE):
            raise InputError.at("", "is a stored run, which would be overwritten", str(path))
        if targets.count(target) > 1:
            raise InputError.at("", "is named for two exports", str(path))


def write_tables(run: StoredRun, folder: Path) -> None:
    """Writes the tables as CSV files in a folder, or without the samples as an xlsx workbook."""
    names, headway = station_names(run_layout(run)), run_headway(run)
    legs = [
        {**leg, "from": names[leg["from_station"] - 1], "to": names[leg["to_station"] - 1]}
        for leg in run.rows("legs")
    ]
    events = [{**e, "action": e["action"] and json.dumps(e["action"])} for e in run.rows("events")]
    gaps = [f"{word}_headway_s" for word in ("last", "min", "mean", "max")]
    tables: dict[str, tuple[list[str], list[Row]]] = {
        "events": (run.columns("events"), events),
        "violations": (run.columns("violations"), run.rows("violations")),
        "waived": ([*run.columns("violations"), "reason"], run.waived),
        "legs": ([*run.columns("legs"), "from", "to"], legs),
        "blocks": ([*run.columns("blocks"), "planned_headway_s"], headway["blocks"]),
        "stations": (["station", "name", "towards", "trains", *gaps], headway["stations"]),
    }
    sheets = {
        n: (keys, [[row[k] for k in keys] for row in rows]) for n, (keys, rows) in tables.items()
    }
    if folder.suffix.lower() == ".xlsx":
        write_workbook(folder, sheets)
        return
    folder.mkdir(parents=True, exist_ok=True)
    for name, sheet in sheets.items():
        write_csv(folder / f"{name}.csv", *sheet)
    samples = (row for batch in run.samples() for row in batch.tolist())
    write_csv(folder / "samples.csv", run.sample_type.names or (), samples)


def write_page(run: StoredRun, path: Path) -> None:
    with atomic_write(path) as file:
        file.write(report_page(run))


def write_bus_log(run: StoredRun, path: Path) -> None:
    """Writes a CAN log with a channel for each link. It begins at the run's starting time."""
    import can

    if path.suffix.lower() not in _BUS_WRITERS:
        raise InputError.at("--bus", "a log's name must end in .blf, .asc or .log", str(path))
    if not run.count("frames"):
        raise run.refuse("holds no bus traffic: every unit was on the direct link")
    suffix, links = path.suffix.lower(), run.inputs["links"]
    on_a_bus = [link.get("medium", "can") in ("can", "serial") for link in links]
    left_out = [link["name"] for link, on in zip(links, on_a_bus, strict=True) if not on]
    if others := ", ".join(left_out):
        if not any(on_a_bus):
            raise run.refuse("holds no frames of a CAN or serial link, which a bus log is for")
        warn(Problem("--bus", f"leaves out the links that are neither CAN nor serial: {others}"))
    zero = _started(run).timestamp() - next(run.frames()).t_s
    with (
        atomic_write(path, binary=suffix == ".blf") as file,
        getattr(can, _BUS_WRITERS[suffix])(file) as log,
    ):
        for frame in (frame for frame in run.frames() if on_a_bus[frame.link]):
            message = can.Message(
                timestamp=zero + frame.t_s,
                arbitration_id=frame.id,
                is_extended_id=frame.extended,
                data=frame.data,
                channel=frame.link,
                is_rx=not frame.sent,
                is_fd=links[frame.link]["fd"] or len(frame.data) > 8,
            )
            log.on_message_received(message)


def write_mdf(run: StoredRun, path: Path) -> None:
    """Writes the samples as MDF 4.10, with one channel group for each train."""
    try:
        from asammdf import MDF, Signal
    except ImportError:
        raise InputError.at("--mdf", "needs an extra: pip install 'railhil[mdf]'") from None

    names = [name for name in run.sample_type.names or () if name not in ("t_s", "train")]
    with MDF(version="4.10") as mdf, tempfile.TemporaryDirectory() as scratch:
        mdf.header.start_time = _started(run)
        groups: dict[int, int] = {}
        for train, rows in _by_train(run):
            times, values = rows["t_s"].copy(), [rows[name].copy() for name in names]
            if train in groups:
                mdf.extend(groups[train], [(each, None) for each in (times, *values)])
                continue
            groups[train] = len(groups)
            signals = [
                Signal(each, times, _UNITS.get(name.split("_")[-1], ""), f"train{train}.{name}")
                for name, each in zip(names, values, strict=True)
            ]
            mdf.append(signals, acq_name=f"train {train}", common_timebase=True)
        saved = Path(mdf.save(Path(scratch) / "run.mf4"))  # it insists on a name of its liking
        with saved.open("rb") as source, atomic_write(path, binary=True) as file:
            copyfileobj(source, file)


def _by_train(run: StoredRun) -> Iterator[tuple[int, Any]]:
    for batch in run.samples():
        for train in np.unique(batch["train"]).tolist():
            yield train, batch[batch["train"] == train]


def _started(run: StoredRun) -> datetime:
    return datetime.fromisoformat(run.summary["started"])
