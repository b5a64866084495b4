"""The global bound is a lower bound on the length of every tour."""

import math
import threading
from collections.abc import Callable

from tsppdl.solver.core.incumbent import Incumbent


class GlobalBound:
    """The global bound only rises, and never above the incumbent's length.

    Attributes:
        value: A length that no tour is shorter than.
        at_root: The bound before any branching; None until the root is done.
        is_closed: Whether no tour is better than the incumbent.
    """

    def __init__(self, incumbent: Incumbent, on_rise: Callable[[], None]) -> None:
        self._incumbent = incumbent
        self._on_rise = on_rise
        self._lock = threading.Lock()
        self.value = -math.inf
        self.at_root: float | None = None
        self.is_closed = False

    def raise_to(self, bound: float) -> None:
        with self._lock:
            bound = min(bound, self._incumbent.length)
            if bound > self.value:
                self.value = bound
                self._on_rise()

    def record_root(self, bound: float) -> None:
        """Record the bound at the root of a tree, and keep the best if there are several trees."""
        bound = min(bound, self._incumbent.length)
        self.at_root = bound if self.at_root is None else max(self.at_root, bound)

    def close(self) -> None:
        self.value = self._incumbent.length
        self.is_closed = True
        if self.at_root is None and self._incumbent.tour is not None:
            self.at_root = self._incumbent.length
