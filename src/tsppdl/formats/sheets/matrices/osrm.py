"""This module reads the JSON answer of OSRM's table service, or of one that is like it."""

import json
import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from tsppdl.base.arrays import Floats
from tsppdl.base.errors import InputError
from tsppdl.base.prose import listing
from tsppdl.base.text import TextFile
from tsppdl.formats.fields import Line, quoted
from tsppdl.formats.sheets.grid import LayoutError, Number
from tsppdl.formats.sheets.matrices.cost_cells import CostCells
from tsppdl.formats.sheets.matrices.matrix import Costs, Matrix
from tsppdl.formats.sheets.options import TableOptions
from tsppdl.formats.sheets.values.numerals import NumberStyle
from tsppdl.problem.instance import Reading

_KEYS = {"durations": "s", "distances": "m", "times": "s", "weights": ""}  # with their units
_FAR_FROM_A_ROAD = 1000  # in metres
_WHAT_WE_READ = "the only JSON that is read is OSRM's table, with `durations` or `distances`"


def is_json(file: TextFile) -> bool:
    return bool(re.match(r'\s*(\{\s*["}]|\[\s*[\[{\]])', file.start))


class OsrmTable(Matrix):
    def __init__(self, file: TextFile, options: TableOptions) -> None:
        self.where = Line(file.path, 1, "")
        answer = self._answer(file)
        present = [key for key in _KEYS if answer.get(key) is not None]
        if not present:
            raise LayoutError(f"is JSON of another kind; {_WHAT_WE_READ}", self.where)
        self._key = options.columns.get("cost", present[0]).lower()
        if self._key not in present:
            raise self.where.error(f"has no {quoted(self._key)}; give --column cost={present[0]}")
        self._rows = answer[self._key]
        self._time_key = next((key for key in present if _KEYS[key] == "s"), None)
        self._waypoints = _waypoints(answer, "sources")
        self._require_square(answer)
        # Other services answer in the same form, but may use other units.
        self._service = "a routing service's"
        if "code" in answer:
            self._service = "an OSRM"
        elif "times" in answer or "graphhopper" in str(answer.get("info")).lower():
            self._service = "a GraphHopper"
        is_known = self._service != "a routing service's" or self._key == "durations"
        self._unit = _KEYS[self._key] if is_known else ""
        super().__init__(self.where, map(str, range(len(self._rows))), is_numbered=True)
        if present[1:] and "cost" not in options.columns:
            self._tell(
                f"its {self._key} are the costs, and its {listing(present[1:])} are left out; to "
                f"use those, give --column cost={present[1]}"
            )
        if answer.get("fallback_speed_cells"):
            self._tell("OSRM found no road for its `fallback_speed_cells`, and estimated those")

    def costs(self, places: Sequence[int]) -> Costs:
        cells = CostCells(len(places), NumberStyle(list, list, None, "."), None)
        for tail, place in enumerate(places):
            values = [self._rows[place][head] for head in places]
            if not all(value is None or type(value) in (int, float) for value in values):
                cause = f"row {place} of its {self._key} must hold numbers, or null for no road"
                raise self.where.error(cause)
            texts = ["" if value is None else Number(value) for value in values]
            cells.put_row(tail, texts, self.where)
            moved = self._waypoints[place].get("distance") if self._waypoints else None
            if isinstance(moved, int | float) and moved > _FAR_FROM_A_ROAD:
                self._tell(
                    f"place {place} was moved {moved / 1000:,.1f} km to reach a road; are its "
                    "longitude and latitude swapped, or is it off the map?"
                )
        self.notices += cells.finish()[1]
        source = f"the {self._key} of {self._service} table"
        return cells.values, Reading(source, self._unit, is_on_globe=bool(self._waypoints))

    def time_column(self) -> str | None:
        return self._time_key

    def points(self, places: Sequence[int]) -> Floats | None:
        with suppress(LookupError, TypeError, ValueError):
            points = np.array([self._waypoints[place]["location"] for place in places], float)
            return points if points.shape[1] == 2 and np.isfinite(points).all() else None
        return None

    def _answer(self, file: TextFile) -> dict[str, Any]:
        try:
            answer = json.loads(file.whole())
        except json.JSONDecodeError as error:
            raise InputError(f"is not valid JSON: {error.msg}", file.path, error.lineno) from None
        except (RecursionError, ValueError):
            answer = None
        if not isinstance(answer, dict):
            raise LayoutError(f"is JSON of another kind; {_WHAT_WE_READ}", self.where)
        if answer.get("code", "Ok") != "Ok":
            cause = f"is an error from the routing service: {quoted(str(answer['code']))}"
            raise self.where.error(cause)
        return answer

    def _require_square(self, answer: dict[str, Any]) -> None:
        rows = self._rows
        is_square = isinstance(rows, list) and all(
            isinstance(row, list) and len(row) == len(rows) for row in rows
        )
        sources, destinations = (
            [each.get("location") for each in _waypoints(answer, key)]
            for key in ("sources", "destinations")
        )
        is_same = not (sources and destinations) or sources == destinations
        if not (rows and is_square and is_same):
            raise self.where.error(
                f"its {self._key} must be from every place to every place, in one order; ask for "
                "the table with no `sources` or `destinations`"
            )
        if len(sources) != len(rows):
            self._waypoints = []


def _waypoints(answer: dict[str, Any], key: str) -> list[dict[str, Any]]:
    listed = answer.get(key)
    return [each for each in listed if isinstance(each, dict)] if isinstance(listed, list) else []
