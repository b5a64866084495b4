"""This module lists the changes to the paper's strategies that its claims are about."""

from typing import NamedTuple

from tsppdl.cuts.strategies.strategy import PAPER_STRATEGIES, Strategy


class Change(NamedTuple):
    """A change is one setting in which a variant differs from the paper's strategy."""

    words: str
    setting: str
    value: object


LP_FLOWS = Change("LP flows", "max_flow", "lp")
FREE_DEPOT_ARCS = Change("free depot arcs", "depot_arcs", "free")
LIFO_EXHAUSTED = Change("lifo exhausted", "exhaust", ["sec", "prec", "lifo"])
NO_POOL = Change("no pool", "pool", False)
NO_TAILING_OFF = Change("no tailing off", "tailing_off", False)
_CHANGES = (LP_FLOWS, FREE_DEPOT_ARCS, LIFO_EXHAUSTED, NO_POOL, NO_TAILING_OFF)


def is_paper_variant(base: Strategy, variant: Strategy) -> bool:
    """Return whether the variant is one of the paper's strategies with only such changes."""
    original = base.to_dict()
    changed = [
        (key, value) for key, value in variant.to_dict().items() if original.get(key) != value
    ]
    known = [(change.setting, change.value) for change in _CHANGES]
    return base in PAPER_STRATEGIES.values() and all(each in known for each in changed)
