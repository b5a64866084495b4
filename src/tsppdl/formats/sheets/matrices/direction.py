"""This module tells from the words around a square matrix whether its rows are the origins."""

import re
from collections.abc import Iterator, Sequence

from tsppdl.formats.fields import Line, quoted
from tsppdl.formats.sheets.grid import LayoutError, Row
from tsppdl.formats.sheets.matrices.frames import Frame
from tsppdl.formats.sheets.values.units import header_words

_FROM = {"from", "origin", "origins", "source", "sources", "start", "von", "de", "desde"}
_TO = {"to", "destination", "destinations", "dest", "target", "end", "nach", "à", "vers", "hasta"}
_COLUMNS = {"column", "columns", "col", "cols", "across", "top", "spalte", "spalten"}
_ROWS = {"row", "rows", "down", "left", "side", "zeile", "zeilen"}


def rows_are_destinations(frame: Frame, notes: Sequence[Row]) -> tuple[bool, list[str]]:
    """Return whether the labels say that the rows are destinations, and the notices."""
    said = dict(_statements(frame, notes))
    if len(said) > 1:
        texts = " and ".join(quoted(cell.text) for cell in said.values())
        cause = f"{texts} give opposite directions; give --column origin=rows or origin=columns"
        raise LayoutError(cause, said[True])
    if True in said:
        text = "the rows are read as destinations; if they are origins, give --column origin=rows"
        return True, [said[True].notice(f"a label says {quoted(said[True].text)}: {text}")]
    if not said and _TO & set(header_words(frame.corner)):
        text = "the rows are read as origins; if they are not, give --column origin=columns"
        return False, [frame.header.line.notice(f"the corner says {quoted(frame.corner)}: {text}")]
    return False, []


def _statements(frame: Frame, notes: Sequence[Row]) -> Iterator[tuple[bool, Line]]:
    """Yield each cell that gives a direction, after whether it makes the rows destinations."""
    header = frame.header
    first_cost = next(column for column, label in enumerate(header.cells) if label)
    corner = Row(header.line, [frame.corner])
    for row in (corner, *notes):
        for column, cell in enumerate(row.cells):
            spelled = re.sub("[→>]", " across ", cell).replace("↓", " down ")
            words = header_words(spelled) if len(cell) < 300 else []
            is_origin = [word in _FROM for word in words if word in _FROM | _TO]
            is_column = [word in _COLUMNS for word in words if word in _COLUMNS | _ROWS]
            is_corner = row is corner or (len(words) == 2 and column < first_cost)
            if is_corner and len(set(is_origin)) > 1 and len(set(is_column)) < 2:
                is_column = [False]  # as in "from \ to", which names the rows first
            elif row is not corner and len(is_origin) == 1 and len(words) < 4 and not is_column:
                if column >= first_cost and row.line.number <= header.line.number:
                    is_column = [True]
                elif column < first_cost and row.line.number > header.line.number:
                    is_column = [False]
            if is_origin and is_column:
                yield is_origin[0] == is_column[0], row.at(column)
