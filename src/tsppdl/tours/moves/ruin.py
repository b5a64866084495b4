"""Taking a few pieces out of a tour, near one another."""

from tsppdl.base.arrays import Floats
from tsppdl.base.compilation import compiled
from tsppdl.tours.moves.draft import NEAR, STACKED, Draft, cut
from tsppdl.tours.moves.generator import below, uniform

_REQUESTS_SHARE = 0.4  # of the ruins take out single requests, and the others runs of blocks
_MOST_REQUESTS, _MOST_RUNS = 9, 4
_LONGEST_STRING = 8
_NEAREST = 4


@compiled
def ruin(draft: Draft, costs: Floats, vertex: int) -> None:
    n, rng = draft.n, draft.rng
    alone = uniform(rng) < _REQUESTS_SHARE
    wanted = 2 + below(rng, (_MOST_REQUESTS if alone else _MOST_RUNS) - 1)
    centre = vertex
    for _ in range(2 * wanted):
        beside = draft.successor[vertex] if uniform(rng) < 0.5 else draft.predecessor[vertex]
        if alone:
            _cut_string(draft, costs, vertex)
        else:
            _cut_run(draft, costs, vertex - n * (vertex > n))
        if draft.piece_count >= wanted:
            return
        if 0 < beside <= 2 * n and uniform(rng) < 0.5:
            centre = beside
        rank, side = below(rng, _NEAREST), n * (centre > n)
        if uniform(rng) < 0.2:
            vertex = side + draft.neighbours[centre - side, STACKED, rank]
        else:
            vertex = draft.neighbours[centre, NEAR, rank]


@compiled
def _cut_string(draft: Draft, costs: Floats, vertex: int) -> None:
    """The requests of some consecutive stops, each as a piece."""
    n, length = draft.n, 1 + below(draft.rng, _LONGEST_STRING)
    for _ in range(below(draft.rng, length)):
        if 0 < draft.predecessor[vertex] <= 2 * n:
            vertex = draft.predecessor[vertex]
    for _ in range(length):
        if vertex > 2 * n:
            return
        request, vertex = vertex - n * (vertex > n), draft.successor[vertex]
        if draft.locked_in[request] != draft.epoch:
            draft.locked_in[request] = draft.epoch
            cut(draft, costs, request, n + request, True)


@compiled
def _cut_run(draft: Draft, costs: Floats, first: int) -> None:
    """The block of this request, and perhaps some that follow it."""
    n, last, request = draft.n, 0, first
    while request <= n and draft.locked_in[request] != draft.epoch:
        draft.locked_in[request], last = draft.epoch, n + request
        request = draft.successor[last] if uniform(draft.rng) < 0.5 else last
    if last:
        cut(draft, costs, first, last, False)
