"""A change to one line of C, and its name."""

import hashlib
from dataclasses import dataclass
from pathlib import PurePosixPath


def digest(*parts: object) -> str:
    """A hash of the parts' text that is the same in every process."""
    return hashlib.sha256("\0".join(map(str, parts)).encode()).hexdigest()


@dataclass(frozen=True)
class Mutant:
    file: str
    line: int
    old: str
    new: str
    area: str
    operator: str
    repeat: int = 0  # how many lines above it read the same

    @property
    def id(self) -> str:
        """A name that lasts when the line is moved, indented or commented on."""
        name = f"{PurePosixPath(self.file).stem}-{digest(self.file, self.old, self.new)[:8]}"
        return f"{name}-{self.repeat + 1}" if self.repeat else name

    @property
    def place(self) -> str:
        return f"firmware_stubs/{self.file}:{self.line}"

    def applied_to(self, source: str) -> str:
        lines = source.splitlines()
        lines[self.line - 1] = self.new
        return "\n".join(lines) + "\n"
