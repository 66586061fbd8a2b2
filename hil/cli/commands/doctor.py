from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from hil.cli.options import JsonOption, StepOption, number
from hil.cli.output import note, print_json, print_table
from railmodel.errors import BenchError, InputError

if TYPE_CHECKING:
    from hil.links.benchfile import BenchFile
    from hil.protocol.wiring import Wiring
    from trackside.layout import Layout


def command(
    bench: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Check it, and listen to its units.")
    ] = None,
    plan: Annotated[
        str | None, typer.Option("--plan", metavar="PLAN", help="Whose blocks it must fit.")
    ] = None,
    trains: Annotated[int, typer.Option(min=1, max=10_000, help="How many trains `all` is.")] = 1,
    listen: Annotated[float, number("--listen", "Seconds for each measurement.", 0.1, 3600)] = 3,
    step: StepOption = 10,
    as_json: JsonOption = False,
) -> None:
    """List ports and adapters, measure this computer's timing, and check a bench file."""
    from hil.bench.host import can_adapters, host_timing, serial_ports
    from hil.bench.link_probe import probe
    from hil.links.benchfile import load_bench
    from hil.links.linksetup import groups
    from hil.links.resolving import resolve_links
    from hil.runs.plans import open_layout

    links = []
    if bench:
        file = load_bench(bench)
        layout = open_layout(plan) if plan else None
        wiring = _wiring(file, layout, trains)
        setups = resolve_links(file, wiring.every_unit, layout=layout)
        links = [link for group in groups(setups) for link in probe(group, wiring, listen, note)]
    report = {
        "ok": not any(link["problems"] for link in links),
        "serial_ports": serial_ports(),
        "can_adapters": can_adapters(),
        "timing": host_timing(step / 1000, listen),
        "links": links,
    }
    (print_json if as_json else _print_report)(report)
    raise typer.Exit(0 if report["ok"] else BenchError.exit_status)


def _wiring(file: "BenchFile", layout: "Layout | None", trains: int) -> "Wiring":
    from hil.links.resolving import wiring_for
    from hil.protocol.wiring import Wiring

    trains = max(trains, file.highest("onboard"))
    if layout:
        return wiring_for(layout, trains)
    listed = [text for link in file.spec.links for text in (link.blocks, link.points)]
    if any(text.strip().lower() == "all" for text in listed):
        raise InputError.at("--plan", "is needed to tell how many blocks or points `all` is")
    return Wiring(trains, file.highest("encoder"), file.highest("points"))


def _print_report(report: dict[str, Any]) -> None:
    for title, key in ("Serial ports", "serial_ports"), ("CAN adapters", "can_adapters"):
        found = ["{} ({})".format(*row.values()) for row in report[key]]
        print(f"{title}: {', '.join(found) or 'none found'}")
    timing = report["timing"]
    print(
        f"Idle timing: {timing['late_p99_us']:.0f} µs late at the 99th percentile, "
        f"{timing['late_max_us']:.0f} µs at worst; "
        f"{timing['overruns']} overruns in {timing['steps']} steps"
    )
    for link in report["links"]:
        _print_link(link)


def _print_link(link: dict[str, Any]) -> None:
    end = "emulated" if link["emulated"] else "external"
    print(f"\nLink {link['name']}: {link['units']}, {end}")
    for key, share in link["planned_load"].items():
        measured = f", {link['measured_load'][key]:.1%} now" if link["measured_load"] else ""
        print(f"Load on its {key}: {share:.1%} in a run{measured}")
    if trip := link["round_trip_us"]:
        print(f"Round trip: {trip['median']} µs at the median, {trip['worst']} µs at worst")
    if link["messages"]:
        rows = [list(message.values()) for message in link["messages"]]
        print_table("", ["Message", "Identifier", "Expected Hz", "Measured Hz"], rows)
    if link["unexpected"]:
        print(f"Also arriving: {', '.join(link['unexpected'])}")
    for problem in link["problems"]:
        print(f"Problem: {problem}")
