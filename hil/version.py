"""The installed version of railhil."""

from importlib import metadata


def version() -> str:
    try:
        return metadata.version("railhil")
    except metadata.PackageNotFoundError:
        return "unreleased"
