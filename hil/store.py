"""The store: a folder with one numbered folder for each run."""

import os
import sqlite3
from contextlib import closing
from pathlib import Path
from typing import Any

Row = dict[str, Any]  # a row of a run's tables, or any other JSON object
DATABASE = "run.sqlite"
LOCK = "recording.lock"


def store_folder(given: Path | None = None) -> Path:
    import platformdirs  # the writer's process does without it

    folder = given or os.environ.get("RAILHIL_STORE")
    return Path(folder or platformdirs.user_data_path("railhil") / "runs").absolute()


def run_numbers(store: Path) -> list[int]:
    """The numbers of the stored runs, newest first."""
    names = [entry.name for entry in store.iterdir()] if store.exists() else []
    numbers = {int(name): name for name in names if name.isascii() and name.isdigit()}
    return sorted((n for n, name in numbers.items() if name == str(n)), reverse=True)


def claim_folder(store: Path) -> Path:
    """Makes the next run's folder atomically, so runs that start together cannot share one."""
    store.mkdir(parents=True, exist_ok=True)
    number = max(run_numbers(store), default=0)
    while True:
        number += 1
        try:
            (store / str(number)).mkdir()
        except FileExistsError:
            continue
        return store / str(number)


class RecordingLock:
    """A lock that is held while a run is written. The system frees it if its holder dies.

    It is SQLite's own lock on an empty file, which works wherever the database does.
    """

    def __init__(self, folder: Path) -> None:
        self._path = folder / LOCK
        self._holder = sqlite3.connect(self._path, isolation_level=None)
        self._holder.executescript("PRAGMA journal_mode = OFF; BEGIN EXCLUSIVE")

    def release(self) -> None:
        self._holder.close()
        self._path.unlink(missing_ok=True)


def is_being_recorded(folder: Path) -> bool:
    try:
        with closing(open_to_read(folder / LOCK, wait_s=0)) as lock:
            lock.execute("SELECT * FROM sqlite_master")
    except sqlite3.Error as error:
        return error.sqlite_errorcode == sqlite3.SQLITE_BUSY
    return False


def open_to_read(path: Path, wait_s: float = 5.0) -> sqlite3.Connection:
    uri = f"{path.absolute().as_uri()}?mode=ro"
    return sqlite3.connect(uri, wait_s, uri=True, check_same_thread=False)
