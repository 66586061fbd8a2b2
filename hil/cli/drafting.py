"""Writes a draft mapping, and tells its user what is left to do."""

import os
from pathlib import Path

from hil.cli.output import print_json
from hil.protocol.databases.draft import DraftMapping, printable
from hil.protocol.databases.guessing import guess_node
from hil.protocol.databases.unsettled import UNSETTLED
from hil.protocol.userdbc import load_dbc
from hil.protocol.wiring import UnitKind
from railmodel.errors import InputError
from railmodel.files import atomic_write
from railmodel.reading import read_options


def write_draft(
    source: Path, output: Path, node: str | None, kind: UnitKind | None, as_json: bool
) -> None:
    """Drafts a mapping of a CAN database. It replaces no file, which may hold a settled draft."""
    if os.path.lexists(output):
        raise InputError.at("", "exists already; remove it, or write to another file", str(output))
    database = load_dbc(source)
    if not database:
        raise InputError.at("", "holds no CAN messages", str(source))
    draft = DraftMapping(database, node_guess := guess_node(database, node, kind))
    with atomic_write(output) as file:
        file.write(draft.text(_path_from(output, source), read_options().encoding))
    guessed = {g.wire: f"{g.message.name}.{g.theirs.name}" for g in node_guess.guesses}
    if as_json:
        unit = {"output": str(output), "node": node_guess.node, "kind": node_guess.kind}
        to_do = {"needed": draft.unmatched(needed=True), "optional": draft.unmatched(needed=False)}
        unused = {"left": draft.left(), "flawed": draft.flawed()}
        print_json({**unit, "guessed": dict(sorted(guessed.items())), **to_do, **unused})
        return
    lines = [f"Wrote {output} for {draft.subject}. Wires guessed: {len(guessed)}."]
    if node is None or kind is None:
        lines.append("If that is not your unit, give --node and --kind.")
    for title, items in draft.unmapped().items():
        lines += ["", f"{title}:", *(f"  {item}" for item in items)]
    lines += ["", f"Check every wire, and settle each {UNSETTLED}. Until then it does not load."]
    print("\n".join(map(printable, lines)))


def _path_from(mapping: Path, database: Path) -> str:
    target = database.parent.resolve() / database.name
    try:
        return Path(os.path.relpath(target, mapping.parent.resolve())).as_posix()
    except ValueError:  # on another drive
        return target.as_posix()
