from hil.cli import theory
from hil.cli.options import JsonOption
from hil.cli.output import print_json


def command(
    source: theory.SourceArgument,
    train: theory.LineTrainOption = None,
    unit: theory.RoundOption = "5",
    allowance: theory.AllowanceOption = 3,
    csv: theory.CsvOption = None,
    as_json: JsonOption = False,
) -> None:
    """Tabulate standard running times, rounded and with the timetable's margin."""
    from hil.cli.timings import open_running_times
    from raildesign.theory.timetable import running_time_table

    legs = running_time_table(open_running_times(source, train), int(unit), allowance)
    totals = {key: sum(leg[key] for leg in legs) for key in legs[0] if key.endswith("_s")}
    if csv:
        theory.write_records(csv, legs)
    if as_json:
        print_json({**totals, "legs": legs})
    else:
        whole = {"from": "Whole line", "to": "", **totals}
        theory.print_records("Standard running times", [*legs, whole])
