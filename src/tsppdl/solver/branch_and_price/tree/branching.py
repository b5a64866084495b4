"""The search uses reliability branching, after Achterberg, Koch and Martin (2005).

Candidates are ranked by their pseudocosts. Those of the best few that have none yet get strong
branching: a few simplex iterations on each side.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from tsppdl.base.arrays import Floats, Indices
from tsppdl.solver.branch_and_price.formulation.decisions import (
    ArcDecision,
    Branch,
    Decision,
    Domain,
    ParentDecision,
    SetDecision,
)
from tsppdl.solver.branch_and_price.formulation.support import Support
from tsppdl.solver.branch_and_price.lp.master import LpSolution, RestrictedMaster
from tsppdl.solver.branch_and_price.parameters import BranchingParameters
from tsppdl.solver.branch_and_price.separation.clusters import Clusters
from tsppdl.solver.branch_and_price.tree.pseudocosts import Pseudocosts

LEAST_GAIN = 1e-4
"""A side gains at least this share of the gap, as a zero would hide the other side's gain."""


class Candidate(NamedTuple):
    """A candidate is a decision, with the fractional part of the LP quantity that it asks about."""

    decision: Decision
    fraction: float


class ReliabilityBranching:
    def __init__(
        self,
        master: RestrictedMaster,
        clusters: Clusters,
        pseudocosts: Pseudocosts,
        parameters: BranchingParameters,
    ) -> None:
        self._master = master
        self._clusters = clusters
        self._pseudocosts = pseudocosts
        self._parameters = parameters

    def choose(self, solution: LpSolution, gap: float) -> Candidate | None:
        """Return the best candidate, or None if all arcs are fixed. A gain of `gap` prunes."""
        candidates = [] if solution.is_artificial else list(self._candidates(solution.support))
        if not candidates:
            return _any_unfixed_arc(solution.support, self._master.domain)
        scores = [self._expected_score(candidate, gap) for candidate in candidates]
        order = sorted(range(len(candidates)), key=lambda place: -scores[place])
        best_few = {
            candidates[place]: scores[place]
            for place in order[: self._parameters.strong_candidates]
        }
        unreliable = [each for each in best_few if not self._pseudocosts.is_reliable(each.decision)]
        if unreliable:
            best_few |= self._strong_branching(unreliable, solution.value, gap)
        return max(best_few, key=best_few.__getitem__)

    def _expected_score(self, candidate: Candidate, gap: float) -> float:
        decision, fraction = candidate
        no_gain = self._pseudocosts.expected_gain(decision, False, fraction)
        yes_gain = self._pseudocosts.expected_gain(decision, True, fraction)
        return _score(no_gain, yes_gain, gap)

    def _strong_branching(
        self, candidates: list[Candidate], value: float, gap: float
    ) -> dict[Candidate, float]:
        """Score the candidates by the LP's gain on each side, and record those as pseudocosts."""
        domains = [
            self._master.domain.after([Branch(candidate.decision, yes)])
            for candidate in candidates
            for yes in (False, True)
        ]
        values = self._master.probe(domains, self._parameters.strong_iterations, value + gap)
        gains = (np.reshape(values, (-1, 2)) - value).clip(LEAST_GAIN * gap, gap).tolist()
        scores = {}
        for candidate, (no_gain, yes_gain) in zip(candidates, gains, strict=True):
            self._pseudocosts.record(candidate.decision, False, candidate.fraction, no_gain)
            self._pseudocosts.record(candidate.decision, True, candidate.fraction, yes_gain)
            scores[candidate] = _score(no_gain, yes_gain, gap)
        return scores

    def _candidates(self, support: Support) -> Iterator[Candidate]:
        """Yield the most fractional arcs, parents and numbers of exits from a cluster."""
        parameters = self._parameters
        steps = support.steps
        x = support.arcs.x
        for arc in self._fractional_cells(x, steps.tail, steps.head, parameters.arc_candidates):
            yield Candidate(ArcDecision(*arc), x.item(arc))

        parents = support.parents
        tops = steps.context % len(parents)
        most = parameters.parent_candidates
        for pair in self._fractional_cells(parents, tops, steps.block, most):
            yield Candidate(ParentDecision(*pair), parents.item(pair))

        sets = self._clusters.hierarchy.sets
        exits = support.exits(sets)
        for place in self._most_fractional(exits % 1, parameters.set_candidates):
            vertices = tuple(np.flatnonzero(sets[place]).tolist())
            yield Candidate(SetDecision(vertices, int(exits[place]) + 1), exits[place] % 1)

    def _fractional_cells(
        self, square: Floats, rows: Indices, columns: Indices, most: int
    ) -> list[tuple[int, int]]:
        cells = np.unique(rows * len(square) + columns)
        chosen = cells[self._most_fractional(square.take(cells), most)]
        return [divmod(cell, len(square)) for cell in chosen.tolist()]

    def _most_fractional(self, values: Floats, most: int) -> Indices:
        least = self._parameters.min_fraction
        places = np.flatnonzero((values > least) & (values < 1 - least))
        return places[np.argsort(np.abs(values[places] - 0.5), kind="stable")[:most]]


def _score(no_gain: float, yes_gain: float, gap: float) -> float:
    """Return the product of the gains, with the weaker twice, since it holds the bound down."""
    return min(no_gain, gap) * min(yes_gain, gap) * min(no_gain, yes_gain, gap)


def _any_unfixed_arc(support: Support, domain: Domain) -> Candidate | None:
    """Return an unfixed arc, for when rounding keeps an integer solution from pruning its node."""
    has_rival = (domain.arcs.sum(axis=1, keepdims=True) > 1) | (domain.arcs.sum(axis=0) > 1)
    preference = np.where(domain.arcs & has_rival, 1 + support.arcs.x, 0)
    if not preference.any():
        return None
    tail, head = divmod(int(preference.argmax()), len(preference))
    return Candidate(ArcDecision(tail, head), 0.0)
