"""This module defines the settings of a strategy, and the built-in strategies."""

import json
from collections.abc import Collection, Mapping, Sequence
from dataclasses import asdict, dataclass, field, fields
from numbers import Real
from typing import Any

from tsppdl.base.arguments import whole_number
from tsppdl.base.errors import InputError, unknown_name
from tsppdl.base.settings import SOLVERS
from tsppdl.cuts.strategies.own_code import OwnCode
from tsppdl.cuts.tailing_off import has_tailed_off

PAPER_CLASSES = ("sec", "prec", "lifo")
CLASSES = (*PAPER_CLASSES, "pi", "sigma", "order")
SELECTIONS = ("first", "most_violated", "all", "efficacy")
CHOICES: dict[str, tuple[str | bool, ...]] = {
    "per": ("class", "round"),
    "pool": (True, False, "with_cuts"),
    "depot_arcs": ("forbidden", "free"),
    "max_flow": ("compiled", "lp"),
    "lp_method": ("dual", "primal", "barrier"),
}
# These names always mean our code. For the others, a function of the user's comes first.
FIXED_NAMES = (*PAPER_CLASSES, "first", "most_violated", "all")

_RESERVED = {"successor", "predecessor", "pair", "iter"}  # pool families, and a column of Table 2
# A log lists these only where they are set, so that other runs keep the settings that they had.
_OPTIONAL = (
    *("max_parallelism", "every", "purge_after", "in_out", "max_rounds"),
    *("solver", "lp_method", "options"),
)


def _share(key: str, value: object, *, may_be_zero: bool) -> float:
    is_share = isinstance(value, Real) and not isinstance(value, bool) and 0 <= float(value) <= 1
    if not is_share or not (value or may_be_zero):
        lowest = "from 0" if may_be_zero else "above 0 and up"
        raise InputError(f"{key} must be a number {lowest} to 1, not {value!r}")
    return float(value)  # type: ignore[arg-type]


def _require_known(settings: Mapping[str, Any], kind: type) -> None:
    known = [each.name for each in fields(kind) if each.compare]
    for key in settings:
        if key not in known:
            raise InputError(unknown_name("setting", key, known))


@dataclass(frozen=True, kw_only=True)
class TailingOff:
    """This ends a run once `window` rounds raise the bound by less than `min_gain` of its value."""

    window: int = 10
    min_gain: float = 1e-4

    def __post_init__(self) -> None:
        object.__setattr__(self, "window", whole_number("window", self.window, 1))
        if not isinstance(self.min_gain, int | float) or not 0 < self.min_gain < 1:
            raise InputError(f"min_gain must lie between 0 and 1, not {self.min_gain!r}")

    @classmethod
    def from_setting(cls, setting: object) -> "TailingOff | None":
        if isinstance(setting, Mapping):
            _require_known(setting, cls)
            return cls(**setting)
        if setting is None or isinstance(setting, bool):
            return cls() if setting else None
        raise InputError(f"tailing_off must be false, or window and min_gain, not {setting!r}")

    def has_set_in(self, bounds: Sequence[float]) -> bool:
        return has_tailed_off(bounds, self.window, self.min_gain * abs(bounds[-1]))


@dataclass(frozen=True, kw_only=True)
class Strategy:
    """A strategy holds an entry of `strategies` in config.yaml; see docs/strategies.md.

    None means no limit, or never. `from_dict` takes the config's spelling and checks it. There,
    the defaults of `max_cuts` and `lifo_candidates` follow `select`.
    """

    classes: tuple[str, ...] = PAPER_CLASSES
    exhaust: tuple[str, ...] = ()
    select: str = "first"
    per: str = "class"
    max_cuts: int | dict[str, int | None] | None = 1
    lifo_candidates: int | None = 10
    tailing_off: TailingOff | None = TailingOff()
    pool: bool | str = True
    depot_arcs: str = "forbidden"
    max_flow: str = "compiled"
    plugin: str | None = None
    max_parallelism: float | None = None
    every: dict[str, int] = field(default_factory=dict)
    purge_after: int | None = None
    in_out: float = 1
    max_rounds: int | None = None
    solver: str | None = None
    lp_method: str = "dual"
    options: dict[str, Any] = field(default_factory=dict)
    code: OwnCode = field(default_factory=OwnCode, compare=False, repr=False)

    def is_own(self, name: str) -> bool:
        """Return whether this name of a class or a rule means a function of the user's."""
        return _is_own(name, self.code)

    @property
    def own_classes(self) -> list[str]:
        return list(filter(self.is_own, self.classes))

    def classes_in_round(self, number: int) -> tuple[list[str], list[str]]:
        """Return the classes that are due in this round, and the others."""
        due = [name for name in self.classes if number % self.every.get(name, 1) == 0]
        return due, [name for name in self.classes if name not in due]

    @classmethod
    def from_dict(cls, settings: Mapping[str, Any]) -> "Strategy":
        given = dict(settings)
        given.pop("label", None)  # it is for the tables, and changes no run
        if "grid" in given:
            raise InputError("a grid gives several strategies, so only config.yaml can have one")
        _require_known(given, cls)
        for key, choices in (CHOICES | {"solver": SOLVERS}).items():
            if key in given and given[key] not in (*choices, getattr(cls, key)):
                raise InputError(unknown_name(f"value of {key}", given[key], choices))
        if given.get("plugin") is not None:
            given["plugin"] = str(given["plugin"])
        code = OwnCode(given.get("plugin"))
        given |= _named_settings(given, code)
        given |= _numeric_settings(given, code)
        strategy = cls(**given, code=code)
        own_names = list(filter(strategy.is_own, [*strategy.classes, strategy.select]))
        code.require_callable(own_names, strategy.options)
        return strategy

    def to_dict(self) -> dict[str, Any]:
        """Return the settings as a log holds them."""
        plain = Strategy()
        settings = {
            each.name: getattr(self, each.name)
            for each in fields(self)
            if each.compare
            and (
                each.name not in _OPTIONAL or getattr(self, each.name) != getattr(plain, each.name)
            )
        }
        settings["tailing_off"] = asdict(self.tailing_off) if self.tailing_off else False
        if self.options:
            settings["options"] = {key: _as_json(value) for key, value in self.options.items()}
        return {key: _as_json(value) for key, value in settings.items()}

    def logged(self) -> dict[str, Any]:
        """Return what a log's `parameters` say about the strategy."""
        digest = {"plugin_digest": self.code.digest} if self.plugin else {}
        return {"strategy": self.to_dict(), **digest}


def _as_json(value: object) -> Any:
    """Return a copy as JSON holds it. In Python an option may be any object, which becomes text."""
    try:
        return json.loads(json.dumps(value, allow_nan=False))
    except (TypeError, ValueError):
        return repr(value)


def _is_own(name: str, code: OwnCode) -> bool:
    return name in code.functions and name not in FIXED_NAMES


def _name_of(value: object, code: OwnCode, built_in: Collection[str]) -> Any:
    """Return the name of a function, or one of ours in lower case, or else the value itself."""
    if callable(value):
        return code.name_for(value, (*FIXED_NAMES, *_RESERVED))
    if isinstance(value, str) and value not in code.functions and value.lower() in built_in:
        return value.lower()
    return value


def _known_name(value: object, code: OwnCode, built_in: Sequence[str], what: str) -> str:
    name = _name_of(value, code, built_in)
    if isinstance(name, str) and (name in built_in or _is_own(name, code)):
        return name
    if code.path is None:
        raise InputError(unknown_name(what, name, built_in))
    raise InputError(unknown_name("function", name, [*code.functions, *built_in]), code.path)


def _named_settings(given: Mapping[str, Any], code: OwnCode) -> dict[str, Any]:
    """Return the checked settings that name classes, rules and options."""
    lists = {}
    for key, default in (("classes", PAPER_CLASSES), ("exhaust", ())):
        values = given.get(key, default)
        is_list = isinstance(values, list | tuple)
        names = [_name_of(value, code, CLASSES) for value in values] if is_list else []
        if not is_list or any(names.count(name) > 1 for name in names):
            raise InputError(f"{key} must be a list of different cut classes, not {values!r}")
        lists[key] = tuple(names)
    for name in lists["exhaust"]:
        if name not in lists["classes"]:
            raise InputError(unknown_name("class to exhaust", name, lists["classes"]))
    for name in lists["classes"]:
        if isinstance(name, str) and name in _RESERVED:
            raise InputError(f"the class name {name!r} is reserved")
        _known_name(name, code, CLASSES, "cut class")
    select = _known_name(given.get("select", "first"), code, SELECTIONS, "selection rule")
    return {**lists, "select": select, "options": _mapping(given, "options")}


def _numeric_settings(given: Mapping[str, Any], code: OwnCode) -> dict[str, Any]:
    """Return the checked limits and shares, with the defaults that follow from the rule."""

    def limit(key: str, value: object) -> int | None:
        return None if value is None else whole_number(key, value, 1)

    def by_class(key: str) -> dict[str, Any]:
        values = {_name_of(name, code, CLASSES): n for name, n in _mapping(given, key).items()}
        for name in values:
            if name not in given["classes"]:
                raise InputError(unknown_name(f"class in {key}", name, given["classes"]))
        return values

    parallelism = given.get("max_parallelism")
    if parallelism is not None:
        parallelism = _share("max_parallelism", parallelism, may_be_zero=True)
    takes_best = given["select"] != "all" and not _is_own(given["select"], code)
    usual_cuts = 1 if takes_best and parallelism is None else None
    max_cuts = given.get("max_cuts", usual_cuts)
    if isinstance(max_cuts, Mapping):
        limits = dict.fromkeys(given["classes"], usual_cuts) | by_class("max_cuts")
        max_cuts = {name: limit(f"max_cuts of {name}", n) for name, n in limits.items()}
    else:
        max_cuts = limit("max_cuts", max_cuts)
    candidates = given.get("lifo_candidates", 10 if takes_best else None)
    return {
        "max_cuts": max_cuts,
        "lifo_candidates": limit("lifo_candidates", candidates),
        "tailing_off": TailingOff.from_setting(given.get("tailing_off", True)),
        "max_parallelism": parallelism,
        "every": {
            name: whole_number(f"every of {name}", k, 1) for name, k in by_class("every").items()
        },
        "purge_after": limit("purge_after", given.get("purge_after")),
        "in_out": _share("in_out", given.get("in_out", 1), may_be_zero=False),
        "max_rounds": limit("max_rounds", given.get("max_rounds")),
    }


def _mapping(given: Mapping[str, Any], key: str) -> dict[Any, Any]:
    value = given.get(key)
    if value is not None and not isinstance(value, Mapping):
        raise InputError(f"{key} must map names to values, as in {{name: 3}}, not {value!r}")
    return dict(value or {})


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


def require_fit_for_tree(strategy: Strategy) -> None:
    """Raise an error for a setting that branch and cut cannot follow."""
    refusals = {
        "`depot_arcs: free`": (strategy.depot_arcs == "free", "it has only arcs that tours drive"),
        "`max_flow: lp`": (strategy.max_flow == "lp", "it has only compiled flows"),
        "`solver: gurobi`": (strategy.solver == "gurobi", "it solves its LPs with HiGHS"),
        f"`lp_method: {strategy.lp_method}`": (
            strategy.lp_method != "dual",
            "it restarts the simplex method from each parent's basis",
        ),
        f"your own class {', '.join(strategy.own_classes)}": (
            bool(strategy.own_classes),
            "an unproven cut could prune the optimum, and its certificate has no place for proofs",
        ),
    }
    for setting, (is_set, reason) in refusals.items():
        if is_set:
            raise InputError(f"branch and cut cannot take {setting}, as {reason}")
