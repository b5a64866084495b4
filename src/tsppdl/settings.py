"""What a user can ask of the solvers: strategies, methods and sizes. Cheap to import."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, fields
from typing import Any

from tsppdl.base.errors import InputError, unknown_name

PAPER_CLASSES = ("sec", "prec", "lifo")
SELECTIONS = ("first", "most_violated", "all")
SOLVERS = ("gurobi", "highs")
METHODS = ("nesting", "arc", "lazy-lifo")
MAX_BOUND_REQUESTS = 500
MAX_SOLVE_REQUESTS = 500  # each round of pricing takes up to n^3 steps
MAX_STACKS_REQUESTS = 100  # for `solve` under another loading rule than one stack
SWEEP_MEGABYTES = 6000  # what its dynamic programme may take, unless the caller says otherwise
PROOF_SECONDS = (
    60  # for proving the user's own cuts after one run, unless the caller says otherwise
)
REFERENCE_SHARE = 0.04  # what the reference runs add to the time of a long run in the pipeline
EVALUATION_LICENCE = (
    "Gurobi runs under its evaluation licence, which allows no production use and forbids "
    "publishing benchmark results. To publish times, use HiGHS or a full licence."
)
CAPACITY_IGNORED = "the cutting plane ignores the capacity, so its bound is valid but may be weaker"

_RESERVED = {"successor", "predecessor", "pair", "iter"}  # pool families, and a column of Table 2
CHOICES: dict[str, tuple[str | bool, ...]] = {
    "per": ("class", "round"),
    "pool": (True, False, "with_cuts"),
    "depot_arcs": ("forbidden", "free"),
    "max_flow": ("compiled", "lp"),
}


def _require_count(key: str, value: object) -> None:
    if isinstance(value, bool) or not isinstance(value, int) or value < 1:
        raise InputError(f"{key} must be a whole number of at least 1, not {value!r}")


def _require_known(settings: Mapping[str, Any], kind: type) -> None:
    known = [field.name for field in fields(kind)]
    for key in settings:
        if key not in known:
            raise InputError(unknown_name("setting", key, known))


@dataclass(frozen=True, kw_only=True)
class TailingOff:
    """Stop once the last `window` rounds have raised the bound by less than `min_gain` of it."""

    window: int = 10
    min_gain: float = 1e-4

    def __post_init__(self) -> None:
        _require_count("window", self.window)
        if not isinstance(self.min_gain, int | float) or not 0 < self.min_gain < 1:
            raise InputError(f"min_gain must lie between 0 and 1, not {self.min_gain!r}")

    def has_set_in(self, bounds: Sequence[float]) -> bool:
        if len(bounds) <= self.window:
            return False
        return bounds[-1] - bounds[-1 - self.window] < self.min_gain * abs(bounds[-1])


@dataclass(frozen=True, kw_only=True)
class Strategy:
    """The settings of an entry under `strategies` in config.yaml; docs/strategies.md has each.

    None means no limit for `max_cuts` and `lifo_candidates`, and never for `tailing_off`.
    `from_dict` takes the config's spelling, in which the two limits follow `select` by default.
    """

    classes: tuple[str, ...] = PAPER_CLASSES
    exhaust: tuple[str, ...] = ()
    select: str = "first"
    per: str = "class"
    max_cuts: int | None = 1
    lifo_candidates: int | None = 10
    tailing_off: TailingOff | None = TailingOff()
    pool: bool | str = True
    depot_arcs: str = "forbidden"
    max_flow: str = "compiled"
    plugin: str | None = None

    def __post_init__(self) -> None:
        for key, choices in CHOICES.items():
            if getattr(self, key) not in choices:
                raise InputError(unknown_name(f"value of {key}", getattr(self, key), choices))
        for key in ("max_cuts", "lifo_candidates"):
            if getattr(self, key) is not None:
                _require_count(key, getattr(self, key))
        for key in ("classes", "exhaust"):
            names = getattr(self, key)
            if not isinstance(names, list | tuple) or len(set(names)) < len(names):
                raise InputError(f"{key} must be a list of different cut classes, not {names!r}")
            object.__setattr__(self, key, tuple(names))
        for name in self.exhaust:
            if name not in self.classes:
                raise InputError(unknown_name("class to exhaust", name, self.classes))
        if taken := _RESERVED.intersection(self.classes):
            raise InputError(f"the class name {taken.pop()!r} is reserved")
        if self.plugin is None:
            if self.select not in SELECTIONS:
                raise InputError(unknown_name("selection rule", self.select, SELECTIONS))
            if self.own_classes:
                raise InputError(unknown_name("cut class", self.own_classes[0], PAPER_CLASSES))

    @property
    def own_classes(self) -> list[str]:
        """The classes that the plugin has to supply."""
        return [name for name in self.classes if name not in PAPER_CLASSES]

    @classmethod
    def from_dict(cls, settings: Mapping[str, Any]) -> "Strategy":
        resolved = dict(settings)
        resolved.pop("label", None)  # it is for the tables, and changes no run
        _require_known(resolved, cls)
        if resolved.get("select", "first") not in ("first", "most_violated"):
            resolved = {"max_cuts": None, "lifo_candidates": None, **resolved}
        stop = resolved.get("tailing_off", True)
        if isinstance(stop, Mapping):
            _require_known(stop, TailingOff)
            resolved["tailing_off"] = TailingOff(**stop)
        elif stop is None or isinstance(stop, bool):
            resolved["tailing_off"] = TailingOff() if stop else None
        else:
            raise InputError(f"tailing_off must be false, or window and min_gain, not {stop!r}")
        return cls(**resolved)

    def to_dict(self) -> dict[str, Any]:
        settings = asdict(self)
        lists = {"classes": list(self.classes), "exhaust": list(self.exhaust)}
        return {**settings, **lists, "tailing_off": settings["tailing_off"] or False}


PAPER_STRATEGIES = {
    "s1": Strategy(),
    "s2": Strategy(exhaust=("sec", "prec")),
    "s3": Strategy(select="most_violated"),
    "s4": Strategy(exhaust=("sec", "prec"), select="most_violated"),
    "s5": Strategy(select="most_violated", per="round"),
}
BUILT_IN_STRATEGIES = {
    **PAPER_STRATEGIES,
    "s6": Strategy.from_dict({"exhaust": ["sec", "prec"], "select": "all", "pool": "with_cuts"}),
}


def resolve_strategy(strategy: str | Mapping[str, Any]) -> Strategy:
    if isinstance(strategy, Mapping):
        return Strategy.from_dict(strategy)
    if not isinstance(strategy, str) or strategy not in BUILT_IN_STRATEGIES:
        raise InputError(unknown_name("strategy", strategy, BUILT_IN_STRATEGIES))
    return BUILT_IN_STRATEGIES[strategy]
