"""Batches of minimum cuts, by shortest augmenting paths. `machine_code` compiles this module.

The kernel allocates nothing and raises nothing, so its machine code runs without Numba.
Arc a becomes the residual edges 2a (forward) and 2a + 1 (backward), in linked lists by tail.
"""

from typing import Any

from numba import carray, njit, types

from tsppdl.cuts.flows.minimum_cuts import ABSORBING

_EMPTY = 1e-11
_INTEGERS, _REALS = types.CPointer(types.int32), types.CPointer(types.float64)

OPTIONS = {"error_model": "numpy"}
SIGNATURE = types.int64(
    *(types.int64, types.int64, _INTEGERS, _INTEGERS, _REALS),
    *(types.int64, _INTEGERS, types.float64, types.int64),
    *(_INTEGERS, _REALS, _INTEGERS, _REALS, types.CPointer(types.uint8)),
)


def _link(network: Any, graph: Any, residual: Any, pivot: int) -> None:
    """Build the residual graph; see `Network.around` for what a pivot does."""
    tails, heads, capacities = network
    first, following, target = graph[:3]
    end = len(first) - 1
    partner = pivot + (end - 1) // 2
    for vertex in range(len(first)):
        first[vertex] = -1
    for arc in range(len(tails)):
        tail, head = tails[arc], heads[arc]
        residual[2 * arc], residual[2 * arc + 1] = capacities[arc], 0.0
        if pivot >= 0:
            if head == pivot or (tail == pivot and head == partner):
                head = end
            elif head == partner or tail == partner:
                continue
        target[2 * arc], target[2 * arc + 1] = head, tail
        following[2 * arc], first[tail] = first[tail], 2 * arc
        following[2 * arc + 1], first[head] = first[head], 2 * arc + 1


def _search(graph: Any, residual: Any, sources: Any, sinks: Any) -> int:
    """Breadth first; returns the sink reached, or -1. `via` is -2 where nothing was reached."""
    first, following, target, via, queue, absorbed = graph
    for vertex in range(len(via)):
        via[vertex] = -2
    queue[0], queue[1] = sources
    via[sources[0]] = via[sources[1]] = -1
    done, queued = 0, 2
    while done < queued:
        edge = first[queue[done]]
        done += 1
        while edge >= 0:
            head = target[edge]
            if via[head] == -2 and residual[edge] > _EMPTY:
                via[head] = edge
                if head == sinks[0] or head == sinks[1] or absorbed[head]:
                    return head  # type: ignore[no-any-return]
                queue[queued] = head
                queued += 1
            edge = following[edge]
    return -1


def _push(graph: Any, residual: Any, sources: Any, sinks: Any, wanted: float) -> float:
    """Augment until `wanted` has flowed: how far above its threshold a cut lies is of no use."""
    target, via = graph[2:4]
    flow = 0.0
    while flow < wanted:
        sink = search(graph, residual, sources, sinks)
        if sink < 0:
            break
        amount, edge = residual[via[sink]], via[sink]
        while edge >= 0:
            amount = min(amount, residual[edge])
            edge = via[target[edge ^ 1]]
        edge = via[sink]
        while edge >= 0:
            residual[edge] -= amount
            residual[edge ^ 1] += amount
            edge = via[target[edge ^ 1]]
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
    """Find up to `limit` cuts below `threshold`. `found[limit]` receives the problems decided."""
    network = carray(tails, arcs), carray(heads, arcs), carray(capacities, arcs)
    problems = carray(problem_data, (count, 6))
    space = carray(integer_space, 4 * size + 4 * arcs + 2)
    edge_space, via = space[4 * size + 2 :], space[size : 2 * size]
    queue, absorbed = space[2 * size : 3 * size + 2], space[3 * size + 2 : 4 * size + 2]
    graph = space[:size], edge_space[: 2 * arcs], edge_space[2 * arcs :], via, queue, absorbed
    residuals = carray(real_space, (2, 2 * arcs))
    shared, residual = residuals[0], residuals[1]
    found, values = carray(found_data, limit + 1), carray(value_data, limit)
    sides = carray(side_data, (limit, size))

    hits = decided = hits_before_pivot = 0
    pivot, shared_flow, violated = -3, 0.0, False
    for vertex in range(size):
        absorbed[vertex] = False
    for index in range(count):
        source, other_source, sink, other_sink, problem_pivot, is_fallback = problems[index]
        if is_fallback and violated:
            continue
        decided += 1
        if problem_pivot != pivot:
            pivot, shared_flow, hits_before_pivot = problem_pivot, 0.0, hits
            link(network, graph, shared, pivot)
            if pivot >= 0:  # every problem of a pivot starts from this flow, and it may settle all
                sources, sinks = (other_source, other_source), (other_sink, other_sink)
                shared_flow = push(graph, shared, sources, sinks, threshold)
        flow = shared_flow
        if pivot == ABSORBING:  # a flow between sinks changes no cut, so it can stay
            flow = push(graph, shared, (source, other_source), (sink, other_sink), threshold)
            absorbed[source] = True
        elif flow < threshold:
            for edge in range(2 * arcs):
                residual[edge] = shared[edge]
            sources, sinks = (source, other_source), (sink, other_sink)
            flow += push(graph, residual, sources, sinks, threshold - flow)
        violated = flow < threshold - _EMPTY
        if violated:
            for vertex in range(size):
                sides[hits, vertex] = via[vertex] != -2
            if is_new(sides, hits_before_pivot, hits):
                found[hits], values[hits] = index, flow
                hits += 1
                if hits == limit:
                    break
    found[limit] = decided
    return hits
