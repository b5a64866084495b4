"""The timed sweep finds the best tour below a target, or as a beam search a good tour quickly."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from tsppdl.base.arrays import Indices
from tsppdl.cuts.arcs import mirror_vertices
from tsppdl.problem.stack_assignment import Stacks
from tsppdl.problem.tour import Tour, separate_stacks
from tsppdl.solver.core.scaled_costs import ScaledCosts
from tsppdl.solver.core.stop_signal import StopSignal
from tsppdl.solver.dynamic_programming.lp.duals import Duals
from tsppdl.solver.dynamic_programming.sweeps.layers import StateBudget, bytes_of
from tsppdl.solver.dynamic_programming.timed.day import WORD_BITS, Day, stop_words
from tsppdl.solver.dynamic_programming.timed.extension import Parent, Prices, extend
from tsppdl.solver.dynamic_programming.timed.labels import (
    DOMINATED,
    NONE,
    Labels,
    Numbers,
    Piles,
    link_all,
)

_CHUNK_WORK = 400_000  # labels times requests, between two looks at the stop signal


class _Trail(NamedTuple):
    """A trail is what stays of a layer, to trace a tour back."""

    lasts: np.ndarray
    parents: Numbers
    handled: Numbers


class TimedProgramme:
    """This programme sweeps a day once. With over 62 requests, the duals must have no cuts."""

    def __init__(self, day: Day, duals: Duals, stop: StopSignal) -> None:
        self._day = day
        self._rules = day.rules
        self._n = day.instance.n
        self._duals = duals.mirrored() if day.is_backward else duals
        self._prices = Prices.of(day, self._duals, stop.check)
        self._stop = stop
        self._words = -(-self._n // WORD_BITS)
        self._parent = Parent(np.arange(2 * self._n + 2) > 0, np.zeros(self._n + 1, np.int64))
        self._piles = Piles.of(self._rules)

    @classmethod
    def for_any_tour(cls, day: Day, stop: StopSignal) -> tuple["TimedProgramme", int, int]:
        """Return a programme with no LP, the scale of its values, and a target above every tour."""
        scaled = ScaledCosts(day.instance, day.arcs, None, is_reduced=False)
        duals = Duals.of_reduction(day.instance, scaled, day.ordered_arcs)
        return cls(day, duals, stop), scaled.scale, scaled.least_value_for(scaled.cutoff(None))

    def proof(self) -> dict[str, Any]:
        """Return the fields that a certificate needs beside its scale, target and states."""
        direction = "backward" if self._day.is_backward else "forward"
        return {"twins": self._day.twins, direction: self._duals.to_dict()}

    def best_tour_below(
        self, target: int, budget: StateBudget, beam_width: int | None = None
    ) -> tuple[Tour, Stacks] | None:
        """Return the tour of least value with its stacks, or None if none is below the target.

        With a `beam_width`, only so many labels of each layer are kept, and nothing is proven.
        """
        self._piles = Piles.of(self._rules)
        labels = self._at_depot()
        trails = []
        for _ in range(2 * self._n):
            labels = self._extended(labels, target, budget)
            if not len(labels.times):
                return None
            if beam_width and len(labels.times) > beam_width:
                labels = labels.only(np.lexsort((labels.times, self._bounds(labels)))[:beam_width])
            lasts = labels.keys[:, 2 * self._words].astype(np.int16)
            trails.append(_Trail(lasts, labels.parents, labels.handled))
            budget.held_bytes += bytes_of(trails[-1])
            budget.relaxed_states += len(lasts)
        rules = self._rules
        values = labels.values + self._prices.step[lasts, -1]
        is_in_time = labels.times + rules.duration[lasts, -1] <= rules.latest[-1]
        values[~(is_in_time & rules.arcs[lasts, -1])] = target
        label = int(values.argmin())
        if values[label] >= target:
            return None
        moves = []
        for trail in reversed(trails):
            moves.append((int(trail.lasts[label]), int(trail.handled[label])))
            label = trail.parents[label]
        return self._real_tour(moves[::-1])

    def _bounds(self, labels: Labels) -> Indices:
        """Return each label's priority, with the detours that its stack forces."""
        tops = labels.keys[:, -1] * (self._rules.stack_count > 0)
        to_top = self._prices.detours[labels.keys[:, 2 * self._words], self._piles.first_due[tops]]
        bounds: Indices = labels.priorities + to_top + self._piles.detour[tops]
        return bounds

    def _at_depot(self) -> Labels:
        labels = Labels.empty(1, 2 * self._words + 1 + self._rules.stack_count)
        labels.keys[0] = 0
        labels.keys[0, : 2 * self._words] = stop_words(np.ones((1, 2 * self._n + 2), bool))
        labels.values[0] = self._duals.leave.sum() + self._duals.enter.sum()
        labels.priorities[0] = self._duals.bound
        labels.times[0] = self._rules.earliest[0]
        return labels

    def _extended(self, labels: Labels, target: int, budget: StateBudget) -> Labels:
        most = 2 * self._n * max(1, self._rules.stack_count)  # children of one label
        bytes_each = bytes_of(labels) // len(labels.times)
        children = Labels.empty(0, labels.keys.shape[1])
        count = 0
        done = 0
        while done < len(labels.times):
            self._stop.check()
            if count + most > len(children.times):
                room = max(2 * len(labels.times), 3 * count // 2) + 4 * most
                slot_count = 1 << (3 * room // 2).bit_length()
                in_use = bytes_of(labels) + 2 * bytes_of(self._piles) + 4 * slot_count
                budget.require(in_use + 2 * room * bytes_each, count)
                children = children.resized(count, room)
                slots = np.full(slot_count, NONE, np.int32)
                link_all(children, count, slots)
            self._piles = self._piles.with_room_for(4 * most)
            end = min(done + _CHUNK_WORK // self._n, len(labels.times))
            done, count = extend(
                self._rules,
                self._prices,
                target,
                labels,
                done,
                end,
                self._parent,
                children,
                count,
                slots,
                self._piles,
            )
        return children.only(np.flatnonzero(children.priorities[:count] != DOMINATED))

    def _real_tour(self, moves: Sequence[tuple[int, int]]) -> tuple[Tour, Stacks]:
        """Return the tour of these stops and piles, naming each twin after its load."""
        n = self._n
        rules = self._rules
        tops = [0] * rules.stack_count
        loaded_at: dict[int, list[int]] = defaultdict(list)  # by stack, or with none by group
        tour = [0, *(stop for stop, _ in moves), 2 * n + 1]
        stacks = [1] * n
        for place, (stop, pile) in enumerate(moves, start=1):
            stack = int(rules.group[stop])
            if tops:
                beneath = int(self._piles.beneath[pile])
                stack = tops.index(beneath if stop <= n else pile)
                tops[stack] = pile if stop <= n else beneath
            if stop <= n:
                loaded_at[stack].append(place)
                continue
            pickup_place = loaded_at[stack].pop()
            request = tour[pickup_place] if rules.group_delivery[rules.group[stop]] else stop - n
            tour[pickup_place] = request
            tour[place] = n + request
            stacks[request - 1] = stack + 1 if tops else 1
        if self._day.is_backward:
            tour = mirror_vertices(n)[tour[::-1]].tolist()
        rule = self._day.instance.rule
        if not rule.names_stacks:
            return tuple(tour), ()
        return tuple(tour), separate_stacks(tour) if rule.stack_count == n else tuple(stacks)
