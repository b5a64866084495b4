"""A CSV matrix of costs from the place of each row to the place of each column."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence

import numpy as np

from tsppdl.base.arrays import Floats
from tsppdl.base.errors import InputError
from tsppdl.base.notices import notice
from tsppdl.base.text import FilePath, read_text
from tsppdl.formats.fields import MAX_MAGNITUDE, Line, quoted
from tsppdl.formats.sheets.cells import (
    SheetRow,
    header_candidates,
    is_empty,
    name_key,
    rows_above,
    sheet_rows,
)
from tsppdl.formats.sheets.numerals import decimal_mark, parse_number

_BARRED = {"inf", "+inf", "infinity", "+infinity", "\N{INFINITY}"}


class PlaceMatrix:
    """Only the costs between the places that are asked for are read."""

    def __init__(self, path: FilePath, wanted: Collection[str]) -> None:
        """`wanted` holds names that the header is likely to have, to find it by."""
        self._path, self._text = path, read_text(path)
        keys = set(map(name_key, wanted))

        def fitness(candidate: tuple[str, SheetRow]) -> tuple[bool, bool, int]:
            names = {name_key(cell) for cell in candidate[1].cells if cell}
            return len(names) > 1 or len(keys) < 2, bool(keys & names), len(keys & names)

        best = max(header_candidates(self._text, path), key=fitness, default=None)
        if best is None or len(best[1].cells) < 2:
            raise InputError("has no row of places to head its columns", path, 1)
        self._delimiter, (self._header, self._titles) = best
        first = next(self._rows(), None)
        if (
            first
            and self._titles[0]
            and len(first.cells) == len(self._titles) + 1
            and first.cells[-1]
        ):
            self._titles = ["", *self._titles]  # R leaves out the corner
        self._names = _column_of_names(self._titles, first)
        self._columns: dict[str, list[int]] = defaultdict(list)
        for column, title in enumerate(self._titles):
            if column != self._names and title:
                self._columns[name_key(title)].append(column)
        self.notices = list(rows_above(self._text, self._header, self._delimiter))

    def has(self, name: str) -> bool:
        return name_key(name) in self._columns

    def place(self, name: str, line: Line | None) -> str:
        """The matrix's spelling of a name that stands at `line`, or on the command line."""
        if not self.has(name):
            from difflib import get_close_matches

            near = get_close_matches(name_key(name), self._columns, n=1)
            hint = f"; did you mean {self._titles[self._columns[near[0]][0]]!r}?" if near else ""
            if line is None:
                raise self._header.error(f"the depot {quoted(name)} is not among its places{hint}")
            raise line.error(f"{quoted(name)} is not a place of {self._path}{hint}")
        return self._titles[self._column(name)]

    def costs(self, places: Sequence[str]) -> Floats:
        """Between different `places`; infinite where a cell is empty, the diagonal's too."""
        columns = [self._column(place) for place in places]
        needed = max(columns) + 1
        marked = (
            row.line._replace(text=text)
            for _, row in self._rows_of(columns)
            for text in map(row.cell, columns)
            if "." in text or "," in text
        )
        mark = decimal_mark(marked, self._delimiter)
        costs, seen, short = np.empty((len(places), len(places))), dict[int, Line](), None
        for tail, row in self._rows_of(columns):
            if tail in seen:
                raise row.line.error(
                    f"{quoted(places[tail])} already has a row, on line {seen[tail].number}"
                )
            row.require_within(self._titles)
            if any(
                len(row.cells) <= column != columns[tail]
                for column in columns
                if len(row.cells) < needed
            ):
                short = short or row.line
                self._require_more_rows(row.line)
            seen[tail] = row.line
            costs[tail] = [_cost(row.cell(column), row.line, mark) for column in columns]
        if missing := [place for tail, place in enumerate(places) if tail not in seen]:
            raise InputError(f"has a column for {quoted(missing[0])}, but no row", self._path)
        if short:
            self.notices.append(
                short.notice("a row stops short, and its missing arcs cannot be driven")
            )
        order = np.argsort(columns)
        barred = np.isinf(costs[np.ix_(order, order)])
        upper = np.triu(np.ones_like(barred), 1)
        if len(places) > 2 and (barred[upper].all() or barred[upper.T].all()):
            self.notices.append(
                notice(
                    "half of it is empty, which bars those arcs; fill both halves if costs are "
                    "the same both ways",
                    self._path,
                )
            )
        return costs

    def _column(self, name: str) -> int:
        """Letter case and spacing count only between names that differ in nothing else."""
        columns = self._columns[name_key(name)]
        exact = [column for column in columns if self._titles[column] == name]
        if len(exact or columns) > 1:
            first, second, *_ = (column + 1 for column in exact or columns)
            raise self._header.error(f"{quoted(name)} could be column {first} or column {second}")
        return (exact or columns)[0]

    def _rows(self) -> Iterator[SheetRow]:
        rows = sheet_rows(self._text, self._path, self._delimiter)
        return (row for row in rows if row.line.number > self._header.number)

    def _rows_of(self, columns: Sequence[int]) -> Iterator[tuple[int, SheetRow]]:
        """The rows of these columns' places, each with the index of its place."""
        index = {column: k for k, column in enumerate(columns)}
        for row in self._rows():
            name = row.cell(self._names)
            wanted = not index.keys().isdisjoint(self._columns.get(name_key(name), ()))
            if wanted and (tail := index.get(self._column(name))) is not None:
                yield tail, row

    def _require_more_rows(self, line: Line) -> None:
        if not self._text.endswith("\n") and line.number > self._text.count("\n"):
            raise line.error("the last row stops short; is the file truncated?")


def _column_of_names(titles: Sequence[str], first: SheetRow | None) -> int:
    """The first, unless the first row has its place in another: a word that heads a column."""
    keys = set(map(name_key, titles)) - {""}
    if first is None or name_key(first.cells[0]) in keys:
        return 0
    words = (k for k, cell in enumerate(first.cells) if any(map(str.isalpha, cell)))
    named = (k for k in words if name_key(first.cells[k]) in keys and not is_empty(first.cells[k]))
    return next(named, 0)


def _cost(text: str, line: Line, mark: str) -> float:
    try:
        if (mark == "." or "." not in text) and abs(value := float(text)) <= MAX_MAGNITUDE:
            return value
    except ValueError:
        pass
    if is_empty(text) or text.lower() in _BARRED:
        return math.inf
    return parse_number(line._replace(text=text), mark)
