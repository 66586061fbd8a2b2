"""Opens a plan, and works out its figures."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from raildesign.evaluate import Evaluation
from railmodel.errors import RailhilError
from railmodel.files import load_model
from trackside.layout import Layout
from trackside.plan import Plan
from trackside.safety import safe_layout, safe_railway


@contextmanager
def errors_in_file(source: str) -> Iterator[None]:
    """Names `source` in any problem that names no file."""
    try:
        yield
    except RailhilError as error:
        raise error.in_file(source) from None


def open_layout(source: str) -> Layout:
    """Returns the layout of a plan file, and refuses one that is unsafe."""
    with errors_in_file(source):
        return safe_layout(load_model(source, Plan))


def open_railway(source: str, load: float | None = None) -> Layout:
    """Returns a plan file laid out whole, as a run needs it, and at another load if given."""
    with errors_in_file(source):
        layout = safe_railway(plan := load_model(source, Plan))
        return layout if load is None else safe_railway(plan.model_copy(update={"load": load}))


def plan_figures(evaluation: Evaluation) -> tuple[list[Evaluation], dict[str, Any]]:
    """Returns each direction's run, and their figures with the gap to the reference optimum."""
    from raildesign.headway.railway import railway_headways
    from raildesign.optimise.reference import with_reference

    directions, railway = [evaluation], None
    if evaluation.layout.source.line.has_junctions:
        railway = railway_headways(evaluation.layout)
        directions = [run.evaluation for run in railway.runs]
    figures, *back = map(with_reference, directions)
    if back:
        figures["inbound"] = back[0]
    if railway:
        figures["railway"] = railway.as_json()
    return directions, figures
