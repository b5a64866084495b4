"""This module reads the rows below the header, up to a size limit, and reports repeated rows."""

from collections.abc import Iterator, Sequence

from tsppdl.formats.sheets.grid import Row, is_empty
from tsppdl.formats.sheets.requests.header import Header
from tsppdl.formats.sheets.values.titles import title_key

_MAX_CELLS = 2_000_000


def body_rows(header: Header, max_requests: int) -> tuple[list[Row], list[str]]:
    """Return the data rows, dropping with a notice the repeated headers of joined files."""
    max_rows = 3 * max_requests + 100  # which leaves room for depots, totals and headers
    rows: list[Row] = []
    repeats: list[Row] = []
    cells = 0
    keys = sorted(filter(None, header.keys))
    site_column = (header.site_columns("pickup") or header.site_columns("delivery"))[0]
    for row in header.grid.rows_below(header.line):
        cells += len(row.cells)
        if len(rows) + len(repeats) >= max_rows:
            raise row.line.error(
                f"has over {max_rows} rows, so more requests than the limit of {max_requests}"
            )
        if cells > _MAX_CELLS:
            raise row.line.error(f"has more than the limit of {_MAX_CELLS:,} cells")
        could_be_header = title_key(row.cell(site_column)) in keys
        if not could_be_header or sorted(filter(None, map(title_key, row.cells))) != keys:
            rows.append(row)
        elif all(title_key(row.cell(k)) == key for k, key in enumerate(header.keys)):
            repeats.append(row)
        else:
            raise row.line.error("a second header has the columns in another order")
    return rows, [row.line.notice("a repeat of the header is left out") for row in repeats[:1]]


def repeated_row_notices(requests: Sequence[Row], id_columns: Sequence[int]) -> Iterator[str]:
    """Yield a notice if two rows are equal outside `id_columns`, such as their row numbers."""
    first_lines: dict[tuple[str, ...], int] = {}
    repeats = []
    for row in requests:
        cells = tuple(
            f"{column}:{cell}"
            for column, cell in enumerate(row.cells)
            if column not in id_columns and not is_empty(cell)
        )
        first = first_lines.setdefault(cells, row.line.number)
        if first != row.line.number:
            repeats.append((row.line, first))
    for line, first in repeats[:1]:
        more = f", and {len(repeats) - 1} more rows are repeated" if repeats[1:] else ""
        yield line.notice(
            f"this row repeats line {first}{more}; each row is a request of its own, so delete "
            "any that is a duplicate"
        )
