"""Everything that can be known of a bench file before a port is opened."""

from collections.abc import Iterator
from dataclasses import dataclass

from hil.links.benchfile import BenchFile, LinkSpec
from hil.links.load import BUSY, link_loads
from hil.links.opening import MakeFraming, framing_of
from hil.protocol.codec import MakeCodec
from hil.protocol.native import NativeCodec
from hil.protocol.wiring import KINDS, Units, Wiring
from railmodel.errors import InputError, Problem
from railmodel.reading import warn


@dataclass(frozen=True)
class Route:
    """A link of the bench file, with its units counted and its plug-ins loaded."""

    spec: LinkSpec
    units: Units
    framing: MakeFraming | None
    codec: MakeCodec

    def loads(self, wiring: Wiring) -> dict[str, float]:
        flows = self.codec(wiring, self.units, "unit", 0.0).flows()
        return link_loads(self.spec, flows, self.framing)


def survey(file: BenchFile, present: Units, spare: bool = False) -> list[Route]:
    """The links that have units. With `spare`, those that are not `present` are left out."""
    routes: list[Route] = []
    problems: list[Problem] = []
    for index, spec in enumerate(file.spec.links):
        listed = spec.units(present)
        problems += [
            file.problem(("links", index, key), cause)
            for key, cause in _misplaced(listed, listed if spare else present, routes)
        ]
        try:
            if units := Units.gather(set(listed) & set(present)):
                routes.append(_route(file, index, units, present))
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(problems)
    return routes


def _misplaced(listed: Units, present: Units, routes: list[Route]) -> Iterator[tuple[str, str]]:
    for name, kind in KINDS.items():
        own = {(name, number) for number in listed.of(name)}
        if absent := Units.gather(own - set(present)):
            there = Units(**{name: present.of(name)}) or "none"
            yield kind.key, f"lists {absent}, but this run has only {there}"
        for route in routes:
            if twice := Units.gather(own & set(route.units)):
                yield kind.key, f"link {route.spec.name} already has {twice}"


def _route(file: BenchFile, index: int, units: Units, present: Units) -> Route:
    spec = file.spec.links[index]
    try:
        route = Route(spec, units, framing_of(spec, file.folder), NativeCodec)
    except ValueError as error:
        raise InputError([file.problem(("links", index, "framing"), str(error))]) from error
    for key, share in route.loads(Wiring(*(len(present.of(kind)) for kind in KINDS))).items():
        if spec.emulated and key not in spec.model_fields_set:
            continue  # a link in memory has no rate unless it is given one
        cause = f"the messages of {units} take {share:.0%} of {getattr(spec, key)} bit/s"
        if share > 1:
            cause += "; raise it, or share the units among more links"
            raise InputError([file.problem(("links", index, key), cause)])
        if share > BUSY:
            warn(file.problem(("links", index, key), f"{cause}, so some may be late"))
    return route
