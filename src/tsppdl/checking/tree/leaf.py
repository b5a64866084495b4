"""The bound of one leaf, in whole numbers of a unit of 2^-scale.

A tour is one walk for each context: from the context's request, over the blocks loaded directly
on it, to its delivery. Take any `visits` w, `links` z, and multipliers m >= 0 of rows that the
tour obeys. Charge each step its arc's cost, less m times its weight in each row; and if it loads a
request b, less w[b], plus z of the context that this opens. Then the tour costs at least

    sum(w) + sum(m least) + sum over k of (what k's walk is charged - z of its context),

and each term of the last sum is at least the least one over all of k's contexts and walks.
"""

from collections.abc import Mapping
from fractions import Fraction
from functools import lru_cache
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tsppdl.checking.rows import Rejected, whole
from tsppdl.checking.tree.kernels import BARRED, LIMIT, least_charges
from tsppdl.checking.tree.tree_rows import Restriction, Setting, TreeRow

_MAX_BLOCK_BYTES = 2**26


def leaf_bound(setting: Setting, restriction: Restriction, leaf: Mapping[str, Any]) -> Fraction:
    n, scale = setting.n, whole(leaf["scale"], -64, 1200, "`scale`")
    visits = [whole(w, -LIMIT, LIMIT, "a visit's multiplier") for w in leaf["visits"]]
    if len(visits) != n:
        raise Rejected(f"it needs {n} multipliers in `visits`")
    links, is_given = np.zeros(setting.contexts, np.int64), np.zeros(setting.contexts, bool)
    for context, link in _pairs(leaf["links"], setting.contexts, 1, "a context"):
        links[context], is_given[context] = whole(link, -LIMIT, LIMIT, "a link"), True

    paid_anyway, costs = _whole_costs(setting, scale)
    total, charges = paid_anyway + sum(visits), costs.copy()
    charges[:, 1 : n + 1] -= np.array(visits)
    cuts = ((setting.cut(k), m) for k, m in _pairs(leaf["cuts"], setting.cut_count, 0, "a cut"))
    block_rows: list[TreeRow] = []
    room, block_multipliers = LIMIT, []
    for row, multiplier in chain(zip(restriction.rows, leaf["branches"], strict=True), cuts):
        whole(multiplier, 0, LIMIT, "a row's multiplier")
        room -= multiplier * (1 if row.arcs is None else int(np.abs(row.arcs).max()))
        if room < 0 or len(block_rows) * setting.contexts > _MAX_BLOCK_BYTES:
            raise Rejected("its rows are too many, or their multipliers could overflow")
        total += multiplier * row.least
        if row.arcs is not None:
            charges -= np.int64(multiplier) * row.arcs
        else:
            block_rows.append(row)
            block_multipliers.append(multiplier)
    charges[~restriction.arcs] = BARRED  # no tour of the leaf drives these, so any charge will do

    more = [(*pair, number) for number, row in enumerate(block_rows) for pair in row.more]
    terms = least_charges(
        charges,
        restriction.parents,
        setting.opened,
        links,
        is_given,
        np.array([row.chosen for row in block_rows], bool).reshape(-1, setting.contexts).T.copy(),
        np.array(sorted(more, reverse=True), np.int64).reshape(-1, 3),
        np.array([row.unless for row in block_rows], np.int64).reshape(-1, 2),
        np.array(block_multipliers, np.int64),
    )
    return Fraction(total + sum(terms.tolist())) / Fraction(2) ** scale


def _pairs(flat: Any, count: int, lowest: int, what: str) -> list[tuple[int, Any]]:
    """A list that alternates a number below `count` with its multiplier."""
    if len(flat) > 2 * count:
        raise Rejected(f"it names {what} twice")
    numbers = (whole(number, lowest, count - 1, what) for number in flat[::2])
    return list(zip(numbers, flat[1::2], strict=True))


@lru_cache(maxsize=4)
def _whole_costs(setting: Setting, scale: int) -> tuple[int, NDArray[np.int64]]:
    """Costs rounded down, less each vertex's cheapest way out and in, which every tour pays."""
    costs, paid_anyway = np.zeros(setting.arcs.shape, object), 0
    unit = Fraction(2) ** -scale
    values, places = np.unique(setting.instance.cost[setting.arcs], return_inverse=True)
    costs[setting.arcs] = np.array([Fraction(c) // unit for c in values.tolist()], object)[places]
    for lines, allowed in ((costs, setting.arcs), (costs.T, setting.arcs.T)):
        for line, mask in zip(lines, allowed, strict=True):
            cheapest = min(line[mask], default=0)
            line[mask] -= cheapest
            paid_anyway += cheapest
    return paid_anyway, np.minimum(costs, 2 * LIMIT).astype(np.int64)  # less can only weaken it
