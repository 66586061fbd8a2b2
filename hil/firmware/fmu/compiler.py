"""Finding the user's C compiler, and making a shared library with it."""

import os
import shlex
import shutil
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

from railmodel.errors import InputError

_STRICT = "-std=c99 -Wall -Wextra -Werror -Wpedantic -Wshadow -Wconversion -Wdouble-promotion"
# Only the FMI functions are visible, so that two FMUs in one process cannot call into each other.
_SHARED = "-O2 -shared -fPIC -fvisibility=hidden"


@dataclass(frozen=True)
class Platform:
    folder: str  # under an FMU's `binaries`
    suffix: str
    flags: tuple[str, ...]


_BITS = 64 if sys.maxsize > 2**32 else 32
PLATFORM = {
    "darwin": Platform(f"darwin{_BITS}", ".dylib", ("-Wl,-install_name,model.dylib",)),
    "win32": Platform(f"win{_BITS}", ".dll", ("-Wl,--no-insert-timestamp",)),
}.get(sys.platform, Platform(f"linux{_BITS}", ".so", ("-Wl,--no-undefined",)))


def find_compiler() -> list[str]:
    """The command in `CC`, or `cc`. Raises `InputError` if there is no such program."""
    given = os.environ.get("CC", "").strip() or "cc"
    try:
        name, *options = shlex.split(given, posix=os.name == "posix")
    except ValueError as error:
        raise InputError.at("--fmu", f"CC cannot be read: {error}") from None
    if not (program := shutil.which(name)):
        cause = f"needs a C compiler, and `{name}` was not found: install one, or name it in CC"
        raise InputError.at("--fmu", cause)
    return [str(Path(program).absolute()), *options]


def shared_library(
    compiler: list[str], folder: Path, sources: list[str], headers: dict[str, str]
) -> bytes:
    """Compiles files of `folder`, with extra `headers` by name. Raises `InputError` on failure."""
    with tempfile.TemporaryDirectory() as scratch:
        for name, text in headers.items():
            Path(scratch, name).write_text(text, "utf-8")
        library = Path(scratch, f"model{PLATFORM.suffix}")
        flags = [*_STRICT.split(), *_SHARED.split(), *PLATFORM.flags, f"-I{scratch}", "-I."]
        command = [*compiler, *flags, *sources, "-lm", "-o", str(library)]
        ran = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
        if ran.returncode or not library.exists():
            said = (ran.stdout + ran.stderr).strip() or f"It ended with status {ran.returncode}."
            cause = f"`{Path(compiler[0]).name}` could not build the FMU:\n{said}"
            raise InputError.at("", cause, str(folder))
        return library.read_bytes()
