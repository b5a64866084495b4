"""This module reads points on the globe or in a plane, and gives the distances between them."""

from collections.abc import Sequence

import numpy as np

from tsppdl.base.arrays import Floats
from tsppdl.formats.fields import Line
from tsppdl.formats.sheets.grid import is_empty
from tsppdl.formats.sheets.values.numerals import NumberStyle, parse_degrees
from tsppdl.formats.units import unit_in_header
from tsppdl.problem.distances import euclidean, great_circle_km
from tsppdl.problem.instance import Reading

GLOBE = ("lon", "lat")
PLANE = ("x", "y")
Point = tuple[float, ...]


class Geometry:
    """A geometry reads coordinates along the axes of `GLOBE` or `PLANE`, under these headers."""

    def __init__(
        self, axes: Sequence[str], style: NumberStyle, headers: Sequence[str] = ()
    ) -> None:
        self.is_on_globe = axes == GLOBE
        self.number = parse_degrees if self.is_on_globe else style.number
        self._style = style
        self._units = {unit.name for unit in map(unit_in_header, headers) if unit}
        self._notices: list[str] = []

    def notices(self) -> list[str]:
        return self._notices + self._style.notices

    def point(self, what: str, cells: Sequence[Line]) -> Point | None:
        """Return the point in two cells, or None if both are empty."""
        if not (filled := [cell for cell in cells if not is_empty(cell.text)]):
            return None
        if len(filled) < 2:
            raise filled[0].error(f"the {what} has only one coordinate")
        values = tuple(map(self.number, filled))
        for cell, value, limit in zip(filled, values, (360, 90), strict=True):
            if self.is_on_globe and abs(value) > limit:
                raise cell.error(f"{cell.text} is no latitude or longitude")
        if self.is_on_globe and values == (0, 0):
            text = f"the {what} is at 0,0, in the Atlantic, which often stands for no address"
            self._notices.append(filled[0].notice(text))
        return values

    def distances(self, points: Floats, where: Line) -> tuple[Floats, Reading]:
        if self.is_on_globe:
            return great_circle_km(points), Reading("great-circle distances", "km", True)
        # Degrees have many decimals, and lie close together compared with their distance from 0.
        reach = np.abs(points).max()
        is_precise = np.mean(np.round(points, 2) != points) > 0.5
        if is_precise and 3 * np.ptp(points, axis=0).max() < reach <= 180 and not self._units:
            text = (
                "its x and y look like degrees, but are taken for a plane, which distorts the "
                "distances; if they are degrees, head their columns lon and lat"
            )
            self._notices.append(where.notice(text))
        unit = next(iter(self._units)) if len(self._units) == 1 else ""
        return euclidean(points), Reading("Euclidean distances", unit)
