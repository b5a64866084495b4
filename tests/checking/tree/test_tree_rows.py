"""Whatever the checker accepts as a cut or a branch is held to every tour."""

import numpy as np
import pytest
from support import CARGOES, feasible_tours, loaded, random_instance, steps_of

from tsppdl.checking.log_fields import Rejected
from tsppdl.checking.tree.branches import Subproblem, read_branch
from tsppdl.checking.tree.contexts import Contexts
from tsppdl.checking.tree.kernels import EVERY_CONTEXT
from tsppdl.checking.tree.tree_rows import ArcCut, read_cut
from tsppdl.problem.loading_rule import lifo_arcs

N = 4


def slacks(row, tours, steps, opened=None):
    if isinstance(row, ArcCut):
        return row.weights[tours[:, :-1], tours[:, 1:]].sum(axis=1) - row.rhs
    context, after, block = steps.transpose(2, 0, 1)
    members = row.target_contexts[opened]
    members[row.listed_contexts, row.listed_requests] = True
    entering = members[context, block] & ~members[context, after]
    required = (block == row.required_request) & (block > 0)
    counts = ~row.target_contexts[context]
    if row.only_context != EVERY_CONTEXT:
        counts &= context == row.only_context
    return (entering & counts).sum(axis=1) - (required & counts).sum(axis=1) - row.rhs


def random_cuts(rng, contexts):
    """Their numbers stray past the ends of the valid ranges."""

    def some(count):
        return np.flatnonzero(rng.random(count) < rng.random()).tolist()

    def requests():
        return [request + int(rng.random() > 0.05) for request in some(N)]

    def request():
        return int(rng.integers(N + 2))

    clusters = int(rng.integers(2, 5))
    more = rng.integers([contexts, N], size=(rng.integers(3), 2)) + np.array([0, 1])
    return [
        {"class": "exit", "set": some(2 * N + 2)},
        {
            "class": "packing",
            "set": some(2 * N + 2),
            "divisor": int(rng.integers(2 ** rng.integers(1, 11))),
            "packed": requests(),
        },
        {"class": "lifo", "set": [vertex + 1 for vertex in some(2 * N)], "i": request()},
        {
            "class": "context",
            "context": int(rng.integers(contexts)),
            "set": requests(),
            "request": request(),
        },
        {
            "class": "descent",
            "requests": requests(),
            "contexts": some(contexts)[: rng.integers(9)],
            "more": more.ravel().tolist(),
        },
        {
            "class": "metric",
            "clusters": rng.integers(clusters, size=2 * N + 2).tolist(),
            "distances": rng.choice([0, 2, 3, 3, 4, 4, 4, 9], (clusters, clusters)).tolist(),
            "requests": requests(),
        },
    ]


@pytest.mark.parametrize("cargo", CARGOES)
@pytest.mark.parametrize("levels", [0, 3, 7, 15])
def test_every_accepted_cut_holds_for_every_tour(cargo, levels):
    instance, rng = loaded(random_instance(N, 0), cargo, levels), np.random.default_rng(levels)
    contexts = Contexts(instance, levels)
    tours, opened = feasible_tours(instance), contexts.opened
    steps, tight = np.array([steps_of(tour, opened) for tour in tours]), set()
    for _ in range(120):
        for cut in random_cuts(rng, len(opened)):
            try:
                row = read_cut(cut, contexts).row()
            except Rejected:
                continue
            least = slacks(row, tours, steps, opened).min()
            assert least >= 0, cut
            tight |= {cut["class"]} if least == 0 else set()
    assert tight >= {"exit", "context", "descent", "metric"}
    assert "packing" in tight or not instance.units.capacity


def test_the_two_sides_of_every_branch_cover_the_tours():
    instance, rng = random_instance(N, 0), np.random.default_rng(0)
    opened, tours = Contexts(instance, 0).opened, feasible_tours(instance)
    subproblem = Subproblem(lifo_arcs(N))  # one for all, so each answer must be taken back whole
    steps = np.array([steps_of(tour, opened) for tour in tours])
    vertices = range(2 * N + 2)
    decisions = [{"arc": [tail, head]} for tail in vertices for head in vertices]
    decisions += [{"parent": k, "of": a} for k in range(N + 1) for a in range(1, N + 1)]
    decisions += [
        {"set": np.flatnonzero(rng.random(2 * N + 2) < 0.5).tolist(), "exits": 1 + k % 4}
        for k in range(60)
    ]
    for decision in decisions:
        sides = []
        for yes in (False, True):
            subproblem.descend(read_branch(decision, N), yes)
            arcs, parents = subproblem.allowed_arcs, subproblem.allowed_parents
            rows = [branch.row(answer, N) for branch, answer in subproblem.set_answers]
            subproblem.ascend()
            allowed = arcs[tours[:, :-1], tours[:, 1:]].all(axis=1)
            allowed &= (parents[steps[..., 0], steps[..., 2]] | (steps[..., 2] == 0)).all(axis=1)
            sides.append(allowed & np.all([slacks(row, tours, steps) >= 0 for row in rows], axis=0))
        is_futile = "arc" in decision and not lifo_arcs(N)[tuple(decision["arc"])]
        assert sides[0].all() if is_futile else (sides[0] != sides[1]).all(), decision
