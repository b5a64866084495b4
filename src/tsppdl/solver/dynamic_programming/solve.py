"""This search finds a tour, solves an LP, and then runs the sweeps with rising targets."""

import math
from functools import partial
from typing import Any

from tsppdl.base.arguments import whole_number
from tsppdl.base.clock import Clock
from tsppdl.base.settings import MAX_SWEEP_REQUESTS, SWEEP_MEGABYTES
from tsppdl.base.thread_pool import ThreadPool
from tsppdl.checking.log_fields import amount
from tsppdl.problem.instance import Instance, usable_arcs
from tsppdl.problem.result import Result
from tsppdl.problem.tour import Tour, renumbered
from tsppdl.solver.core.checkpoint import Earlier, reading
from tsppdl.solver.core.exact_search import Certificate, ExactSearch, Outset
from tsppdl.solver.core.options import SolveOptions
from tsppdl.solver.core.scaled_costs import ScaledCosts
from tsppdl.solver.core.stop_signal import StopReason
from tsppdl.solver.core.supervision import solve_exactly
from tsppdl.solver.dynamic_programming.lp.arc_lp import ArcLp
from tsppdl.solver.dynamic_programming.lp.cuts import FAMILIES
from tsppdl.solver.dynamic_programming.lp.duals import Duals
from tsppdl.solver.dynamic_programming.sweeps.layers import OverBudget, StateBudget
from tsppdl.solver.dynamic_programming.sweeps.programme import Programme
from tsppdl.solver.dynamic_programming.targets import Targets
from tsppdl.solver.dynamic_programming.warm_up import needed_kernels
from tsppdl.solver.heuristics.annealing.algorithm import PopulationAnnealing
from tsppdl.solver.heuristics.annealing.search import default_iterations

_METHOD = "sweeps"
_SEEDS_PER_RUN = 1000  # more than the runs of the heuristic before a search is resumed
_FIRST_EFFORT = 0.25  # of the heuristic's default iterations
_FIRST_SHARE = 0.25  # of the remaining time, at most, for a heuristic run before the last
_STATES_PER_ITERATION = 100  # the sweeps earn the heuristic further runs


def solve_by_sweeps(
    instance: Instance, memory_limit: int | None = None, **arguments: Any
) -> Result:
    """Run `tsppdl.solve` by the dynamic programme."""
    options = SolveOptions(**arguments)
    megabytes = SWEEP_MEGABYTES
    if memory_limit is not None:
        megabytes = whole_number("the memory limit, in MB,", memory_limit, 1)
    new_search = partial(_Sweeps, megabytes=megabytes)
    return solve_exactly(instance, options, _METHOD, needed_kernels(instance), new_search)


def sweep_costs(instance: Instance, tour: Tour | None) -> ScaledCosts:
    """Return the costs as a certificate by sweeps defines them."""
    return ScaledCosts(instance, usable_arcs(instance), tour, is_reduced=False)


class _Sweeps(ExactSearch):
    def __init__(self, outset: Outset, megabytes: int) -> None:
        parameters = {"method": _METHOD, **outset.options.logged(), "memory_limit": megabytes}
        super().__init__(outset, parameters, sweep_costs)
        self._incumbent = self.state.incumbent
        self._megabytes = megabytes
        self._seed = 0
        self._iterations = int(_FIRST_EFFORT * default_iterations(outset.instance.n))
        self._states = 0
        self._pool = ThreadPool(outset.options.threads)
        self._proof = Certificate({}, -math.inf)
        self._offer_reduction(self._incumbent.scaled)
        if outset.earlier:
            self._resume(outset.earlier)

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
            if self._is_proven():
                return
            state.stop.check()
            self._notices.append(f"the bound can rise no further, as {obstacle}")
            is_timed = state.stop.clock.remaining < math.inf
            self._improve_tour(None if is_timed else default_iterations(state.instance.n), 1.0)
        state.stop.check()
        state.stop.request(reason)

    def _conclude(self) -> None:
        if self._is_proven():
            self.state.global_bound.close()

    def _certificate(self, *, is_resumable: bool) -> Certificate:
        return self._proof

    def _counts(self) -> dict[str, Any]:
        classes = [cut["class"] for cut in self._proof.content["forward"]["cuts"]]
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
        duals = self._solve_lp(scaled)
        if duals.bound < self._final_target(scaled, self._incumbent.cutoff):
            if duals.n > MAX_SWEEP_REQUESTS:
                limit = f"its dynamic programme takes at most {MAX_SWEEP_REQUESTS} requests"
                return "size_limit", limit
            if not self._sweep(scaled, duals):
                return "failure", f"its states would take more than {self._megabytes} MB"
        return "precision", "the costs are too large beside the tour's length to count it closely"

    def _solve_lp(self, scaled: ScaledCosts) -> Duals:
        """Solve the LP, offering each better bound, and return the best duals of any round."""
        best = self._offer_reduction(scaled)
        final = self._final_target(scaled, self._incumbent.cutoff)
        if best.bound < final:
            lp = ArcLp(best, scaled.arcs, self._incumbent.tour, final, self.state.stop)
            for duals in lp.rounds():
                if duals.bound >= best.bound:
                    best = duals
                    self._offer_duals(scaled, best)
                if best.bound >= final:
                    break
        self.state.global_bound.record_root(scaled.length_bound(best.bound))
        return best

    def _sweep(self, scaled: ScaledCosts, duals: Duals) -> bool:
        """Run the sweeps up to the final target, and return whether the memory allowed that."""
        state = self.state
        programme = Programme(state.instance, scaled.arcs, duals, self._pool, state.stop)
        reached = max(duals.bound, scaled.least_value_for(state.global_bound.value))
        targets = Targets(reached)
        least_step = max(1, int(math.ldexp(state.instance.cost_unit, scaled.scale)))
        while reached < (final := self._final_target(scaled, state.target_bound)):
            target = targets.next(final, least_step)
            if target is None:
                return False
            budget = StateBudget(self._megabytes)
            try:
                found = programme.best_tour_below(target, budget)
            except OverBudget:
                targets.record_overflow(target)
                continue
            finally:
                self._states += budget.states
            if found:
                tour, stacks = found
                self._incumbent.offer(tour, renumbered(tour, stacks) if stacks else ())
                final = self._final_target(scaled, self._incumbent.cutoff)
                self._offer_duals(scaled, duals, min(_value(scaled, tour), final), budget.states)
                break
            reached = target
            self._offer_duals(scaled, duals, reached, budget.states)
            targets.record(target, budget.relaxed_states, budget.stacked_states)
            if reached < final and self._states > 2 * _STATES_PER_ITERATION * self._iterations:
                self._iterations = self._states // _STATES_PER_ITERATION
                self._improve_tour(self._iterations, _FIRST_SHARE)
        return True

    def _final_target(self, scaled: ScaledCosts, bound: float) -> int:
        """Return the value that proves this bound, but no more than the incumbent's value."""
        tour = self._incumbent.tour
        target = scaled.least_value_for(bound)
        return target if tour is None else min(target, _value(scaled, tour))

    def _offer_reduction(self, scaled: ScaledCosts) -> Duals:
        duals = Duals.of_reduction(self.state.instance, scaled)
        self._offer_duals(scaled, duals)
        return duals

    def _offer_duals(
        self, scaled: ScaledCosts, duals: Duals, target: int | None = None, states: int = 0
    ) -> None:
        """Offer the bound of these duals, or the target that sweeps with them have proved."""
        content = {"scale": scaled.scale, "forward": duals.to_dict()}
        value = duals.bound
        if target is not None and target > value:
            content |= {"backward": duals.mirrored().to_dict(), "target": target, "states": states}
            value = target
        self._offer(Certificate(content, scaled.length_bound(value)))

    def _offer(self, proof: Certificate) -> None:
        if proof.bound >= self._proof.bound:
            self._proof = proof
            self.state.global_bound.raise_to(proof.bound)


def _value(scaled: ScaledCosts, tour: Tour) -> int:
    return int(scaled.values[tour[:-1], tour[1:]].sum())
