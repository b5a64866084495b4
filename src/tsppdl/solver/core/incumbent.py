"""The incumbent is the best tour that a search has found."""

import math
import threading
from collections.abc import Callable

from tsppdl.problem.instance import Instance
from tsppdl.problem.stack_assignment import Stacks
from tsppdl.problem.tour import Tour, tour_fault, tour_length
from tsppdl.solver.core.scaled_costs import ScaledCosts

ScaleCosts = Callable[[Instance, Tour | None], ScaledCosts]
"""Such a function scales an instance's costs to suit a tour, as one exact method needs them."""


class Incumbent:
    """The incumbent keeps the shortest feasible tour that any thread has offered.

    Attributes:
        tour: The best tour, or None until a feasible one is offered.
        length: The length of that tour, or infinity if there is none.
        scaled: The costs at a scale that suits this tour.
        cutoff: A lower bound that reaches this leaves no better tour.
    """

    def __init__(
        self,
        instance: Instance,
        scale_costs: ScaleCosts,
        first: tuple[Tour, Stacks],
        on_improvement: Callable[[], None],
    ) -> None:
        self._instance = instance
        self._scale_costs = scale_costs
        self._on_improvement = on_improvement
        self._lock = threading.Lock()
        tour, self._stacks = first
        self.length = self._feasible_length(*first)
        self.tour = tour if self.length < math.inf else None
        self.scaled = scale_costs(instance, self.tour)
        self.cutoff = self.scaled.cutoff(self.tour)

    def offer(self, tour: Tour, stacks: Stacks = ()) -> None:
        """Keep the tour if it is feasible with these stacks, and shorter."""
        length = self._feasible_length(tour, stacks)
        with self._lock:
            if length >= self.length:
                return
            self.tour = tour
            self._stacks = stacks
            self.length = length
            if not self.scaled.suits(tour):
                self.scaled = self._scale_costs(self._instance, tour)
            self.cutoff = self.scaled.cutoff(tour)
            self._on_improvement()

    def with_stacks(self) -> tuple[Tour | None, Stacks]:
        """Return the tour with its own stacks, even while another thread improves it."""
        with self._lock:
            return self.tour, self._stacks

    def _feasible_length(self, tour: Tour, stacks: Stacks) -> float:
        ends_at_depot = tour[-1] == len(tour) - 1  # most walks that are no tours fail this at once
        if not ends_at_depot or tour_fault(self._instance, tour, stacks):
            return math.inf
        return tour_length(self._instance, tour)
