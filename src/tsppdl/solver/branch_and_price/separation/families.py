"""This table lists every family of cuts, and which method separates it when. Add new ones here.

The three methods differ in nothing but their models and this table, so they compare fairly.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from tsppdl.solver.branch_and_price.formulation.contexts import Contexts
from tsppdl.solver.branch_and_price.formulation.cut_rows import CutRow
from tsppdl.solver.branch_and_price.separation.capacity_cuts import separate_capacities
from tsppdl.solver.branch_and_price.separation.connectivity_cuts import (
    refined_connectivity_cut,
    separate_connectivity,
)
from tsppdl.solver.branch_and_price.separation.context_cuts import separate_contexts
from tsppdl.solver.branch_and_price.separation.exit_cuts import (
    separate_precedences,
    separate_subtours,
)
from tsppdl.solver.branch_and_price.separation.inputs import (
    Separate,
    SeparationData,
    SeparationRound,
)
from tsppdl.solver.branch_and_price.separation.metric_cuts import MetricCuts
from tsppdl.solver.branch_and_price.separation.packing_cuts import separate_packings
from tsppdl.solver.branch_and_price.separation.paper_cuts import (
    separate_lifo_cuts,
    separate_starting_inequalities,
)

_NESTING = ("nesting",)
_ON_ARCS = ("arc", "lazy-lifo")


@dataclass(frozen=True)
class Family:
    """A family is one kind of cut, with its separator and the rules for when that runs.

    Attributes:
        name: The name under which a log counts its cuts.
        make_separator: Each thread calls this once, so a separator may keep what it has learnt.
        methods: The methods that separate it on fractional solutions in every round.
        thorough_methods: The methods that separate it on fractional solutions only at the root,
            when the other families find nothing or tail off.
        defines_feasibility: An integer solution that violates no such family is a tour, so every
            method separates them on integer solutions.
        is_heuristic: Its separator may not find a cut again, so its cuts enter the pool at once.
        is_expensive: Whether the first few rounds skip it if they have found other cuts.
        is_randomised: Whether its separator gets the requests in a random order.
        refine: A function that adapts a pooled cut to finer load levels, or returns None.
    """

    name: str
    make_separator: Callable[[SeparationData], Separate]
    methods: tuple[str, ...]
    thorough_methods: tuple[str, ...] = ()
    defines_feasibility: bool = False
    is_heuristic: bool = False
    is_expensive: bool = False
    is_randomised: bool = True
    refine: Callable[[CutRow, Contexts], CutRow | None] = lambda *_: None


def _unchanged(cut: CutRow, _: Contexts) -> CutRow:
    return cut


def _stateless(
    separate: Callable[[SeparationData, SeparationRound], list[CutRow]],
) -> Callable[[SeparationData], Separate]:
    return lambda data: partial(separate, data)


FAMILIES = (
    Family("pool", _stateless(separate_starting_inequalities), _ON_ARCS),
    Family(
        "sec",
        _stateless(separate_subtours),
        _ON_ARCS,
        _NESTING,
        defines_feasibility=True,
        refine=_unchanged,
    ),
    Family(
        "prec",
        _stateless(separate_precedences),
        _ON_ARCS,
        _NESTING,
        defines_feasibility=True,
        refine=_unchanged,
    ),
    Family(
        "load",
        _stateless(separate_capacities),
        _ON_ARCS + _NESTING,
        defines_feasibility=True,
        is_heuristic=True,
        refine=_unchanged,
    ),
    Family(
        "packing",
        _stateless(separate_packings),
        _ON_ARCS + _NESTING,
        is_heuristic=True,
        is_randomised=False,
        refine=_unchanged,
    ),
    Family("lifo", _stateless(separate_lifo_cuts), ("arc",), defines_feasibility=True),
    Family("context", _stateless(separate_contexts), _NESTING),
    Family("descent", _stateless(separate_connectivity), _NESTING, refine=refined_connectivity_cut),
    Family(
        "metric", MetricCuts, _NESTING, is_heuristic=True, is_expensive=True, is_randomised=False
    ),
)


def counted_families(method: str) -> list[str]:
    """Return the families that a log counts: all but those that need a model the method lacks."""
    return [family.name for family in FAMILIES if method in _NESTING or family.methods != _NESTING]
