"""A tour under change: a linked list, from which pieces are cut and into which they go back.

A *leg* is named by its tail, and its *context* is the request then on top of the stack, or 0. A
*piece* is a run of whole blocks, perhaps with a *hole*: a leg that takes in a balanced stretch when
the piece goes back. A request alone is the smallest piece with a hole. A piece that is cut out
keeps its inner legs, so others can go into it. No cut and no insertion looks at the whole tour.
"""

from typing import Any, Protocol, cast

import numpy as np
from numpy.typing import NDArray

from tsppdl.base.arrays import Floats, Indices
from tsppdl.base.compilation import compiled
from tsppdl.problem.instance import MAX_REQUESTS
from tsppdl.tours.moves.generator import Generator

NEIGHBOURS = 10
STACKED, BEFORE, BEHIND, NEAR = range(4)
"""The kinds of neighbour; see `Landscape`."""

LOOSE = -np.inf
"""The cost of a leg at which a piece is cut. Any detour from it is infinite."""

Successors = NDArray[np.int16]
"""A tour as the vertex that follows each vertex."""

_SIZE = 2 * MAX_REQUESTS + 3
_COUNTS = ("n", "capacity", "epoch", "clock", "saved_count", "piece_count", "gap_count")
_STAMPS = ("saved_in", "locked_in", "taken_in", "scanned_at", "climbed_at")
# Vertices are unsigned, which spares the kernels a test for negative indices at each look-up.
_FIELDS = np.dtype(
    [
        *((name, np.int64) for name in _COUNTS),
        *((name, np.int64, _SIZE) for name in ("load", *_STAMPS)),
        *((name, np.float64, _SIZE) for name in ("leg", "old_legs")),
        *((name, np.uint16, _SIZE) for name in ("successor", "predecessor", "saved", "order")),
        ("rng", np.uint64, 1),
        ("context", np.int16, _SIZE),
        ("old_links", np.int16, (_SIZE, 4)),
        ("pieces", np.uint16, (_SIZE, 4)),
        ("gaps", np.uint16, 4 * _SIZE),
        ("candidates", np.uint16, 128),
        ("neighbours", np.uint16, (_SIZE, 4, NEIGHBOURS)),
    ],
    align=True,
)


class Draft(Protocol):
    """One record, so that kernels pass a single pointer. Each thread has its own."""

    n: int
    capacity: int  # -1 for none
    load: Indices  # what each vertex adds to what is on board
    neighbours: NDArray[np.int16]  # by vertex and kind
    rng: Generator

    successor: Indices
    predecessor: Indices
    context: Indices  # of each leg; -1 - p at the top of piece p
    leg: Floats

    # What `undo` needs: the vertices changed in this epoch, and what they were.
    epoch: int
    saved_count: int
    saved: Indices
    saved_in: Indices
    old_legs: Floats
    old_links: Indices

    piece_count: int
    pieces: Indices  # the first vertex, the hole's tail and head or two zeros, the last vertex
    gap_count: int
    gaps: Indices  # the legs made in this epoch, which are often the best places
    locked_in: Indices  # the epoch in which a request was last at the top of a piece
    taken_in: Indices  # and in which its context was taken over from a partner

    # Scratch space of the search for a place.
    clock: int
    scanned_at: Indices
    climbed_at: Indices
    order: Indices
    candidates: Indices


def new_draft() -> Draft:
    return cast(Draft, cast(Any, np.zeros(1, _FIELDS).view(np.recarray))[0])


@compiled
def load_tour(draft: Draft, costs: Floats, successors: Successors) -> None:
    n = draft.n
    tail = draft.context[0] = 0
    for _ in range(2 * n + 1):
        head = draft.successor[tail] = successors[tail]
        draft.predecessor[head], draft.leg[tail] = tail, costs[0, tail, head]
        if head <= n:
            draft.context[head], draft.context[n + head] = head, draft.context[tail]
        tail = head
    draft.successor[tail], draft.context[tail], draft.leg[tail] = tail, -_SIZE, LOOSE


@compiled
def store_tour(draft: Draft, successors: Successors) -> float:
    """Returns its length."""
    length = 0.0
    for tail in range(len(successors)):
        successors[tail] = draft.successor[tail]
        length += draft.leg[tail]
    return length


@compiled
def begin(draft: Draft) -> None:
    """Start an epoch: the changes that can be undone together."""
    draft.epoch += 1
    draft.saved_count = draft.piece_count = draft.gap_count = 0


@compiled
def save(draft: Draft, vertex: int) -> None:
    entry = draft.saved_count
    draft.saved[entry], draft.old_legs[entry] = vertex, draft.leg[vertex]
    draft.old_links[entry, 0] = draft.successor[vertex]
    draft.old_links[entry, 1] = draft.predecessor[vertex]
    draft.old_links[entry, 2] = draft.context[vertex]
    draft.saved_count += draft.saved_in[vertex] != draft.epoch
    draft.saved_in[vertex] = draft.epoch


@compiled
def undo(draft: Draft) -> None:
    for entry in range(draft.saved_count):
        vertex = draft.saved[entry]
        draft.leg[vertex] = draft.old_legs[entry]
        draft.successor[vertex] = draft.old_links[entry, 0]
        draft.predecessor[vertex] = draft.old_links[entry, 1]
        draft.context[vertex] = draft.old_links[entry, 2]


@compiled
def lengthening(draft: Draft) -> float:
    """Of the tour in this epoch, once every piece is back."""
    change = 0.0
    for entry in range(draft.saved_count):
        if draft.old_legs[entry] != LOOSE:
            change += draft.leg[draft.saved[entry]] - draft.old_legs[entry]
    return change


@compiled
def join(draft: Draft, costs: Floats, tail: int, head: int) -> None:
    save(draft, tail)
    save(draft, head)
    draft.successor[tail], draft.predecessor[head] = head, tail
    draft.leg[tail] = costs[0, tail, head]


@compiled
def add_gap(draft: Draft, tail: int) -> None:
    draft.gaps[draft.gap_count] = tail
    draft.gap_count += 1


@compiled
def _move_run(draft: Draft, first: int, last: int, context: int) -> None:
    """The blocks from vertex `first` to vertex `last` now lie in `context`."""
    while True:
        delivery = draft.n + first
        save(draft, delivery)
        draft.context[delivery] = context
        if delivery == last:
            return
        first = draft.successor[delivery]


@compiled
def make_piece(draft: Draft, piece: int, first: int, tail: int, head: int, last: int) -> None:
    """Of vertices that nothing leads to any more. `tail` and `head` are those of the hole."""
    end = 2 * draft.n + 1
    if tail:
        save(draft, tail)
        save(draft, head)
        draft.successor[tail], draft.predecessor[head], draft.leg[tail] = head, tail, LOOSE
    _move_run(draft, first, last, -1 - piece)
    save(draft, first)
    draft.predecessor[first], draft.successor[last], draft.leg[last] = end, end, LOOSE
    draft.pieces[piece, 0], draft.pieces[piece, 1] = first, tail
    draft.pieces[piece, 2], draft.pieces[piece, 3] = head, last
    draft.piece_count = max(draft.piece_count, piece + 1)


@compiled
def cut(draft: Draft, costs: Floats, first: int, last: int, alone: bool) -> None:
    """Take out a run of blocks; or one request `alone`, and leave what was loaded on it."""
    before, behind = draft.predecessor[first], draft.successor[last]
    if alone and draft.successor[first] != last:
        inner_first, inner_last = draft.successor[first], draft.predecessor[last]
        _move_run(draft, inner_first, inner_last, draft.context[last])
        join(draft, costs, before, inner_first)
        join(draft, costs, inner_last, behind)
        add_gap(draft, inner_last)
    else:
        join(draft, costs, before, behind)
    add_gap(draft, before)
    make_piece(draft, draft.piece_count, first, first * alone, last * alone, last)


@compiled
def put_back(draft: Draft, costs: Floats, piece: int, open_at: int, close_at: int) -> None:
    """Into two legs of one context, with the blocks between them in its hole; or into one leg."""
    first, last = draft.pieces[piece, 0], draft.pieces[piece, 3]
    tail, head = draft.pieces[piece, 1], draft.pieces[piece, 2]
    behind = draft.successor[close_at]
    _move_run(draft, first, last, draft.context[open_at])
    if open_at != close_at:
        _move_run(draft, draft.successor[open_at], close_at, draft.context[tail])
        join(draft, costs, tail, draft.successor[open_at])
        join(draft, costs, close_at, head)
    elif tail:
        join(draft, costs, tail, head)
    join(draft, costs, open_at, first)
    join(draft, costs, last, behind)
    add_gap(draft, last)
    if tail:
        add_gap(draft, tail)
