"""Draws a seeded sample of mutants, and compiles only those that come up."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from itertools import islice

from mutation.generate import mutants_of, without_comments
from mutation.mutant import Mutant, digest
from mutation.targets import FILES, SHARES, setups_for
from mutation.workshop import BuildError, Patch, Workshop


def draw(workshop: Workshop, count: int, seed: int) -> list[Mutant]:
    """Mutants that build, each to other object code than the sound unit and all the others."""
    seen = {workshop.fingerprint({file: workshop.source(file)}) for file in FILES}

    def is_new(mutant: Mutant) -> bool:
        patch = patch_of(workshop, mutant)
        try:
            if (fingerprint := workshop.fingerprint(patch)) in seen:
                return False
            workshop.build(setups_for(mutant.file)[0].unit, patch)
        except BuildError:
            return False
        seen.add(fingerprint)
        return True

    candidates = [mutant for file in FILES for mutant in mutants_of(file, workshop.source(file))]
    return list(islice(in_order(candidates, seed, is_new), count))


def patch_of(workshop: Workshop, mutant: Mutant) -> Patch:
    return {mutant.file: mutant.applied_to(without_comments(workshop.source(mutant.file)))}


def in_order(
    candidates: Iterable[Mutant], seed: int, is_wanted: Callable[[Mutant], bool]
) -> Iterator[Mutant]:
    """Serves each area by its share. Shuffling by ID keeps most of a sample through an edit."""
    shuffled = sorted(candidates, key=lambda mutant: digest(seed, mutant.id))
    areas = {a: _by_turns([m for m in shuffled if m.area == a], is_wanted) for a in SHARES}
    drawn = dict.fromkeys(SHARES, 0)
    while areas:
        area = min(areas, key=lambda name: (drawn[name] + 0.5) / SHARES[name])
        if mutant := next(areas[area], None):
            drawn[area] += 1
            yield mutant
        else:
            del areas[area]


def _by_turns(mutants: list[Mutant], is_wanted: Callable[[Mutant], bool]) -> Iterator[Mutant]:
    """One of each kind of operator in turn, for as long as that kind lasts."""
    kinds = dict.fromkeys(mutant.operator for mutant in mutants)
    turns = deque(filter(is_wanted, [m for m in mutants if m.operator == k]) for k in kinds)
    while turns:
        turn = turns.popleft()
        if mutant := next(turn, None):
            turns.append(turn)
            yield mutant
