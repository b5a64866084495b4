"""The paper's model: a column for each arc, and each vertex left once and entered once."""

import numpy as np

from tsppdl.base.arrays import Floats, Indices, Mask
from tsppdl.exact.lp.columns import Columns, Steps
from tsppdl.exact.lp.contexts import Contexts
from tsppdl.exact.lp.model import Charges, Prices
from tsppdl.problem.instance import Instance
from tsppdl.problem.tour import Tour

_NEAREST = 5


class ArcModel:
    """Equation t leaves vertex t, and equation 2n + h enters vertex h."""

    def __init__(self, instance: Instance) -> None:
        self.contexts, self._n = Contexts(instance, layered=False), instance.n
        self.equation_count = self.degree_count = 4 * instance.n + 2

    def first_columns(self, costs: Floats, tour: Tour | None) -> Columns:
        wanted = np.zeros(costs.shape, bool)
        np.put_along_axis(wanted, np.argsort(costs, kind="stable")[:, :_NEAREST], True, axis=1)
        if tour:
            wanted[tour[:-1], tour[1:]] = True
        return _columns(wanted & np.isfinite(costs))

    def equations(self, columns: Columns) -> tuple[Indices, Floats]:
        steps = Steps.of(columns)
        return np.hstack([steps.tail, 2 * self._n + steps.head]), np.ones(2)

    def price(self, charges: Charges, duals: Floats, is_held: Mask, bias: float) -> Prices:
        n = self._n
        leave, enter = duals[: 2 * n + 1], duals[2 * n + 1 :]
        beyond_leaving = charges.arcs[:-1, 1:] - leave[:, None]
        wanted = np.zeros(charges.arcs.shape, bool)
        wanted[:-1, 1:] = beyond_leaving < enter - bias
        # With these multipliers no arc is charged less than nothing, and so no walk is.
        cheapest = beyond_leaving.min(axis=0)
        enter = np.where(np.isinf(cheapest), enter, cheapest)
        value, visits = leave.sum() + enter.sum(), enter[:n] + leave[n + 1 :]
        return Prices(value, visits, np.empty(0, np.intp), np.empty(0), _columns(wanted))


def _columns(wanted: Mask) -> Columns:
    columns = np.zeros((np.count_nonzero(wanted), 1, 5), np.int16)
    columns[:, 0, :2] = np.argwhere(wanted)
    return columns
