"""An instance from a cost matrix and a list of pairs."""

import operator
from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from tsppdl.base.errors import InputError
from tsppdl.formats.fields import MAX_MAGNITUDE
from tsppdl.problem.instance import MAX_REQUESTS, Instance, Pairing, require_size


def instance_from_matrix(
    cost: ArrayLike,
    pairs: Iterable[Sequence[int]],
    *,
    depot: int = 0,
    end_depot: int | None = None,
    name: str = "instance",
) -> Instance:
    """`pairs` holds (pickup, delivery) as rows of `cost`, and tours come back as such rows."""
    try:
        matrix = np.asarray(cost, dtype=float)
        requests = [(operator.index(p), operator.index(d)) for p, d in pairs]
        depots = [operator.index(d) for d in (depot, depot if end_depot is None else end_depot)]
    except (TypeError, ValueError) as error:
        raise InputError(f"expected a matrix of numbers and pairs of its rows: {error}") from error
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"the cost matrix must be square, not of shape {matrix.shape}")
    require_size(len(requests), MAX_REQUESTS)
    uses = Counter([*set(depots), *(node for request in requests for node in request)])
    for node in [*uses, *range(len(matrix))]:
        if not 0 <= node < len(matrix):
            raise InputError(f"node {node} is not a row of the matrix (0 to {len(matrix) - 1})")
        if uses[node] != 1:
            raise InputError(f"node {node} is {'used twice' if uses[node] else 'unpaired'}")
    order = Pairing(depots[0], depots[1], requests).vertex_order()
    costs = matrix[np.ix_(order, order)]
    costs[np.equal.outer(order, order)] = 0
    if len(bad := np.argwhere(~(np.abs(costs) <= MAX_MAGNITUDE))):
        tail, head = (order[vertex] for vertex in bad[0])
        raise InputError(f"cost[{tail}][{head}] is not a finite number within ±{MAX_MAGNITUDE:g}")
    return Instance(name, costs, tuple(order))
