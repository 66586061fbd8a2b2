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
        layout = layout_as_built(installation)
        if by_blocks:
            run = evaluate(layout)
            headway_s, critical = run.headway_s, f"block {run.critical_block}"
            places = [(Finding(n, ""), s) for n, s in enumerate(run.blocking_s, start=1)]
        else:
            found = railway_headways(layout)
            headway_s, critical = found.headway_s, found.critical.place
            places = [(Finding(None, "", place=c.place), c.headway_s) for c in found.cases]
    except InfeasibleError as error:
        return Result([Finding(None, f"no headway can be worked out: {error}")], "nothing")
    most_s = installation.most_headway_s
    findings = [
        place._replace(message=f"allows a headway of {own_s:.2f} s, and {most_s:g} s is required")
        for place, own_s in places
        if most_s is not None and own_s > most_s
    ]
    return Result(findings, f"{headway_s:.2f} s, at {critical}", {"headway_s": headway_s})
