"""`python -m hil.firmware`, in a checkout, renews the files that are generated from the DBC."""

from pathlib import Path

from hil.firmware.interface import with_generated_sections
from hil.firmware.messages import message_sources


def generated_files(checkout: Path) -> dict[Path, str]:
    page = checkout / "docs" / "interface.md"
    sources = {checkout / "firmware_stubs" / name: text for name, text in message_sources().items()}
    return {**sources, page: with_generated_sections(page.read_text("utf-8"))}


if __name__ == "__main__":
    for path, text in generated_files(Path(__file__).parents[2]).items():
        path.write_text(text, "utf-8")
