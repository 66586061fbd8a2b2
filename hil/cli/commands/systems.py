from dataclasses import asdict, astuple

from hil.cli.design_options import AspectsOption, DwellOption
from hil.cli.options import JsonOption, LineArgument, LoadOption, TrainOption
from hil.cli.output import print_json, print_table


def command(
    line: LineArgument,
    train: TrainOption,
    aspects: AspectsOption = 5,
    dwell: DwellOption = 30,
    load: LoadOption = 1.0,
    as_json: JsonOption = False,
) -> None:
    """Compare moving block, fixed block and lineside signals by headway, capacity and energy."""
    from hil.cli.design_inputs import open_inputs
    from hil.runs.plans import errors_in_file
    from raildesign.comparison import compare_systems
    from trackside.systems import shown_name

    inputs = open_inputs(line, train, aspects, overlap=1, load=load, dwell_s=dwell)
    with errors_in_file(line):
        systems = compare_systems(inputs, aspects)
    if as_json:
        print_json({"systems": [asdict(figures) for figures in systems]})
        return
    header = ["System", "Headway s", "Set at", "Trains/h", "Time s", "Energy kWh", "Track circuits"]
    rows = [(shown_name(name), *figures) for name, *figures in map(astuple, systems)]
    print_table("Equal blocks at the civil codes", header, rows)
