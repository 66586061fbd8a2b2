"""The word with which a draft marks what its user must decide, and the refusal to load it."""

from collections.abc import Iterator

from railmodel.errors import InputError
from railmodel.files import Document
from railmodel.files.tree import Node
from railmodel.schema import Location

UNSETTLED = "UNSETTLED"
_ADVICE = {
    "values": "give the bench's value for each of yours, from the unit's specification",
    "wire": "write the wire if your signal means what the comment says, or remove the signal",
    "scale": "give the scale from your signal to the bench's, or its unit instead",
    "assume": "map a signal to this wire, or give the value to assume",
}


def refuse_unsettled(document: Document) -> None:
    """Raise `InputError` with each place of a draft that is still to be settled."""
    problems = []
    for at in dict.fromkeys(_places(document.root, ())):
        advice = _ADVICE.get(str(at[0])) or _ADVICE.get(str(at[-1]), "fill it in")
        cause = f"is {UNSETTLED}: {advice}"
        if at == (UNSETTLED,):
            cause = "this is a draft: check each guessed wire, then delete this line"
        problems.append(document.problem(at, cause))
    if problems:
        raise InputError(problems)


def _places(node: Node, at: Location) -> Iterator[Location]:
    if at == (UNSETTLED,) or (at and node.value == UNSETTLED):
        yield at[:-1] if at[-2:-1] == ("values",) else at
    elif isinstance(node.value, dict | list):
        children = node.value.items() if isinstance(node.value, dict) else enumerate(node.value)
        for key, child in children:
            yield from _places(child, (*at, key))
