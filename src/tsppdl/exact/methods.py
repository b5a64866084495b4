"""What sets the three methods apart. All else is the same for them, so they compare fairly."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Method:
    """The families separated on fractional points: in the root's thorough rounds, and in others."""

    nesting: bool
    root_families: tuple[str, ...]
    tree_families: tuple[str, ...]


# An integer point that violates none of these is a feasible tour.
INTEGER_FAMILIES = ("sec", "prec", "lifo", "load")

_WITHOUT_LIFO = ("pool", "sec", "prec", "load")
_ON_ARCS = (*_WITHOUT_LIFO, "lifo")
_NESTING = ("load", "context", "descent", "metric")

BY_NAME = {
    "nesting": Method(True, ("sec", "prec", *_NESTING), _NESTING),
    "arc": Method(False, _ON_ARCS, _ON_ARCS),
    "lazy-lifo": Method(False, _WITHOUT_LIFO, _WITHOUT_LIFO),
}

# What a result counts, by whether its method is `nesting`.
COUNTED_FAMILIES = {False: _ON_ARCS, True: (*_ON_ARCS, "context", "descent", "metric")}
