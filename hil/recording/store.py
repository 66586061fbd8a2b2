"""Reads stored runs, whether they have ended, are going on, or were cut short."""

import json
import math
import shutil
import sqlite3
import struct
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import NDArray

from hil.recording.chunks import LoggedFrame, unpack_frames, unpack_samples
from hil.store import DATABASE, LOCK, Row, is_being_recorded, open_to_read, run_numbers
from railmodel.errors import InputError

RowTable = Literal["events", "violations", "legs", "blocks"]
SCHEMA_VERSION = 1
_APPLICATION_ID = int.from_bytes(b"RHIL")
_SUMMARY = "started, label, line, trains, railhil, status, verdict, duration_s, dropped"
_DAMAGE = (sqlite3.Error, zlib.error, struct.error, ValueError, TypeError)


class StoredRun:
    def __init__(self, path: Path) -> None:
        self.path = path
        name = path.parent.name
        self.number = int(name) if path.name == DATABASE and name.isdecimal() else None
        # Asked first: a run that ends between the two looks must not pass for interrupted.
        recording = is_being_recorded(path.parent)
        with self._reading():
            self._database = open_to_read(path)
            self._database.row_factory = sqlite3.Row
            self._check_version()
            header = dict(self._database.execute(f"SELECT {_SUMMARY} FROM run").fetchone())
            header["dropped"] = json.loads(header["dropped"])
        if header["status"] == "running" and not recording:
            header["status"] = "interrupted"
        self.summary: Row = {"run": self.number, **header}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._database.close()

    def __str__(self) -> str:
        return f"run {self.number}" if self.number else str(self.path)

    @cached_property
    def inputs(self) -> Row:
        from trackside.plan import Plan  # a server starts without the kernels

        with self._reading():
            inputs = dict(self._document("inputs"))
            Plan.model_validate(inputs.get("plan"))
        return inputs

    @cached_property
    def result(self) -> Row:
        """The result that the run printed; if it was cut short, its last links and timing."""
        result = self._document("result") or {}
        return result if "verdict" in result else {**self._document("health"), **result}

    @cached_property
    def violations(self) -> list[Row]:
        """The violations that the verdict counted. With no verdict, all that were found."""
        counted = self.result.get("violations")
        return self.rows("violations") if counted is None else list(counted)

    @cached_property
    def waived(self) -> list[Row]:
        """The waived violations, each with its `reason`. The first release stored no reasons."""
        if "waived" in self.result or self.result.get("bench_faults"):
            return list(self.result.get("waived", ()))
        unexplained = {"reason": "excused by the scenario; the reason was not recorded"}
        return [each | unexplained for each in self.result.get("observations", ())]

    @cached_property
    def sample_type(self) -> np.dtype[Any]:
        with self._reading():
            return np.dtype([(name, kind) for name, kind in self._document("sample_columns")])

    def rows(self, table: RowTable, offset: int = 0, limit: int = -1) -> list[Row]:
        query = f"SELECT * FROM {table} ORDER BY rowid LIMIT ? OFFSET ?"
        with self._reading():
            rows = [dict(row) for row in self._database.execute(query, (limit, offset))]
            for row in rows:
                if row.get("action"):
                    row["action"] = json.loads(row["action"])
                if "safety" in row:
                    row["safety"] = bool(row["safety"])
        return rows

    def columns(self, table: RowTable) -> list[str]:
        with self._reading():
            return [row["name"] for row in self._database.execute(f"PRAGMA table_info({table})")]

    def actions(self) -> list[tuple[float, Row]]:
        """The orders and faults, each with its time."""
        return [(row["t_s"], row["action"]) for row in self.rows("events") if row["action"]]

    def count(self, table: Literal["samples", "frames"]) -> int:
        with self._reading():
            return int(self._database.execute(f"SELECT total(count) FROM {table}").fetchone()[0])

    def samples(self, from_s: float = -math.inf, to_s: float = math.inf) -> Iterator[NDArray[Any]]:
        """Yields batches of samples in order of time. Bounds are inclusive, to the millisecond."""
        from_s, to_s = from_s - 0.0005, to_s + 0.0005
        query = "SELECT data FROM samples WHERE to_s >= ? AND from_s <= ? ORDER BY rowid"
        with self._reading():
            for (chunk,) in self._database.execute(query, (from_s, to_s)):
                data = unpack_samples(chunk, self.sample_type.itemsize)
                rows = np.frombuffer(data, self.sample_type)
                rows["t_s"] = rows["t_s"].round(6)  # a multiple of the step is seldom round
                yield rows[(from_s <= rows["t_s"]) & (rows["t_s"] <= to_s)]

    def frames(self) -> Iterator[LoggedFrame]:
        with self._reading():
            for (chunk,) in self._database.execute("SELECT data FROM frames ORDER BY rowid"):
                yield from unpack_frames(chunk)

    def refuse(self, cause: str) -> InputError:
        return InputError.at("", cause, str(self.path))

    def _document(self, column: str) -> Any:
        with self._reading():
            [text] = self._database.execute(f"SELECT {column} FROM run").fetchone()
            return text and json.loads(text)

    def _check_version(self) -> None:
        kind, version = (
            self._database.execute(f"PRAGMA {name}").fetchone()[0]
            for name in ("application_id", "user_version")
        )
        if kind != _APPLICATION_ID:
            raise self.refuse("is not a railhil run")
        if version > SCHEMA_VERSION:
            raise self.refuse(f"has schema version {version}, which needs a newer railhil")

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except _DAMAGE as error:
            cause = " ".join(line.strip() for line in str(error).splitlines()[:3])
            raise self.refuse(f"cannot be read as a run: {cause}") from None


def stored_numbers(store: Path) -> list[int]:
    """Returns the numbers of the runs that have a database, newest first."""
    return [number for number in run_numbers(store) if (store / str(number) / DATABASE).exists()]


def open_run(store: Path, name: str) -> StoredRun:
    """Opens a run by its number, by `last`, or by the path of its folder or database."""
    if name != "last" and not name.isdecimal():
        path = Path(name) / DATABASE if Path(name).is_dir() else Path(name)
        if not path.is_file():
            raise InputError.at("", "is not a run's number, `last`, or a run's file", name)
        return StoredRun(path)
    numbers = stored_numbers(store)
    found = [number for number in numbers if name.lstrip("0") in ("last", str(number))]
    if not found:
        there = f"the newest is {numbers[0]}" if numbers else "it is empty"
        raise InputError.at(f"run {name}", f"is not in this store; {there}", str(store))
    return StoredRun(store / str(found[0]) / DATABASE)


def summaries(store: Path, offset: int, limit: int) -> list[Row]:
    """Lists runs, newest first. One that cannot be read is listed as such, and hides no other."""
    rows = []
    for number in stored_numbers(store)[offset : offset + limit]:
        try:
            with StoredRun(store / str(number) / DATABASE) as run:
                size = run.path.stat().st_size
                rows.append({**run.summary, "waivers": len(run.waived), "bytes": size})
        except (InputError, OSError) as error:
            rows.append({"run": number, "status": "unreadable", "error": str(error)})
    return rows


def prune(store: Path, keep: int) -> list[int]:
    """Delete all but the newest runs. A folder that holds anything else is left alone."""
    deleted = []
    for number in stored_numbers(store)[keep:]:
        folder = store / str(number)
        ours = all(path.name.startswith((DATABASE, LOCK)) for path in folder.iterdir())
        if ours and not folder.is_symlink() and not is_being_recorded(folder):
            shutil.rmtree(folder)
            deleted.append(number)
    return deleted
