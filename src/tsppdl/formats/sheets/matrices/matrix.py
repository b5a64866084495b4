"""This module defines the interface that all layouts of a matrix share."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence

from tsppdl.base.arrays import Floats
from tsppdl.base.notices import notice
from tsppdl.formats.fields import Line, quoted
from tsppdl.formats.sheets.grid import Row, require_readable
from tsppdl.formats.sheets.values.headers import quoted_list
from tsppdl.formats.sheets.values.places import PlaceIndex, leading_zeros
from tsppdl.problem.instance import Reading

Costs = tuple[Floats, Reading]  # the values, which are NaN or infinite for forbidden arcs


class Matrix(ABC):
    """A matrix reads costs on demand. It identifies a place by its position in `places`."""

    def __init__(self, where: Line, labels: Iterable[str], *, is_numbered: bool = False) -> None:
        self.where = where
        self.places = PlaceIndex(labels)
        self.notices: list[str] = []
        self.notes: list[Row] = []  # what stands around the costs
        self.is_numbered = is_numbered
        self._has_told_of_zeros = False
        if is_numbered:
            self._tell("it has no labels, so its places are its rows, numbered from 0")

    @abstractmethod
    def costs(self, places: Sequence[int]) -> Costs:
        """Return the costs between all pairs of these places, which must be distinct."""

    def points(self, places: Sequence[int]) -> Floats | None:
        """Return the coordinates of these places, if the matrix has them."""
        return None

    def time_column(self) -> str | None:
        """Return what `--column cost=` would name to get travel times, if the matrix has them."""
        return None

    def has(self, name: str) -> bool:
        return bool(self.places.find(name))

    def place(self, cell: Line) -> int:
        """Return the place that a cell, or an option such as `--depot`, names."""
        require_readable(cell)
        name = cell.text
        if not self.has(name):
            raise cell.error(
                f"{quoted(name)} is not a place of {self.where.path}{self._hint(name)}"
            )
        place, *others = self.places.find(name)
        label = self.places.labels[place]
        if not all(self._are_twins(place, other) for other in others):
            alike = " or ".join(quoted(self.places.labels[k]) for k in (place, others[0]))
            raise self.where.error(f"{quoted(name)} could be {alike}, whose costs differ")
        if others:
            self._tell(f"it has {quoted(name)} more than once, with the same costs")
        if leading_zeros(name) != leading_zeros(label) and not self._has_told_of_zeros:
            self._has_told_of_zeros = True
            self._tell(
                f"its place {quoted(label)} is taken for {quoted(name)}, as are others that "
                "differ only in leading zeros"
            )
        return place

    def _are_twins(self, place: int, other: int) -> bool:
        """Return whether two places of one name are known to have the same costs."""
        return False

    def _hint(self, name: str) -> str:
        if self.is_numbered:
            last = len(self.places.labels) - 1
            return f"; it has no labels, so its places are its rows, numbered from 0 to {last}"
        if nearest := self.places.nearest(name):
            return f"; did you mean {nearest!r}?"
        return f"; it has {quoted_list(self.places.labels) or 'none'}"

    def _tell(self, text: str) -> None:
        self.notices.append(notice(text, self.where.path))
