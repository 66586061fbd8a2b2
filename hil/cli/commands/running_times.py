from hil.cli.options import JsonOption
from hil.cli.output import print_json
from hil.cli.theory import (
    AllowanceOption,
    CsvOption,
    LineTrainOption,
    RoundOption,
    SourceArgument,
    print_records,
    write_records,
)


def command(
    source: SourceArgument,
    train: LineTrainOption = None,
    unit: RoundOption = "5",
    allowance: AllowanceOption = 3,
    csv: CsvOption = None,
    as_json: JsonOption = False,
) -> None:
    """Tabulate standard running times, rounded and with the timetable's margin."""
    from hil.cli.timings import open_running_times
    from raildesign.theory.timetable import running_time_table

    legs = running_time_table(open_running_times(source, train), int(unit), allowance)
    totals = {key: sum(leg[key] for leg in legs) for key in legs[0] if key.endswith("_s")}
    if csv:
        write_records(csv, legs)
    if as_json:
        print_json({**totals, "legs": legs})
    else:
        print_records("Standard running times", [*legs, {"from": "Whole line", "to": "", **totals}])
