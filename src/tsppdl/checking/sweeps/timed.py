"""This module verifies a certificate for a day with deadlines. See docs/times_certificate.md."""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from tsppdl.base.arrays import Indices, Mask
from tsppdl.base.settings import MAX_DETOUR_REQUESTS, MAX_SOLVE_REQUESTS, MAX_SWEEP_VALUE
from tsppdl.checking.log_fields import Rejected, as_list, require_distinct, whole_numbers
from tsppdl.checking.sweeps.direction import Direction
from tsppdl.checking.sweeps.estimate import Estimate, Words
from tsppdl.checking.sweeps.proof import TOUR_BELOW_TARGET, length_bound, scale_of, target_of
from tsppdl.checking.sweeps.relaxed import Allowance
from tsppdl.checking.sweeps.stacked import fingerprints
from tsppdl.checking.sweeps.timetable import Timetable
from tsppdl.problem.conflicts import shortest_durations, with_only
from tsppdl.problem.instance import Instance, require_solvable
from tsppdl.problem.times import NEVER

_MOST_REQUESTS_WITH_CUTS = 62  # the bits of a word
_CHUNK_CELLS = 200_000  # labels times vertices
_LEAST_MERGE = 1_000_000  # labels


def timed_bound(instance: Instance, certificate: Mapping[str, Any]) -> Fraction | None:
    """Return the lower bound that the certificate proves, or None if it proves there is no tour."""
    require_solvable(instance, "this kind of certificate", MAX_SOLVE_REQUESTS)
    if "requests" not in certificate:
        return _bound(instance, certificate)
    requests = whole_numbers(certificate["requests"], 1, instance.n, "a request of the conflict")
    require_distinct(requests, "a request of the conflict")
    if not requests or instance.times is None:
        raise Rejected("its conflict needs requests, and an instance with times")
    if _bound(with_only(instance, requests, shortest_durations(instance)), certificate) is not None:
        raise Rejected("it does not prove that the requests of its conflict have no route")
    return None


def _bound(instance: Instance, certificate: Mapping[str, Any]) -> Fraction | None:
    scale = scale_of(certificate)
    timetable = Timetable(instance, certificate["twins"])
    is_backward = "backward" in certificate
    duals = certificate["backward" if is_backward else "forward"]
    if timetable.twins and any(cut["class"] != "exit" for cut in as_list(duals["cuts"])):
        raise Rejected("with twins, it may only have `exit` cuts")
    direction = Direction(instance, scale, timetable.arcs, is_backward=is_backward)
    estimate = Estimate(duals, direction)
    value = estimate.at_depot()
    if "target" in certificate:
        if estimate.has_cuts and instance.n > _MOST_REQUESTS_WITH_CUTS:
            raise Rejected(f"a sweep with cuts takes at most {_MOST_REQUESTS_WITH_CUTS} requests")
        if is_backward:
            timetable.reverse(direction.mirror)
        value, allowance = target_of(certificate)
        if _TimedSweep(instance, timetable, estimate, value).reaches_the_end(allowance):
            raise Rejected(TOUR_BELOW_TARGET)
    return length_bound(instance, timetable.arcs, value / Fraction(2) ** scale)


def _detours(reduced_cost: Indices) -> Indices:
    """Return the least reduced cost of a walk that delivers, in LIFO order, all it picks up."""
    n = len(reduced_cost) // 2 - 1
    detours: Indices = reduced_cost.clip(max=MAX_SWEEP_VALUE)
    is_settled = False
    while not is_settled:
        is_settled = True
        for pickup, delivery in zip(range(1, n + 1), range(n + 1, 2 * n + 1), strict=True):
            through = (
                np.add.outer(detours[:, pickup], detours[delivery]) + detours[pickup, delivery]
            )
            if (through < detours).any():
                detours = np.minimum(detours, through)
                is_settled = False
    return detours


class _Labels(NamedTuple):
    """`unvisited` has a bit for each vertex. `stacks` lists groups from the top down."""

    unvisited: np.ndarray
    lasts: Indices
    stacks: np.ndarray
    costs: Indices
    times: Indices
    priorities: Indices

    def only(self, chosen: Any) -> "_Labels":
        return _Labels(*(field[chosen] for field in self))


class _TimedSweep:
    def __init__(
        self, instance: Instance, timetable: Timetable, estimate: Estimate, target: int
    ) -> None:
        n = self._n = instance.n
        self._timetable = timetable
        self._estimate = estimate
        self._direction = estimate.direction
        self._target = target
        self._leave_by = timetable.closes - timetable.shortest
        self._is_before = timetable.is_before.astype(np.float32)
        group = timetable.group
        self._groups = [
            np.flatnonzero(group[1 : n + 1] == each) for each in set(group[1:-1].tolist())
        ]
        sizes = np.bincount(group[1 : n + 1], minlength=n + 1)
        self._delivery_of = np.where(sizes == 1, n + np.arange(n + 1), 0)  # by group, if it has one
        for stops in timetable.twins:
            if stops[0] > n and len(stops) == sizes[group[stops[0]]]:
                self._delivery_of[group[stops[0]]] = stops[0]
        self._changes = np.array(instance.units.changes) * instance.units.binds
        self._capacity = instance.units.capacity
        of_stacks = instance.rule.stack_load.units
        self._stack_loads = np.array(of_stacks.loads) * of_stacks.binds
        self._stack_capacity = of_stacks.capacity
        self._stack_count = instance.rule.stack_count
        if self._stack_count == n or (len(self._groups) == 1 and not of_stacks.binds):
            self._stack_count = 0
        self._detours = None
        if self._stack_count == 1 and not timetable.twins and n <= MAX_DETOUR_REQUESTS:
            self._detours = _detours(estimate.reduced_cost)

    def reaches_the_end(self, allowance: Allowance) -> bool:
        """Return whether a tour that keeps every limit has a value below the target."""
        size = 2 * self._n + 2
        zero = np.zeros(1, np.int64)
        labels = _Labels(
            np.packbits([np.arange(size) > 0], axis=1),
            zero,
            np.zeros((1, self._stack_count, 1), np.int16),
            zero,
            self._timetable.opens[:1],
            zero + self._estimate.at_depot(),
        )
        for _ in range(2 * self._n):
            depth = 1 + int(labels.stacks.any(axis=(0, 1)).sum())
            parts: list[_Labels] = []
            step = 1 + _CHUNK_CELLS // size
            for first in range(0, len(labels.lasts), step):
                parts += self._children(labels.only(slice(first, first + step)), depth)
                if sum(len(part.lasts) for part in parts) > _LEAST_MERGE + 2 * len(parts[0].lasts):
                    parts = [self._merged(parts)]
                    allowance.require(len(parts[0].lasts))
            labels = self._merged(parts)
            allowance.spend(len(labels.lasts))
            if not len(labels.lasts):
                return False
        arrivals = labels.times + self._timetable.duration[labels.lasts, -1]
        is_in_time = (arrivals <= self._timetable.closes[-1]) & self._direction.arcs[
            labels.lasts, -1
        ]
        is_below = labels.costs + self._direction.cost[labels.lasts, -1] < self._target
        return bool((is_in_time & is_below).any())

    def _unpacked(self, labels: _Labels) -> Mask:
        return np.unpackbits(labels.unvisited, axis=1, count=2 * self._n + 2).view(bool)

    def _children(self, labels: _Labels, depth: int) -> Iterator[_Labels]:
        n = self._n
        timetable = self._timetable
        unvisited = self._unpacked(labels)
        on_board = unvisited[:, n + 1 : -1].astype(np.int16) - unvisited[:, 1 : n + 1]
        loads = on_board @ self._changes[1 : n + 1]
        for members in (each for each in self._groups if len(each) > 1):
            on_board[:, members] = on_board[:, members].sum(axis=1, keepdims=True)
        allowed = unvisited & self._direction.arcs[labels.lasts]
        allowed &= unvisited.astype(np.float32) @ self._is_before == 0
        allowed[:, n + 1 : -1] &= on_board > 0
        allowed[:, -1] = False
        parents, stops = np.nonzero(allowed)
        tails = labels.lasts[parents]
        times = labels.times[parents] + timetable.duration[tails, stops]
        times = np.maximum(times, timetable.opens[stops])
        priorities = labels.priorities[parents] + self._estimate.reduced_cost[tails, stops]
        fits = loads[parents] + self._changes[stops] <= self._capacity
        kept = np.flatnonzero(
            fits & (priorities < self._target) & (times <= timetable.closes[stops])
        )
        if self._stack_count:
            is_on_top = labels.stacks[parents[kept], :, 0] == timetable.group[stops[kept], None]
            kept = kept[(stops[kept] <= n) | is_on_top.any(axis=1)]

        rest = unvisited[parents[kept]]
        rest[np.arange(len(kept)), stops[kept]] = False
        deadlines = self._leave_by[stops[kept]].min(axis=1, where=rest, initial=NEVER)
        is_in_time = times[kept] <= deadlines
        kept = kept[is_in_time]
        stacks = np.zeros((len(kept), self._stack_count, depth), np.int16)
        stacks[:, :, :-1] = labels.stacks[parents[kept], :, : depth - 1]
        children = _Labels(
            np.packbits(rest[is_in_time], axis=1),
            stops[kept],
            stacks,
            labels.costs[parents[kept]] + self._direction.cost[tails[kept], stops[kept]],
            times[kept],
            priorities[kept],
        )
        if not self._stack_count:
            yield children
        for stack in range(self._stack_count):
            yield self._restacked(children, stack)

    def _restacked(self, labels: _Labels, stack: int) -> _Labels:
        """Load or unload the last stop's load on this stack, in the labels that allow it."""
        groups = self._timetable.group[labels.lasts]
        is_possible = (labels.lasts <= self._n) | (labels.stacks[:, stack, 0] == groups)
        labels = labels.only(is_possible)
        before = labels.stacks[:, stack]
        pushed = np.column_stack([groups[is_possible], before[:, :-1]])
        popped = np.pad(before[:, 1:], ((0, 0), (0, 1)))
        labels.stacks[:, stack] = np.where(labels.lasts[:, None] <= self._n, pushed, popped)
        is_feasible = self._stack_loads[labels.stacks[:, stack]].sum(axis=1) <= self._stack_capacity
        for each in range(self._stack_count):
            is_feasible &= self._can_be_emptied(labels, each)
        labels = labels.only(is_feasible & self._is_promising(labels))
        order = np.argsort(fingerprints(labels.stacks), axis=1)  # the stacks are alike
        return labels._replace(stacks=labels.stacks[np.arange(len(order))[:, None], order])

    def _can_be_emptied(self, labels: _Labels, stack: int) -> Mask:
        """Return whether the loads with a known delivery can leave in their order, and in time."""
        timetable = self._timetable
        times = labels.times
        at = labels.lasts
        is_in_time = np.ones(len(at), bool)
        for deliveries in self._delivery_of[labels.stacks[:, stack].T]:
            is_known = deliveries > 0
            starts = np.maximum(
                times + timetable.shortest[at, deliveries], timetable.opens[deliveries]
            )
            is_in_time &= ~is_known | (starts <= timetable.closes[deliveries])
            times = np.where(is_known, starts, times)
            at = np.where(is_known, deliveries, at)
        is_in_time &= times + timetable.shortest[at, -1] <= timetable.closes[-1]
        return is_in_time

    def _merged(self, parts: list[_Labels]) -> _Labels:
        """Keep the labels below the target that no label of their state beats in cost and time."""
        labels = _Labels(*map(np.concatenate, zip(*parts, strict=True)))
        parts.clear()
        count = len(labels.lasts)
        if not count:
            return labels
        fields = (labels.unvisited, labels.lasts[:, None], labels.stacks.reshape(count, -1))
        states: Any = np.concatenate(fields, axis=1, dtype=np.int16)
        order = np.lexsort((labels.times, labels.costs, fingerprints(states)))
        states = states[order]
        state_numbers = np.append(0, (states[1:] != states[:-1]).any(axis=1).cumsum())
        _, time_ranks = np.unique(labels.times[order], return_inverse=True)
        ranks = time_ranks - count * state_numbers  # so that each state starts a new minimum
        is_earliest = np.append(True, ranks[1:] < np.minimum.accumulate(ranks)[:-1])
        labels = labels.only(order[is_earliest])
        if self._estimate.has_cuts:
            step = 1 + _CHUNK_CELLS // self._n
            for first in range(0, len(labels.lasts), step):
                self._estimate_anew(labels.only(slice(first, first + step)))
        return labels.only(self._is_promising(labels))

    def _is_promising(self, labels: _Labels) -> Mask:
        """Return whether the priority is below the target, with the detours of a single stack."""
        bounds = labels.priorities.copy()
        if self._detours is not None:
            at = labels.lasts
            for deliveries in self._delivery_of[labels.stacks[:, 0].T]:
                bounds += np.where(deliveries > 0, self._detours[at, deliveries], 0)
                at = np.where(deliveries > 0, deliveries, at)
            bounds += self._detours[at, -1]
        return bounds < self._target

    def _estimate_anew(self, labels: _Labels) -> None:
        unvisited = self._unpacked(labels)
        words = Words(
            unvisited @ self._direction.pickup_bit, unvisited @ self._direction.delivery_bit
        )
        labels.priorities[:] = labels.costs + self._estimate.at(words, labels.lasts)
