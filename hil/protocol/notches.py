"""Finding out, by trying, which demands for traction and brake a mapping can carry."""

from contextlib import suppress

from controller.lever import MOST_NOTCHES
from hil.protocol.codec import Notches
from hil.protocol.conversion import Inexpressible
from hil.protocol.mapping import Mapping

_TRACTION, _BRAKE = "Demands.traction", "Demands.service_brake"
_FEW = 32  # with more notches than this, plain rounding is smooth enough


def notches_of(mapping: Mapping) -> Notches | None:
    shares = [step / (MOST_NOTCHES - 1) for step in range(MOST_NOTCHES)]
    traction = sorted({_carried(mapping, _TRACTION, share, 0.0) for share in shares})
    brake = sorted({_carried(mapping, _BRAKE, 0.0, share) for share in shares})
    combined = not all(_carried(mapping, wire, 0.6, 0.6) for wire in (_TRACTION, _BRAKE))
    if combined or min(len(traction), len(brake)) <= _FEW:
        return Notches(tuple(traction), tuple(brake), combined)
    return None


def _carried(mapping: Mapping, wire: str, traction: float, brake: float) -> float:
    """What arrives of traction or brake. If this mapping lacks it, another link brings it all."""
    demands = {_TRACTION: traction, _BRAKE: brake}
    for translation in mapping.translations_of(wire):
        others = {each.name: float(each.signal.name == "valid") for each in translation.inputs}
        with suppress(Inexpressible):
            values = translation.to_wires(translation.to_raws(others | demands))
            return values[[each.name for each in translation.wires].index(wire)]
        return 0.0
    return demands[wire]
