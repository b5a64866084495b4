"""What sets the three methods apart. All else is the same for them, so they compare fairly."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Method:
    """The families are those separated on fractional points, at the root and below it."""

    nesting: bool
    root_families: tuple[str, ...]
    tree_families: tuple[str, ...]
    metric_cuts: bool = False

    @property
    def families(self) -> tuple[str, ...]:
        """Every family that it can add. All methods check `lifo` on integer points."""
        metric = ("metric",) if self.metric_cuts else ()
        return tuple(dict.fromkeys((*self.root_families, "lifo", *metric)))


_WITHOUT_LIFO = ("pool", "sec", "prec")
_ON_ARCS = (*_WITHOUT_LIFO, "lifo")

BY_NAME = {
    "nesting": Method(
        True, (*_ON_ARCS, "context", "descent"), ("sec", "prec", "descent"), metric_cuts=True
    ),
    "arc": Method(False, _ON_ARCS, _ON_ARCS),
    "lazy-lifo": Method(False, _WITHOUT_LIFO, _WITHOUT_LIFO),
}
