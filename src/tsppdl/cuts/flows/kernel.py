"""This kernel finds minimum cuts by shortest augmenting paths. `machine_code` compiles it.

The kernel allocates nothing and raises nothing, so its machine code runs without Numba.
Arc a becomes the residual edges 2a (forward) and 2a + 1 (backward), in linked lists by tail.
"""

from typing import Any, NamedTuple

from numba import carray, njit, types

from tsppdl.cuts.flows.minimum_cuts import ABSORBING, PROBLEM_FIELDS

_EMPTY = 1e-11
_INTEGERS, _REALS = types.CPointer(types.int32), types.CPointer(types.float64)

OPTIONS = {"error_model": "numpy"}
SIGNATURE = types.int64(
    *(types.int64, types.int64, _INTEGERS, _INTEGERS, _REALS),
    *(types.int64, _INTEGERS, types.float64, types.int64),
    *(_INTEGERS, _REALS, _INTEGERS, _REALS, types.CPointer(types.uint8)),
)


_UNREACHED = -2
_NO_EDGE = -1  # at the end of a list, and as the way into a source
_NO_PROBLEM_YET = -3  # differs from every pivot


class _Graph(NamedTuple):
    """This holds the residual graph's shape, and the working space of a search.

    Attributes:
        first_edge: By vertex, the first edge out of it.
        next_edge: By edge, the next one out of its tail.
        via: By vertex, the edge by which the last search reached it.
        is_absorbed: By vertex, whether it has become a sink.
    """

    first_edge: Any
    next_edge: Any
    head: Any
    via: Any
    queue: Any
    is_absorbed: Any


def _link(network: Any, graph: _Graph, residual: Any, pivot: int) -> None:
    """Build the residual graph; see `Network.around` for what a pivot does."""
    tails, heads, capacities = network
    end = len(graph.first_edge) - 1
    partner = pivot + (end - 1) // 2
    for vertex in range(len(graph.first_edge)):
        graph.first_edge[vertex] = _NO_EDGE
    for arc in range(len(tails)):
        tail = tails[arc]
        head = heads[arc]
        forward = 2 * arc
        backward = 2 * arc + 1
        residual[forward] = capacities[arc]
        residual[backward] = 0.0
        if pivot >= 0:
            if head == pivot or (tail == pivot and head == partner):
                head = end
            elif head == partner or tail == partner:
                continue
        graph.head[forward] = head
        graph.next_edge[forward] = graph.first_edge[tail]
        graph.first_edge[tail] = forward
        graph.head[backward] = tail
        graph.next_edge[backward] = graph.first_edge[head]
        graph.first_edge[head] = backward


def _search(graph: _Graph, residual: Any, sources: Any, sinks: Any) -> int:
    """Search breadth first from the sources, and return the sink reached, or _UNREACHED."""
    for vertex in range(len(graph.via)):
        graph.via[vertex] = _UNREACHED
    queued = 0
    for source in sources:
        graph.via[source] = _NO_EDGE
        graph.queue[queued] = source
        queued += 1
    done = 0
    while done < queued:
        edge = graph.first_edge[graph.queue[done]]
        done += 1
        while edge >= 0:
            head = graph.head[edge]
            if graph.via[head] == _UNREACHED and residual[edge] > _EMPTY:
                graph.via[head] = edge
                if head in sinks or graph.is_absorbed[head]:
                    return head  # type: ignore[no-any-return]
                graph.queue[queued] = head
                queued += 1
            edge = graph.next_edge[edge]
    return _UNREACHED


def _push(graph: _Graph, residual: Any, sources: Any, sinks: Any, wanted: float) -> float:
    """Return the maximum flow, but stop once `wanted` has flowed, as a larger cut is of no use."""
    flow = 0.0
    while flow < wanted:
        sink = search(graph, residual, sources, sinks)
        if sink == _UNREACHED:
            break
        edge = graph.via[sink]
        amount = residual[edge]
        while edge >= 0:
            amount = min(amount, residual[edge])
            edge = graph.via[graph.head[edge ^ 1]]
        edge = graph.via[sink]
        while edge >= 0:
            residual[edge] -= amount
            residual[edge ^ 1] += amount
            edge = graph.via[graph.head[edge ^ 1]]
        flow += amount
    return flow


def _is_new(sides: Any, since: int, latest: int) -> bool:
    for earlier in range(since, latest):
        vertex = 0
        while vertex < sides.shape[1] and sides[earlier, vertex] == sides[latest, vertex]:
            vertex += 1
        if vertex == sides.shape[1]:
            return False
    return True


link, search, push, is_new = (njit(**OPTIONS)(f) for f in (_link, _search, _push, _is_new))


def entry(
    size: int,
    arcs: int,
    tails: Any,
    heads: Any,
    capacities: Any,
    count: int,
    problem_data: Any,
    threshold: float,
    limit: int,
    integer_space: Any,
    real_space: Any,
    found_data: Any,
    value_data: Any,
    side_data: Any,
) -> int:
    """Return how many cuts below `threshold` it stored. `found[limit]` counts problems decided."""
    network = carray(tails, arcs), carray(heads, arcs), carray(capacities, arcs)
    problems = carray(problem_data, (count, PROBLEM_FIELDS))
    space = carray(integer_space, 4 * size + 4 * arcs + 2)
    edge_space = space[4 * size + 2 :]
    graph = _Graph(
        first_edge=space[:size],
        next_edge=edge_space[: 2 * arcs],
        head=edge_space[2 * arcs :],
        via=space[size : 2 * size],
        queue=space[2 * size : 3 * size + 2],
        is_absorbed=space[3 * size + 2 : 4 * size + 2],
    )
    residuals = carray(real_space, 4 * arcs)
    shared = residuals[: 2 * arcs]
    residual = residuals[2 * arcs :]
    found = carray(found_data, limit + 1)
    values = carray(value_data, limit)
    sides = carray(side_data, (limit, size))

    hits = decided = hits_before_pivot = 0
    pivot = _NO_PROBLEM_YET
    shared_flow = 0.0
    violated = False
    for vertex in range(size):
        graph.is_absorbed[vertex] = False
    for index in range(count):
        source, other_source, sink, other_sink, problem_pivot, is_fallback = problems[index]
        if is_fallback and violated:
            continue
        decided += 1
        if problem_pivot != pivot:
            pivot = problem_pivot
            shared_flow = 0.0
            hits_before_pivot = hits
            link(network, graph, shared, pivot)
            if pivot >= 0:  # every problem of a pivot starts from this flow, and it may settle all
                sources = (other_source, other_source)
                sinks = (other_sink, other_sink)
                shared_flow = push(graph, shared, sources, sinks, threshold)
        sources = (source, other_source)
        sinks = (sink, other_sink)
        flow = shared_flow
        if pivot == ABSORBING:  # a flow between sinks changes no cut, so it can stay
            flow = push(graph, shared, sources, sinks, threshold)
            graph.is_absorbed[source] = True
        elif flow < threshold:
            for edge in range(2 * arcs):
                residual[edge] = shared[edge]
            flow += push(graph, residual, sources, sinks, threshold - flow)
        violated = flow < threshold - _EMPTY
        if violated:
            for vertex in range(size):
                sides[hits, vertex] = graph.via[vertex] != _UNREACHED
            if is_new(sides, hits_before_pivot, hits):
                found[hits] = index
                values[hits] = flow
                hits += 1
                if hits == limit:
                    break
    found[limit] = decided
    return hits
