from hil.cli.options import JsonOption, PlanArgument
from hil.cli.output import print_json


def command(plan: PlanArgument, as_json: JsonOption = False) -> None:
    """Predict a plan's energy, running time and headway."""
    from hil.cli.plans import blaming, open_layout, print_evaluation
    from raildesign.evaluate import evaluate

    with blaming(plan):
        figures = evaluate(open_layout(plan)).as_json()
    (print_json if as_json else print_evaluation)(figures)
