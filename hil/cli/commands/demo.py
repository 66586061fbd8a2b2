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
    from hil.cli.progress import showing_progress
    from hil.cli.running import RunOptions, report_and_exit, run_services
    from hil.cli.services import Pattern
    from hil.cli.sites import open_site
    from raildesign.optimise import Brief, design

    site = open_site("example:metro", "example:c371", 5, overlap=1, load=1.0, dwell_s=30.0)
    with showing_progress() as progress:
        layout = design(site, Brief(), progress).layout
    services = Pattern(_TRAINS, trips=_TRIPS).services(layout)
    observing = Observing(label="demo", port=port)
    options = RunOptions(link="can", speed=speed, observing=observing, tell_events=True)
    report_and_exit(run_services(layout, services, options), as_json)
