"""A context is the request on top of the stack, together with the level of the load on board.

Each load takes a whole number of levels, and loads that fit together take at most `levels`. The
context with request k on top, or 0 for none, at level l has the number l (n+1) + k.
"""

from typing import Any

import numpy as np

from tsppdl.checking.log_fields import Rejected, whole, whole_numbers
from tsppdl.checking.tree.kernels import Whole
from tsppdl.checking.workload import MAX_CHECKED_REQUESTS, MAX_LEVELS, MAX_STEPS
from tsppdl.problem.instance import Instance


class Contexts:
    def __init__(self, instance: Instance, levels: Any, load_levels: Any = None) -> None:
        self.n = instance.n
        if self.n > MAX_CHECKED_REQUESTS:
            raise Rejected(f"a certificate is checked for at most {MAX_CHECKED_REQUESTS} requests")
        self.levels = whole(levels, 0, min(MAX_LEVELS, MAX_STEPS // self.n**3 - 1), "`levels`")
        self.count = (self.levels + 1) * (self.n + 1)
        self.loads, self.capacity = instance.units
        if load_levels is None:
            self._round_down()
        else:
            self._read_load_levels(load_levels)
        self.opened = self._opened()
        """`opened[c, b]` is the context that loading b in c opens, or 0 if no tour can do so."""

    def _round_down(self) -> None:
        self.load_levels = [load * self.levels // max(1, self.capacity) for load in self.loads]
        self._least_weight = [
            divided_up(level * self.capacity, max(1, self.levels))
            for level in range(self.levels + 1)
        ]

    def _read_load_levels(self, listed: Any) -> None:
        """Read the levels, and verify them by a knapsack of the least weight for each level."""
        self.load_levels = [0, *whole_numbers(listed, 0, self.levels, "a load level")]
        if len(self.load_levels) != self.n + 1:
            raise Rejected(f"the certificate needs {self.n} numbers in `load_levels`")
        least = [0] + [self.capacity + 1] * (self.levels + 1)
        for load, rise in zip(self.loads, self.load_levels, strict=True):
            least = [
                min(weight, least[max(0, level - rise)] + load)
                for level, weight in enumerate(least)
            ]
        if least[self.levels + 1] <= self.capacity:
            raise Rejected("the certificate's `load_levels` rule out loads that fit together")
        self._least_weight = least

    def _opened(self) -> Whole:
        size = self.n + 1
        levels_of = [self._levels_with_on_top(k) for k in range(size)]
        opened = np.zeros((self.count, size), np.int64)
        for k in range(size):
            for level in levels_of[k]:
                # What lies beneath k weighs at least what its levels say.
                beneath = self._least_weight[level - self.load_levels[k]]
                room = self.capacity - beneath - self.loads[k]
                for b in range(1, size):
                    new_level = level + self.load_levels[b]
                    if b != k and self.loads[b] <= room and new_level in levels_of[b]:
                        opened[level * size + k, b] = new_level * size + b
        return opened

    def _levels_with_on_top(self, k: int) -> set[int]:
        """Return the levels that request k can reach on top of some of the others."""
        if k == 0:
            return {0}
        made = {self.load_levels[k]}
        for other, rise in enumerate(self.load_levels):
            if other != k and rise > 0:
                made |= {level + rise for level in made if level + rise <= self.levels}
        return {level for level in made if level <= self.levels}


def divided_up(numerator: int, denominator: int) -> int:
    return -(-numerator // denominator)
