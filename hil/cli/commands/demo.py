from typing import Annotated

from hil.cli.options import JsonOption, PortOption, number

_TRAINS = 5
_TRIPS = 2  # out and back: about 2,000 s in all


def command(
    speed: Annotated[float, number("--speed", "Times real time.", 0.01, 1e6)] = 35.0,
    port: PortOption = 0,
    as_json: JsonOption = False,
) -> None:
    """Lay out example:metro, and run five trains out and back on it over CAN."""
    from hil.api.observer import Observing
    from hil.cli.design_inputs import example_inputs
    from hil.cli.output import note
    from hil.cli.progress import showing_progress
    from hil.cli.run_results import print_result_and_exit
    from hil.jobs.workers import local_workers
    from hil.runs.services import ServicePattern
    from hil.runs.single import RunOptions
    from hil.runs.suites import run_plan
    from raildesign.optimise import Constraints, design

    with local_workers(1) as worker, showing_progress() as progress:
        compiling = worker.submit(_compile_the_bench)
        layout = design(example_inputs(), Constraints(), progress).layout
        progress("getting the bench ready", 0.0)
        compiling.result()
    services = ServicePattern(_TRAINS, trips=_TRIPS).services(layout)
    observing = Observing(label="demo", port=port)
    options = RunOptions(note, link="can", speed=speed, observing=observing, tell_events=True)
    print_result_and_exit(run_plan(layout, services, options), as_json)


def _compile_the_bench() -> None:
    """Compiles the bench into the cache while the optimiser compiles, which halves the wait."""
    import logging

    from hil.bench.attach import attach
    from hil.bench.bench import Bench
    from hil.plant.service import Service
    from hil.runs.plans import open_layout

    logging.getLogger("railhil").disabled = True  # the wait has been announced
    with Bench(open_layout("example:two-stations-published"), [Service()]) as bench:
        attach(bench, link="can")
