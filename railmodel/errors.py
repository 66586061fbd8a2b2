"""The errors that users see. Each lists every problem found and knows its exit status."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import ClassVar, Self


@dataclass(frozen=True)
class Problem:
    """One thing that is wrong: where it is and why."""

    place: str
    cause: str
    file: str = ""

    def __str__(self) -> str:
        return ": ".join(part for part in (self.file, self.place, self.cause) if part)


class RailhilError(Exception):
    """Base of every error that is the user's to act on, as opposed to a bug."""

    exit_status: ClassVar[int]

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = tuple(problems)
        super().__init__(self.problems)

    @classmethod
    def at(cls, place: str, cause: str, file: str = "") -> Self:
        """An error with a single problem."""
        return cls([Problem(place, cause, file)])

    def in_file(self, file: str) -> Self:
        """The same error, with `file` named in each problem that names none."""
        return type(self)(replace(p, file=p.file or file) for p in self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


class InfeasibleError(RailhilError):
    """The input is well formed, but no safe or workable railway comes of it."""

    exit_status = 1


class InputError(RailhilError):
    """A file or an option cannot be understood."""

    exit_status = 2


class BenchError(RailhilError):
    """The bench itself failed, so nothing can be said about the equipment under test."""

    exit_status = 3
