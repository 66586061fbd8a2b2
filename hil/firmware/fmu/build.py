"""Building the FMUs from an exported folder."""

import hashlib
import io
import uuid
import zipfile
from pathlib import Path

from hil.firmware.fmu.compiler import PLATFORM, shared_library
from hil.firmware.fmu.description import model_description
from hil.firmware.fmu.variables import variables_header, variables_of
from hil.protocol.wiring import UnitKind
from railmodel.files import atomic_write

BENCH_FILE = "bench-fmu.yaml"
_CONFIG: dict[UnitKind, str] = {"onboard": "config/train.c", "encoder": "config/site.c"}


def build_fmus(folder: Path, compiler: list[str]) -> dict[UnitKind, Path]:
    """Writes an FMU of each unit from the sources in `folder`, or none if either fails to build."""
    archives = {kind: _fmu(folder, kind, compiler) for kind in _CONFIG}
    paths = {kind: folder / f"{kind}.fmu" for kind in archives}
    for kind, path in paths.items():
        with atomic_write(path, binary=True) as file:
            file.write(archives[kind])
    return paths


def _fmu(folder: Path, kind: UnitKind, compiler: list[str]) -> bytes:
    identifier, variables = f"railhil_{kind}", variables_of(kind)
    sources = _sources(folder, kind)
    contents = [(folder / name).read_bytes() for name in sources + _matching(folder, "*/*.h")]
    guid = _guid([model_description(identifier, variables, ""), *contents])
    headers = {"fmu_variables.h": variables_header(variables, guid)}
    library = shared_library(compiler, folder, sources, headers)
    description = model_description(identifier, variables, guid)
    binary = f"binaries/{PLATFORM.folder}/{identifier}{PLATFORM.suffix}"
    return _archive({"modelDescription.xml": description, binary: library})


def _sources(folder: Path, kind: UnitKind) -> list[str]:
    """The C files of a unit's FMU, in which `fmu/` takes the place of `unit.c` and the runtime."""
    left_out = {f"{kind}/unit.c", *(f"fmu/{other}.c" for other in _CONFIG if other != kind)}
    found = _matching(folder, "wire/*.c", "fmu/*.c", f"{kind}/*.c", _CONFIG[kind])
    return [name for name in found if name not in left_out]


def _matching(folder: Path, *patterns: str) -> list[str]:
    paths = (path for pattern in patterns for path in folder.glob(pattern) if path.is_file())
    return sorted(path.relative_to(folder).as_posix() for path in paths)


def _guid(contents: list[bytes]) -> str:
    digest = hashlib.sha256(b"".join(hashlib.sha256(part).digest() for part in contents)).digest()
    return f"{{{uuid.UUID(bytes=digest[:16])}}}"


def _archive(files: dict[str, bytes]) -> bytes:
    """A zip file whose entries all bear the format's earliest date."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, data in files.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, data, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()
