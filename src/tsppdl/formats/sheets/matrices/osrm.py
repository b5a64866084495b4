"""This module reads the JSON answer of OSRM's table service, whose places are numbered from 0."""

import json
import re
from collections.abc import Sequence
from typing import Any

from tsppdl.base.errors import InputError
from tsppdl.base.text import TextFile
from tsppdl.formats.fields import Line, quoted
from tsppdl.formats.sheets.grid import Number
from tsppdl.formats.sheets.matrices.cost_cells import CostCells
from tsppdl.formats.sheets.matrices.matrix import Costs, Matrix
from tsppdl.formats.sheets.options import TableOptions
from tsppdl.formats.sheets.values.numerals import NumberStyle

_UNITS = {"durations": "s", "distances": "m"}
_WHAT_WE_READ = "the only JSON that is read is OSRM's table, with `durations` or `distances`"


def is_json(file: TextFile) -> bool:
    return bool(re.match(r'\s*(\{\s*["}]|\[\s*[\[{\]])', file.start))


class OsrmTable(Matrix):
    def __init__(self, file: TextFile, options: TableOptions) -> None:
        self.path = file.path
        answer = self._answer(file)
        present = [key for key in _UNITS if answer.get(key) is not None]
        if not present:
            raise InputError(f"is JSON of another kind; {_WHAT_WE_READ}", file.path)
        self._key = options.columns.get("cost", present[0]).lower()
        if self._key not in present:
            cause = f"has no {quoted(self._key)}; give --column cost={present[0]}"
            raise InputError(cause, file.path)
        self._rows = answer[self._key]
        self._require_square(answer)
        # Other services answer in the same form, but may use other units.
        self._unit = _UNITS[self._key] if "code" in answer or self._key == "durations" else ""
        super().__init__(file.path, map(str, range(len(self._rows))))
        self._number_places()
        if len(present) > 1 and "cost" not in options.columns:
            self._tell("its durations are the costs; for the others, give --column cost=distances")
        if answer.get("fallback_speed_cells"):
            self._tell("OSRM found no road for its `fallback_speed_cells`, and estimated those")

    def costs(self, places: Sequence[int]) -> Costs:
        cells = CostCells(len(places), NumberStyle(list, list, None, "."), None)
        for tail, place in enumerate(places):
            values = [self._rows[place][head] for head in places]
            if not all(value is None or type(value) in (int, float) for value in values):
                cause = f"row {place} of its {self._key} must hold numbers, or null for no road"
                raise InputError(cause, self.path)
            texts = ["" if value is None else Number(value) for value in values]
            cells.put_row(tail, texts, Line(self.path, 1, ""))
        self.notices += cells.finish()[1]
        return Costs(cells.values, f"the {self._key} of an OSRM table", self._unit)

    def _answer(self, file: TextFile) -> dict[str, Any]:
        try:
            answer = json.loads(file.whole())
        except json.JSONDecodeError as error:
            raise InputError(f"is not valid JSON: {error.msg}", self.path, error.lineno) from None
        except (RecursionError, ValueError):
            answer = None
        if not isinstance(answer, dict):
            raise InputError(f"is JSON of another kind; {_WHAT_WE_READ}", self.path)
        if answer.get("code", "Ok") != "Ok":
            cause = f"is an error from the routing service: {quoted(str(answer['code']))}"
            raise InputError(cause, self.path)
        return answer

    def _require_square(self, answer: dict[str, Any]) -> None:
        rows = self._rows
        is_square = isinstance(rows, list) and all(
            isinstance(row, list) and len(row) == len(rows) for row in rows
        )
        sources, destinations = (_locations(answer.get(key)) for key in ("sources", "destinations"))
        if not (rows and is_square) or (sources and destinations and sources != destinations):
            raise InputError(
                f"its {self._key} must be from every place to every place, in one order; ask for "
                "the table with no `sources` or `destinations`",
                self.path,
            )


def _locations(waypoints: Any) -> list[Any]:
    if not isinstance(waypoints, list):
        return []
    return [each.get("location") for each in waypoints if isinstance(each, dict)]
