"""This module defines the interface that all layouts of a matrix share."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from tsppdl.base.arrays import Floats
from tsppdl.base.errors import InputError
from tsppdl.base.notices import notice
from tsppdl.base.text import FilePath
from tsppdl.formats.fields import Line, quoted
from tsppdl.formats.sheets.grid import require_computed
from tsppdl.formats.sheets.values.places import PlaceIndex, leading_zeros
from tsppdl.formats.sheets.values.titles import title_list


class Costs(NamedTuple):
    """Costs are `values`, NaN or infinite for forbidden arcs, from the layout named by `source`."""

    values: Floats
    source: str
    unit: str


class Matrix(ABC):
    """A matrix reads costs on demand. It identifies a place by its position in `places`."""

    def __init__(self, path: FilePath, labels: Iterable[str], header: Line | None = None) -> None:
        self.path = path
        self.places = PlaceIndex(labels)
        self.notices: list[str] = []
        self._header_line = header.number if header and header.number else None
        self._is_numbered = False
        self._has_told_of_zeros = False

    @abstractmethod
    def costs(self, places: Sequence[int]) -> Costs:
        """Return the costs between all pairs of these places, which must be distinct."""

    def has(self, name: str) -> bool:
        return bool(self.places.find(name))

    def place(self, cell: Line) -> int:
        """Return the place that a cell in the table of requests names."""
        require_computed(cell)
        if not self.has(cell.text):
            hint = self._hint(cell.text)
            raise cell.error(f"{quoted(cell.text)} is not a place of {self.path}{hint}")
        return self._only(cell.text)

    def given_place(self, name: str, role: str) -> int:
        """Return the place that an option such as `--depot` names."""
        if not self.has(name):
            cause = f"the {role} {quoted(name)} is not among its places{self._hint(name)}"
            raise InputError(cause, self.path, self._header_line)
        return self._only(name)

    def _only(self, name: str) -> int:
        place, *others = self.places.find(name)
        label = self.places.labels[place]
        if others:
            options = f"{self._describe(place)} or {self._describe(others[0])}"
            raise InputError(f"{quoted(name)} could be {options}", self.path, self._header_line)
        if leading_zeros(name) != leading_zeros(label) and not self._has_told_of_zeros:
            self._has_told_of_zeros = True
            self._tell(
                f"its place {quoted(label)} is taken for {quoted(name)}, as are others that "
                "differ only in leading zeros"
            )
        return place

    def _describe(self, place: int) -> str:
        return quoted(self.places.labels[place])

    def _hint(self, name: str) -> str:
        if self._is_numbered:
            last = len(self.places.labels) - 1
            return f"; it has no labels, so its places are its rows, numbered from 0 to {last}"
        nearest = self.places.nearest(name)
        if nearest:
            return f"; did you mean {nearest!r}?"
        return f"; it has {title_list(self.places.labels) or 'none'}"

    def _number_places(self) -> None:
        self._is_numbered = True
        self._tell("it has no labels, so its places are its rows, numbered from 0")

    def _tell(self, text: str) -> None:
        self.notices.append(notice(text, self.path))
