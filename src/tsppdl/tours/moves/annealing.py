"""Simulated annealing over ruin and recreate."""

from tsppdl.base.arrays import Floats, Indices
from tsppdl.base.compilation import compiled
from tsppdl.tours.moves.draft import Draft, begin, join, lengthening, make_piece, undo
from tsppdl.tours.moves.generator import below, exponential
from tsppdl.tours.moves.recreate import recreate
from tsppdl.tours.moves.ruin import ruin


@compiled
def build(draft: Draft, costs: Floats) -> None:
    """A tour from nothing, in a random order of requests. `draft` must hold some tour."""
    n = draft.n
    begin(draft)
    join(draft, costs, 0, 2 * n + 1)
    for request in range(1, n + 1):
        make_piece(draft, request - 1, request, request, n + request, n + request)
    recreate(draft, costs)


@compiled
def anneal(
    draft: Draft, costs: Floats, stops: Indices, iterations: int, hot: float, cold: float
) -> float:
    """Ruin near these `stops`, from one temperature to the other. Returns the lengthening."""
    total = 0.0
    for done in range(1, iterations + 1):
        begin(draft)
        ruin(draft, costs, stops[below(draft.rng, len(stops))])
        recreate(draft, costs)
        change, left = lengthening(draft), 1 - done / iterations
        if change <= (cold + (hot - cold) * left * left) * exponential(draft.rng):
            total += change
        else:
            undo(draft)
    return total
