"""These heuristics search for sets of vertices that too little of an LP solution's flow leaves.

They serve the classes `pi`, `sigma` and `order`, and the solver for several stacks. With `lifo`,
they count only the arcs of the stronger inequalities that hold for one stack.
"""

from collections.abc import Iterator

import numpy as np

from tsppdl.base.arrays import Floats, Mask
from tsppdl.cuts.arcs import Point
from tsppdl.cuts.flows.minimum_cuts import FlowProblem, flow_problems

LEAST_VIOLATION = 0.005
_MOST_CYCLE_SETS = 400
_STEPS_OF_A_SEARCH = 15_000_000
_NOISE = 0.05  # in a greedy choice, so that each round tries other sets

ViolatedSets = Iterator[tuple[float, Mask]]
"""Each item is a cut's violation, with its set or with a row for each of its sets."""


def predecessor_arcs(inside: Mask, *, lifo: bool = False) -> tuple[Mask, Mask]:
    """Return, for each row of sets, the tails and heads of its predecessor inequality's arcs.

    Every tour drives one of those arcs. With `lifo` there are fewer; docs/method.md proves both.
    """
    n = inside.shape[1] // 2 - 1
    left_out = np.zeros_like(inside)
    left_out[:, 1 : n + 1] = inside[:, n + 1 : -1]
    tails = inside & ~left_out
    heads = ~inside & ~left_out
    if lifo:
        is_loaded = tails[:, 1 : n + 1]
        heads[:, n + 1 : -1] &= is_loaded | ~_opens_a_block(tails)
        heads[:, -1] = ~is_loaded.any(axis=1)
    return tails, heads


def _opens_a_block(tails: Mask) -> Mask:
    """Return a column of whether each set has the depot, or a pickup without its delivery."""
    return np.asarray(tails[:, : tails.shape[1] // 2].any(axis=1, keepdims=True))


def _flow_between(x: Floats, tails: Mask, heads: Mask) -> Floats:
    return np.asarray((tails @ x * heads).sum(axis=1))


class SetSearch:
    def __init__(self, n: int, rng: "np.random.Generator", *, lifo: bool = False) -> None:
        self._n = n
        self._rng = rng
        self._lifo = lifo

    def predecessor_sets(self, point: Point) -> ViolatedSets:
        """Yield sets that violate their predecessor inequality: by minimum cuts, then greedily."""
        n = self._n
        end = 2 * n + 1
        seeds = [np.eye(end + 1, dtype=bool)[0 if self._lifo else 1 : end]]
        for request in range(1, n + 1):
            cut = point.min_cut(n + request, end, without=request)
            if cut.value < 1 - LEAST_VIOLATION:
                inside = np.zeros(end + 1, bool)
                inside[list(cut.source_side)] = True
                yield 1 - cut.value, inside
                seeds.append(inside[None])
        yield from self._grown_predecessor_sets(point.x, self.affordable(np.vstack(seeds)))

    def _grown_predecessor_sets(self, x: Floats, inside: Mask) -> ViolatedSets:
        n = self._n
        pickups = np.s_[:, 1 : n + 1]
        deliveries = np.s_[:, n + 1 : -1]
        direct = x.diagonal(n)[1:-1]  # from each pickup to its own delivery
        best = BestSets(inside)
        for _ in range(2 * n):
            tails, heads = predecessor_arcs(inside, lifo=self._lifo)
            from_tails = tails @ x
            to_heads = heads @ x.T
            best.offer(inside, 1 - (from_tails * heads).sum(axis=1))
            change = to_heads - from_tails * heads
            # With a delivery, its pickup is left out, and so are the pickup's arcs.
            is_loaded = tails[pickups]
            change[deliveries] -= np.where(
                is_loaded, to_heads[pickups] - direct, from_tails[pickups]
            )
            is_free = heads.copy()
            if self._lifo:
                # With a pickup, its delivery becomes a head. One block must stay open.
                change[pickups] += (from_tails[deliveries] + direct) * ~heads[deliveries]
                is_last = tails[:, : n + 1].sum(axis=1, keepdims=True) == 1
                is_free[deliveries] = ~inside[deliveries] & ~(is_loaded & is_last)
            self.grow(inside, change, is_free)
        return best.violated()

    def cycles(self, point: Point) -> ViolatedSets:
        """Yield violated cycles of two or three sets, with a request from each set to the next."""
        n = self._n
        sets, exits = self._seldom_left_sets(point)
        if self._lifo:
            exits = _flow_between(point.x, *predecessor_arcs(sets))
        members = sets.astype(float)
        is_apart = members @ members.T == 0
        follows = is_apart & (members[:, 1 : n + 1] @ members[:, n + 1 : -1].T > 0)
        for first in range(len(sets)):
            seconds = np.flatnonzero(follows[first])
            thirds = np.flatnonzero(follows[:, first])
            if not len(seconds) or not len(thirds):
                continue
            pairs = np.where(follows[seconds, first], 3 - exits[first] - exits[seconds], 0)
            if pairs.max() > LEAST_VIOLATION:
                yield pairs.max(), sets[[first, seconds[pairs.argmax()]]]
            triples = 4 - exits[first] - exits[seconds, None] - exits[thirds]
            triples *= follows[np.ix_(seconds, thirds)]
            if triples.max() > LEAST_VIOLATION:
                second, third = divmod(int(triples.argmax()), len(thirds))
                yield triples.max(), sets[[first, seconds[second], thirds[third]]]

    def _seldom_left_sets(self, point: Point) -> tuple[Mask, Floats]:
        """Return the smallest cuts below 2 around one request's pickup and another's delivery."""
        n = self._n
        end = 2 * n + 1
        support = point.network
        found = {}
        for a in self.affordable(np.arange(1, n + 1)).tolist():
            # A flow problem has only two sinks, so this delivery is made one with the end depot.
            heads = np.where(support.heads == n + a, np.int32(end), support.heads)
            problems = flow_problems(
                FlowProblem(a, n + b, end, b) for b in range(1, n + 1) if b != a
            )
            network = support._replace(heads=heads)
            for cut in point.flows.small_cuts(network, problems, 2 - LEAST_VIOLATION):
                found[cut.source_side.tobytes()] = cut
        cuts = sorted(found.values(), key=lambda cut: (round(cut.value, 6), cut.source_side.sum()))
        sets = np.array([cut.source_side for cut in cuts[:_MOST_CYCLE_SETS]], bool)
        return sets.reshape(-1, end + 1), np.array([cut.value for cut in cuts[:_MOST_CYCLE_SETS]])

    def affordable(self, seeds: np.ndarray) -> np.ndarray:
        """Return the seeds, or a sample on a large instance, as each takes about n^3 steps."""
        count = max(1, _STEPS_OF_A_SEARCH // self._n**3)
        return seeds if len(seeds) <= count else self._rng.permutation(seeds)[:count]

    def grow(self, inside: Mask, change: Floats, is_free: Mask) -> None:
        """Add to each set the free stop of least `change` plus noise, or stop 1 if none is free."""
        noisy = change + _NOISE * self._rng.random(change.shape)
        chosen = 1 + np.where(is_free, noisy, np.inf)[:, 1:-1].argmin(axis=1)
        inside[np.arange(len(inside)), chosen] = True


class BestSets:
    """This keeps each of several growing sets as it was when its cut was most violated."""

    def __init__(self, inside: Mask) -> None:
        self._sets = inside.copy()
        self._violations = np.full(len(inside), LEAST_VIOLATION)

    def offer(self, inside: Mask, violations: Floats) -> None:
        is_better = violations > self._violations + 1e-9
        self._sets[is_better] = inside[is_better]
        self._violations[is_better] = violations[is_better]

    def violated(self) -> ViolatedSets:
        is_violated = self._violations > LEAST_VIOLATION
        return zip(self._violations[is_violated].tolist(), self._sets[is_violated], strict=True)
