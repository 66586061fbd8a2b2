"""The requirements that cannot be judged when a mapping assumes an output, and does not read it."""

import math
from collections.abc import Sequence

from hil.oracle.limits import FUNCTIONS
from hil.oracle.requirements import Req, group, mask_of
from hil.protocol.codec import Codec, link_precision
from hil.protocol.wires import every_wire
from hil.protocol.wiring import UnitKind

_DRIVING = FUNCTIONS["ato"] | FUNCTIONS["manual"] | group("ODO") | group("AUTH")
_DRIVING |= mask_of(Req.OB_3, Req.ATP_8, Req.ATP_10, Req.ATP_11, Req.ATP_12, Req.ATP_13, Req.ATP_14)
_RESTS_ON = {
    "Demands.emergency_brake": _DRIVING | group("OB") | group("ATP") | group("RX") | group("TX"),
    "Demands.traction": _DRIVING,
    "Demands.service_brake": _DRIVING,
    "Demands.door_enable": mask_of(Req.ATP_14, Req.ATO_4, Req.ATO_6, Req.MAN_2),
    "BlockCode.signal_kmh": mask_of(Req.ENC_1, Req.ENC_2, Req.ENC_5, Req.ENC_7) | group("RX"),
    "BlockCode.absolute_stop": mask_of(Req.ENC_3, Req.ENC_5),
    "BlockCode.occupied": mask_of(Req.ENC_4, Req.ENC_5, Req.ENC_7),
    "PointsState.detected_normal": mask_of(Req.PTS_1, Req.PTS_2, Req.PTS_4) | group("RX"),
    "PointsState.detected_reverse": mask_of(Req.PTS_1, Req.PTS_2, Req.PTS_4) | group("RX"),
    "PointsState.drive_normal": mask_of(Req.PTS_3, Req.PTS_4),
    "PointsState.drive_reverse": mask_of(Req.PTS_3, Req.PTS_4),
}


def unread(kind: UnitKind, codecs: Sequence[Codec]) -> dict[str, int]:
    """The outputs that none of a unit's links reads, each with the set that rests on it."""
    return {
        wire: requirements
        for wire, requirements in _RESTS_ON.items()
        if every_wire()[wire].message.kind == kind and link_precision(codecs, wire) == math.inf
    }
