"""This module recognises the layout of a matrix from its first rows, before any cost is read."""

import re
from collections.abc import Collection, Sequence
from itertools import islice

from tsppdl.base.errors import InputError
from tsppdl.formats.fields import Line, quoted
from tsppdl.formats.sheets.grid import Grid, Row, is_empty
from tsppdl.formats.sheets.matrices.cost_cells import is_blank, is_cost
from tsppdl.formats.sheets.matrices.long_form import ArcColumns, LongForm
from tsppdl.formats.sheets.matrices.matrix import Matrix
from tsppdl.formats.sheets.matrices.square import Frame, SquareMatrix
from tsppdl.formats.sheets.options import TableOptions
from tsppdl.formats.sheets.values.amounts import is_amount
from tsppdl.formats.sheets.values.places import place_key
from tsppdl.formats.sheets.values.titles import title_key, title_list, titled
from tsppdl.formats.sheets.values.units import unit_in_title

_OF_A_PLACE = "(place|location|site|name|address|point|node|stop|city|zip|code|index|idx|v)?(id)?"
_ARC_ENDS = {
    "origin": f"(from|origin|orig|source|src|start|input|von){_OF_A_PLACE}|i|o|tail",
    "destination": f"(to|destination|dest|dst|target|end|nach){_OF_A_PLACE}|j|d|head",
}
_NO_COST = "|(row|path|f|object)?(id|no|nr|index|seq)|unnamed0|.*(lat|lon|rank|status)"
_COST = "cost|dist|time|duration|length|travel|dauer|entfernung"


def read_matrix(grids: Sequence[Grid], wanted: Collection[str], options: TableOptions) -> Matrix:
    """Find a matrix of the `wanted` places in `grids`, which are the ways to split one file."""
    keys = set(map(place_key, wanted))
    for grid in grids:
        if columns := _titled_arcs(grid, keys, options) or _untitled_arcs(grid):
            return LongForm(grid, columns, options)
    _refuse_columns_of_arcs(grids[0], options)
    for grid in grids:
        if frame := _frame_without_labels(grid, keys):
            return SquareMatrix(grid, frame, options)
    grid, header = _likeliest_header(grids, keys)
    return SquareMatrix(grid, _labelled_frame(grid, header, keys), options)


def could_be_matrix(grid: Grid, wanted: Collection[str], options: TableOptions) -> bool:
    """Return whether a sheet looks like a list of arcs or a matrix of the `wanted` places."""
    keys = set(map(place_key, wanted))
    if any(_arc_ends(grid, row, keys, options) for row in grid.first_rows) or _untitled_arcs(grid):
        return True
    has_header = any(
        len(keys.intersection(map(place_key, row.cells))) >= max(2, len(keys) // 2)
        for row in grid.first_rows
    )
    return has_header or _frame_without_labels(grid, keys) is not None


def is_cost_title(title: str) -> bool:
    unit = unit_in_title(title)
    return bool(re.search(_COST, title_key(title)) or (unit and unit.measure in ("length", "time")))


def _arc_ends(
    grid: Grid, row: Row, keys: set[str], options: TableOptions
) -> list[list[int]] | None:
    """Return the possible origin and destination columns, if the row heads a list of arcs."""
    if not 3 <= len(row.cells) <= 100:
        return None
    ends = []
    for role, pattern in _ARC_ENDS.items():
        if role in options.columns:
            found = titled(row.cells, options.columns[role])
        else:
            found = [
                k for k, cell in enumerate(row.cells) if re.fullmatch(pattern, title_key(cell))
            ]
        ends.append(found)
    # A square matrix may have places called Start and End, and then it has a row for each.
    labels = {other.cells[0] for other in grid.first_rows_below(row.line)}
    wanted = keys.intersection(map(place_key, row.cells))
    is_square = len(labels.intersection(row.cells[1:])) > 1 and wanted
    is_arc = len(wanted) > 1 and any(map(is_amount, row.cells))
    return ends if all(ends) and not is_square and not is_arc else None


def _titled_arcs(grid: Grid, keys: set[str], options: TableOptions) -> ArcColumns | None:
    for header in grid.first_rows:
        if ends := _arc_ends(grid, header, keys, options):
            body = grid.first_rows_below(header.line)
            origins, destinations = ends
            if len(origins) == len(destinations) > 1:
                # Of an id and a name for each end, the requests use one.
                pairs = list(zip(origins, destinations, strict=True))
                origin, destination = max(pairs, key=lambda pair: _count_of(keys, body, pair))
            elif len(origins) == len(destinations):
                origin, destination = origins[0], destinations[0]
            else:
                raise header.line.error(
                    "it is unclear which columns hold the ends of each arc; give "
                    "--column origin=TITLE and --column destination=TITLE"
                )
            cost = _cost_column(header, body, {*origins, *destinations}, options)
            return ArcColumns(header.line, header.cells, origin, destination, cost)
    return None


def _count_of(keys: set[str], rows: Sequence[Row], columns: Sequence[int]) -> int:
    return sum(place_key(row.cell(column)) in keys for row in rows for column in columns)


def _cost_column(header: Row, body: Sequence[Row], ends: set[int], options: TableOptions) -> int:
    titles = header.cells
    if stated := options.columns.get("cost"):
        found = titled(titles, stated)
        if len(found) != 1:
            raise header.line.error(
                f"--column cost needs one column {quoted(stated)}, and it has {title_list(titles)}"
            )
        return found[0]
    others = [k for k in range(len(titles)) if k not in ends]
    named = [k for k in others if not re.fullmatch(_NO_COST, title_key(titles[k]))]
    numeric = [
        k for k in named if is_cost_title(titles[k]) or any(is_amount(row.cell(k)) for row in body)
    ]
    found = numeric or named
    if len(found) != 1:
        choices = title_list([titles[k] for k in found or others])
        raise header.line.error(
            f"this is a list of arcs, and its costs could be in {choices or 'no column'}; choose "
            "one with --column cost=TITLE"
        )
    return found[0]


def _untitled_arcs(grid: Grid) -> ArcColumns | None:
    """Recognise a list of arcs by its shape: two columns of repeating places and one of costs."""
    first, *body = grid.first_rows
    if len(body) < 3 or any(len(row.cells) != 3 for row in body) or len(first.cells) != 3:
        return None
    origins = [row.cells[0] for row in body]
    destinations = [row.cells[1] for row in body]
    repeats = len(set(origins)) < len(body) and len(set(destinations)) < len(body)
    if not (repeats and all(is_cost(row.cells[2]) for row in body)):
        return None
    if len(body) < 5 and not set(origins) & set(destinations):
        return None
    remark = "it is read as a list of arcs, with the origin, destination and cost in that order"
    if is_cost(first.cells[2]):
        return ArcColumns(_line_above(first), [""] * 3, 0, 1, 2, remark)
    remark += "; if that is wrong, give --column origin=TITLE and --column destination=TITLE"
    return ArcColumns(first.line, first.cells, 0, 1, 2, remark)


def _refuse_columns_of_arcs(grid: Grid, options: TableOptions) -> None:
    stated = options.columns
    if stated.get("origin", "rows").lower() not in ("rows", "columns") or (
        stated.keys() & {"destination", "cost"}
    ):
        raise InputError(
            "found no list of arcs with the columns that --column names; a square matrix takes "
            "only origin=rows or origin=columns",
            grid.path,
        )


def _frame_without_labels(grid: Grid, keys: set[str]) -> Frame | None:
    """Return the frame of a matrix that lacks row labels, column labels or both, or else None."""
    rows = grid.first_rows
    first = rows[0]
    if len(rows) < 2:
        return None
    if (
        len(rows[1].cells) == len(first.cells) + 1
        and rows[1].cells[0] in first.cells
        and first.cells[1:]
    ):
        return None  # it has labels, and no corner
    if _is_diagonal_of(rows, 0) and not _heads_columns(first, rows[1:], keys):
        size = _size(grid, skipped_rows=0, skipped_columns=0)
        if size:
            return Frame(_line_above(first), list(map(str, range(size))), None, is_numbered=True)
    if first.cells[0] and _is_diagonal_of(rows[1:], 0) and _is_zero_or_empty(rows[1].cell(0)):
        is_labelled = {row.cell(0) for row in rows[2:]} <= set(first.cells) and len(rows) > 2
        if not is_labelled and _size(grid, skipped_rows=1, skipped_columns=0) == len(first.cells):
            remark = "its rows have no labels, so they are taken to be in the order of the columns"
            return Frame(first.line, first.cells, None, remark=remark)
    if first.cells[0] and _is_diagonal_of(rows, 1) and _is_zero_or_empty(first.cell(1)):
        size = _size(grid, skipped_rows=0, skipped_columns=1)
        if size:
            labels = [row.cells[0] for row in grid.rows()]
            remark = "its columns have no labels, so they are taken to be in the order of the rows"
            return Frame(_line_above(first), ["", *labels], 0, remark=remark)
    return None


def _is_zero_or_empty(text: str) -> bool:
    return is_blank(text) or (is_cost(text) and not is_amount(text))


def _is_diagonal_of(rows: Sequence[Row], skipped_columns: int) -> bool:
    """Return whether these rows hold only costs, with a diagonal that is constant or blank."""
    diagonal = {row.cell(k + skipped_columns) for k, row in enumerate(rows)}
    is_even = len(diagonal) == 1 or all(cell and is_blank(cell) for cell in diagonal)
    return is_even and all(is_cost(cell) for row in rows for cell in row.cells[skipped_columns:40])


def _heads_columns(first: Row, body: Sequence[Row], keys: set[str]) -> bool:
    """Return whether a first row of numbers is a header, judging by the row labels and `keys`."""
    labels = [place_key(cell) for cell in first.cells[1:] if cell]
    is_distinct = len(set(filter(None, first.cells[1:]))) == len(labels)
    if not is_distinct or any(place_key(row.cell(0)) not in labels for row in body):
        return False
    counts_up = any(labels == [str(k + start) for k in range(len(labels))] for start in (0, 1))
    return keys <= set(labels) or (counts_up and not first.cells[0])


def _size(grid: Grid, *, skipped_rows: int, skipped_columns: int) -> int:
    """Return the number of places if the rest of the grid is square, and otherwise 0."""
    height = 0
    width = 0
    filled_width = 0  # less than the width if lines end in a delimiter
    for row in islice(grid.rows(), skipped_rows, None):
        height += 1
        width = max(width, len(row.cells) - skipped_columns)
        last = next(k for k in reversed(range(len(row.cells))) if row.cells[k])
        filled_width = max(filled_width, last + 1 - skipped_columns)
        if height > width + 1:
            return 0
    return height if height > 1 and height in (width, filled_width) else 0


def _line_above(row: Row) -> Line:
    return row.line._replace(number=row.line.number - 1)


def _likeliest_header(grids: Sequence[Grid], keys: set[str]) -> tuple[Grid, Row]:
    """Return the first row with the most wanted places. A row of costs may match some too."""

    def fitness(candidate: tuple[Grid, Row]) -> tuple[bool, int]:
        _, row = candidate
        names = {place_key(cell) for cell in _without_r_prefix(row.cells, keys) if cell}
        is_wide = len(names) > 1 or len(keys) < 2
        return is_wide and len(row.cells) > 1, len(keys & names)

    candidates = [(grid, row) for grid in grids for row in grid.first_rows]
    grid, header = max(candidates, key=fitness)
    if len(header.cells) < 2:
        raise InputError("has no row of places to head its columns", grid.path, 1)
    below = grid.first_rows_below(header.line)
    if below and all(is_cost(cell) for row in (header, *below) for cell in row.cells):
        labels = set(map(place_key, header.cells))
        if sum(place_key(row.cell(0)) in labels for row in below) < len(below) / 2:
            raise header.line.error(
                "this seems to be a matrix with no labels, but it is not square, or has a title, "
                "or an uneven diagonal; put the places in its first row and its first column"
            )
    return grid, header


def _without_r_prefix(titles: Sequence[str], keys: set[str]) -> list[str]:
    """Remove the X that R's `read.csv` puts before a numeric header, turning X1 back into 1."""
    return [
        title[1:] if re.fullmatch(r"X\d+", title) and place_key(title) not in keys else title
        for title in titles
    ]


def _labelled_frame(grid: Grid, header: Row, keys: set[str]) -> Frame:
    body = grid.first_rows_below(header.line)
    titles = list(header.cells)
    remark = ""
    if any(body_row.cell(0).isdigit() for body_row in body):
        titles = _without_r_prefix(titles, keys)
        if titles != header.cells:
            remark = "titles such as X1 are read as 1, since R puts an X before a number"
    first = next((row for row in body if row.cells[0] or not all(map(is_empty, row.cells))), None)
    is_longer = first and len(first.cells) == len(titles) + 1 and first.cells[-1]
    if first and is_longer and titles[0] and (first.cells[0] in titles or is_cost(first.cells[-1])):
        titles.insert(0, "")  # R leaves out the corner
    names = _column_of_names(titles, first)
    titles += [""] * (names + 1 - len(titles))
    corner = titles[names]
    titles[names] = ""
    if not any(titles):
        raise header.line.error("has no row of places to head its columns")
    return Frame(header.line, titles, names, corner, remark)


def _column_of_names(titles: Sequence[str], first: Row | None) -> int:
    """Return the column of the row labels: 0, unless the first row has its label in another."""
    keys = set(map(place_key, titles)) - {""}
    if first is None or place_key(first.cells[0]) in keys:
        return 0
    for column, cell in enumerate(first.cells):
        if any(map(str.isalpha, cell)) and place_key(cell) in keys and not is_empty(cell):
            return column
    # A table need not start in the first column of its sheet.
    start = next(k for k, cell in enumerate(first.cells) if cell)
    is_label = not any(titles[: start + 1]) or place_key(first.cells[start]) in keys
    return start if is_label and not any(titles[:start]) else 0
