"""The moves of this simulated annealing remove strings of stops and reinsert their requests."""

from tsppdl.base.compiling.kernels import kernel
from tsppdl.solver.heuristics.annealing.arrays import Problem, Scratch, StackedTour, Unsigned
from tsppdl.solver.heuristics.annealing.insertion import insert
from tsppdl.solver.heuristics.annealing.parameters import MoveParameters
from tsppdl.solver.heuristics.annealing.rearranging import rearrange
from tsppdl.solver.heuristics.annealing.time_warp import (
    Timing,
    insert_in_time,
    late_stop,
    time_warp,
)
from tsppdl.solver.heuristics.random_numbers import Rng, exponential, integer_below, uniform


@kernel
def anneal(
    problem: Problem,
    timing: Timing | None,
    work: Scratch,
    moves: MoveParameters,
    current: StackedTour,
    best: StackedTour,
    iterations: int,
    temperature: float,
    is_new: bool,
    rng: Rng,
) -> tuple[float, float, float, float]:
    """Anneal `current`, rebuilding it first if `is_new`. Return its warp and length, and `best`'s.

    With no `timing`, the code for times is not even compiled, and every warp is 0.
    """
    n = len(problem.cost) // 2 - 1
    length = _length(problem, current)
    best_length = _length(problem, best)
    warp = best_warp = trial_warp = price = 0.0
    if timing is not None:
        price = timing.price
        warp = time_warp(timing, current.order)
        best_warp = time_warp(timing, best.order)
    _note_places(work, current)
    for iteration in range(iterations):
        is_rebuilt = is_new and iteration == 0
        wanted = n if is_rebuilt else 1 + integer_below(rng, min(n, moves.most_removed))
        source = current.order
        if moves.rearranged_share and not is_rebuilt and uniform(rng) < moves.rearranged_share:
            if not rearrange(problem, work, moves, current, rng):
                continue
            source = work.trial.order
            count = _remove_infeasible(problem, work, moves.most_repaired)
            if count < 0:
                continue
        elif is_rebuilt or uniform(rng) < moves.scattered_share:
            count = _remove_at_random(work, n, wanted, rng)
        else:
            centre = 1 + integer_below(rng, 2 * n)
            if timing is not None:  # noqa: SIM102  # Numba prunes only a plain test
                if warp and uniform(rng) < moves.late_share:
                    centre = late_stop(timing, current.order, uniform(rng) * warp)
            count = _remove_strings(problem, work, moves, current, centre, wanted, rng)
        _recreate(problem, timing, work, moves, source, current, count, rng)
        trial_length = _length(problem, work.trial)
        if timing is not None:
            trial_warp = time_warp(timing, work.trial.order)
        allowed = length + price * (warp - trial_warp) + temperature * exponential(rng)
        is_accepted = trial_length <= allowed  # the Metropolis rule
        if is_accepted:
            length = trial_length
            warp = trial_warp
            _copy(work.trial, current)
            _note_places(work, current)
        if trial_warp < best_warp or (trial_warp == best_warp and trial_length < best_length):
            best_length = trial_length
            best_warp = trial_warp
            _copy(work.trial, best)
    return warp, length, best_warp, best_length


@kernel
def _remove_at_random(work: Scratch, n: int, wanted: int, rng: Rng) -> int:
    count = 0
    while count < wanted:
        count = _remove(work, n, 1 + integer_below(rng, n), count)
    return count


@kernel
def _remove_strings(
    problem: Problem,
    work: Scratch,
    moves: MoveParameters,
    current: StackedTour,
    centre: int,
    wanted: int,
    rng: Rng,
) -> int:
    """Mark strings near a centre, which may hop to a request's other end, and return the count."""
    n = len(problem.cost) // 2 - 1
    stop = centre
    rank = 0
    count = 0
    while count < wanted:
        if not work.is_removed[stop]:
            length = 1 + integer_below(rng, min(moves.longest_string, wanted - count))
            first = work.place_of[stop] - integer_below(rng, length)
            for place in range(max(1, first), min(first + length, 2 * n + 1)):
                count = _remove(work, n, current.order[place], count)
            if uniform(rng) < moves.hop_share:
                centre = stop + n if stop <= n else stop - n
                rank = 0
        if rank == problem.neighbours.shape[1]:
            break
        stop = problem.neighbours[centre, rank]
        rank += 1
    return count


@kernel
def _remove_infeasible(problem: Problem, work: Scratch, most: int) -> int:
    """Mark the trial tour's requests that break a rule. Return how many, or -1 if over `most`."""
    n = len(problem.cost) // 2 - 1
    order = work.trial.order
    for place in range(len(order)):
        work.loaded_on[order[place]] = place
    count = 0
    room = problem.capacity
    for stop in order[1:-1]:
        if stop <= n and (
            work.loaded_on[n + stop] < work.loaded_on[stop] or problem.load_change[stop] > room
        ):
            count = _remove(work, n, stop, count)
        if not work.is_removed[stop] and (
            stop <= n or work.loaded_on[stop - n] < work.loaded_on[stop]
        ):
            room -= problem.load_change[stop]
    if count <= most:
        return count
    for request in work.removed[:count]:
        work.is_removed[request] = work.is_removed[n + request] = False
    return -1


@kernel
def _remove(work: Scratch, n: int, stop: int, count: int) -> int:
    """Mark the stop's request, and return how many are marked."""
    if work.is_removed[stop]:
        return count
    request = stop if stop <= n else stop - n
    work.is_removed[request] = True
    work.is_removed[n + request] = True
    work.removed[count] = request
    return count + 1


@kernel
def _recreate(
    problem: Problem,
    timing: Timing | None,
    work: Scratch,
    moves: MoveParameters,
    source: Unsigned,
    current: StackedTour,
    count: int,
    rng: Rng,
) -> None:
    """Make the trial tour from the current one by reinserting marked requests in random order."""
    n = len(problem.cost) // 2 - 1
    trial = work.trial
    size = 0
    for vertex in source:
        trial.order[size] = vertex
        size += 0 if work.is_removed[vertex] else 1
        trial.stack_of[vertex] = current.stack_of[vertex]
    for leg in range(size - 1):
        work.legs[leg] = problem.cost[trial.order[leg], trial.order[leg + 1]]
    for left in range(count, 0, -1):
        drawn = integer_below(rng, left)
        request = work.removed[drawn]
        work.removed[drawn] = work.removed[left - 1]
        work.is_removed[request] = False
        work.is_removed[n + request] = False
        if timing is None:
            insert(problem, work, size, request, moves.blink_share, rng)
        else:
            insert_in_time(problem, timing, work, size, request, moves.blink_share, rng)
        size += 2


@kernel
def _length(problem: Problem, plan: StackedTour) -> float:
    length = 0.0
    for leg in range(len(plan.order) - 1):
        length += problem.cost[plan.order[leg], plan.order[leg + 1]]
    return length


@kernel
def _note_places(work: Scratch, plan: StackedTour) -> None:
    for place in range(len(plan.order)):
        work.place_of[plan.order[place]] = place


@kernel
def _copy(source: StackedTour, target: StackedTour) -> None:
    for place in range(len(source.order)):
        target.order[place] = source.order[place]
        target.stack_of[place] = source.stack_of[place]
