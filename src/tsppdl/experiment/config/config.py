"""A configuration knows the file and line of each key, for its error messages."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from tsppdl.base.errors import InputError
from tsppdl.base.text import FilePath
from tsppdl.experiment.config.yaml_file import KeyPath


@dataclass(frozen=True)
class Config:
    """A config holds valid `values` with all defaults, and each key's file and line in `places`."""

    values: dict[str, Any]
    places: dict[KeyPath, tuple[FilePath, int]] = field(default_factory=dict)

    def error(self, keys: KeyPath, cause: str) -> InputError:
        known = next((keys[:k] for k in range(len(keys), 0, -1) if keys[:k] in self.places), None)
        path, line = self.places[known] if known else ("config", None)
        where = ".".join(str(key) for key in keys if isinstance(key, str))
        return InputError(f"{where}: {cause}" if where else cause, path, line)

    def copy_places(self, origin: KeyPath, copy: KeyPath) -> None:
        """Give the keys at and below `copy` the places of those at and below `origin`."""
        for keys, place in list(self.places.items()):
            if keys[: len(origin)] == origin:
                self.places[*copy, *keys[len(origin) :]] = place

    @contextmanager
    def blaming(self, *keys: str | int) -> Iterator[None]:
        """Give an error that has no file of its own the place of these keys."""
        try:
            yield
        except InputError as error:
            if error.path is not None:
                raise
            raise self.error(keys, error.cause) from error
