"""The TSPPDL in CP-SAT, on one worker. Reads a JSON job on stdin and writes the answer on stdout.

It imports nothing of tsppdl, as OR-Tools and highspy may not load into one process. Every model
has a circuit over the 3n^2 arcs that a LIFO tour can use. They differ in how they state LIFO.
"""

import json
import sys
import time
from itertools import combinations, permutations

import ortools
from ortools.sat.python import cp_model


def add_order(model, arc, n):
    """Positions in the tour, with each pickup before its delivery."""
    position = [model.new_int_var(min(v, 1), 2 * n if v else 0, "") for v in range(2 * n + 1)]
    for (tail, head), used in arc.items():
        if head <= 2 * n:
            model.add(position[head] == position[tail] + 1).only_enforce_if(used)
    for i in range(1, n + 1):
        model.add(position[i] < position[n + i])
    return position


def add_pool(model, arc, n):
    """The successor, predecessor and pair inequalities, which tsppdl uses too."""
    for i, j in permutations(range(1, n + 1), 2):
        others = [k for k in range(1, n + 1) if k not in (i, j)]
        after = [arc[n + j, n + k] for k in others]
        model.add_at_most_one(arc[i, j], arc[n + j, i], arc[n + j, 2 * n + 1], *after)
        before = [arc[k, i] for k in others]
        model.add_at_most_one(arc[n + i, n + j], arc[0, i], arc[n + j, i], *before)
        model.add_at_most_one(arc[i, j], arc[n + i, n + j], arc[n + j, i], arc[n + i, j])


def positions_model(model, arc, n):
    """Two requests are apart, or one lies inside the other."""
    position = add_order(model, arc, n)
    for pair in combinations(range(1, n + 1), 2):
        cases = []
        for i, j in (pair, pair[::-1]):
            earlier, around = model.new_bool_var(""), model.new_bool_var("")
            model.add(position[n + i] < position[j]).only_enforce_if(earlier)
            model.add(position[i] < position[j]).only_enforce_if(around)
            model.add(position[n + j] < position[n + i]).only_enforce_if(around)
            cases += [earlier, around]
        model.add_exactly_one(cases)


def stack_model(model, arc, n):
    """A delivery uncovers the request that its pickup covered."""
    below = [None, *(model.new_int_var(0, n, "") for _ in range(n))]
    on_arrival = [None, *below[1:], *range(1, n + 1), 0]
    on_leaving = [*range(n + 1), *below[1:]]
    for (tail, head), used in arc.items():
        if tail > n or head <= n:
            model.add(on_leaving[tail] == on_arrival[head]).only_enforce_if(used)


def nesting_model(model, arc, n):
    """tsppdl's own formulation, without its cuts."""
    requests, close = range(1, n + 1), [2 * n + 1, *range(n + 1, 2 * n + 1)]
    step = {key: model.new_bool_var("") for key in permutations(range(n + 1), 3) if all(key[1:])}
    for a, b in permutations(requests, 2):
        model.add(arc[n + a, b] == sum(step.get((k, a, b), 0) for k in range(n + 1)))
    for k, a in permutations(range(n + 1), 2):
        if a:
            entering = arc[k, a] + sum(step.get((k, b, a), 0) for b in requests)
            leaving = arc[n + a, close[k]] + sum(step.get((k, a, b), 0) for b in requests)
            model.add(entering == leaving)


MODELS = {"positions": positions_model, "stack": stack_model, "nesting": nesting_model}


def solve(cost, model, pool, linearization, seconds):
    started, n, add_lifo = time.perf_counter(), len(cost) // 2 - 1, MODELS[model]
    model, end = cp_model.CpModel(), 2 * n + 1
    pairs = [pair for i in range(1, n + 1) for pair in ((0, i), (i, n + i), (n + i, end))]
    for i, j in permutations(range(1, n + 1), 2):
        pairs += [(i, j), (n + i, n + j), (n + i, j)]
    arc = {pair: model.new_bool_var("") for pair in pairs}
    model.add_circuit([(tail, head % end, used) for (tail, head), used in arc.items()])
    add_lifo(model, arc, n)
    if pool:
        add_pool(model, arc, n)
    model.minimize(sum(cost[tail][head] * used for (tail, head), used in arc.items()))

    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.linearization_level = linearization
    solver.parameters.max_time_in_seconds = seconds
    status, tour = solver.solve(model), None
    if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        successor, tour = dict(pair for pair, used in arc.items() if solver.value(used)), [0]
        while tour[-1] != end:
            tour.append(successor[tour[-1]])
    return {
        "version": ortools.__version__,
        "optimal": status == cp_model.OPTIMAL,
        "tour": tour,
        "seconds": time.perf_counter() - started,
    }


if __name__ == "__main__":
    json.dump(solve(**json.load(sys.stdin)), sys.stdout)
