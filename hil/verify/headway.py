"""The headway that the blocks allow, from one train's run over them."""

from hil.verify.asbuilt import layout_as_built
from hil.verify.installation import Finding, Installation, Result
from raildesign.evaluate import evaluate
from railmodel.errors import InfeasibleError


def headway(site: Installation) -> Result:
    """A train runs the whole line, and no block keeps the next beyond the required headway."""
    try:
        run = evaluate(layout_as_built(site))
    except InfeasibleError as error:
        return Result([Finding(None, f"no headway can be worked out: {error}")], "nothing")
    most_s = site.most_headway_s
    findings = [
        Finding(number, f"allows a headway of {headway_s:.2f} s, and {most_s:g} s is required")
        for number, headway_s in enumerate(run.blocking_s, start=1)
        if most_s is not None and headway_s > most_s
    ]
    measured = f"{run.headway_s:.2f} s, at block {run.critical_block}"
    return Result(findings, measured, {"headway_s": run.headway_s})
