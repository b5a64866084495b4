"""Recombination: a tour takes over a few of a partner's contexts, and what that breaks is mended.

Giving a context the partner's blocks takes them from other contexts, and leaves its own with no
place. Those contexts are next, and so on, as in an ejection chain. Blocks that are still left over
go back as pieces. So does each ring of requests that has come to be loaded on one another.
"""

import numpy as np

from tsppdl.base.arrays import Floats, Indices
from tsppdl.base.compilation import compiled
from tsppdl.tours.moves.draft import (
    Draft,
    Successors,
    add_gap,
    cut,
    join,
    make_piece,
    put_back,
    save,
)
from tsppdl.tours.moves.generator import below
from tsppdl.tours.moves.recreate import cheapest_place, recreate

_WIDE = 6  # of a context with more blocks than this, only a run is taken over, as a piece
_OPENINGS = 6  # the places tried for opening a ring
_EVICTED = -(2**15)


@compiled
def find_homes(partner: Successors, homes: Indices) -> None:
    """For each leg, its context in the partner; -1 if that is wide, or not all there."""
    n = len(partner) // 2
    for leg in range(len(partner)):
        homes[leg] = -1
    for context in range(n + 1):
        leg, blocks = context, 0
        while 0 < partner[leg] <= n and blocks < _WIDE:
            leg, blocks = n + partner[leg], blocks + 1
        if partner[leg] == (n + context if context else 2 * n + 1):
            leg = homes[context] = context
            for _ in range(blocks):
                leg = n + partner[leg]
                homes[leg] = context


@compiled
def cross(
    draft: Draft,
    costs: Floats,
    partner: Successors,
    homes: Indices,
    queue: Indices,
    waiting: int,
    most: int,
) -> None:
    """Take over up to `most` contexts, beginning with those of the first legs in `queue`.

    In `partner`, 0 is a successor that is not known. `queue` has room for 4n legs more.
    """
    n, turn, taken = draft.n, 0, 0
    while turn < waiting and taken < most:
        other = turn + below(draft.rng, waiting - turn)
        leg, queue[other] = queue[other], queue[turn]
        turn += 1
        if homes[leg] < 0:
            waiting = _take_run(draft, costs, partner, leg, queue, waiting)
            taken += 1
        elif draft.taken_in[homes[leg]] != draft.epoch:
            waiting = _take_context(draft, costs, partner, homes[leg], queue, waiting)
            taken += 1
    for later in range(turn, waiting):
        add_gap(draft, queue[later])
    changed = draft.saved_count
    for entry in range(changed):
        vertex = draft.saved[entry]
        if draft.context[vertex] == _EVICTED:
            make_piece(draft, draft.piece_count, vertex - n, 0, 0, vertex)
    runs, since = draft.piece_count, draft.clock
    for entry in range(changed):
        _open_ring(draft, draft.context[draft.saved[entry]], since)
    for piece in range(draft.piece_count):
        if piece >= runs:
            _reopen_ring(draft, costs, piece)
        _, open_at, close_at = cheapest_place(draft, costs, piece)
        put_back(draft, costs, piece, open_at, close_at)
    if draft.capacity >= 0:
        _relieve(draft, costs)


@compiled
def _take_context(
    draft: Draft, costs: Floats, partner: Successors, context: int, queue: Indices, waiting: int
) -> int:
    n, leg = draft.n, context
    draft.taken_in[context] = draft.epoch
    while draft.successor[leg] <= n:
        leg = n + draft.successor[leg]
        save(draft, leg)
        draft.context[leg], queue[waiting] = _EVICTED, leg
        waiting += 1
    leg = context
    while partner[leg] <= n:
        waiting = _take_block(draft, costs, partner[leg], queue, waiting)
        join(draft, costs, leg, partner[leg])
        leg = n + partner[leg]
        draft.context[leg] = context
    join(draft, costs, leg, partner[leg])
    return waiting


@compiled
def _take_run(
    draft: Draft, costs: Floats, partner: Successors, leg: int, queue: Indices, waiting: int
) -> int:
    n, last = draft.n, 0
    first = request = leg - n if leg > n else partner[leg]
    for _ in range(2 + below(draft.rng, _WIDE)):
        if not 0 < request <= n or draft.locked_in[request] == draft.epoch:
            break
        waiting = _take_block(draft, costs, request, queue, waiting)
        if last:
            join(draft, costs, last, request)
        last, request = n + request, partner[n + request]
    if last:
        make_piece(draft, draft.piece_count, first, 0, 0, last)
    return waiting


@compiled
def _take_block(draft: Draft, costs: Floats, request: int, queue: Indices, waiting: int) -> int:
    """Out of its context, which then waits for its turn."""
    delivery = draft.n + request
    draft.locked_in[request], queue[waiting] = draft.epoch, draft.context[delivery]
    save(draft, delivery)
    if draft.context[delivery] == _EVICTED:
        return waiting
    join(draft, costs, draft.predecessor[request], draft.successor[delivery])
    return waiting + 1


@compiled
def _open_ring(draft: Draft, context: int, since: int) -> None:
    """If the way down from this context goes round and round, make a piece of that ring."""
    draft.clock += 1
    while context > 0 and draft.climbed_at[context] <= since:
        draft.climbed_at[context] = draft.clock
        context = draft.context[draft.n + context]
    if context > 0 and draft.climbed_at[context] == draft.clock:
        _open_at(draft, draft.piece_count, context)


@compiled
def _open_at(draft: Draft, piece: int, request: int) -> None:
    last = draft.n + request
    make_piece(draft, piece, request, draft.predecessor[request], draft.successor[last], last)


@compiled
def _reopen_ring(draft: Draft, costs: Floats, piece: int) -> None:
    """At the best of a few of its requests."""
    n, length, request = draft.n, 0, draft.context[draft.pieces[piece, 1]]
    while request > 0:
        draft.order[length], length = request, length + 1
        request = draft.context[n + request]
    least, best, gap_count = np.inf, draft.order[0], draft.gap_count
    draft.gap_count = 0
    for trial in range(min(length, _OPENINGS) + 1):
        request = best
        if trial < min(length, _OPENINGS):
            other = trial + below(draft.rng, length - trial)
            request, draft.order[other] = draft.order[other], draft.order[trial]
        first, tail = draft.pieces[piece, 0], draft.pieces[piece, 1]
        join(draft, costs, tail, first)
        join(draft, costs, n + first, draft.pieces[piece, 2])
        draft.context[n + first] = draft.context[tail]
        saved = draft.leg[draft.predecessor[request]] + draft.leg[n + request]
        _open_at(draft, piece, request)
        if trial < min(length, _OPENINGS):
            change = cheapest_place(draft, costs, piece)[0] - saved
            least, best = min(change, least), request if change < least else best
    draft.gap_count = gap_count


@compiled
def _relieve(draft: Draft, costs: Floats) -> None:
    """Take out each request that overloads the vehicle, and put it back where it fits."""
    n, leg, on_board = draft.n, 0, 0
    draft.piece_count = draft.gap_count = 0
    while draft.successor[leg] <= 2 * n:
        vertex = draft.successor[leg]
        if on_board + draft.load[vertex] > draft.capacity:
            cut(draft, costs, vertex, n + vertex, True)
        else:
            leg, on_board = vertex, on_board + draft.load[vertex]
    recreate(draft, costs)
