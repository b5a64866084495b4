"""The kernels that change a tour, one step at a time, against plain Python."""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import CARGOES, COST_KINDS, loaded, random_instance

from tsppdl.problem.tour import tour_fault, tour_length
from tsppdl.solver.heuristics.memetic.moves.annealing import anneal
from tsppdl.solver.heuristics.memetic.moves.capacity import weigh_tour
from tsppdl.solver.heuristics.memetic.moves.crossover import copy_from_donor, enqueue
from tsppdl.solver.heuristics.memetic.moves.linked_tour import (
    begin_move,
    length_change,
    load_tour,
    new_linked_tour,
    undo_move,
)
from tsppdl.solver.heuristics.memetic.moves.pieces import remove_blocks, remove_request
from tsppdl.solver.heuristics.memetic.moves.recombination import adopt_arcs
from tsppdl.solver.heuristics.memetic.moves.recreate import recreate
from tsppdl.solver.heuristics.memetic.moves.repair import repair
from tsppdl.solver.heuristics.memetic.moves.ruin import ruin
from tsppdl.solver.heuristics.memetic.moves.workspace import new_workspace
from tsppdl.solver.heuristics.memetic.parameters import parameters_for
from tsppdl.solver.heuristics.memetic.search_space import SearchSpace
from tsppdl.solver.heuristics.memetic.successors import (
    NO_CONTEXT,
    context_of_each_leg,
    successors_of,
    tour_of,
)
from tsppdl.solver.heuristics.random_numbers import seeded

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


def overload_of(instance, tour):
    loads, capacity = instance.units
    stack = []
    overload = 0
    for vertex in tour[1:-1]:
        if vertex <= instance.n:
            stack.append(loads[vertex])
            overload += min(loads[vertex], max(0, sum(stack) - capacity))
        else:
            stack.pop()
    return overload


class Bench:
    """A linked tour that holds a random tour."""

    def __init__(self, instance, seed, depth=0.6):
        self.instance, self.rng = instance, np.random.default_rng(seed)
        self.start = random_tour(instance, self.rng, depth)
        self.linked, self.work = new_linked_tour(instance), new_workspace(parameters_for(instance))
        self.linked.overload_price = math.inf
        space = SearchSpace(instance).arrays
        self.cost, self.arguments = space.cost, (self.linked, space, self.work)
        self.work.rng.state = seeded(seed).state
        load_tour(self.linked, self.cost, successors_of(self.start))
        begin_move(self.linked)

    def tour(self):
        """Checked, with everything that the linked list says about it."""
        linked, n, tour, stack = self.linked, self.instance.n, [0], [0]
        while tour[-1] <= 2 * n and len(tour) < 2 * n + 2:
            tour.append(int(linked.successor[tour[-1]]))
        assert tour_fault(replace(self.instance, capacity=None), tour) is None
        assert weigh_tour(linked) == overload_of(self.instance, tour)
        for tail, head in pairwise(tour):
            assert (linked.predecessor[head], linked.context[tail]) == (tail, stack[-1])
            assert linked.leg_cost[tail] == self.instance.cost[tail, head]
            stack = [*stack, head] if head <= n else stack[:-1]
        return tuple(tour)

    def assert_measured_and_undone(self):
        lengths = [tour_length(self.instance, tour) for tour in (self.tour(), self.start)]
        assert length_change(self.linked) == pytest.approx(lengths[0] - lengths[1], abs=1e-9)
        undo_move(self.linked)
        assert self.tour() == self.start
        begin_move(self.linked)


@settings(max_examples=60)
@given(**CASES)
def test_at_an_endless_price_any_ruin_is_recreated_into_a_tour_that_fits(
    n, seed, kind, cargo, depth
):
    bench = Bench(loaded(random_instance(n, seed, kind), cargo, seed), seed, depth)
    for vertex in bench.rng.integers(1, 2 * n + 1, 10).tolist():
        ruin(*bench.arguments, vertex)
        assert bench.linked.piece_count >= 1
        recreate(*bench.arguments)
        assert tour_fault(bench.instance, bench.tour()) is None
        bench.assert_measured_and_undone()


@pytest.mark.parametrize("price", [0.01, 5, 1e4])
def test_annealing_accounts_for_the_overload_and_keeps_only_a_tour_that_fits(price):
    overloads = []
    for seed in range(20):
        instance = loaded(random_instance(12, seed, COST_KINDS[seed % 6]), "mixed", seed)
        bench = Bench(instance, seed)
        linked = bench.linked
        linked.overload_price = price
        linked.shortest_length = math.inf
        bench.tour()  # weighing it keeps it
        change = anneal(*bench.arguments, np.arange(1, 25), 200, 1.0, 0.0)
        tour = bench.tour()
        overloads.append(overload_of(instance, tour))
        lengthening = tour_length(instance, tour) - tour_length(instance, bench.start)
        assert linked.overload == overloads[-1]
        assert change == pytest.approx(lengthening + price * overloads[-1], abs=1e-6)
        shortest = tour_of(linked.shortest[:25])
        assert tour_fault(instance, shortest) is None
        assert tour_length(instance, shortest) == pytest.approx(linked.shortest_length)
    assert any(overloads) == (price < 1e4)


@settings(max_examples=60)
@given(**CASES)
def test_any_crossover_gives_a_tour(n, seed, kind, cargo, depth):
    bench = Bench(loaded(random_instance(n, seed, kind), cargo, seed), seed, depth)
    for most in (1, 2, 5, n, 4 * n):
        donor = successors_of(random_tour(bench.instance, bench.rng, bench.rng.random()))
        bench.work.donor_context[: len(donor)] = context_of_each_leg(donor)
        bench.work.queue_length = 0
        enqueue(bench.work, int(bench.rng.integers(2 * n + 1)))
        copy_from_donor(bench.linked, bench.cost, bench.work, donor, most)
        repair(*bench.arguments)
        bench.assert_measured_and_undone()


@settings(max_examples=60)
@given(**CASES)
def test_arcs_that_make_no_tour_are_adopted_into_one(n, seed, kind, cargo, depth):
    """As from an LP: no vertex is entered twice, but arcs are missing, cross or form cycles."""
    bench = Bench(loaded(random_instance(n, seed, kind), cargo, seed), seed, depth)
    arcs = successors_of(random_tour(random_instance(n, 0), bench.rng))
    for first, second in bench.rng.integers(2 * n + 1, size=(seed % 7, 2)):
        arcs[[first, second]] = arcs[[second, first]]
    arcs[(bench.rng.random(len(arcs)) < 0.1) | (arcs == np.arange(len(arcs)))] = 0
    adopt_arcs(*bench.arguments, arcs)
    bench.assert_measured_and_undone()


def test_a_whole_tour_of_narrow_contexts_is_adopted_as_it_is():
    for seed in range(20):
        bench = Bench(random_instance(12, seed), seed)
        donor = random_tour(bench.instance, bench.rng, 0.8)
        adopt_arcs(*bench.arguments, successors_of(donor))
        assert bench.tour() == donor != bench.start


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
        if alone:
            remove_request(bench.linked, bench.cost, request)
        else:
            remove_blocks(bench.linked, bench.cost, request, n + request)
        recreate(*bench.arguments)
        misses += tour_length(instance, bench.tour()) != pytest.approx(cheapest)
    assert misses <= 6


@given(st.integers(1, 30), st.integers(0, 10**6), st.integers(1, 8))
def test_a_legs_context_is_the_top_of_the_stack_unless_it_has_too_many_blocks(n, seed, max_blocks):
    tour = random_tour(random_instance(n, 0), np.random.default_rng(seed), 0.4)
    stack, top = [], {}
    for vertex in tour[:-1]:
        stack = [*stack, vertex] if vertex <= n else stack[:-1]
        top[vertex] = stack[-1]
    tops = [top[leg] for leg in range(2 * n + 1)]
    expected = [
        request if tops.count(request) <= max_blocks + 1 else NO_CONTEXT for request in tops
    ]
    assert context_of_each_leg(successors_of(tour), max_blocks).tolist() == expected
