"""Opening and showing a plan, for every command that takes one."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from hil.cli.output import print_table
from railmodel.errors import RailhilError
from railmodel.files import load_model
from trackside.layout import Layout
from trackside.plan import Plan
from trackside.safety import safe_layout


@contextmanager
def blaming(source: str) -> Iterator[None]:
    """Name `source` in any problem that names no file."""
    try:
        yield
    except RailhilError as error:
        raise error.in_file(source) from None


def open_layout(source: str) -> Layout:
    """The layout of a plan file, refused if it is unsafe."""
    with blaming(source):
        return safe_layout(load_model(source, Plan))


def print_evaluation(figures: dict[str, Any]) -> None:
    """`figures` is `Evaluation.as_json()`."""
    keys = ("running_time_s", "energy_kwh", "regenerated_kwh", "headway_s", "peak_power_mw")
    legs = figures["legs"]
    rows = [
        [
            f"{leg['from']} to {leg['to']}",
            len(leg["block_ends_m"]),
            leg["average_speed_kmh"],
            *(leg[key] for key in keys),
        ]
        for leg in legs
    ]
    blocks = sum(len(leg["block_ends_m"]) for leg in legs)
    rows.append(["Whole line", blocks, None, *(figures[key] for key in keys)])
    header = ["Leg", "Blocks", "km/h", "Time s", "Energy kWh", "Regen kWh", "Headway s", "Peak MW"]
    print_table("Codes " + ", ".join(f"{c:g}" for c in figures["codes_kmh"]), header, rows)
    print(f"Block {figures['critical_block']} sets the headway.")
