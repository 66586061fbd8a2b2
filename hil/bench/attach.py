"""Puts a bench's units on the links that a bench file names."""

from collections.abc import Callable
from pathlib import Path

from hil.bench.bench import Bench
from hil.links.benchfile import BenchFile, BenchSpec, load_bench
from hil.links.emulator import Emulator
from hil.links.stream import serial_pair
from hil.links.transport import memory_pair
from hil.protocol.wiring import Units
from railmodel.errors import InputError


def attach(
    bench: Bench,
    file: BenchFile | str | Path | None = None,
    link: str = "direct",
    *,
    spare: bool = False,
    tell: Callable[[str], None] = lambda _: None,
) -> None:
    """Open the links of a new bench, and wait until every external unit has answered.

    The units that `file` does not list are emulated, on a `link` that is direct, can or serial.
    With `spare`, it may list trains that this bench lacks, but some real unit must be left.
    Closing the bench closes the links.
    """
    if file is None and link == "direct":
        return
    from hil.bench.external import connect_external
    from hil.links.canbus import virtual_pair  # these import python-can and cantools, slowly
    from hil.links.linksetup import groups, units_of
    from hil.links.resolving import resolve_links

    if not isinstance(file, BenchFile):
        file = BenchFile(BenchSpec(links=())) if file is None else load_bench(file)
    setups = resolve_links(file, bench.every_unit, spare, bench.layout)
    if all(s.spec.emulated for s in setups) and not all(s.emulated for s in file.spec.links):
        cause = "none of its real units takes part here, so only emulated ones would be tested"
        raise InputError([file.problem(("links",), cause)])
    bench.pace.max_lag_s = file.spec.max_lag_s
    rest = Units.gather(set(bench.every_unit).difference(*(setup.units for setup in setups)))
    if rest and link != "direct":
        taken = any(setup.spec.name == link for setup in setups)
        name = f"{link} (emulated)" if taken else link
        pair = virtual_pair() if link == "can" else serial_pair()
        bench.emulate(name, rest, *pair, medium="can" if link == "can" else "serial")
    for group in groups([setup for setup in setups if setup.spec.emulated]):
        emulator = Emulator(bench.layout, bench.plant.configs, units_of(group))
        for setup in group:
            spec, pair = setup.spec, serial_pair(setup.framing) if setup.framing else memory_pair()
            if spec.type == "can":
                pair = virtual_pair(spec.fd)
            near = bench.emulate(spec.name, setup.units, *pair, setup.codec, spec.type, emulator)
            near.fd = spec.fd
    connect_external(bench, [setup for setup in setups if not setup.spec.emulated], tell)
