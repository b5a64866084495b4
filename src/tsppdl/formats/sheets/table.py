"""A table is the part of a grid under a header. It accounts for every cell that is not used."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence

from tsppdl.base.prose import listing
from tsppdl.formats.fields import Line, quoted
from tsppdl.formats.sheets.grid import Grid, LayoutError, Row, is_empty
from tsppdl.formats.sheets.options import NO_COLUMN
from tsppdl.formats.sheets.values.amounts import is_amount
from tsppdl.formats.sheets.values.headers import columns_headed, header_key, measure_of, quoted_list
from tsppdl.formats.units import split_unit, unit_named

_UNIT_HEADER = re.compile(".*(unit|uom|einheit|unité|currency)|unitofmeasure.*")


class SheetTable:
    """A table has `headers` on `line`, and collects its `used` columns and its notes.

    A note is whatever stands above the header, beside the table, or in a row that is left out.
    """

    def __init__(self, grid: Grid, header: Row, height: int = 1) -> None:
        """Begin a table at the header's line. The header takes `height` rows, which may be none."""
        self.grid = grid
        self.line = header.line
        own = [row for row in grid.first_rows if row.line.number >= header.line.number]
        self.first_rows = own[height:]
        self._last_of_header = own[height - 1].line.number if height else header.line.number - 1
        self.headers = list(header.cells)
        if not grid.delimiter and any(
            unit_named(r.cell(len(header.cells))) for r in self.first_rows
        ):
            self.headers.append("")  # a column of units needs no header
        self.used: set[int] = set()
        self._notes: dict[str, dict[int, Row]] = defaultdict(dict)
        self._unit_columns: dict[int, int] = {}
        for row in grid.first_rows:
            if row.line.number < header.line.number and not row.cells[0].lower().startswith("sep="):
                self.leave_out(row, "what stands above the header")
        if self.first_rows[1:] and _is_row_of_units(header, *self.first_rows[:2]):
            units = self.first_rows.pop(0)
            self._last_of_header = units.line.number
            for column, text in enumerate(self.headers):
                if unit := unit_named(units.cell(column)):
                    self.headers[column] = f"{text} ({unit.name})"
        self.keys = list(map(header_key, self.headers))

    @property
    def notes(self) -> list[Row]:
        return [row for rows in self._notes.values() for row in rows.values()]

    def leave_out(self, row: Row, what: str) -> None:
        if not all(map(is_empty, row.cells)):
            self._notes[what][row.line.number] = row

    def rows(self) -> Iterator[Row]:
        """Yield the rows below the header. Cells beyond the last header become notes."""
        width = len(self.headers)
        for row in self.grid.rows():
            if row.line.number <= self._last_of_header:
                continue
            if any(row.cells[width:]):
                if self.grid.delimiter and _is_shifted(row, width, self.grid.delimiter):
                    raise row.line.error("more cells than the header has; is a comma unquoted?")
                self.leave_out(
                    row.only(range(width, len(row.cells))), "what stands beside the table"
                )
            if any(row.cells[:width]):
                yield row

    def stated_column(self, role: str, header: str) -> list[int]:
        """Return the one column that `--column` names for a role, or no column for `none`."""
        found = columns_headed(self.headers, header)
        if len(found) != 1 and (found or header.lower() != NO_COLUMN):
            have = quoted_list(self.headers)
            cause = f"--column {role} needs one column {quoted(header)}, and the header has {have}"
            raise LayoutError(cause, self.line)
        return found

    def find_unit_columns(self, rows: Sequence[Row]) -> None:
        """Give each column of units to the nearest column of amounts that it could measure."""
        filled = {
            column: [row.cell(column) for row in rows if not is_empty(row.cell(column))]
            for column in range(len(self.headers))
            if column not in self.used
        }
        amounts = [column for column, texts in filled.items() if any(map(is_amount, texts))]
        for column, texts in filled.items():
            units = list(filter(None, map(unit_named, texts)))
            measures = {unit.measure for unit in units}
            # Under another header, S, M and L are more likely sizes than units.
            is_evident = len(measures) == 1 and 2 * len(units) > len(texts)
            if not is_evident and not (units and _UNIT_HEADER.fullmatch(self.keys[column])):
                continue
            own = [k for k in amounts if measure_of(self.headers[k]) in measures]
            owners = own or [k for k in amounts if measure_of(self.headers[k]) is None]
            if owners := [k for k in owners if k not in self._unit_columns]:
                nearest = min(owners, key=lambda owner: abs(column - owner))
                self._unit_columns[nearest] = column

    def amount(self, row: Row, *columns: int) -> Line:
        """Return the first column's cell, with the unit that any of the columns has beside it."""
        cell = row.at(columns[0])
        owner = next(filter(self._unit_columns.__contains__, columns), columns[0])
        unit = row.cell(self._unit_columns.get(owner))
        if is_empty(unit) or not is_amount(cell.text) or split_unit(cell.text)[1]:
            return cell
        return cell._replace(text=type(cell.text)(f"{cell.text} {unit}"))

    def unused_columns(self, rows: Sequence[Row]) -> list[int]:
        used = self.used | {unit for k, unit in self._unit_columns.items() if k in self.used}
        unused = (column for column in range(len(self.headers)) if column not in used)
        return [k for k in unused if not all(is_empty(row.cell(k)) for row in rows)]

    def unused_text(self, columns: Sequence[int]) -> str:
        names = [quoted(self.headers[k]) if self.headers[k] else f"number {k + 1}" for k in columns]
        text = f"columns {listing(names)} are" if names[1:] else f"column {names[0]} is"
        return f"the {text} not used"

    def notices(self) -> list[str]:
        """Return the grid's notices, and one for each kind of note, which quotes the first few."""
        notices = list(self.grid.notices)
        for what, by_line in self._notes.items():
            rows = list(by_line.values())
            texts = [
                f"{quoted(' '.join(filter(None, row.cells)))} on line {row.line.number}"
                for row in rows[:8]
            ]
            texts += [f"{len(rows) - 8} more"] if rows[8:] else []
            notices.append(rows[0].line.notice(f"{what} is left out: {listing(texts)}"))
        return notices


def _is_row_of_units(header: Row, row: Row, below: Row) -> bool:
    own = [k for k, cell in enumerate(row.cells) if not is_empty(cell) and cell != header.cell(k)]
    is_above_amount = any(is_amount(below.cell(column)) for column in own)
    return is_above_amount and all(unit_named(row.cell(column)) for column in own)


def _is_shifted(row: Row, width: int, delimiter: str) -> bool:
    """Return whether a row that is too long may have been split in the middle of a value."""
    has_split_number = re.search(r"(^|,)-?\d+,\d+(,|$)", ",".join(row.cells))
    first = row.cells[width]
    is_of_an_amount = is_amount(first) or unit_named(first)
    return bool(is_of_an_amount or (first and delimiter == "," and has_split_number))
