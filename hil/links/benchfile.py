"""The bench file: which units are on which link, and whether they are real."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from hil.links.linkspec import MADE_PORTS, LinkSpec, read_numbers
from hil.protocol.wiring import KINDS, UnitKind
from railmodel.errors import InputError, Problem
from railmodel.files import Document, load_document
from railmodel.files.document import validate
from railmodel.schema import Fault, Location, Model, reject


class BenchSpec(Model):
    format: Literal["railhil-bench"] = "railhil-bench"
    version: Literal[1] = 1
    links: tuple[LinkSpec, ...]
    """Units that no link lists are emulated."""
    max_lag_s: Annotated[float, Field(gt=0, le=3600)] = 0.1
    """If the bench falls further behind the wall clock, a run with real units is not judged."""

    @model_validator(mode="after")
    def _links_are_distinct(self) -> Self:
        reject(self._repeats())
        return self

    def _repeats(self) -> Iterator[Fault]:
        for index, link in enumerate(self.links):
            for other in self.links[:index]:
                if link.name == other.name:
                    yield ("links", index, "name"), f"another link is called {link.name}"
                elif link.port == other.port not in (None, *MADE_PORTS):
                    yield ("links", index, "port"), f"link {other.name} is on {link.port} too"
                elif link.listens_on and link.listens_on == other.listens_on:
                    yield ("links", index, "listen"), f"link {other.name} listens there too"


@dataclass(frozen=True)
class BenchFile:
    spec: BenchSpec
    document: Document | None = None

    @property
    def folder(self) -> Path:
        """The folder that the file's paths are relative to."""
        return Path(self.document.file).absolute().parent if self.document else Path()

    def problem(self, location: Location, cause: str) -> Problem:
        return (self.document.problem if self.document else _option_problem)(location, cause)

    def check_speed(self, speed: float) -> None:
        """Refuse any speed but real time if a unit goes by its own clock."""
        cause = "its units keep their own time, so --fast and --speed need lock_step: true"
        if problems := [
            self.problem(("links", index), cause)
            for index, link in enumerate(self.spec.links)
            if speed != 1 and not (link.emulated or link.lock_step)
        ]:
            raise InputError(problems)

    def highest(self, kind: UnitKind) -> int:
        """The highest number that is listed, with `all` counting as 1; 0 if there is none."""
        texts = (getattr(link, KINDS[kind].key) for link in self.spec.links)
        return max((number for text in texts for number in read_numbers(text, 1)), default=0)


def load_bench(source: str | Path) -> BenchFile:
    document = load_document(source)
    return BenchFile(document.parse(BenchSpec), document)


def bench_from_options(**options: object) -> BenchFile:
    """A bench of one link, whose keys were given on the command line."""
    link = {key: value for key, value in options.items() if value is not None}
    return BenchFile(validate(BenchSpec, {"links": [link]}, _option_problem))


def _option_problem(location: Location, cause: str) -> Problem:
    key = str(location[-1])
    is_numbers = key.isdigit() or any(key == kind.key for kind in KINDS.values())
    flag = "numbers" if is_numbers else "serial-port" if key == "port" else key.replace("_", "-")
    return Problem(f"--{flag}", cause)
