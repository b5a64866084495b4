"""This search finds a tour, solves an LP, and then runs the sweeps with rising targets."""

import math
from collections.abc import Callable
from typing import Any, Protocol

from tsppdl.base.arrays import Mask
from tsppdl.base.clock import Clock
from tsppdl.base.settings import MAX_STACKS_REQUESTS, MAX_SWEEP_REQUESTS
from tsppdl.base.thread_pool import ThreadPool
from tsppdl.checking.log_fields import amount
from tsppdl.problem.instance import Instance, usable_arcs
from tsppdl.problem.stack_assignment import Stacks
from tsppdl.problem.tour import Tour, renumbered
from tsppdl.solver.core.checkpoint import Earlier, reading
from tsppdl.solver.core.exact_search import Certificate, ExactSearch, Outset
from tsppdl.solver.core.scaled_costs import ScaledCosts
from tsppdl.solver.core.search_state import SearchState
from tsppdl.solver.core.stop_signal import StopReason
from tsppdl.solver.dynamic_programming.lp.arc_lp import ArcLp
from tsppdl.solver.dynamic_programming.lp.cuts import FAMILIES
from tsppdl.solver.dynamic_programming.lp.duals import Duals
from tsppdl.solver.dynamic_programming.sweeps.layers import OverBudget, StateBudget
from tsppdl.solver.dynamic_programming.sweeps.programme import Programme
from tsppdl.solver.dynamic_programming.targets import Targets
from tsppdl.solver.heuristics.annealing.algorithm import PopulationAnnealing
from tsppdl.solver.heuristics.annealing.search import default_iterations

METHOD = "sweeps"

_SEEDS_PER_RUN = 1000  # more than the runs of the heuristic before a search is resumed
_FIRST_EFFORT = 0.25  # of the heuristic's default iterations
_FIRST_SHARE = 0.25  # of the remaining time, at most, for a heuristic run before the last
_STATES_PER_ITERATION = 100  # the sweeps earn the heuristic further runs
_STATES_BEFORE_NESTING = 2_000_000  # with one stack, before branch-cut-and-price has its turn
_NESTING_SHARE = 0.4  # of the remaining time
_NESTING_SECONDS = 300.0  # with no time limit, unless the sweeps can go no further


OtherBound = Callable[[SearchState, float | None, int], Certificate | None]
"""Such a function proves a bound by another method, in so many seconds and on so many threads."""


class AnyProgramme(Protocol):
    def best_tour_below(self, target: int, budget: StateBudget) -> tuple[Tour, Stacks] | None:
        """Return the tour of least value with its stacks, or None if none is below the target."""

    def proof(self) -> dict[str, Any]:
        """Return the fields that a certificate needs beside its scale, target and states."""


def sweep_costs(instance: Instance, tour: Tour | None) -> ScaledCosts:
    """Return the costs as a certificate by sweeps defines them."""
    return ScaledCosts(instance, usable_arcs(instance), tour, is_reduced=False)


class SweepSearch(ExactSearch):
    """This search has no deadlines. A subclass replaces its costs, its LP and its programme."""

    def __init__(
        self,
        outset: Outset,
        megabytes: int,
        other_bound: OtherBound | None,
        clock: Clock | None = None,
    ) -> None:
        parameters = {"method": METHOD, **outset.options.logged(), "memory_limit": megabytes}
        super().__init__(outset, parameters, self._scale_costs, clock)
        self._incumbent = self.state.incumbent
        self._megabytes = megabytes
        self._seed = 0
        self._iterations = int(_FIRST_EFFORT * default_iterations(outset.instance))
        self._states = 0
        self._other_bound = other_bound
        self._pool = ThreadPool(outset.options.threads)
        self._proof = Certificate({}, -math.inf)
        self._offer_reduction(self._incumbent.scaled)
        if outset.earlier:
            self._resume(outset.earlier)

    def _scale_costs(self, instance: Instance, tour: Tour | None) -> ScaledCosts:
        return sweep_costs(instance, tour)

    def _lp_arcs(self, scaled: ScaledCosts) -> Mask:
        return scaled.arcs

    def _lp(self, scaled: ScaledCosts, reduction: Duals, cutoff: int) -> ArcLp:
        return ArcLp(reduction, scaled.arcs, self._incumbent.tour, cutoff, self.state.stop)

    def _programme(self, scaled: ScaledCosts, duals: Duals) -> AnyProgramme:
        return Programme(self.state.instance, scaled.arcs, duals, self._pool, self.state.stop)

    def _proof_of_duals(self, duals: Duals) -> dict[str, Any]:
        return {"forward": duals.to_dict()}

    def _resume(self, earlier: Earlier) -> None:
        self._seed = _SEEDS_PER_RUN * earlier.parts
        with reading(earlier.path):
            self._states = int(amount(earlier.log["states"]))
            if (root_bound := earlier.log["root_bound"]) is not None:
                self.state.global_bound.record_root(float(root_bound))
        if content := earlier.log.get("certificate"):
            bound = earlier.verdict.certified_bound  # None if it proves that there is no tour
            self._offer(Certificate(content, self._incumbent.cutoff if bound is None else bound))

    def _search(self) -> None:
        state = self.state
        with self._pool:
            if self._options.start is None and not self._is_proven():
                self._improve_tour(self._iterations, _FIRST_SHARE)
            scaled = None
            while scaled is not self._incumbent.scaled and not self._is_proven():
                scaled = self._incumbent.scaled  # a far shorter tour brings a finer grid
                reason, obstacle = self._prove(scaled)
            self._nest(None)
            if self._is_proven():
                return
            state.stop.check()
            self._notices.append(f"the bound can rise no further, as {obstacle}")
            is_timed = state.stop.clock.remaining < math.inf
            self._improve_tour(None if is_timed else default_iterations(state.instance), 1.0)
        state.stop.check()
        state.stop.request(reason)

    def _conclude(self) -> None:
        if self._is_proven():
            self.state.global_bound.close()

    def _certificate(self, *, is_resumable: bool) -> Certificate:
        return self._proof

    def _counts(self) -> dict[str, Any]:
        duals = self._proof.content.get("forward") or self._proof.content.get("backward", {})
        classes = [cut["class"] for cut in duals.get("cuts", ())]
        return {"states": self._states, "cuts": {name: classes.count(name) for name in FAMILIES}}

    def _is_proven(self) -> bool:
        return self._incumbent.scaled.is_proven_by(self._proof.bound, self._incumbent.tour)

    def _improve_tour(self, iterations: int | None, share_of_time: float) -> None:
        stop = self.state.stop
        clock = Clock(share_of_time * stop.clock.remaining)
        annealing = PopulationAnnealing(self.state.instance, self._seed, self._pool)
        self._seed += 1
        offered = None
        for _ in annealing.search(iterations, clock):
            if annealing.best is not offered:
                offered = annealing.best
                self._incumbent.offer(annealing.best_tour, annealing.best_stacks)
                if self._is_proven():
                    return
            stop.check()

    def _prove(self, scaled: ScaledCosts) -> tuple[StopReason, str]:
        """Raise the bound as far as it goes, and return why it would go no further."""
        if self.state.instance.n > MAX_STACKS_REQUESTS:  # where the LP takes long, for little
            self._nest(_NESTING_SECONDS)
        obstacle = None
        if not self._is_proven():
            duals = self._solve_lp(scaled)
            if duals.bound < self._final_target(scaled, self._incumbent.cutoff):
                obstacle = self._sweep_obstacle(scaled, duals)
        coarse = "the costs are too large beside the tour's length to count it closely"
        return obstacle or ("precision", coarse)

    def _sweep_obstacle(self, scaled: ScaledCosts, duals: Duals) -> tuple[StopReason, str] | None:
        if duals.n > MAX_SWEEP_REQUESTS:
            return (
                "size_limit",
                f"its dynamic programme takes at most {MAX_SWEEP_REQUESTS} requests",
            )
        return self._sweep(scaled, duals)

    def _nest(self, seconds_if_unlimited: float | None) -> None:
        """Give branch-cut-and-price its one turn, if there is a single stack."""
        other_bound, self._other_bound = self._other_bound, None
        if other_bound is None or self._is_proven():
            return
        self.state.stop.check()
        remaining = self.state.stop.clock.remaining
        seconds = _NESTING_SHARE * remaining if remaining < math.inf else seconds_if_unlimited
        if proof := other_bound(self.state, seconds, self._options.threads):
            self._offer(proof)

    def _solve_lp(self, scaled: ScaledCosts) -> Duals:
        """Solve the LP, offering each better bound, and return the best duals of any round."""
        best = self._offer_reduction(scaled)
        final = self._final_target(scaled, self._incumbent.cutoff)
        if best.bound < final:
            for duals in self._lp(scaled, best, final).rounds():
                if duals.bound >= best.bound:
                    best = duals
                    self._offer_duals(scaled, best)
                if best.bound >= final:
                    break
        self.state.global_bound.record_root(scaled.length_bound(best.bound))
        return best

    def _sweep(self, scaled: ScaledCosts, duals: Duals) -> tuple[StopReason, str] | None:
        """Run the sweeps up to the final target, and return an obstacle if the memory runs out."""
        state = self.state
        programme = self._programme(scaled, duals)
        reached = max(duals.bound, scaled.least_value_for(state.global_bound.value))
        targets = Targets(reached)
        least_step = max(1, int(math.ldexp(state.instance.cost_unit, scaled.scale)))
        while reached < (final := self._final_target(scaled, state.target_bound)):
            target = targets.next(final, least_step)
            if target is None:
                return "failure", f"its states would take more than {self._megabytes} MB"
            budget = StateBudget(self._megabytes)
            try:
                if self._run_sweep(programme, scaled, target, budget):
                    break
            except OverBudget:
                targets.record_overflow(target)
                continue
            reached = target
            targets.record(target, budget.relaxed_states, budget.stacked_states)
            if reached < final and self._states > 2 * _STATES_PER_ITERATION * self._iterations:
                self._iterations = self._states // _STATES_PER_ITERATION
                self._improve_tour(self._iterations, _FIRST_SHARE)
            if self._other_bound and self._states > _STATES_BEFORE_NESTING:
                self._nest(_NESTING_SECONDS)
                if self._is_proven():
                    break
        return None

    def _run_sweep(
        self, programme: AnyProgramme, scaled: ScaledCosts, target: int, budget: StateBudget
    ) -> bool:
        """Prove the target, or else find the best tour and prove that. Return if it is found."""
        try:
            found = programme.best_tour_below(target, budget)
        finally:
            self._states += budget.states
        if found:
            tour, stacks = found
            self._offer_tour(tour, stacks)
            target = min(_value(scaled, tour), self._final_target(scaled, self._incumbent.cutoff))
        sweep = {
            "scale": scaled.scale,
            **programme.proof(),
            "target": target,
            "states": budget.states,
        }
        self._offer(Certificate(sweep, scaled.length_bound(target)))
        return found is not None

    def _offer_tour(self, tour: Tour, stacks: Stacks) -> None:
        self._incumbent.offer(tour, renumbered(tour, stacks) if stacks else ())

    def _final_target(self, scaled: ScaledCosts, bound: float) -> int:
        """Return the value that proves this bound, but no more than the incumbent's value."""
        tour = self._incumbent.tour
        target = scaled.least_value_for(bound)
        return target if tour is None else min(target, _value(scaled, tour))

    def _offer_reduction(self, scaled: ScaledCosts) -> Duals:
        duals = Duals.of_reduction(self.state.instance, scaled, self._lp_arcs(scaled))
        self._offer_duals(scaled, duals)
        return duals

    def _offer_duals(self, scaled: ScaledCosts, duals: Duals) -> None:
        content = {"scale": scaled.scale, **self._proof_of_duals(duals)}
        self._offer(Certificate(content, scaled.length_bound(duals.bound)))

    def _offer(self, proof: Certificate) -> None:
        if proof.bound >= self._proof.bound:
            self._proof = proof
            self.state.global_bound.raise_to(proof.bound)


def _value(scaled: ScaledCosts, tour: Tour) -> int:
    return int(scaled.values[tour[:-1], tour[1:]].sum())
