"""Designing a line with junctions: each running direction by itself, and then one plan of both."""

from collections.abc import Callable
from dataclasses import replace

from raildesign.site import Site, equi_block_codes
from railmodel.errors import InfeasibleError
from railmodel.line import Line
from railmodel.train import Train
from trackside.directions import directions
from trackside.plan import Plan
from trackside.safety import inbound, junction_problems
from trackside.signalling import LINESIDE_KMH, Signalling, System


def design_each_way(site: Site, design_way: Callable[[Site, int], Plan]) -> Plan:
    """`design_way` is given a site without junctions, and 0 for outbound or 1 for inbound."""
    problems, plans = junction_problems(site.line, site.train), []
    for way, direction in enumerate(directions(site.line, site.train)):
        try:
            plans.append(design_way(replace(site, line=direction.line), way))
        except InfeasibleError as error:
            problems += [inbound(problem) if way else problem for problem in error.problems]
    if problems:
        raise InfeasibleError(problems)
    return Plan.of_ways(site.line, plans)


def standard_signalling(system: System, line: Line, train: Train, aspects: int = 5) -> Signalling:
    """Each system with its usual codes and overlap."""
    codes_kmh = equi_block_codes(line, train, aspects)
    if system == "lineside":
        codes_kmh = (codes_kmh[0], *(code for code in LINESIDE_KMH if code < codes_kmh[0]))
    overlap = 1 if system in ("overlap", "half-overlap") else 0
    return Signalling(system=system, codes_kmh=codes_kmh, overlap=overlap)
