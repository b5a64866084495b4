"""In-out separation looks for cuts at a point between the LP's solution and an inner point."""

from collections.abc import Sequence

import numpy as np

from tsppdl.base.arrays import Floats
from tsppdl.cuts.arcs import Point, all_arcs
from tsppdl.cuts.cut import MIN_VIOLATION, Cut
from tsppdl.cuts.strategies.selection import Selector
from tsppdl.problem.instance import Instance

_TOURS = 5  # more would lie deeper inside, but would give the flows more arcs


class InOut:
    """This selector finds deep cuts by separating nearer to an inner point that obeys all cuts."""

    def __init__(self, instance: Instance, selector: Selector, weight: float) -> None:
        self._selector = selector
        self._weight = weight
        self._start = _mean_of_greedy_tours(instance)
        self._inner: dict[tuple[str, ...], Floats] = {}

    def choose(self, classes: Sequence[str], point: Point) -> list[Cut]:
        """Return cuts of the point between, or else move the inner point there and cut `point`."""
        inner = self._inner.get(tuple(classes), self._start)
        between = Point(self._weight * point.x + (1 - self._weight) * inner)
        between.round = point.round
        arcs = all_arcs(point.n)
        # The inner point may violate a cut all the same, if a heuristic has overlooked that one.
        cuts = [
            cut
            for cut in self._selector.choose(classes, between)
            if cut.full_row.excess_at(point.x, arcs) > MIN_VIOLATION
        ]
        if not cuts:
            self._inner[tuple(classes)] = between.x
        return cuts or self._selector.choose(classes, point)


def _mean_of_greedy_tours(instance: Instance) -> Floats:
    n = instance.n
    costs = instance.cost.tolist()
    firsts = np.unique(np.linspace(1, n, _TOURS).round().astype(int)).tolist()
    mean = np.zeros(instance.cost.shape)
    for first in firsts:
        tour = _greedy_tour(costs, n, first)
        mean[tour[:-1], tour[1:]] += 1 / len(firsts)
    return mean


def _greedy_tour(costs: list[list[float]], n: int, first: int) -> list[int]:
    """Return the LIFO tour that starts with this pickup, and always drives to the nearest stop."""
    waiting = [request for request in range(1, n + 1) if request != first]
    due = [n + first]
    tour = [0, first]
    while waiting or due:
        stop = min(due[-1:] + waiting, key=costs[tour[-1]].__getitem__)
        tour.append(stop)
        if stop > n:
            due.pop()
        else:
            waiting.remove(stop)
            due.append(n + stop)
    return [*tour, 2 * n + 1]
