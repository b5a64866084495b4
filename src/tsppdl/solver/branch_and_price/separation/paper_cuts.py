"""This module turns the cutting plane's cuts and starting pool into rows of the exact search."""

from collections.abc import Iterable
from functools import lru_cache
from operator import attrgetter
from typing import TypeVar

import numpy as np

from tsppdl.base.arrays import Floats, Indices
from tsppdl.cuts.arcs import Arcs
from tsppdl.cuts.cut import Addable, SetCut
from tsppdl.cuts.lifo import separate_lifo
from tsppdl.cuts.ordering import OrderingCut
from tsppdl.cuts.pool import PoolCut, separate_pool
from tsppdl.problem.instance import Instance
from tsppdl.solver.branch_and_price.formulation.cut_rows import ArcCut, CutRow, arc_cut
from tsppdl.solver.branch_and_price.separation.exit_cuts import exit_cut
from tsppdl.solver.branch_and_price.separation.inputs import SeparationData, SeparationRound

_ALL_LIFO_REQUESTS = 50  # with more, finding every violated `lifo` cut takes too long
# How many cuts are found, and how many are passed on, for each that will be kept.
_FOUND = 10
_PASSED_ON = 2

_arcs_of = lru_cache(maxsize=1)(Arcs)
_Found = TypeVar("_Found", SetCut, PoolCut)


def as_cut_row(cut: Addable, instance: Instance) -> CutRow:
    """Return a cut of any built-in class, or a row of the starting pool, as the search holds it."""
    if isinstance(cut, PoolCut):
        return _starting_inequality(cut, instance.n)
    if isinstance(cut, OrderingCut):
        return arc_cut(cut.family, cut.describe(), -cut.most, -1 * cut.tails, ~cut.heads)
    assert isinstance(cut, SetCut)
    if cut.request is None:
        return exit_cut(cut.family, cut.members, instance.units)
    return _lifo_cut(cut, instance.n)


def separate_lifo_cuts(data: SeparationData, round_: SeparationRound) -> list[CutRow]:
    point = round_.support.arcs
    point.flows = data.flows
    point.limit = None if data.contexts.n <= _ALL_LIFO_REQUESTS else _FOUND * data.most_cuts
    found = separate_lifo(point)
    return [_lifo_cut(cut, data.contexts.n) for cut in _most_violated(found, data)]


def separate_starting_inequalities(data: SeparationData, round_: SeparationRound) -> list[CutRow]:
    found = _most_violated(separate_pool(round_.support.arcs), data)
    return [_starting_inequality(cut, data.contexts.n) for cut in found]


def _most_violated(cuts: Iterable[_Found], data: SeparationData) -> list[_Found]:
    violated = [cut for cut in cuts if cut.ratio < 1 - data.min_violation]
    return sorted(violated, key=attrgetter("ratio"))[: _PASSED_ON * data.most_cuts]


def _lifo_cut(cut: SetCut, n: int) -> ArcCut:
    """Return the row that weighs arcs from S or i to S or n+i by -1, and adds the arc (i, n+i)."""
    assert cut.request
    is_pickup = np.arange(2 * n + 2) == cut.request
    is_delivery = np.roll(is_pickup, n)
    tail_factors = np.array([-1 * (cut.members | is_pickup), is_pickup])
    head_factors = np.array([cut.members | is_delivery, is_delivery])
    return arc_cut("lifo", cut.describe(), -int(cut.members.sum()), tail_factors, head_factors)


def _starting_inequality(cut: PoolCut, n: int) -> ArcCut:
    """Return the row that weighs the cut's arcs by -1, with terms by tail, or by head if fewer."""
    arcs = _arcs_of(n)
    columns = cut.row(arcs).columns
    tails = arcs.tails[columns]
    heads = arcs.heads[columns]
    if len(set(tails.tolist())) <= len(set(heads.tolist())):
        tail_factors, head_factors = _terms(tails, heads, arcs.size)
    else:
        head_factors, tail_factors = _terms(heads, tails, arcs.size)
    return arc_cut("pool", cut.describe(), -1, tail_factors, head_factors)


def _terms(ends: Indices, other_ends: Indices, size: int) -> tuple[Floats, Floats]:
    """Return a term for each distinct one of `ends`, which gives its arcs the weight -1."""
    distinct, term = np.unique(ends, return_inverse=True)
    other_factors = np.zeros((len(distinct), size))
    other_factors[term, other_ends] = -1
    own_factors = (distinct[:, None] == np.arange(size)).astype(float)
    return own_factors, other_factors
