"""This module tells from the words around a square matrix whether its rows are the origins."""

import re
from collections.abc import Iterator, Sequence

from tsppdl.formats.fields import Line, quoted
from tsppdl.formats.sheets.grid import LayoutError, Row
from tsppdl.formats.sheets.matrices.frames import Frame
from tsppdl.formats.sheets.values.headers import FROM, TO
from tsppdl.formats.units import header_words, unit_named

_FROM = {
    *FROM.split("|"),
    "origins",
    "sources",
    "departure",
    "starting",
    "startort",
    "pickup",
    "de",
    "van",
    "da",
}
_TO = {*TO.split("|"), "destinations", "arrival", "zielort", "delivery", "à", "vers", "naar"}
_COLUMNS = {"column", "columns", "col", "cols", "across", "top", "spalte", "spalten"}
_ROWS = {"row", "rows", "down", "left", "side", "zeile", "zeilen"}
_NAMES_AN_AXIS = re.compile(r"\b(col(umn)?s?|rows?|spalten?|zeilen?)\b", re.IGNORECASE).search
_NAMES_AN_END = re.compile(r"\b(origin|destination)s?\b", re.IGNORECASE).search
_FILLERS = re.compile(
    "the|at|on|in|along|are|is|going|travell?ing|leaving|departing|arriving|ship"
    "|(place|location|site|point|town|city|stop|node|ort)s?"
)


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
    # Words that may give a direction which is not understood get a notice.
    header = frame.header.line
    above = [cell for row in notes if row.line.number < header.number for cell in row.cells[1:]]
    doubtful = [text for text in above if _FROM & set(header_words(text))]
    has_two_parts = re.search(r"[^\W\d]{2} *[/\\] *[^\W\d]", frame.corner)
    if has_two_parts or _TO & set(header_words(frame.corner)):
        doubtful = [frame.corner]
    if said or not doubtful:
        return False, []
    text = "the rows are read as origins; if they are not, give --column origin=columns"
    return False, [header.notice(f"a label says {quoted(doubtful[0])}: {text}")]


def _statements(frame: Frame, notes: Sequence[Row]) -> Iterator[tuple[bool, Line]]:
    """Yield each cell that gives a direction, after whether it makes the rows destinations."""
    header = frame.header
    first_cost = next(column for column, label in enumerate(header.cells) if label)
    corner = Row(header.line, [frame.corner])
    known = _FROM | _TO | _COLUMNS | _ROWS | set(header_words(" ".join(header.cells)))
    for row in (corner, *notes):
        is_above = row.line.number <= header.line.number
        for column, cell in enumerate(row.cells):
            spelled = re.sub("[→>]", " across ", cell).replace("↓", " down ")
            words = header_words(spelled) if len(cell) < 300 else []
            is_origin = [word in _FROM for word in words if word in _FROM | _TO]
            is_column = [word in _COLUMNS for word in words if word in _COLUMNS | _ROWS]
            has_both_ends = len(set(is_origin)) == 2
            has_both_axes = len(set(is_column)) == 2
            is_corner = row is corner or (len(words) == 2 and column < first_cost)
            is_at_side = row is not corner and is_above == (column >= first_cost)
            # A title such as "From our top sites" has other words, and gives no direction.
            is_label = all(w in known or _FILLERS.fullmatch(w) or unit_named(w) for w in words)
            is_label |= bool(_NAMES_AN_END(cell))
            if not is_origin:
                continue
            if is_corner and has_both_ends and not has_both_axes:
                yield not is_origin[0], row.at(column)  # "from \ to" names the rows first
            elif is_column:
                if is_corner or is_label or has_both_axes or _NAMES_AN_AXIS(cell):
                    yield is_origin[0] == is_column[0], row.at(column)
            elif is_label and is_at_side and not has_both_ends:
                yield is_origin[0] == is_above, row.at(column)
