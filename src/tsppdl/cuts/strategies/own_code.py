"""This module loads a user's selection rules and cut classes, from a plugin file or functions."""

import hashlib
import inspect
import sys
import traceback
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from types import ModuleType
from typing import Any

from tsppdl.base.clock import TimeLimitReached
from tsppdl.base.errors import InputError, SolverError, unknown_name
from tsppdl.base.text import read_text

OwnFunction = Callable[..., Any]

_GIVEN_ARGUMENTS = 2  # the point and the instance, or the cuts and the point


class OwnCode:
    """This holds the user's functions that a strategy can name.

    Attributes:
        path: The plugin file, if there is one.
        digest: A hash of that file's text.
    """

    def __init__(self, path: str | None = None) -> None:
        self.path = path
        self.digest: str | None = None
        self.functions: dict[str, OwnFunction] = {}
        self._files = {path}
        if path is not None:
            source = read_text(path)
            self.digest = hashlib.sha256(source.encode()).hexdigest()[:16]
            module = ModuleType(f"tsppdl_plugin_{self.digest}")
            module.__file__ = str(Path(path).resolve())
            sys.modules[module.__name__] = module  # dataclasses look themselves up there
            with self.blamed():
                exec(compile(source, path, "exec"), vars(module))
            self.functions = {name: each for name, each in vars(module).items() if callable(each)}

    def name_for(self, function: OwnFunction, reserved: Collection[str]) -> str:
        """Register a function and return its name, with a number added if that name is taken."""
        inner = function.func if isinstance(function, partial) else function
        stem = getattr(inner, "__name__", type(inner).__name__).strip("<>")
        self._files.add(getattr(getattr(inner, "__code__", None), "co_filename", None))
        name = stem
        number = 1
        while name in reserved or self.functions.setdefault(name, function) != function:
            number += 1
            name = f"{stem}_{number}"
        return name

    def with_options(self, name: str, options: Mapping[str, Any]) -> OwnFunction:
        """Return the function, with those of the options that it takes."""
        taken = {key: value for key, value in options.items() if self._takes(name, key)}
        return partial(self.functions[name], **taken)

    def require_callable(self, names: Collection[str], options: Mapping[str, Any]) -> None:
        """Raise an error unless each function can be called, and each option goes to one."""
        for key in options:
            if not names:
                raise InputError("`options` are for your own functions, and this strategy has none")
            if not any(self._takes(name, key) for name in names):
                known = [each.name for name in names for each in self._further_parameters(name)]
                cause = f"the option {key!r} is not a parameter of {' or '.join(names)}"
                raise InputError(unknown_name("option", key, known) if known else cause)
        for name in names:
            for each in self._further_parameters(name):
                is_named = each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD)
                if is_named and each.default is each.empty and each.name not in options:
                    raise InputError(f"{name} needs a value for {each.name!r} in `options`")

    def _takes(self, name: str, key: str) -> bool:
        parameters = self._further_parameters(name)
        return any(each.name == key or each.kind == each.VAR_KEYWORD for each in parameters)

    def _further_parameters(self, name: str) -> list[inspect.Parameter]:
        try:
            parameters = list(inspect.signature(self.functions[name]).parameters.values())
        except ValueError:  # some compiled functions do not tell
            return []
        given = [each for each in parameters if each.kind <= each.POSITIONAL_OR_KEYWORD]
        return parameters[min(len(given), _GIVEN_ARGUMENTS) :]

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Report an exception at its line in the user's file."""
        try:
            yield
        except (TimeLimitReached, SolverError):
            raise
        except SyntaxError as error:
            raise InputError(f"SyntaxError: {error.msg}", self.path, error.lineno) from error
        except Exception as error:
            frames = reversed(traceback.extract_tb(error.__traceback__))
            places = (
                (each.filename, each.lineno) for each in frames if each.filename in self._files
            )
            path, line = next(places, (self.path, None))
            raise InputError(f"{type(error).__name__}: {error}", path, line) from error
