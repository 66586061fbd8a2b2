"""From a bench file to its link setups, with every check that needs no open port."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import cast

from hil.links.benchfile import BenchFile
from hil.links.fit import validate_for
from hil.links.fmu.model import FmuModel, read_model
from hil.links.linksetup import LinkSetup
from hil.links.linkspec import LinkSpec
from hil.links.load import BUSY, link_loads
from hil.links.opening import framing_of
from hil.protocol.addressing import classic_addresses
from hil.protocol.codec import Codec, End, Flow, MakeCodec
from hil.protocol.gaps import gaps, mapping_warnings
from hil.protocol.mapped import MappedCodec
from hil.protocol.mapping import Mapping, load_mapping
from hil.protocol.native import NativeCodec
from hil.protocol.shared import SharedCodec
from hil.protocol.step import step_frame
from hil.protocol.wiring import KINDS, Units, Wiring
from railmodel.errors import InputError, Problem
from railmodel.reading import warn
from trackside.layout import Layout
from trackside.railway import whole_railway
from trackside.trackwork import count_points

AUTHORITY = "Authority.distance_m"


def wiring_for(layout: Layout, trains: int) -> Wiring:
    """With the units of every direction and junction, numbered as a bench numbers them."""
    whole = whole_railway(layout)
    return Wiring(trains, len(whole.blocks), count_points(whole))


def sends_authority(layout: Layout) -> bool:
    """Under every system there is one into a junction's platform."""
    return layout.plan.signalling.rules.sends_authority or layout.source.line.has_junctions


def resolve_links(
    file: BenchFile,
    present: Units,
    spare: bool = False,
    layout: Layout | None = None,
    end: End = "bench",
) -> list[LinkSetup]:
    """A setup for each link that has units. With `spare`, trains not `present` are left out.

    The `layout` tells whether its signalling sends trains an authority.
    """
    setups: list[LinkSetup] = []
    problems: list[Problem] = []
    listed = [(spec, spec.units(present)) for spec in file.spec.links]
    for index, (spec, units) in enumerate(listed):
        allowed = replace(present, onboard=units.onboard) if spare else present
        problems += [
            file.problem(("links", index, key), cause)
            for key, cause in _wrongly_listed(spec, units, allowed, listed[:index])
        ]
        shared = any(units & theirs for other, theirs in listed if other is not spec)
        try:
            if units & present:
                setups.append(_resolve(file, index, units & present, present, shared, layout, end))
        except InputError as error:
            problems += error.problems
    if problems := problems or [*dict.fromkeys(_unmapped(setups, layout))]:
        raise InputError(problems)
    return setups


def _wrongly_listed(
    spec: LinkSpec, listed: Units, present: Units, earlier: list[tuple[LinkSpec, Units]]
) -> Iterator[tuple[str, str]]:
    for name, kind in KINDS.items():
        own = Units(**{name: listed.of(name)})
        if absent := Units.gather(set(own) - set(present)):
            there = Units(**{name: present.of(name)})
            has = f"only {there}" if there else "none"
            yield kind.key, f"lists {absent}, but this run has {has}"
        for other, theirs in earlier:
            if (twice := own & theirs) and (rule := _why_not_shared(spec, other)):
                yield kind.key, f"link {other.name} already has {twice}; {rule}"


def _why_not_shared(one: LinkSpec, other: LinkSpec) -> str:
    if not (one.mapping or other.mapping):
        return "a unit's second link needs a mapping"
    if one.emulated != other.emulated:
        return "the links of one unit are all emulated, or none is"
    return "a unit in lock-step has only one link" * (one.lock_step or other.lock_step)


def _unmapped(setups: list[LinkSetup], layout: Layout | None) -> Iterator[Problem]:
    """What the links of a unit lack between them. What need not be wrong gets a warning."""
    signalling = layout.plan.signalling if layout else None
    codes_kmh = signalling.codes_kmh if signalling else ()
    links_of: dict[object, list[LinkSetup]] = {}
    for setup in setups:
        for unit in setup.units:
            links_of.setdefault(unit, []).append(setup)
    for kind in KINDS:
        numbers = {number for setup in setups for number in setup.units.of(kind)}
        for links in dict.fromkeys(tuple(links_of[kind, number]) for number in sorted(numbers)):
            mappings = [setup.mapping for setup in links if setup.mapping]
            native = len(mappings) < len(links)
            yield from (found := [*gaps(mappings, kind, native)])
            for problem in () if native or found else mapping_warnings(mappings, kind, codes_kmh):
                warn(problem)
            knows = native or any(AUTHORITY in mapping.wires for mapping in mappings)
            if kind == "onboard" and signalling and signalling.rules.sends_authority and not knows:
                cause = f"must map {AUTHORITY}, since the plan's signalling is {signalling.system}"
                yield mappings[0].problem(("messages",), cause)


def _resolve(
    file: BenchFile,
    index: int,
    units: Units,
    present: Units,
    shared: bool,
    layout: Layout | None,
    end: End,
) -> LinkSetup:
    spec, wiring = file.spec.links[index], Wiring(*(len(present.of(kind)) for kind in KINDS))
    model = _model(file, index, units) if spec.model else None
    path = file.folder / spec.mapping if spec.mapping else None
    mapping = model.mapping(path, units) if model else load_mapping(path) if path else None
    codec = cast(MakeCodec, SharedCodec if shared else NativeCodec)
    if mapping:
        codec = partial(MappedCodec, mapping)
    made = codec(wiring, units, "unit", 0.0)
    carriers = made.carriers if isinstance(made, MappedCodec) else ()
    setup = LinkSetup(spec, units, end, file.folder, codec, made.flows(), model=model)
    setup = replace(setup, mapping=mapping, carriers=carriers, classic=classic_addresses(carriers))
    if faults := [file.problem(("links", index, key), cause) for key, cause in validate_for(setup)]:
        raise InputError(faults)
    if mapping and spec.type == "modbus":
        return _check_load(file, index, _modbus(setup, mapping))
    sent = layout is not None and sends_authority(layout)
    flows = [flow for flow in setup.flows if sent or not _is_authority(made, flow)]
    try:
        framing = framing_of(spec, file.folder)
        if framing and spec.lock_step:
            framing().encode([step_frame(0, 0.0)])
        loads = link_loads(spec, flows, framing, setup.classic)
    except Exception as error:  # a user's framing may raise anything
        raise InputError([file.problem(("links", index, "framing"), str(error))]) from error
    return _check_load(file, index, replace(setup, framing=framing, loads=loads))


def _model(file: BenchFile, index: int, units: Units) -> FmuModel:
    spec = file.spec.links[index]
    try:
        model = read_model(file.folder / spec.address)
    except ValueError as error:
        raise InputError([file.problem(("links", index, "model"), str(error))]) from error
    faults = model.validate_for(spec, units)
    if problems := [file.problem(("links", index, *at), cause) for at, cause in faults]:
        raise InputError(problems)
    return model


def _modbus(setup: LinkSetup, mapping: Mapping) -> LinkSetup:
    from hil.links.modbus.opening import line_load, problems  # pymodbus is slow to import

    if faults := [*problems(setup, mapping)]:
        raise InputError(faults)
    return replace(setup, loads=line_load(setup))


def _is_authority(codec: Codec, flow: Flow) -> bool:
    subject = codec.subject_of(flow.frame)
    return subject is not None and subject.message.name == "Authority"


def _check_load(file: BenchFile, index: int, setup: LinkSetup) -> LinkSetup:
    """Return the setup, but refuse a link that is overloaded and warn of one that is busy."""
    for key, share in setup.loads.items():
        if setup.spec.emulated and key not in setup.spec.model_fields_set:
            continue  # a link in memory has no rate unless it is given one
        rate = getattr(setup.spec, key)
        cause = f"the messages of {setup.units} take {share:.0%} of {rate} bit/s"
        if share > 1:
            what = "it or poll_s" if setup.spec.type == "modbus" else "it"
            cause += f"; raise {what}, or share the units among more links"
            raise InputError([file.problem(("links", index, key), cause)])
        if share > BUSY:
            warn(file.problem(("links", index, key), f"{cause}, so some may be late"))
    return setup
