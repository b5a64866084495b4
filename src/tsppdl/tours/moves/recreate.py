"""Putting pieces back, each at the cheapest of the places near its ends."""

import numpy as np

from tsppdl.base.arrays import Floats
from tsppdl.base.compilation import compiled
from tsppdl.tours.moves.draft import BEFORE, BEHIND, NEIGHBOURS, STACKED, Draft, put_back
from tsppdl.tours.moves.generator import below, uniform

_BLINK = 0.01  # the chance that a better place is overlooked, so that greed does not always win
_LATEST_GAPS = 40
_STACKED, _BESIDE = 6, 3  # the neighbours whose contexts a piece with a hole tries
_REACH = 6  # blocks on each side of a leg, which is the whole of most contexts


@compiled
def recreate(draft: Draft, costs: Floats) -> None:
    """In random order."""
    count = draft.piece_count
    for piece in range(count):
        other = below(draft.rng, piece + 1)
        draft.order[piece] = draft.order[other]
        draft.order[other] = piece
    for turn in range(count):
        _, open_at, close_at = cheapest_place(draft, costs, draft.order[turn])
        put_back(draft, costs, draft.order[turn], open_at, close_at)


@compiled
def cheapest_place(draft: Draft, costs: Floats, piece: int) -> tuple[float, int, int]:
    """The detour, and the two legs for `put_back`. Any piece can go in the tour's first leg."""
    n, count = draft.n, _list_candidates(draft, piece)
    first, tail = draft.pieces[piece, 0], draft.pieces[piece, 1]
    head, last = draft.pieces[piece, 2], draft.pieces[piece, 3]
    since = draft.clock = draft.clock + 1
    peak = _peak(draft, first, last) if draft.capacity >= 0 else 0
    least, open_at, close_at = np.inf, 0, 0
    for candidate in range(count):
        leg = draft.candidates[candidate]
        context = draft.context[leg]
        if context < 0:
            continue
        if not tail:
            detour = costs[1, first, leg] + costs[0, last, draft.successor[leg]] - draft.leg[leg]
            if detour < least and _takes(draft, piece, leg, leg, peak, since):
                least, open_at, close_at = detour, leg, leg
            continue
        if draft.scanned_at[context] == since:
            continue
        ahead = _REACH
        while leg > n and ahead < 2 * _REACH:
            leg, ahead = draft.predecessor[leg - n], ahead + 1
        is_whole, opening, opened_at = leg <= n, np.inf, leg
        for _ in range(ahead + 1):
            following, saved = draft.successor[leg], draft.leg[leg]
            entering = costs[1, first, leg] - saved
            around = opening + costs[1, head, leg] - saved
            within = entering + costs[0, tail, head]
            leaving = costs[0, last, following]
            if around + leaving < least:
                if _takes(draft, piece, opened_at, leg, peak, since):
                    least, open_at, close_at = around + leaving, opened_at, leg
                else:
                    opening = np.inf  # too heavy for this stretch, and so for any longer one
            if within + leaving < least and _takes(draft, piece, leg, leg, peak, since):
                least, open_at, close_at = within + leaving, leg, leg
            if following > n:
                draft.scanned_at[context] = since * is_whole
                break
            entering += costs[0, tail, following]
            opened_at, opening = leg if entering < opening else opened_at, min(entering, opening)
            leg = n + following
    return least, open_at, close_at


@compiled
def _list_candidates(draft: Draft, piece: int) -> int:
    """Legs to try; and with a hole, the other legs of their contexts. Returns their number."""
    n, count = draft.n, 0
    first, tail, final = draft.pieces[piece, 0], draft.pieces[piece, 1], draft.pieces[piece, 3] - n
    for gap in range(draft.gap_count - 1, max(0, draft.gap_count - _LATEST_GAPS) - 1, -1):
        draft.candidates[count] = draft.gaps[gap]
        count += 1
    for rank in range(_STACKED if tail else NEIGHBOURS):
        draft.candidates[count] = draft.neighbours[first, STACKED, rank]
        if tail:
            draft.candidates[count + 1] = n + draft.neighbours[draft.context[tail], STACKED, rank]
        count += 1 + (tail > 0)
    for rank in range(_BESIDE if tail else NEIGHBOURS):
        draft.candidates[count] = draft.neighbours[first, BEFORE, rank]
        draft.candidates[count + 1] = draft.predecessor[draft.neighbours[final, BEHIND, rank]]
        count += 2
    draft.candidates[count], draft.candidates[count + 1] = 0, draft.predecessor[2 * n + 1]
    draft.candidates[count + 2] = below(draft.rng, 2 * n + 1)  # so that no place is out of reach
    return count + 3


@compiled
def _takes(draft: Draft, piece: int, open_at: int, close_at: int, peak: int, since: int) -> bool:
    if uniform(draft.rng) < _BLINK:
        return False
    is_alone = draft.pieces[piece, 1] + draft.n == draft.pieces[piece, 2] == draft.pieces[piece, 3]
    is_alone &= draft.pieces[piece, 0] == draft.pieces[piece, 1]
    if not is_alone and _lies_in(draft, draft.context[open_at], piece, since):
        return False
    if draft.capacity < 0:
        return True
    room = draft.capacity - _on_board(draft, open_at)
    if peak > room:
        return False
    room -= _on_board(draft, draft.pieces[piece, 1])
    while open_at != close_at and room >= 0:
        open_at = draft.successor[open_at]
        room -= draft.load[open_at]
    return room >= 0


@compiled
def _lies_in(draft: Draft, context: int, piece: int, since: int) -> bool:
    """The contexts that a climb passes are marked, so that one search passes each of them once."""
    top = context
    while top > 0 and abs(draft.climbed_at[top]) != since:
        top = draft.context[draft.n + top]
    is_inside = draft.climbed_at[top] < 0 if top > 0 else top == -1 - piece
    while context != top:
        draft.climbed_at[context] = -since if is_inside else since
        context = draft.context[draft.n + context]
    return bool(is_inside)


@compiled
def _on_board(draft: Draft, leg: int) -> int:
    total, context = 0, draft.context[leg]
    while context > 0:
        total, context = total + draft.load[context], draft.context[draft.n + context]
    return total


@compiled
def _peak(draft: Draft, vertex: int, last: int) -> int:
    on_board = peak = 0
    while vertex != last:
        on_board += draft.load[vertex]
        peak, vertex = max(peak, on_board), draft.successor[vertex]
    return peak
