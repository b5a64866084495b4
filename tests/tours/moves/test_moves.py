"""The kernels that change a tour, one step at a time, against plain Python."""

from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import CARGOES, COST_KINDS, loaded, random_instance

from tsppdl.problem.tour import tour_fault, tour_length
from tsppdl.tours.landscape import Landscape
from tsppdl.tours.moves.breeding import adopt
from tsppdl.tours.moves.crossover import cross, find_homes
from tsppdl.tours.moves.draft import begin, cut, lengthening, load_tour, undo
from tsppdl.tours.moves.generator import seeded
from tsppdl.tours.moves.recreate import recreate
from tsppdl.tours.moves.ruin import ruin
from tsppdl.tours.population import successors_of

CASES = {
    "n": st.integers(1, 40),
    "seed": st.integers(0, 10**6),
    "kind": st.sampled_from(COST_KINDS),
    "cargo": st.sampled_from(sorted(CARGOES)),
    "depth": st.sampled_from([0.1, 0.5, 0.8]),
}


def random_tour(instance, rng, depth=0.6):
    n, (loads, capacity) = instance.n, instance.units
    waiting, stack, path = (rng.permutation(n) + 1).tolist(), [], [0]
    while waiting or stack:
        fits = waiting and sum(loads[a] for a in (*stack, waiting[-1])) <= capacity
        if fits and (not stack or rng.random() < depth):
            stack.append(waiting.pop())
            path.append(stack[-1])
        else:
            path.append(n + stack.pop())
    return (*path, 2 * n + 1)


class Bench:
    """A draft that holds a random tour."""

    def __init__(self, instance, seed, depth=0.6):
        self.instance, self.rng = instance, np.random.default_rng(seed)
        landscape, self.start = Landscape(instance), random_tour(instance, self.rng, depth)
        self.draft, self.costs = landscape.new_draft(), landscape.costs
        self.draft.rng[:] = seeded(seed)
        load_tour(self.draft, self.costs, successors_of(self.start))
        begin(self.draft)

    def tour(self):
        """Checked, with everything that the draft says about it."""
        draft, n, tour, stack = self.draft, self.instance.n, [0], [0]
        while tour[-1] <= 2 * n and len(tour) < 2 * n + 2:
            tour.append(int(draft.successor[tour[-1]]))
        assert tour_fault(self.instance, tour) is None
        for tail, head in pairwise(tour):
            assert (draft.predecessor[head], draft.context[tail]) == (tail, stack[-1])
            assert draft.leg[tail] == self.instance.cost[tail, head]
            stack = [*stack, head] if head <= n else stack[:-1]
        return tuple(tour)

    def assert_measured_and_undone(self):
        lengths = [tour_length(self.instance, tour) for tour in (self.tour(), self.start)]
        assert lengthening(self.draft) == pytest.approx(lengths[0] - lengths[1], abs=1e-9)
        undo(self.draft)
        assert self.tour() == self.start
        begin(self.draft)


@settings(max_examples=60)
@given(**CASES)
def test_any_ruin_is_recreated_into_a_tour_that_fits(n, seed, kind, cargo, depth):
    bench = Bench(loaded(random_instance(n, seed, kind), cargo, seed), seed, depth)
    for vertex in bench.rng.integers(1, 2 * n + 1, 10).tolist():
        ruin(bench.draft, bench.costs, vertex)
        assert bench.draft.piece_count >= 1
        recreate(bench.draft, bench.costs)
        bench.assert_measured_and_undone()


@settings(max_examples=60)
@given(**CASES)
def test_any_crossover_gives_a_tour_that_fits(n, seed, kind, cargo, depth):
    bench = Bench(loaded(random_instance(n, seed, kind), cargo, seed), seed, depth)
    for most in (1, 2, 5, n, 4 * n):
        partner = successors_of(random_tour(bench.instance, bench.rng, bench.rng.random()))
        homes, queue = np.empty(2 * n + 1, np.intp), bench.rng.integers(2 * n + 1, size=6 * n + 3)
        find_homes(partner, homes)
        cross(bench.draft, bench.costs, partner, homes, queue, 1, most)
        bench.assert_measured_and_undone()


@settings(max_examples=60)
@given(**CASES)
def test_arcs_that_make_no_tour_are_adopted_into_one(n, seed, kind, cargo, depth):
    """As from an LP: no vertex is entered twice, but there are cycles, gaps and crossings."""
    bench = Bench(loaded(random_instance(n, seed, kind), cargo, seed), seed, depth)
    arcs = successors_of(random_tour(random_instance(n, 0), bench.rng))
    for first, second in bench.rng.integers(2 * n + 1, size=(seed % 7, 2)):
        arcs[[first, second]] = arcs[[second, first]]
    arcs[(bench.rng.random(len(arcs)) < 0.1) | (arcs == np.arange(len(arcs)))] = 0
    adopt(bench.draft, bench.costs, arcs)
    bench.assert_measured_and_undone()


def test_a_whole_tour_of_narrow_contexts_is_adopted_as_it_is():
    for seed in range(20):
        bench = Bench(random_instance(12, seed), seed)
        partner = random_tour(bench.instance, bench.rng, 0.8)
        adopt(bench.draft, bench.costs, successors_of(partner))
        assert bench.tour() == partner != bench.start


@pytest.mark.parametrize("alone", [True, False])
@pytest.mark.parametrize("cargo", ["never binds", "mixed"])
def test_among_few_requests_a_piece_goes_to_its_cheapest_place_but_for_a_rare_miss(alone, cargo):
    n, misses = 7, 0
    for seed in range(150):
        instance = loaded(random_instance(n, seed, COST_KINDS[seed % 6]), cargo, seed)
        bench, request = Bench(instance, seed), 1 + seed % n
        block = bench.start[bench.start.index(request) : bench.start.index(n + request) + 1]
        opening, closing = ([request], [n + request]) if alone else (list(block), [])
        left = [vertex for vertex in bench.start if vertex not in opening + closing]
        tours = (
            left[:i] + opening + left[i:j] + closing + left[j:]
            for i in range(1, len(left))
            for j in range(i, len(left))
        )
        cheapest = min(tour_length(instance, t) for t in tours if not tour_fault(instance, t))
        cut(bench.draft, bench.costs, request, n + request, alone)
        recreate(bench.draft, bench.costs)
        misses += tour_length(instance, bench.tour()) != pytest.approx(cheapest)
    assert misses <= 6
