"""Everything that can be known of a bench file before a port is opened."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import cast

from hil.links.benchfile import BenchFile, LinkSpec
from hil.links.load import BUSY, link_loads
from hil.links.opening import MakeFraming, framing_of
from hil.protocol.codec import Codec, Flow, MakeCodec
from hil.protocol.frame import CLASSIC_DATA_BYTES, FD_LENGTHS
from hil.protocol.mapped import MappedCodec
from hil.protocol.mapping import load_mapping
from hil.protocol.native import NativeCodec
from hil.protocol.step import step_frame
from hil.protocol.wiring import KINDS, Units, Wiring
from railmodel.errors import InputError, Problem
from railmodel.reading import warn
from trackside.layout import Layout
from trackside.railway import whole_railway
from trackside.yard import count_points

_WITH_AUTHORITY = ("closing-in", "lineside")
AUTHORITY = "Authority.distance_m"


@dataclass(frozen=True)
class Route:
    """A link of the bench file, with its units counted and its plug-ins loaded."""

    spec: LinkSpec
    units: Units
    framing: MakeFraming | None
    codec: MakeCodec
    loads: dict[str, float]  # the share that is used of each rate, by its key


def wiring_for(layout: Layout, trains: int) -> Wiring:
    """With the units of every direction and junction, numbered as a bench numbers them."""
    whole = whole_railway(layout)
    return Wiring(trains, len(whole.blocks), count_points(whole))


def sends_authority(layout: Layout) -> bool:
    """Under every system there is one into a junction's platform."""
    return layout.plan.signalling.system in _WITH_AUTHORITY or layout.source.line.has_junctions


def survey(
    file: BenchFile, present: Units, spare: bool = False, layout: Layout | None = None
) -> list[Route]:
    """The links that have units. With `spare`, trains that are not `present` are left out.

    The `layout` tells whether its signalling sends trains an authority.
    """
    routes: list[Route] = []
    problems: list[Problem] = []
    for index, spec in enumerate(file.spec.links):
        listed = spec.units(present)
        allowed = replace(present, onboard=listed.onboard) if spare else present
        problems += [
            file.problem(("links", index, key), cause)
            for key, cause in _misplaced(listed, allowed, routes)
        ]
        try:
            if units := Units.gather(set(listed) & set(present)):
                routes.append(_route(file, index, units, present, layout))
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(problems)
    return routes


def _misplaced(listed: Units, present: Units, routes: list[Route]) -> Iterator[tuple[str, str]]:
    for name, kind in KINDS.items():
        own = {(name, number) for number in listed.of(name)}
        if absent := Units.gather(own - set(present)):
            there = Units(**{name: present.of(name)})
            yield (
                kind.key,
                f"lists {absent}, but this run has {f'only {there}' if there else 'none'}",
            )
        for route in routes:
            if twice := Units.gather(own & set(route.units)):
                yield kind.key, f"link {route.spec.name} already has {twice}"


def _route(
    file: BenchFile, index: int, units: Units, present: Units, layout: Layout | None
) -> Route:
    system = layout.plan.signalling.system if layout else ""
    sent = layout is not None and sends_authority(layout)
    spec, codec = file.spec.links[index], cast(MakeCodec, NativeCodec)
    if spec.mapping:
        mapping = load_mapping(file.folder / spec.mapping)
        if units.onboard and system in _WITH_AUTHORITY and AUTHORITY not in mapping.wires:
            cause = f"must map {AUTHORITY}, since the plan's signalling is {system}"
            raise InputError.at("messages", cause, mapping.file)
        codec = partial(MappedCodec, mapping)
    made = codec(Wiring(*(len(present.of(kind)) for kind in KINDS)), units, "unit", 0.0)
    flows = [f for f in made.flows() if sent or not _is_authority(made, f)]
    if spec.type == "can":
        _check_lengths(file, index, flows)
    try:
        framing = framing_of(spec, file.folder)
        if framing and spec.lock_step:
            framing().encode([step_frame(0, 0.0)])
        route = Route(spec, units, framing, codec, link_loads(spec, flows, framing))
    except Exception as error:  # a user's framing may raise anything
        raise InputError([file.problem(("links", index, "framing"), str(error))]) from error
    _check_loads(file, index, route)
    return route


def _is_authority(codec: Codec, flow: Flow) -> bool:
    subject = codec.subject_of(flow.frame)
    return subject is not None and subject.message.name == "Authority"


def _check_loads(file: BenchFile, index: int, route: Route) -> None:
    for key, share in route.loads.items():
        if route.spec.emulated and key not in route.spec.model_fields_set:
            continue  # a link in memory has no rate unless it is given one
        cause = (
            f"the messages of {route.units} take {share:.0%} of {getattr(route.spec, key)} bit/s"
        )
        if share > 1:
            cause += "; raise it, or share the units among more links"
            raise InputError([file.problem(("links", index, key), cause)])
        if share > BUSY:
            warn(file.problem(("links", index, key), f"{cause}, so some may be late"))


def _check_lengths(file: BenchFile, index: int, flows: list[Flow]) -> None:
    for flow in flows:
        length = len(flow.frame.data)
        if length not in FD_LENGTHS:
            cause = f"{flow.name} is {length} bytes long, which no CAN frame is"
            raise InputError([file.problem(("links", index, "mapping"), cause)])
        if length > CLASSIC_DATA_BYTES and not file.spec.links[index].fd:
            cause = f"must be true, since {flow.name} is {length} bytes long"
            raise InputError([file.problem(("links", index, "fd"), cause)])
