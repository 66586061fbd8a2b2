"""The headway that the blocks allow, from one train's run over them."""

from hil.verify.asbuilt import layout_as_built
from hil.verify.installation import Finding, Installation, Result
from raildesign.evaluate import evaluate
from raildesign.headway.railway import railway_headways
from railmodel.errors import InfeasibleError
from trackside.systems import OVERLAP


def headway(installation: Installation) -> Result:
    """A train runs the whole line, and no place keeps the next beyond the required headway."""
    by_blocks = installation.plan.signalling.rules == OVERLAP and not installation.junctions
    try:
        return _of_blocks(installation) if by_blocks else _of_places(installation)
    except InfeasibleError as error:
        return Result([Finding(None, f"no headway can be worked out: {error}")], "nothing")


def _of_blocks(installation: Installation) -> Result:
    run, most_s = evaluate(layout_as_built(installation)), installation.most_headway_s
    findings = [
        Finding(number, _missed(headway_s, most_s))
        for number, headway_s in enumerate(run.blocking_s, start=1)
        if most_s is not None and headway_s > most_s
    ]
    measured = f"{run.headway_s:.2f} s, at block {run.critical_block}"
    return Result(findings, measured, {"headway_s": run.headway_s})


def _of_places(installation: Installation) -> Result:
    found, most_s = railway_headways(layout_as_built(installation)), installation.most_headway_s
    findings = [
        Finding(None, _missed(case.headway_s, most_s), place=case.place)
        for case in found.cases
        if most_s is not None and case.headway_s > most_s
    ]
    measured = f"{found.headway_s:.2f} s, at {found.critical.place}"
    return Result(findings, measured, {"headway_s": found.headway_s})


def _missed(headway_s: float, most_s: float) -> str:
    return f"allows a headway of {headway_s:.2f} s, and {most_s:g} s is required"
