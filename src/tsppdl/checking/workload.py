"""This module limits the work that a certificate may ask for. docs/certificate.md says why.

Most work is paid for by the length of the log: each leaf, and each use of a cut, takes room in it.
Three things are not. A few numbers can ask for very many levels, define a metric cut with a huge
dynamic programme, or make a negative cycle on which Bellman-Ford never settles. The search does
none of these, so all of them in one certificate share one fixed allowance.
"""

from tsppdl.checking.log_fields import Rejected

MAX_LEVELS = 128
MAX_STEPS = 2**28  # (levels + 1) n^3, which one round of Bellman-Ford over all contexts looks at
MAX_CHECKED_REQUESTS = 645  # the most that MAX_STEPS admits
MAX_TARGET_CELLS = 2**26  # a leaf's block cuts times the contexts, a byte for each
FREE_OPERATIONS = 2**24  # for each metric cut
FREE_STEPS = 2**27  # for a leaf's levels beyond the first two
ALLOWANCE = 2**31  # operations


class Allowance:
    """An allowance counts the operations left for work that no certificate of `solve` needs."""

    def __init__(self) -> None:
        self._operations = ALLOWANCE

    def spend_on_levels(self, n: int, levels: int, passes: int) -> None:
        """Charge for passes over all contexts' steps: one per leaf and per use of a block cut."""
        excess = (levels - 1) * n**3 - FREE_STEPS
        self._spend(passes * max(0, excess), "its many levels")

    def spend_on_metric_cut(self, operations: int) -> None:
        self._spend(max(0, operations - FREE_OPERATIONS), "its large metric cuts")

    def affordable_cycles(self, n: int) -> int:
        return self._operations // (n + 1) ** 3

    def spend_on_cycles(self, n: int, contexts: int) -> None:
        """Charge for the contexts with a negative cycle, where Bellman-Ford runs all n rounds."""
        self._spend(contexts * (n + 1) ** 3, "its negative cycles")

    def _spend(self, operations: int, purpose: str) -> None:
        self._operations -= operations
        if self._operations < 0:
            raise Rejected(
                f"checking it is too much work: {purpose}, which `solve` never writes, "
                f"take it past the limit of {ALLOWANCE:,} extra operations"
            )
