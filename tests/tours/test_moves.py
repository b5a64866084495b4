"""Ruin and recreate, one step at a time, against plain Python."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import COST_KINDS, random_instance

from tsppdl.problem.tour import tour_fault, tour_length
from tsppdl.tours.moves.generator import exponential, seeded, uniform
from tsppdl.tours.moves.recreate import recreate
from tsppdl.tours.moves.ruin import cut_nest, cut_strings


def random_tour(n, rng):
    waiting, stack, path = list(rng.permutation(n) + 1), [], [0]
    while waiting or stack:
        if waiting and (not stack or rng.random() < 0.6):
            stack.append(waiting.pop())
            path.append(stack[-1])
        else:
            path.append(n + stack.pop())
    return [*map(int, path), 2 * n + 1]


def is_lifo(path, n):
    stack = []
    for vertex in path:
        if vertex <= n:
            stack.append(vertex)
        elif not stack or stack.pop() != vertex - n:
            return False
    return not stack


class Ruin:
    """A random tour, and the arrays that the kernels work on."""

    def __init__(self, n, seed):
        self.n, self.size, self.count = n, 2 * n + 2, 0
        self.tour = np.array(random_tour(n, np.random.default_rng(seed)), dtype=np.uint32)
        self.vertices = np.zeros(self.size, dtype=np.uint32)
        self.bounds, self.position = np.zeros((2, self.size), dtype=np.int64)
        self.rng = seeded(seed)

    def cut(self, kernel, *where):
        self.size, self.count = kernel(
            self.tour, self.size, *where, self.vertices, self.bounds, self.count, self.position,
            self.rng,
        )  # fmt: skip

    def left(self):
        return self.tour[: self.size].tolist()

    def pieces(self):
        paths = [path.tolist() for path in np.split(self.vertices, self.bounds[1:])]
        return [(paths[2 * k], paths[2 * k + 1]) for k in range(self.count)]

    def recreate(self, cost):
        legs, openings = np.zeros((2, len(self.tour)))
        return recreate(
            np.array(cost, order="C"), np.array(cost.T, order="C"), self.tour, self.size,
            self.vertices, self.bounds, self.count, self.rng, self.position, legs, openings, None,
        )  # fmt: skip


@given(st.integers(1, 30), st.integers(0, 10**6), st.integers(0, 4), st.sampled_from(COST_KINDS))
def test_any_ruin_leaves_a_lifo_tour_and_recreation_completes_it(n, seed, nests, kind):
    ruin = Ruin(n, seed)
    order = (np.random.default_rng(seed).permutation(2 * n) + 1).astype(np.uint32)
    for vertex in order[:nests]:
        ruin.cut(cut_nest, vertex)
    before, still_in = ruin.count, ruin.size // 2 - 1
    ruin.cut(cut_strings, order, 3)

    assert ruin.count - before == min(3, still_in)
    assert is_lifo(ruin.left()[1:-1], n)
    taken = [opening + closing for opening, closing in ruin.pieces()]
    assert all(is_lifo(piece, n) for piece in taken)
    assert sorted(sum(taken, ruin.left())) == list(range(2 * n + 2))

    instance = random_instance(n, seed, kind)
    length = ruin.recreate(instance.cost)
    assert tour_fault(instance, ruin.tour.tolist()) is None
    assert length == pytest.approx(tour_length(instance, ruin.tour.tolist()))


@pytest.mark.parametrize("kind", COST_KINDS)
def test_a_piece_goes_to_its_cheapest_place_but_for_a_rare_blink(kind):
    n, trials, misses, shapes = 9, 150, 0, set()
    for seed in range(trials):
        instance, ruin = random_instance(n, seed, kind), Ruin(n, seed)
        ruin.cut(cut_nest, np.uint32(1 + seed % (2 * n)))
        left, [(opening, closing)] = ruin.left(), ruin.pieces()
        shapes.add((len(opening) > 1, bool(closing)))
        cheapest = min(
            tour_length(instance, left[:i] + opening + left[i:j] + closing + left[j:])
            for i in range(1, len(left))
            for j in range(i, len(left))
            if is_lifo(left[i:j], n)
        )
        misses += ruin.recreate(instance.cost) != pytest.approx(cheapest)
    assert misses <= 5
    assert {(True, True), (True, False)} <= shapes


def test_the_generator_is_splitmix64():
    rng, state = np.array([1234567], dtype=np.uint64), 1234567
    for _ in range(100):
        word = state = (state + 0x9E3779B97F4A7C15) % 2**64
        word = (word ^ word >> 30) * 0xBF58476D1CE4E5B9 % 2**64
        word = (word ^ word >> 27) * 0x94D049BB133111EB % 2**64
        assert uniform(rng) == ((word ^ word >> 31) >> 11) / 2**53


def test_exponential_draws_follow_the_logarithm():
    ours, twin = seeded(3), seeded(3)
    for _ in range(1000):
        assert exponential(ours) == pytest.approx(-np.log2(1 - uniform(twin)), abs=0.09)
