"""The requirements of docs/interface.md, by ID. A set of them is an integer, one bit for each."""

from enum import IntEnum, auto

from railmodel.kernel import kernel


class Req(IntEnum):
    TX_1 = 0
    TX_2 = auto()
    TX_3 = auto()
    TX_4 = auto()
    RX_1 = auto()
    RX_2 = auto()
    RX_3 = auto()
    RX_4 = auto()
    RX_5 = auto()
    RX_6 = auto()
    OB_1 = auto()
    OB_2 = auto()
    OB_3 = auto()
    OB_4 = auto()
    OB_5 = auto()
    OB_6 = auto()
    ATP_1 = auto()
    ATP_2 = auto()
    ATP_3 = auto()
    ATP_4 = auto()
    ATP_5 = auto()
    ATP_6 = auto()
    ATP_7 = auto()
    ATP_8 = auto()
    ATP_9 = auto()
    ATP_10 = auto()
    ATP_11 = auto()
    ATP_12 = auto()
    ATP_13 = auto()
    ATP_14 = auto()
    ODO_1 = auto()
    ODO_2 = auto()
    ODO_3 = auto()
    ATO_1 = auto()
    ATO_2 = auto()
    ATO_3 = auto()
    ATO_4 = auto()
    ATO_5 = auto()
    ATO_6 = auto()
    ATO_7 = auto()
    ATO_8 = auto()
    AUTH_1 = auto()
    AUTH_2 = auto()
    AUTH_3 = auto()
    AUTH_4 = auto()
    MAN_1 = auto()
    MAN_2 = auto()
    MAN_3 = auto()
    ENC_1 = auto()
    ENC_2 = auto()
    ENC_3 = auto()
    ENC_4 = auto()
    ENC_5 = auto()
    ENC_6 = auto()
    ENC_7 = auto()
    PTS_1 = auto()
    PTS_2 = auto()
    PTS_3 = auto()
    PTS_4 = auto()

    def __str__(self) -> str:
        return self.name.replace("_", "-")


BY_ID = {str(req): req for req in Req}
COUNT = len(Req)
TITLES = {
    Req.TX_1: "Each message is sent once in each cycle",
    Req.TX_2: "A change is sent at once",
    Req.TX_3: "Each frame has the next counter and the right CRC",
    Req.TX_4: "Values are rounded to the nearest that fits",
    Req.RX_1: "Frames that are not the unit's are ignored",
    Req.RX_2: "A wrong CRC is rejected",
    Req.RX_3: "A counter out of sequence is rejected",
    Req.RX_4: "Two frames in sequence revive a message",
    Req.RX_5: "A signal out of range is rejected",
    Req.RX_6: "A silent message has its safe values",
    Req.OB_1: "Emergency brake while switched off",
    Req.OB_2: "Release at start-up",
    Req.OB_3: "Demands and reason under the emergency brake",
    Req.OB_4: "The emergency brake latches until a reset",
    Req.OB_5: "It speaks while it hears its train",
    Req.OB_6: "The display",
    Req.ATP_1: "Trip on a failed wheel sensor",
    Req.ATP_2: "Trip on a lost cab",
    Req.ATP_3: "Trip on a lost signal",
    Req.ATP_4: "Trip at an absolute stop",
    Req.ATP_5: "Trip on an open door",
    Req.ATP_6: "Trip on roll-back",
    Req.ATP_7: "Trip above the emergency curve",
    Req.ATP_8: "Trip on a weak service brake",
    Req.ATP_9: "Trip without vigilance",
    Req.ATP_10: "The higher wheel speed is supervised",
    Req.ATP_11: "Intervention above the service curve",
    Req.ATP_12: "A lower code is a target",
    Req.ATP_13: "Creep under a stop code",
    Req.ATP_14: "Door interlock",
    Req.ODO_1: "Wheel wear is allowed for",
    Req.ODO_2: "Slip and slide are ridden through",
    Req.ODO_3: "The stop is fixed by trusted markers",
    Req.ATO_1: "It runs just under its codes",
    Req.ATO_2: "Comfort",
    Req.ATO_3: "It stops on the mark",
    Req.ATO_4: "Doors and dwell",
    Req.ATO_5: "It starts without rolling back",
    Req.ATO_6: "Hold",
    Req.ATO_7: "Skip",
    Req.ATO_8: "Coasting",
    Req.AUTH_1: "A silent authority is no signal",
    Req.AUTH_2: "Intervention short of the end",
    Req.AUTH_3: "Trip short of the end",
    Req.AUTH_4: "ATO keeps short of the end",
    Req.MAN_1: "It follows the handle",
    Req.MAN_2: "Doors by hand",
    Req.MAN_3: "Restricted mode",
    Req.ENC_1: "The rank follows the clear blocks",
    Req.ENC_2: "The lowest of rank, civil code and restriction",
    Req.ENC_3: "Absolute stop",
    Req.ENC_4: "Occupancy",
    Req.ENC_5: "Safe while Track is silent",
    Req.ENC_6: "It sends its own figures",
    Req.ENC_7: "It answers in time",
    Req.PTS_1: "The lie follows both contacts",
    Req.PTS_2: "Detection only as called",
    Req.PTS_3: "Drive only when free to move",
    Req.PTS_4: "Safe while PointsCall is silent",
}


def members(mask: int) -> list[Req]:
    """The requirements in a set."""
    return [req for req in Req if mask >> req & 1]


def mask_of(*reqs: Req) -> int:
    """The set of some requirements."""
    return sum(1 << req for req in set(reqs))


def group(*prefixes: str) -> int:
    """The set of the requirements whose IDs begin with any of `prefixes`, such as "ATO"."""
    return mask_of(*(req for req in Req if req.name.split("_")[0] in prefixes))


@kernel
def bit(req: Req) -> int:
    """The set that holds `req` alone."""
    return 1 << req.value


@kernel
def when(condition: bool, req: Req) -> int:
    """The set that holds `req` if `condition` is true, and else nothing."""
    return bit(req) if condition else 0
