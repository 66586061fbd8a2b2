from pathlib import Path
from typing import Annotated

import typer

from hil.cli import options as shared


def command(
    plan: Annotated[
        str | None, typer.Argument(metavar="[PLAN]", help="[default: example:metro, laid out now]")
    ] = None,
    exercise: Annotated[
        list[Path] | None, typer.Option(metavar="FILE", help="One of your own. Repeatable.")
    ] = None,
    port: shared.PortOption = 8000,
    host: shared.HostOption = "127.0.0.1",
    mqtt: shared.MqttOption = None,
    mqtt_commands: shared.MqttCommandsOption = None,
    record: shared.RecordOption = True,
    store: shared.StoreOption = None,
    label: shared.LabelOption = "",
    as_json: shared.JsonOption = False,
) -> None:
    """Start the training rig for drivers and dispatchers. Ctrl-C ends it."""
    import asyncio

    from hil.api.observer import Observing, RunObserver
    from hil.bench.loop import stop_on_signal
    from hil.cli.design_inputs import example_inputs
    from hil.cli.output import note, print_json, print_table
    from hil.cli.progress import showing_progress
    from hil.runs.plans import errors_in_file, open_layout
    from hil.training.exercise_line import exercise_line
    from hil.training.rig import TrainingRig, summary
    from hil.training.syllabus import syllabus
    from raildesign.optimise import Constraints, design

    if plan:
        layout = open_layout(plan)
    else:
        with showing_progress() as progress:
            layout = design(example_inputs(), Constraints(), progress).layout
    with errors_in_file(plan or "example:metro"):
        ground = exercise_line(layout)
    exercises = syllabus(ground, exercise or [])

    options = Observing(record, store, label, host, port, mqtt, mqtt_commands)
    with RunObserver(options, note) as observer, stop_on_signal() as stop:
        rig = TrainingRig(ground, exercises, observer)
        asyncio.run(rig.run(stop))
    results = [summary(report) for report in rig.debriefs]
    if as_json:
        print_json({"debriefs": results})
    elif results:
        header = ["Attempt", "Exercise", "Role", "Score", "Verdict", "Run"]
        print_table("Exercises", header, [list(row.values()) for row in results])
