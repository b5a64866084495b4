"""The best tour and the best proof so far. Both are always valid, so a search can end anywhere."""

import math
import threading
from collections.abc import Mapping
from fractions import Fraction
from typing import Any, NamedTuple

from tsppdl.base.clock import Clock
from tsppdl.checking.check import Check, proves_optimal, rounded_down
from tsppdl.problem.instance import Instance
from tsppdl.problem.tour import Stacks, Tour, tour_fault, tour_length
from tsppdl.searching.statistics import Bounds, Statistics
from tsppdl.searching.stop_signal import StopSignal, bound_at_gap
from tsppdl.stacks.lp.duals import Duals
from tsppdl.stacks.model import Model


class Proof(NamedTuple):
    """By its `certificate`, no tour is shorter than `bound`, which is `target` in the model.

    It `is_final` if the sweeps have found the tour of least value, and `is_stored` if it comes
    from a checkpoint.
    """

    model: Model
    target: int
    bound: Fraction
    certificate: Mapping[str, Any]
    is_final: bool = False
    is_stored: bool = False

    @classmethod
    def of(
        cls, model: Model, duals: Duals, target: int, states: int = 0, *, is_final: bool = False
    ) -> "Proof":
        """If the duals do not prove the target, sweeps that keep these `states` do."""
        certificate = {"scale": model.scale, "forward": duals.to_dict()}
        if target > duals.bound:
            backward = duals.mirrored().to_dict()
            certificate |= {"backward": backward, "target": target, "states": states}
        return cls(model, target, model.bound(target), certificate, is_final)

    @classmethod
    def stored(cls, model: Model, certificate: Mapping[str, Any], verdict: Check) -> "Proof":
        """From what the checker has made of a certificate."""
        if verdict.certified_bound is None:  # there is no tour
            target = model.cutoff(None)
            return cls(model, target, model.bound(target), certificate, is_stored=True)
        bound = Fraction(verdict.certified_bound)
        return cls(model, model.least_value_for(bound), bound, certificate, is_stored=True)


class State:
    """One thread changes it. Another may read its `bounds`, and all else under its `lock`.

    Attributes:
        tour: None until a feasible one is offered.
        proof: None until there is one.
        root_bound: The LP's bound, once its last round is done.
        states: How many all sweeps together have kept.
    """

    def __init__(self, instance: Instance, clock: Clock, gap: float) -> None:
        """The search stops once the bound is within `gap` percent of the tour."""
        self.instance = instance
        self.lock = threading.Lock()
        self._gap = gap
        self.stop = StopSignal(clock)
        self.statistics = Statistics(clock)
        self.tour: Tour | None = None
        self.stacks: Stacks = ()
        self.length = math.inf
        self.proof: Proof | None = None
        self.root_bound: float | None = None
        self.states = 0
        self.bounds = Bounds(None, None)

    @property
    def is_closed(self) -> bool:
        """Whether the proof leaves no better tour, on a grid that is as fine as can be had."""
        proof = self.proof
        if proof is None:
            return False
        is_exhausted = proof.is_final or proof.target >= proof.model.cutoff(self.tour)
        return self.is_certified or (is_exhausted and proof.model.suits(self.tour))

    @property
    def is_certified(self) -> bool:
        """Whether the checker takes the proof to show that, or that there is no tour."""
        if self.proof is None:
            return False
        if self.tour is None:
            return self.proof.target >= self.proof.model.cutoff(None)
        return proves_optimal(self.instance, self.proof.bound, self.tour)

    def final_target(self, model: Model) -> int:
        """The value at which the search can end."""
        if not self._gap or self.tour is None:
            return model.cutoff(self.tour)
        at_gap = model.least_value_for(bound_at_gap(self.length, self._gap))
        return min(model.cutoff(self.tour), at_gap)

    def offer_tour(self, tour: Tour, stacks: Stacks) -> None:
        length = tour_length(self.instance, tour)
        if length < self.length and not tour_fault(self.instance, tour, stacks):
            with self.lock:
                self.tour = tour
                self.stacks = stacks
                self.length = length
                self._record()

    def offer_proof(self, proof: Proof) -> None:
        if self.proof is None or proof.is_final or proof.bound >= self.proof.bound:
            with self.lock:
                self.proof = proof
                self._record()

    def _record(self) -> None:
        lower = None if self.proof is None else min(rounded_down(self.proof.bound), self.length)
        bounds = Bounds(lower, None if self.tour is None else self.length)
        if bounds != self.bounds:
            self.bounds = bounds
            self.statistics.add_to_trace(bounds)
        if not self._gap or self.tour is None or lower is None:
            return
        if lower >= bound_at_gap(self.length, self._gap):
            self.stop.request("gap")
