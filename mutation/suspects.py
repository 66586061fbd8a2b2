"""Picks the cases that are likeliest to kill a mutant, from where its replay differs."""

from collections.abc import Sequence

from mutation.replay import Answers, TapedCase

SHARE_OF_SUITE = 0.08
MOST_CASES = 10
_HASHES = 3


def suspects(cases: Sequence[TapedCase], sound: Answers, mutant: Answers) -> list[str]:
    """A few cases: those whose flags differ for most of their time, then signals, then bytes."""
    budget_s = SHARE_OF_SUITE * sum(len(case.seconds) for case in cases)
    ranked = sorted(
        ((_difference(sound, mutant, span), -len(span), name) for name, span in cases), reverse=True
    )
    chosen: list[str] = []
    for difference, minus_duration_s, name in ranked:
        if any(difference) and (not chosen or -minus_duration_s <= budget_s):
            chosen.append(name)
            budget_s += minus_duration_s
    return chosen[:MOST_CASES]


def _difference(sound: Answers, mutant: Answers, span: range) -> list[float]:
    """Whether the mutant stopped in these seconds, and in what share of them each hash differs."""
    pairs = [(sound.seconds[i], mutant.seconds[i]) for i in span if i < len(mutant.seconds)]
    counts = [sum(a[k : k + 1] != b[k : k + 1] for a, b in pairs) for k in range(_HASHES)]
    stopped = not mutant.finished and len(mutant.seconds) in span
    return [stopped, *(count / max(1, len(span)) for count in counts)]
