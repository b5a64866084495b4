"""Loads a user's Python file, and fits its functions to the loop."""

import hashlib
import math
import operator
import sys
import traceback
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType
from typing import Any

from tsppdl.base.clock import Clock, TimeLimitReached
from tsppdl.base.errors import InputError, unknown_name
from tsppdl.base.text import read_text
from tsppdl.cuts.arcs import Point
from tsppdl.cuts.cut import MIN_VIOLATION, Cut, Separator
from tsppdl.cuts.flows.minimum_cuts import Flows
from tsppdl.cutting_plane.own_cuts import OwnCut
from tsppdl.plugins import Inequality, SelectionRule
from tsppdl.problem.instance import Instance


class PluginFile:
    def __init__(self, path: str) -> None:
        self._path = path
        source = read_text(path)
        self.digest = hashlib.sha256(source.encode()).hexdigest()[:16]
        self._module = ModuleType(f"tsppdl_plugin_{self.digest}")
        self._module.__file__ = str(Path(path).resolve())
        sys.modules[self._module.__name__] = self._module  # dataclasses look themselves up there
        with self._blamed():
            exec(compile(source, path, "exec"), vars(self._module))

    def selection_rule(self, name: str) -> SelectionRule:
        rule = self.function(name)

        def select(cuts: Sequence[Cut], point: Point) -> list[Cut]:
            with self._blamed():
                chosen = list(rule(list(cuts), point))
            if not chosen or not set(map(id, chosen)) <= set(map(id, cuts)):
                raise InputError(f"{name} must return one or more of the cuts given", self._path)
            return chosen

        return select

    def separator(self, name: str, instance: Instance, clock: Clock) -> Separator:
        cut_class = self.function(name)

        def separate(point: Point, flows: Flows, limit: int | None) -> list[Cut]:
            cuts: dict[Hashable, Cut] = {}
            with self._blamed():
                for inequality in cut_class(point, instance):
                    clock.check()
                    cut = _evaluated(name, inequality, point)
                    if cut.ratio < 1 - MIN_VIOLATION:
                        cuts[cut.key] = cut
                    if len(cuts) == limit:
                        break
            return list(cuts.values())

        return separate

    def function(self, name: str) -> Callable[..., Any]:
        functions = {key: value for key, value in vars(self._module).items() if callable(value)}
        if name not in functions:
            raise InputError(unknown_name("function", name, functions), self._path)
        return functions[name]  # type: ignore[no-any-return]

    @contextmanager
    def _blamed(self) -> Iterator[None]:
        """Report an exception at its line in the user's file."""
        try:
            yield
        except TimeLimitReached:
            raise
        except SyntaxError as error:
            raise InputError(f"SyntaxError: {error.msg}", self._path, error.lineno) from error
        except Exception as error:
            frames = traceback.extract_tb(error.__traceback__)
            line = next((f.lineno for f in reversed(frames) if f.filename == self._path), None)
            raise InputError(f"{type(error).__name__}: {error}", self._path, line) from error


def _evaluated(family: str, inequality: Inequality, point: Point) -> OwnCut:
    if not isinstance(inequality, Inequality):
        raise TypeError(f"{family} must yield Inequality objects, not {type(inequality).__name__}")
    terms = sorted(
        (operator.index(tail), operator.index(head), float(coefficient))
        for (tail, head), coefficient in inequality.coefficients.items()
    )
    if not terms or not all(0 <= vertex < len(point.x) for term in terms for vertex in term[:2]):
        raise ValueError(f"{family} must use arcs between the vertices 0 to {len(point.x) - 1}")
    rhs = float(inequality.rhs)
    violation = sum(weight * point.x.item(tail, head) for tail, head, weight in terms) - rhs
    if not math.isfinite(violation):
        raise ValueError(f"{family} gave a coefficient or right-hand side that is not finite")
    return OwnCut(family, 1 - violation, tuple(terms), rhs)
