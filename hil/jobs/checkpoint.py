"""The finished part of a job, in a file that survives however the job ends.

After the header, each line is `CHECKSUM BATCH JSON`. Lines are only ever appended, and one that
is torn or damaged is passed over, so its batch is done again.
"""

import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

_HEADER = b"railhil-checkpoint 1"


class Checkpoint:
    """A job's checkpoint file. A disk that fails costs the checkpoint, and nothing more."""

    def __init__(self, folder: Path, key: str, tell: Callable[[str], None]) -> None:
        self.path = folder / f"{key}.checkpoint"
        self._key, self._tell, self._working = key.encode(), tell, True

    def load(self) -> dict[int, bytes]:
        """The results so far, by batch. A file of any other format or version is started anew."""
        with self._on_disk():
            lines = self.path.read_bytes().split(b"\n") if self.path.exists() else []
            if lines[:1] == [_HEADER]:
                rows = [line.split(b" ", 2) for line in lines[1:] if line == self._sealed(line[9:])]
                return {int(batch): results for _, batch, results in rows}
            self.path.parent.mkdir(parents=True, exist_ok=True)
            self.path.write_bytes(_HEADER)
        return {}

    def save(self, batch: int, results: bytes) -> None:
        if self._working:
            with self._on_disk(), self.path.open("ab") as file:
                file.write(b"\n" + self._sealed(b"%d %s" % (batch, results)))

    def discard(self) -> None:
        with suppress(OSError):
            self.path.unlink()

    def _sealed(self, row: bytes) -> bytes:
        """A row behind its checksum, which covers the key so that no other job's row passes."""
        return b"%08x %s" % (zlib.crc32(self._key + row), row)

    @contextmanager
    def _on_disk(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            self._working = False
            self._tell(f"warning: {self.path}: {error.strerror}; an interruption will lose work")
