"""Whether the messages of a mapping fit the kind of link that they are on."""

from collections.abc import Iterator

from hil.links.linksetup import LinkSetup
from hil.protocol.datagrams import MOST_DATASET_BYTES
from hil.protocol.frame import CLASSIC_DATA_BYTES, FD_LENGTHS, MOST_DATA_BYTES, is_identifier


def validate_for(setup: LinkSetup) -> Iterator[tuple[str, str]]:
    """Why the mapping does not fit the link: each cause, after the link's key to blame."""
    spec = setup.spec
    if not setup.mapping or spec.type == "fmu":
        return
    if (setup.mapping.spec.dbc is None) != (spec.type == "modbus"):
        has = "a database" if setup.mapping.spec.dbc else "Modbus addresses"
        yield "mapping", f"has {has}, which a {spec.type} link cannot use"
    elif spec.type == "udp":
        yield from _datagrams(setup)
    elif spec.type != "modbus":
        yield from _frames(setup)


def _frames(setup: LinkSetup) -> Iterator[tuple[str, str]]:
    is_can = setup.spec.type == "can"
    for name, _, frame, *_ in setup.flows:
        long = f"{name} is {len(frame.data)} bytes long"
        if not is_identifier(frame.id, frame.extended):
            yield "mapping", f"{name} has the identifier {frame.id:#x}, which only UDP can carry"
        elif len(frame.data) > MOST_DATA_BYTES:
            yield "mapping", f"{long}, and a frame holds {MOST_DATA_BYTES} at most"
        elif is_can and len(frame.data) not in FD_LENGTHS:
            yield "mapping", f"{long}, which no CAN frame is"
        elif is_can and len(frame.data) > CLASSIC_DATA_BYTES and not setup.spec.fd:
            yield "fd", f"must be true, since {long}"
        else:
            continue
        return


def _datagrams(setup: LinkSetup) -> Iterator[tuple[str, str]]:
    bare = setup.spec.header == "none"
    seen: dict[tuple[bool, int], tuple[str, object]] = {}
    for name, from_bench, frame, *_ in setup.flows:
        if len(frame.data) > MOST_DATASET_BYTES:
            yield "mapping", f"{name} is longer than the {MOST_DATASET_BYTES} bytes of a dataset"
        address = frame.id, frame.extended
        key = from_bench, len(frame.data) if bare else frame.id
        other, theirs = seen.setdefault(key, (name, address))
        if theirs != address:
            alike = "length" if bare else "identifier"
            yield "header", f"cannot tell {name} from {other}, which has the same {alike}"
            return
