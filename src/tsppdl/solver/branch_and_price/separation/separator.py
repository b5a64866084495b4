"""A round of separation tries the cut pool and a method's families, and selects the best cuts."""

from collections import defaultdict

import numpy as np

from tsppdl.base.errors import InputError, unknown_name
from tsppdl.cuts.arcs import heaviest_walk
from tsppdl.cuts.flows.compiled_flows import CompiledFlows
from tsppdl.problem.tour import tour_fault
from tsppdl.solver.branch_and_price.formulation.contexts import Contexts
from tsppdl.solver.branch_and_price.formulation.cut_matrix import CutMatrix, activities
from tsppdl.solver.branch_and_price.formulation.cut_rows import CutRow
from tsppdl.solver.branch_and_price.formulation.support import Support
from tsppdl.solver.branch_and_price.parameters import CutParameters, SearchParameters
from tsppdl.solver.branch_and_price.separation.clusters import Clusters
from tsppdl.solver.branch_and_price.separation.cut_pool import CutPool
from tsppdl.solver.branch_and_price.separation.families import FAMILIES, Family
from tsppdl.solver.branch_and_price.separation.inputs import SeparationData, SeparationRound
from tsppdl.solver.core.search_state import SearchState


class FamilySeparator:
    """A separator runs the families of cuts for one thread."""

    def __init__(
        self,
        state: SearchState,
        method: str,
        contexts: Contexts,
        clusters: Clusters,
        cut_pool: CutPool,
        parameters: SearchParameters,
    ) -> None:
        self._instance = state.instance
        self._method = method
        self._cut_pool = cut_pool
        self._parameters = parameters.cuts
        self._data = SeparationData(
            contexts=contexts,
            units=state.instance.units,
            clusters=clusters,
            flows=CompiledFlows(state.stop.clock),
            stop=state.stop,
            parameters=parameters,
            most_cuts=max(parameters.cuts.cuts_per_family, contexts.n // 4),
        )
        self._separators = {family: family.make_separator(self._data) for family in FAMILIES}
        self._switched_on = _switched_on(parameters.cuts)
        self._rng = np.random.default_rng(0)
        self._rounds = 0

    def separate(self, support: Support, *, is_thorough: bool) -> list[CutRow]:
        self._rounds += 1
        is_early = self._rounds <= self._parameters.rounds_before_expensive
        found = self._cut_pool.violated(support, self._parameters.min_violation)
        for family in self._switched_on:
            methods = family.methods + family.thorough_methods if is_thorough else family.methods
            if self._method not in methods:
                continue
            if family.is_expensive and is_early and found:
                continue
            found += self._separate(family, support)
        return self._select(found, support)

    def enforce_feasibility(self, support: Support) -> list[CutRow]:
        """Return cuts against an integer solution, or none if it is a feasible tour."""
        if not tour_fault(self._instance, heaviest_walk(support.arcs.x)):
            return []
        found = []
        for family in FAMILIES:
            if family.defines_feasibility:
                found += self._separate(family, support)
        return self._select(found, support)

    def _separate(self, family: Family, support: Support) -> list[CutRow]:
        self._data.stop.check()
        order = np.arange(1, support.n + 1)
        if family.is_randomised:
            self._rng.shuffle(order)
        return self._separators[family](SeparationRound(support, order))

    def _select(self, found: list[CutRow], support: Support) -> list[CutRow]:
        """Return each family's cuts of the greatest efficacy, which is violation over norm."""
        found = list({cut.key: cut for cut in found}.values())
        if not found:
            return []
        matrix = CutMatrix(found, self._data.contexts)
        weights = matrix.weights(support.columns)
        violations = matrix.rhs - activities(weights, support.values)
        efficacies = violations / np.sqrt(1 + (weights * weights).sum(axis=0))
        by_family: dict[str, list[CutRow]] = defaultdict(list)
        for place in np.argsort(-efficacies, kind="stable").tolist():
            if violations[place] > self._parameters.min_violation / 2:
                by_family[found[place].family].append(found[place])
        cuts = [cut for ranked in by_family.values() for cut in ranked[: self._data.most_cuts]]
        heuristic = {family.name for family in FAMILIES if family.is_heuristic}
        self._cut_pool.add(cut for cut in cuts if cut.family in heuristic)
        return cuts


def _switched_on(parameters: CutParameters) -> list[Family]:
    names = [family.name for family in FAMILIES]
    for name in parameters.switched_off:
        if name not in names:
            raise InputError(unknown_name("cut family", name, names))
    return [family for family in FAMILIES if family.name not in parameters.switched_off]
