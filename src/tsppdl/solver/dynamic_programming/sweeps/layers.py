"""States are stored in layers, and a budget limits the memory that they take.

The *code* of a set of visited stops has a digit in base 3 for each request: 0 if it waits, 1 if it
is on board, and 2 if it is delivered. So a visit adds a power of 3, and the code of the unvisited
stops, as a tour driven backwards sees them, is 3^n - 1 less that of the visited ones.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tsppdl.base.arrays import Indices
from tsppdl.base.compiling.kernels import kernel
from tsppdl.base.settings import MAX_SWEEP_STATES

Stops = NDArray[np.uint8]


class Layer(NamedTuple):
    """A layer holds the states with one number of visited stops, in the order of their codes."""

    codes: Indices
    lasts: Stops
    costs: Indices

    @classmethod
    def of_zeros(cls, count: int) -> "Layer":
        """Return `count` states of zeros. One such state is the vehicle at its depot."""
        return cls(np.zeros(count, np.intp), np.zeros(count, np.uint8), np.zeros(count, np.intp))


def bytes_of(arrays: Iterable[np.ndarray]) -> int:
    return sum(array.nbytes for array in arrays)


class OverBudget(Exception):
    """The states would take more memory than they may."""


class StateBudget:
    """A budget counts and limits the memory and the states of one run of the sweeps.

    Attributes:
        held_bytes: The bytes of the layers that are finished and still needed.
        relaxed_states: How many states the sweeps without stacks have kept.
        stacked_states: How many states the sweep with stacks has kept.
    """

    def __init__(self, megabytes: float, most_states: int = MAX_SWEEP_STATES) -> None:
        self._most_states = most_states
        self._bytes = megabytes * 2**20
        self.held_bytes = 0
        self.relaxed_states = 0
        self.stacked_states = 0

    @property
    def states(self) -> int:
        return self.relaxed_states + self.stacked_states

    def require(self, further_bytes: int, further_states: int = 0) -> None:
        has_too_many = self.states + further_states > self._most_states
        if has_too_many or self.held_bytes + further_bytes > self._bytes:
            raise OverBudget


@kernel
def first_at_least(codes: Indices, code: int) -> int:
    """Return the first index with at least this code. NumPy's search takes seconds to compile."""
    low = 0
    high = len(codes)
    while low < high:
        middle = (low + high) // 2
        if codes[middle] < code:
            low = middle + 1
        else:
            high = middle
    return low
