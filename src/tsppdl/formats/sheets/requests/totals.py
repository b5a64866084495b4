"""This module tells a row of totals from a request, by its numbers more than by its name."""

import re
from collections.abc import Callable, Sequence

import numpy as np

from tsppdl.base.arrays import Floats
from tsppdl.base.errors import InputError
from tsppdl.formats.fields import Line
from tsppdl.formats.sheets.grid import Row, is_empty

_SUMMARY = re.compile(
    r"((grand|sub)[ -]?)?(totals?|totale|totaal|totalt|sum|summe|summa|somme|soma|suma|gesamt)"
    r"|average|avg|mean",
    re.IGNORECASE,
)


def without_totals(
    rows: Sequence[Row],
    columns: Sequence[int],
    name_columns: Sequence[int],
    number: Callable[[Line], float] | None,
) -> tuple[list[Row], list[str]]:
    """Return the rows that are not totals, and a notice for each row dropped or in doubt.

    `columns` hold the pickup and the delivery. `number` parses them if they are coordinates.
    """
    figures = [_figures(row, columns, number) for row in rows]
    named = [any(_SUMMARY.fullmatch(cell.rstrip(" :.")) for cell in row.cells) for row in rows]
    # The rows that a total may sum: all requests, those above it, or those since the last total.
    every, above, since = (_Sums(len(columns)) for _ in range(3))
    for values, is_named in zip(figures, named, strict=True):
        every.add(None if is_named else values)
    depot = sum((np.nan_to_num(v) for v in figures if v is not None and np.isnan(v).any()), 0.0)
    kept, notices = [], []
    for row, values, is_named in zip(rows, figures, named, strict=True):
        whole = all(row.cell(column) for column in columns) if number is None else _is_whole(values)
        decisive = is_named or (row is rows[-1] and above.count > 1)
        groups = (every, above, since) if is_named else (above,)
        adds_up = False
        if decisive and whole and values is not None:
            adds_up = any(group.give(values, depot, _slack(row, columns)) for group in groups)
        is_depot = "depot" in map(str.lower, row.cells)
        unnamed = not any(row.cell(column) for column in name_columns)
        if (is_named and not whole and not is_depot) or (adds_up and (is_named or unnamed)):
            notices.append(row.line.notice("this row of totals is left out"))
            since = _Sums(len(columns))
            continue
        if adds_up:
            notices.append(
                row.line.notice(
                    "this row is taken for a request, though its figures are the totals of the "
                    "others"
                )
            )
        kept.append(row)
        above.add(values)
        since.add(values)
    return kept, notices


class _Sums:
    def __init__(self, width: int) -> None:
        self._sums, self.count = np.zeros(width), 0

    def add(self, values: Floats | None) -> None:
        if values is not None and _is_whole(values):
            self._sums += values
            self.count += 1

    def give(self, values: Floats, depot: Floats | float, slack: Floats) -> bool:
        """Return whether `values` are these rows' sums or means, with or without the depot."""
        with_depot = self._sums + depot
        options = [self._sums, with_depot]
        if self.count > 1:
            half = len(self._sums) // 2
            options += [
                self._sums / self.count,
                with_depot / np.repeat([self.count + 1, self.count], half),
            ]
        return self.count > 0 and any(
            np.isclose(values, each, 1e-9, slack).all() for each in options
        )


def _figures(
    row: Row, columns: Sequence[int], number: Callable[[Line], float] | None
) -> Floats | None:
    """Return a row's numbers, with NaN for an empty cell, or None if they cannot be read."""
    texts = map(row.cell, columns)
    try:
        return number and np.array(
            [np.nan if is_empty(t) else number(row.line._replace(text=t)) for t in texts]
        )
    except InputError:
        return None


def _is_whole(values: Floats | None) -> bool:
    return values is not None and not np.isnan(values).any()


def _slack(row: Row, columns: Sequence[int]) -> Floats:
    """Return half a unit in each cell's last decimal place, as spreadsheets round totals."""
    decimals = (re.search(r"[.,](\d+)$", row.cell(column)) for column in columns)
    return np.array([0.5 * 10.0 ** -len(found[1]) if found else 0.5 for found in decimals])
