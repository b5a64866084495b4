"""This module explains what a file seems to be when no header of requests is found in it."""

import re
from collections.abc import Sequence

from tsppdl.base.errors import InputError
from tsppdl.formats.sheets.grid import Grid
from tsppdl.formats.sheets.options import TableOptions
from tsppdl.formats.sheets.requests.header import find_header
from tsppdl.formats.sheets.values.titles import title_key, title_list

_ONE_ROW = "put each request in one row, with columns for its pickup and for its delivery"
_PICKUPS = re.compile("pickup|pick|p|load|collect|collection|from")
_DELIVERIES = re.compile("delivery|deliver|drop|d|unload|to")


def why_no_header(grids: Sequence[Grid], options: TableOptions, *, by_place: bool) -> InputError:
    grid = max(grids, key=lambda each: len(each.first_rows[-1].cells))
    if find_header(grids, options.columns, by_place=not by_place):
        if by_place:
            cause = "has coordinates, but no columns from and to; leave out --matrix"
        else:
            cause = (
                "names places, but has no coordinates: give the costs between them with "
                "--matrix, and the depot with --depot"
            )
        return InputError(cause, grid.path)
    widest = max(grid.first_rows, key=lambda row: sum(map(bool, row.cells)))
    if layout := _other_layout(grid):
        return widest.line.error(layout)
    if by_place:
        wanted = "from and to, or pickup and delivery"
        flags = "--column pickup=TITLE and --column delivery=TITLE"
    else:
        wanted = "pickup_x, pickup_y, delivery_x, delivery_y"
        flags = "--column pickup_x=TITLE, or pickup_lat=TITLE, and so on"
    return widest.line.error(
        f"found no header with the columns {wanted}; this line has {title_list(widest.cells)}; "
        f"name the columns with {flags}"
    )


def _other_layout(grid: Grid) -> str | None:
    rows = [list(map(title_key, row.cells[:100])) for row in grid.first_rows]
    for column in range(max(map(len, rows))):
        keys = [row[column] for row in rows if column < len(row)]
        if any(map(_PICKUPS.fullmatch, keys)) and any(map(_DELIVERIES.fullmatch, keys)):
            return f"has one row for each stop, a layout that is not read; {_ONE_ROW}"
    if any({"lat", "lon"} <= set(row) or {"x", "y"} <= set(row) for row in rows):
        return f"has one row for each stop or place, a layout that is not read; {_ONE_ROW}"
    labels = {row[0] for row in rows[1:]} - {""}
    if len(labels) > 2 and labels <= set(rows[0]):
        return "seems to be a matrix of costs; give the requests first, and it after --matrix"
    return None
