"""Picks the cases that are likeliest to kill a mutant, from where its replay differs."""

from collections.abc import Iterator, Sequence

from mutation.replay import Answers

SHARE_OF_SUITE = 0.08
MOST_CASES = 10
_HASHES = 3
_LEAD_IN_S = 3.0  # the bench runs this long before the first case

Cases = Sequence[tuple[str, float]]  # each one's name and duration, in the order that they ran


def suspects(cases: Cases, sound: Answers, mutant: Answers) -> list[str]:
    """A few cases: those whose flags differ for most of their time, then signals, then bytes."""
    budget_s = SHARE_OF_SUITE * sum(duration_s for _, duration_s in cases)
    if not budget_s:
        return []
    ranked = sorted(
        (
            (_difference(sound, mutant, span), -duration_s, name)
            for (name, duration_s), span in zip(cases, _spans(cases, sound), strict=True)
        ),
        reverse=True,
    )
    chosen: list[str] = []
    for difference, minus_duration_s, name in ranked:
        if any(difference) and (not chosen or -minus_duration_s <= budget_s):
            chosen.append(name)
            budget_s += minus_duration_s
    return chosen[:MOST_CASES]


def _spans(cases: Cases, sound: Answers) -> Iterator[range]:
    """The seconds of the replay that each case takes up."""
    total_s = sum(duration_s for _, duration_s in cases)
    start = min(_LEAD_IN_S, max(0.0, len(sound.seconds) - total_s))
    scale = (len(sound.seconds) - start) / total_s
    for _, duration_s in cases:
        end = start + duration_s * scale
        yield range(round(start), round(end))
        start = end


def _difference(sound: Answers, mutant: Answers, span: range) -> list[float]:
    """Whether the mutant stopped in these seconds, and in what share of them each hash differs."""
    pairs = [(sound.seconds[i], mutant.seconds[i]) for i in span if i < len(mutant.seconds)]
    counts = [sum(a[k : k + 1] != b[k : k + 1] for a, b in pairs) for k in range(_HASHES)]
    stopped = not mutant.finished and len(mutant.seconds) in span
    return [stopped, *(count / max(1, len(span)) for count in counts)]
