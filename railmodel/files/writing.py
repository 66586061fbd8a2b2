"""Writing files so that a failure loses nothing, and users' text stays text."""

import csv
import json
import os
import re
import secrets
import shutil
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

import yaml
from pydantic import BaseModel
from pydantic.json_schema import GenerateJsonSchema

from railmodel.errors import InputError
from railmodel.files.text import reason
from railmodel.inputs import refuse_if_input

_WIDTH = 100
_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_NUMERAL = re.compile(r"[-+]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][-+]?[0-9]+)?|0[oOxX][0-9a-fA-F]+")


@contextmanager
def atomic_write(path: str | Path, binary: bool = False) -> Iterator[IO[Any]]:
    """A file that takes the place of `path` only once the block has ended without an error.

    Links are followed and permissions kept. A device or a pipe is written to directly.
    """
    try:
        refuse_if_input(Path(path))
        if _is_stream(Path(path)):
            with _open(Path(path), "a", binary) as file:
                yield file
        else:
            with _replacing(Path(os.path.realpath(path)), binary) as file:
                yield file
    except OSError as error:
        cause = reason(error) if Path(path).parent.is_dir() else "its folder does not exist"
        raise InputError.at("", f"cannot be written: {cause}", str(path)) from None


def _is_stream(path: Path) -> bool:
    """Whether `path` is a device or a pipe, as /dev/stdout is even when pointed at a file."""
    is_descriptor = path.parent in (Path("/dev"), Path("/dev/fd"))
    return path.exists() and (is_descriptor or not path.is_file())


@contextmanager
def _replacing(target: Path, binary: bool) -> Iterator[IO[Any]]:
    if target.exists() and not os.access(target, os.W_OK):
        raise PermissionError("it is read-only")
    draft = target.with_name(f".railhil-{secrets.token_hex(6)}.tmp")
    try:
        with _open(draft, "x", binary) as file:
            if target.exists():
                shutil.copymode(target, draft)
            yield file
        with draft.open("ab") as written:  # anew, since some writers close what they are given
            os.fsync(written.fileno())
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def _open(path: Path, mode: str, binary: bool) -> IO[Any]:
    return path.open(f"{mode}b") if binary else path.open(mode, encoding="utf-8", newline="")


def save_model(model: BaseModel, path: str | Path, comments: Iterable[str] = ()) -> None:
    """Write YAML, under any `comments`, if `path` ends in .yaml or .yml, and otherwise JSON."""
    is_yaml = Path(path).suffix.lower() in {".yaml", ".yml"}
    with atomic_write(path) as file:
        file.write(_yaml_text(model, comments) if is_yaml else _json_text(_stored(model)) + "\n")


def schema_text(model: type[BaseModel]) -> str:
    """The JSON Schema of a model's plain form, in which a file may name the schema too."""
    schema = {"$schema": GenerateJsonSchema.schema_dialect, **model.model_json_schema()}
    schema["properties"]["$schema"] = {"type": "string"}
    return _json_text(schema) + "\n"


def _yaml_text(model: BaseModel, comments: Iterable[str]) -> str:
    printable = ("".join(c if c.isprintable() else " " for c in text) for text in comments)
    heading = "".join(f"# {row}\n" for text in printable for row in textwrap.wrap(text, _WIDTH - 2))
    return heading + yaml.dump(
        _stored(model),
        Dumper=_Dumper,
        sort_keys=False,
        allow_unicode=True,
        default_flow_style=None,
        width=_WIDTH,
    )


def _json_text(data: Any, indent: str = "") -> str:
    """JSON with each short value, and each list of plain values, on one line."""
    flat = json.dumps(data, ensure_ascii=False, allow_nan=False)
    inner = indent + "  "
    if len(indent) + len(flat) <= _WIDTH:
        return flat
    if isinstance(data, dict):
        rows = [f"{inner}{_json_text(k)}: {_json_text(v, inner)}" for k, v in data.items()]
        return "{\n" + ",\n".join(rows) + f"\n{indent}}}"
    if isinstance(data, list) and any(isinstance(item, dict | list) for item in data):
        return "[\n" + ",\n".join(inner + _json_text(item, inner) for item in data) + f"\n{indent}]"
    return flat


def _stored(model: BaseModel) -> Any:
    """A model as plain data, less its empty values unless it would then read back differently."""
    brief = model.model_dump(mode="json", by_alias=True, exclude_none=True)
    try:
        if type(model).model_validate(brief) == model:
            return brief
    except ValueError:
        pass
    return model.model_dump(mode="json", by_alias=True)


class _Dumper(yaml.SafeDumper):
    """Quotes the text that YAML 1.2 reads as a number, as well as what YAML 1.1 does."""

    def quoted_if_numeral(self, text: str) -> yaml.ScalarNode:
        is_word = text.lower() in {"null", "true", "false"}
        style = '"' if is_word or _NUMERAL.fullmatch(text) or not text.isprintable() else None
        return self.represent_scalar("tag:yaml.org,2002:str", text, style)


_Dumper.add_representer(str, _Dumper.quoted_if_numeral)


def spreadsheet_text(text: str) -> str:
    """`text` behind an apostrophe, if a spreadsheet would otherwise run it as a formula."""
    return f"'{text}" if _FORMULA.match(text) and not _NUMERAL.fullmatch(text) else text


def write_csv(path: str | Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Write a table in UTF-8, with every cell of text made safe by `spreadsheet_text`."""
    with atomic_write(path) as file:
        writer = csv.writer(file)
        writer.writerow(map(spreadsheet_text, header))
        for row in rows:
            writer.writerow([spreadsheet_text(c) if isinstance(c, str) else c for c in row])
