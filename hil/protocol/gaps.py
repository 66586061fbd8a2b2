"""Whether the mappings of one unit, taken together, say all that the bench needs."""

from collections.abc import Iterator, Sequence

from hil.protocol.catalogue import catalogue
from hil.protocol.mapping import Mapping
from hil.protocol.wires import Wire, every_wire
from hil.protocol.wiring import KINDS, UnitKind
from railmodel.errors import Problem

_MISSED: dict[UnitKind, tuple[str, str]] = {  # a wire, and what follows from its safe value
    "onboard": ("TrainCode.absolute_stop", "the unit is taken to hear an absolute stop everywhere"),
    "encoder": ("BlockRunning.running_kmh", "no train will run in ATO through these blocks"),
}
_CODES: dict[UnitKind, str] = {"onboard": "TrainCode.signal_kmh", "encoder": "BlockCode.signal_kmh"}


def gaps(mappings: Sequence[Mapping], kind: UnitKind, native: bool = False) -> Iterator[Problem]:
    """What the mappings of one unit lack between them, or say twice.

    A unit that is `native` also has a link in the bench's own protocol, which fills every gap.
    Nothing that a train's safety rests on is assumed unless a file says so.
    """
    told: dict[Wire, list[tuple[Mapping, float | None, str]]] = {}
    for mapping in mappings:
        for carrier in (carrier for carrier in mapping.carriers if carrier.kind == kind):
            for wire, origin, _, within_s in carrier.feeds:
                told.setdefault(wire, []).append((mapping, within_s, origin))
    for wire, origins in told.items():
        if len(origins) > 1 and not wire.message.from_bench and not any(t[1] for t in origins):
            cause = f"{wire.name} is already told by another signal, {origins[0][2]}"
            advice = f"give {origins[1][2]} an agree_within_s if they are two channels"
            yield origins[1][0].problem(("messages",), f"{cause}; {advice}")
    if native:
        return
    known = {wire.name for wire in (*told, *(w for m in mappings for w in m.assumed))}
    vital = next(m for m in catalogue() if (m.kind, m.wire) == (kind, KINDS[kind].vital))
    missing = sorted({f"{vital.name}.{signal.name}" for signal in vital.signals} - known)
    if not any(wire.message is vital for wire in told):
        cause = f"the link's {KINDS[kind].key} need a message that carries {vital.name}"
        yield mappings[0].problem(("messages",), cause)
    elif missing:
        yield mappings[0].problem(("messages",), f"must map or assume {', '.join(missing)}")
    for mapping in mappings:
        read = {w for c in mapping.carriers if c.kind == kind for w in c.inputs} - told.keys()
        for name in sorted(wire.name for wire in read if wire.signal.name != "valid"):
            cause = f"{name} is in a formula, so `wires` must say how it follows from your signals"
            yield mapping.problem(("messages",), cause)


def mapping_warnings(
    mappings: Sequence[Mapping], kind: UnitKind, codes_kmh: Sequence[float]
) -> Iterator[Problem]:
    """Warnings of omissions that would otherwise show only in the run, and there as a puzzle."""
    named = {name for m in mappings for name in (*m.wires, *(wire.name for wire in m.assumed))}
    if kind in _MISSED and _MISSED[kind][0] not in named:
        cause = "{} is neither mapped nor assumed, so {}".format(*_MISSED[kind])
        yield mappings[0].problem(("messages",), cause)
    for mapping in mappings:
        for translation in mapping.translations_of(name := _CODES.get(kind, "")):
            wire = every_wire()[name]
            if lacking := [f"{kmh:g}" for kmh in codes_kmh if not translation.can_say(wire, kmh)]:
                cause = f"{name} cannot say the plan's {' or '.join(lacking)} km/h"
                cause += "; a run that needs it is inconclusive"
                yield mapping.problem(("messages",), cause)
