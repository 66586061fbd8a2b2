from typing import Annotated, Literal

import typer

from hil.cli.options import JsonOption, PlanArgument, StepOption, number
from railmodel.errors import InputError

_Text = str | None


def command(
    kind: Annotated[
        Literal["onboard", "encoder", "points"], typer.Argument(help="What to emulate.")
    ],
    plan: PlanArgument,
    numbers: Annotated[
        _Text, typer.Option(help="Which units, such as 3-10,15 [default: train 1, or all].")
    ] = None,
    bench: Annotated[
        _Text, typer.Option(metavar="FILE", help="Its links, as the unit sees them.")
    ] = None,
    port: Annotated[
        _Text, typer.Option("--serial-port", "--port", help="A device, a URL or pty.")
    ] = None,
    baud: Annotated[int | None, typer.Option(help="[default: 115200]")] = None,
    parity: Annotated[_Text, typer.Option(help="Serial: none, even or odd.")] = None,
    stop_bits: Annotated[int | None, typer.Option(help="Serial: 1 or 2.")] = None,
    framing: Annotated[_Text, typer.Option(help="Serial: your own, as file.py:Class.")] = None,
    interface: Annotated[_Text, typer.Option(help="CAN: any of python-can's.")] = None,
    channel: Annotated[_Text, typer.Option(help="CAN: such as can0.")] = None,
    bitrate: Annotated[int | None, typer.Option(help="[default: 500000]")] = None,
    fd: Annotated[bool, typer.Option("--fd", help="CAN FD.")] = False,
    data_bitrate: Annotated[int | None, typer.Option(help="CAN FD.")] = None,
    mapping: Annotated[_Text, typer.Option(metavar="FILE", help="Speak another DBC.")] = None,
    lock_step: Annotated[
        bool, typer.Option("--lock-step", help="Take the time from the bench.")
    ] = False,
    step: StepOption = 10,
    duration: Annotated[float, number("--duration", "Seconds at most.", 0.1, 1e9)] = 1e9,
    as_json: JsonOption = False,
) -> None:
    """Run emulated units on real links, until Ctrl-C or until a link is lost."""
    from contextlib import ExitStack, closing

    from hil.bench.loop import stop_on_signal
    from hil.cli.output import note, print_json, print_table
    from hil.links.benchfile import bench_from_options, load_bench
    from hil.links.opening import as_bench_error, open_once
    from hil.links.resolving import resolve_links, wiring_for
    from hil.links.unit import UnitServer
    from hil.protocol.wiring import KINDS
    from hil.runs.plans import open_layout

    link: dict[str, object] = dict(  # noqa: C408
        name=kind,
        type="can" if interface or channel else "serial",
        port=port,
        baud=baud,
        parity=parity,
        stop_bits=stop_bits,
        framing=framing,
        interface=interface,
        channel=channel,
        bitrate=bitrate,
        fd=fd,
        data_bitrate=data_bitrate,
        mapping=mapping,
        lock_step=lock_step,
    )
    if bench and (numbers or any(link[key] for key in link.keys() - {"name", "type"})):
        raise InputError.at("--bench", "describes the links, so no other option may")
    link[KINDS[kind].key] = numbers or ("1" if kind == "onboard" else "all")
    file, layout = load_bench(bench) if bench else bench_from_options(**link), open_layout(plan)
    present = wiring_for(layout, file.highest("onboard")).every_unit
    listed = resolve_links(file, present, layout=layout, end="unit")
    setups = [setup for setup in listed if setup.units.of(kind)]
    if not setups:
        raise InputError.at("", f"has no {KINDS[kind].key}", str(bench or plan))
    if any(s.spec.emulated or s.model or (s.spec.lock_step and setups[1:]) for s in setups):
        cause = "no link may be emulated or an FMU here, and one in lock-step must be the only one"
        raise InputError([file.problem(("links",), cause)])
    with stop_on_signal() as stop, ExitStack() as opened:
        ends = {}
        for setup in setups:
            with as_bench_error(setup.spec):
                ends[setup] = opened.enter_context(closing(open_once(setup, note)))
        server = UnitServer(layout, ends, step / 1000)
        with as_bench_error(*(setup.spec for setup in setups)):
            server.serve(lambda: stop.is_set() or server.now_s >= duration)
    health = [each.health() for each in server.links]
    if as_json:
        print_json(health[0] | {"links": health})
    else:
        keys = list(dict.fromkeys(key for each in health for key in each))
        rows = [[each.get(key, 0) for key in keys] for each in health]
        print_table(f"railhil unit, as {server.units}", keys, rows)
