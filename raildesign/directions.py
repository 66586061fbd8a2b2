"""Designing a line with junctions: each running direction by itself, and then one plan of both."""

from collections.abc import Callable
from dataclasses import replace

from raildesign.inputs import DesignInputs
from railmodel.errors import InfeasibleError
from trackside.directions import running_directions
from trackside.plan import Plan
from trackside.safety import inbound, junction_problems


def design_each_direction(
    inputs: DesignInputs, design_direction: Callable[[DesignInputs, int], Plan]
) -> Plan:
    """One plan from `design_direction`, given each direction's inputs and 0, or 1 if inbound."""
    problems, plans = junction_problems(inputs.line, inputs.train), []
    for index, direction in enumerate(running_directions(inputs.line, inputs.train)):
        try:
            plans.append(design_direction(replace(inputs, line=direction.line), index))
        except InfeasibleError as error:
            problems += [inbound(problem) if index else problem for problem in error.problems]
    if problems:
        raise InfeasibleError(problems)
    return Plan.of_directions(inputs.line, plans)
