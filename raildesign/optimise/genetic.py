"""The study's method: a genetic algorithm over block lengths, each judged by its best codes.

A chromosome has a share for every block but the platform. Each block gets the minimum length, and
the rest of the open track is divided by the shares. The study is given its number of blocks; when
none is given here, several are bred side by side and the fittest wins.
"""

import math
from typing import NamedTuple

import numpy as np

from raildesign.optimise.candidate import Candidate, LegContext
from raildesign.optimise.codes import Solution, search_codes
from raildesign.optimise.constraints import Constraints
from raildesign.optimise.joints import lay_joints
from raildesign.optimise.search import Search
from railmodel.records import Floats, columns

CROSSOVER_RATE = 0.8
MUTATION_RATE = 0.4
POPULATION = 20  # assumed: the study does not give it
_GENERATIONS_PER_ROUND = 5
_COUNTS = 6
_MOST_SECTIONS = 400  # in all of a leg's populations together, or fewer counts are tried
_VISITS = 1000


class _Population(NamedTuple):
    """The chromosomes for one number of blocks, fittest first, and the first one's candidate."""

    chromosomes: list[Floats]
    fittest: Solution


class Genetic(Search):
    """The genetic search. Populations live on, and are judged afresh by each round's penalties."""

    rounds = 6
    firmness = 30.0  # the study has no prices: a layout that misses a limit is simply unfit

    def __post_init__(self) -> None:
        super().__post_init__()
        self._populations: list[dict[int, list[Floats]]] = [
            {count: [] for count in _open_counts(candidate, self.constraints)}
            for candidate in self.draft.candidates
        ]

    def explore(self, contexts: dict[int, LegContext], done: float) -> None:
        """Breed each leg for a round, after which its least fit number of blocks dies out."""
        draft, shortest_m = self.draft, self.draft.inputs.min_block_m
        jobs = {
            (leg, count): self.pool.submit(
                _evolve,
                chromosomes,
                _Decoder(draft.entered(leg, draft.candidates[leg]), context, count, shortest_m),
                self.seed(leg, count),
            )
            for leg, context in contexts.items()
            for count, chromosomes in self._populations[leg].items()
        }
        for leg, context in contexts.items():
            bred = {count: jobs[leg, count].result() for count in self._populations[leg]}
            ranked = sorted(bred, key=lambda count: bred[count].fittest.cost_j)
            alive = ranked[: max(2, len(ranked) - 1)]
            self._populations[leg] = {count: bred[count].chromosomes for count in alive}
            solutions = [search_codes(draft.candidates[leg], context, _VISITS)]
            solutions += [each.fittest for each in bred.values()]
            draft.candidates[leg] = min(solutions, key=lambda solution: solution.cost_j).candidate


def _open_counts(candidate: Candidate, constraints: Constraints) -> list[int]:
    """The numbers of blocks to try on the open track: from as many as fit down to half that."""
    most = len(candidate) - 2
    if constraints.keep_blocks or most < 2:
        return []
    if constraints.blocks:
        return [most]
    counts = np.linspace(most, (most + 1) // 2, min(_COUNTS, max(2, _MOST_SECTIONS // most)))
    return sorted({*counts.round().astype(int).tolist()})


class _Decoder(NamedTuple):
    model: Candidate
    context: LegContext
    genes: int
    shortest_m: float

    def judge(self, shares: Floats) -> Solution:
        """A chromosome's best codes. A block too short for its fall takes from its neighbours."""
        candidate = self.model.take([0, *[1] * self.genes, -1])
        blocks = columns(candidate)["block"]
        first_m, last_m = blocks["end_m"][0], blocks["start_m"][-1]
        shortest_m = min(self.shortest_m, (last_m - first_m) / self.genes)
        spare_m = last_m - first_m - self.genes * shortest_m
        joints_m = first_m + np.cumsum(shortest_m + spare_m * shares / shares.sum())
        blocks["end_m"][1:-1] = [*joints_m[:-1].round(1), last_m]
        blocks["start_m"][1:] = blocks["end_m"][:-1]
        if not lay_joints(candidate, self.context):
            return Solution(self.model, math.inf, True)
        return search_codes(candidate, self.context, _VISITS)


def _evolve(chromosomes: list[Floats], decoder: _Decoder, seed: int) -> _Population:
    """Breed one round's generations. The best of parents and offspring together survive."""
    draw = np.random.default_rng(seed)
    chromosomes = chromosomes or [_new_shares(draw, decoder.genes) for _ in range(POPULATION)]
    ranked = [(shares, decoder.judge(shares)) for shares in chromosomes]
    for _ in range(_GENERATIONS_PER_ROUND):
        offspring = _offspring([shares for shares, _ in ranked], draw)
        ranked += [(shares, decoder.judge(shares)) for shares in offspring]
        ranked = sorted(ranked, key=lambda each: each[1].cost_j)[:POPULATION]
    return _Population([shares for shares, _ in ranked], ranked[0][1])


def _offspring(parents: list[Floats], draw: np.random.Generator) -> list[Floats]:
    genes, children = len(parents[0]), []
    for mother, father in draw.permutation(parents).reshape(-1, 2, genes):
        if genes > 1 and draw.random() < CROSSOVER_RATE:
            before_cut = np.arange(genes) < draw.integers(1, genes)
            children += [np.where(before_cut, mother, father), np.where(before_cut, father, mother)]
    for parent in parents:
        if draw.random() < MUTATION_RATE:
            mutated = np.arange(genes) == draw.integers(genes)
            children.append(np.where(mutated, _new_shares(draw, genes), parent))
    return children


def _new_shares(draw: np.random.Generator, genes: int) -> Floats:
    """Random shares, cubed so that a block at its minimum length, as at a station, is common."""
    return draw.random(genes) ** 3 + 1e-9
