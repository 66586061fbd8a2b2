"""From a path or the name of an example to bytes and text."""

from pathlib import Path

from railmodel.errors import InputError
from railmodel.files.encoding import decode
from railmodel.files.limits import MAX_FILE_BYTES
from railmodel.inputs import note_input

Source = str | Path
EXAMPLES = Path(__file__).parent.parent / "examples"
_EXAMPLE = "example:"


def read_text(source: Source) -> str:
    """The text of a file in any encoding that people save, with plain line ends."""
    return decode(read_bytes(source), str(source))


def read_bytes(source: Source) -> bytes:
    try:
        with (path := _path_of(source)).open("rb") as file:
            content = file.read(MAX_FILE_BYTES + 1)
    except FileNotFoundError:
        hint = f"; did you mean {_EXAMPLE}{source}?" if str(source) in _examples() else ""
        raise InputError.at("", f"no such file{hint}", str(source)) from None
    except (OSError, ValueError) as error:
        raise InputError.at("", f"cannot be read: {reason(error)}", str(source)) from None
    if len(content) > MAX_FILE_BYTES:
        cause = f"is larger than the limit of {MAX_FILE_BYTES / 1e6:.0f} MB"
        raise InputError.at("", cause, str(source))
    note_input(path, content, str(source))
    return content


def reason(error: Exception) -> str:
    """The system's own words for a failure, without its error number and path."""
    return (getattr(error, "strerror", None) or str(error)).lower()


def _path_of(source: Source) -> Path:
    if not str(source).lower().startswith(_EXAMPLE):
        return Path(source)
    examples = _examples()
    name = str(source)[len(_EXAMPLE) :].lower()
    if name not in examples:
        cause = f"no such example; the examples are {', '.join(sorted(examples))}"
        raise InputError.at("", cause, str(source))
    return examples[name]


def _examples() -> dict[str, Path]:
    return {path.stem: path for path in EXAMPLES.iterdir() if path.suffix in {".yaml", ".json"}}
