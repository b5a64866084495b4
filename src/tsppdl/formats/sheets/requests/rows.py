"""This module finds the rows that are requests or depots, among the notes and totals of a table."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import compress

import numpy as np

from tsppdl.base.errors import InputError
from tsppdl.formats.fields import Line
from tsppdl.formats.sheets.grid import LayoutError, Row, Unreadable, is_empty
from tsppdl.formats.sheets.table import SheetTable
from tsppdl.formats.sheets.values.amounts import is_nonzero
from tsppdl.formats.sheets.values.headers import header_key

_MAX_CELLS = 2_000_000
_TOTAL = (
    "((grand|sub)[ -]?)?(totals?|totale|totaal|totalt|sum|summe|summa|somme|soma|suma|gesamt)"
    "|average|avg|mean"
)
_IS_TOTAL = re.compile(f"({_TOTAL})[ :.]*", re.IGNORECASE).fullmatch
_SAYS_TOTAL = re.compile(rf"\b({_TOTAL}|ergebnis|\w+summe|gesamt\w+)\b", re.IGNORECASE).search


def body_rows(table: SheetTable, site_column: int, max_requests: int) -> list[Row]:
    """Return the rows below the header, without its repeats. Refuse far too many at once."""
    max_rows = 3 * max_requests + 100  # which leaves room for depots, totals and headers
    keys = sorted(filter(None, table.keys))
    rows: list[Row] = []
    count = 0
    cells = 0
    for row in table.rows():
        count += bool(row.cell(site_column))
        cells += len(row.cells)
        if count > max_rows:
            cause = f"has over {max_rows} rows, so more requests than the limit of {max_requests}"
            raise row.line.error(cause)
        if cells > _MAX_CELLS:
            raise row.line.error(f"has more than the limit of {_MAX_CELLS:,} cells")
        could_be_header = header_key(row.cell(site_column)) in keys
        if not could_be_header or sorted(filter(None, map(header_key, row.cells))) != keys:
            rows.append(row)
        elif all(header_key(row.cell(k)) == key for k, key in enumerate(table.keys)):
            table.leave_out(row, "a repeat of the header")
        else:
            raise LayoutError("a second header has the columns in another order", row.line)
    return rows


def names_no_place(
    row: Row,
    ends: Sequence[int],
    names: Sequence[int],
    loads: Sequence[int],
    is_site: Callable[[str], bool],
) -> bool:
    """Return whether a row is a note, a heading or a total, and not a request with a mistake.

    `ends` are the columns of the pickup and the delivery, `names` those that name them beside
    coordinates, and `loads` those that may hold loads.
    """
    cells = [row.cell(column) for column in ends]
    filled = [cell for cell in cells if is_site(cell) or not is_empty(cell)]
    is_whole = len(filled) == len(ends)
    if any(isinstance(cell, Unreadable) for cell in cells):
        return False
    if any(map(is_site, filled)):
        others = [cell for column, cell in enumerate(row.cells) if column not in ends]
        is_depot = "depot" in map(str.lower, row.cells)
        return not is_whole and not is_depot and any(map(_IS_TOTAL, others))
    # A remark further along the row, such as "total loss", does not make it a total.
    labels = [next(filter(None, row.cells)), *cells]
    is_labelled = any(map(_SAYS_TOTAL, labels)) or any(cell.endswith(":") for cell in cells)
    if is_labelled or is_named_total(row):
        return True
    has_names = len(names) == 2 and not any(is_empty(row.cell(column)) for column in names)
    if any(is_nonzero(row.cell(column)) for column in loads):
        return not (filled or has_names or "#N/A" in cells)
    return not (has_names or (is_whole and (not loads or len(ends) == 1 < len(row.cells))))


def is_named_total(row: Row) -> bool:
    return any(map(_IS_TOTAL, row.cells))


def totals_of_coordinates(
    rows: Sequence[Row], ends: Sequence[int], number: Callable[[Line], float]
) -> Iterator[Row]:
    """Yield the rows that are named as totals, or are the last, and hold sums or means."""
    figures = np.full((len(rows), len(ends)), np.nan)
    for (position, k), _ in np.ndenumerate(figures):
        with suppress(InputError):
            figures[position, k] = number(rows[position].at(ends[k]))
    is_named = np.array([is_named_total(row) for row in rows], bool)
    is_whole = ~np.isnan(figures).any(axis=1)
    is_total = np.zeros(len(rows), bool)
    positions = np.arange(len(rows))
    for position in np.flatnonzero(is_whole & (is_named | (positions == len(rows) - 1))).tolist():
        # Spreadsheets round a total, by up to half a unit in its last place.
        decimals = (re.search(r"[.,](\d+)$", rows[position].cell(column)) for column in ends)
        slack = [0.5 * 10.0 ** -len(found[1]) if found else 0.5 for found in decimals]
        above = (positions < position) & ~is_total
        since = above & (positions > positions[is_total].max(initial=-1))
        for group in (above, since, ~is_named) if is_named[position] else (above,):
            if np.count_nonzero(group & is_whole) < (1 if is_named[position] else 2):
                continue
            # The sums may take in the depot, whose row is not whole.
            for summed in (figures[group & is_whole], figures[group | ~is_whole]):
                means = [np.nanmean(summed, axis=0)] if len(summed) > 1 else []
                errors = np.abs(figures[position] - [np.nansum(summed, axis=0), *means])
                is_total[position] |= (errors <= np.add(slack, 1e-9)).all(axis=1).any()
    return compress(rows, is_total)


def repeated_row_notices(requests: Sequence[Row], first_column: int) -> Iterator[str]:
    """Yield a notice if two rows are equal from this column on."""
    first_lines: dict[str, int] = {}
    repeats = []
    for row in requests:
        cells = ("" if is_empty(cell) else cell for cell in row.cells[first_column:])
        first = first_lines.setdefault("\0".join(cells).rstrip("\0"), row.line.number)
        if first != row.line.number:
            repeats.append((row.line, first))
    for line, first in repeats[:1]:
        more = f", and {len(repeats) - 1} more rows are repeated" if repeats[1:] else ""
        yield line.notice(
            f"this row repeats line {first}{more}; each row is a request of its own, so delete "
            "any that is a duplicate"
        )
