"""The dual solution behind a bound, in the form that `tsppdl check` verifies."""

from collections.abc import Iterable
from typing import Any

from tsppdl.base.arrays import Floats
from tsppdl.cuts.arcs import Arcs
from tsppdl.cuts.cut import Addable


def make_certificate(arcs: Arcs, cuts: Iterable[Addable], duals: Floats) -> dict[str, Any]:
    """Return the duals of the degree equations, and each cut whose dual is not zero."""
    vertices = arcs.size - 1
    leave, enter = duals[:vertices].copy(), duals[vertices : 2 * vertices].copy()
    rows = []
    for cut, dual in zip(cuts, duals[2 * vertices :].tolist(), strict=True):
        if (multiplier := -dual) <= 0:
            continue
        rows.append({**cut.describe(), "multiplier": multiplier})
        # The certificate states each row as the paper does, so undo the LP's sparser form.
        if rewritten_by := cut.row(arcs).rewritten_by:
            leave[rewritten_by[0][:-1]] += multiplier
            enter[rewritten_by[1][1:]] -= multiplier
    return {"leave": leave.tolist(), "enter": enter.tolist(), "rows": rows}
