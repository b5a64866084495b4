"""This module recognises tables that do not have one request in each row, and names them."""

import re
from collections.abc import Collection, Iterator, Sequence

from tsppdl.formats.sheets.grid import Grid, LayoutError, Row
from tsppdl.formats.sheets.header import Header, find_header
from tsppdl.formats.sheets.options import TableOptions
from tsppdl.formats.sheets.values.amounts import is_amount
from tsppdl.formats.sheets.values.headers import header_key, quoted_list
from tsppdl.formats.sheets.values.places import place_key, place_keys

_ONE_ROW = "put each request in one row, with columns for its pickup and for its delivery"
_PICKUPS = re.compile("pickup|pick|p|load|collect|collection|from")
_DELIVERIES = re.compile("delivery|deliver|drop|d|unload|to")


def why_no_header(grids: Sequence[Grid], options: TableOptions, *, by_place: bool) -> LayoutError:
    grid = max(grids, key=lambda each: len(each.first_rows[-1].cells))
    widest = max(grid.first_rows, key=lambda row: sum(map(bool, row.cells)))
    rows = [list(map(header_key, row.cells[:100])) for row in grid.first_rows]
    columns = [[row[k] for row in rows if k < len(row)] for k in range(max(map(len, rows)))]
    labels = set(columns[0][1:]) - {""}
    if by_place and find_header(grids, options.columns, by_place=False):
        cause = "has coordinates, but no columns from and to; leave out --matrix"
    elif any(
        any(map(_PICKUPS.fullmatch, c)) and any(map(_DELIVERIES.fullmatch, c)) for c in columns
    ):
        cause = f"has one row for each stop, a layout that is not read; {_ONE_ROW}"
    elif any({"lat", "lon"} <= set(row) or {"x", "y"} <= set(row) for row in rows):
        cause = f"has one row for each stop or place, a layout that is not read; {_ONE_ROW}"
    elif len(labels) > 2 and labels <= set(rows[0]):
        cause = "seems to be a matrix of costs; give the requests first, and it after --matrix"
    else:
        wanted = "" if by_place else ", or pickup_x, pickup_y, delivery_x and delivery_y"
        cause = (
            f"found no header with the columns from and to{wanted}; this line has "
            f"{quoted_list(widest.cells)}; name the columns with --column ROLE=HEADER, for roles "
            "such as pickup, delivery and pickup_lat"
        )
    return LayoutError(cause, widest.line)


def why_no_costs(header: Header, wanted: Collection[str], sheets: Sequence[str]) -> LayoutError:
    """Return the error for requests that name places, with no costs in the other `sheets`."""
    names = {key for key in place_keys(wanted) if not is_amount(key)}
    for row in header.table.grid.rows():
        if len(names & place_keys(row.cells)) > 2:
            cause = "the requests and a matrix seem to share this sheet; move the matrix to its own"
            return LayoutError(cause, row.line)
    seen = f", and no matrix of them in {quoted_list(sheets)}" if sheets else ""
    return LayoutError(
        f"names places, such as {quoted_list(sorted(wanted)[:3])}, but has no coordinates{seen}: "
        "give the costs between them with --matrix or --sheet, and the depot with --depot",
        header.table.line,
    )


def rows_of_stops(header: Header, rows: Sequence[Row], places: Collection[str]) -> Iterator[str]:
    """Refuse numbered stops that name their partners. Yield a notice if rows may be customers."""
    ends = header.site_columns("pickup") + header.site_columns("delivery")
    pairs = [[place_key(row.cell(column)) for column in ends] for row in rows]
    if len(ends) < 2 or len(rows) < 3 or not all(cell.isdigit() for pair in pairs for cell in pair):
        return
    for column in set(range(len(header.table.keys))) - set(ends):
        ids = [place_key(row.cell(column)) for row in rows]
        partners = dict(zip(ids, pairs, strict=True))
        stops = {stop: pair for stop, pair in partners.items() if pair != ["0", "0"]}
        if stops and all(
            [stop, "0"] == partners.get(delivery) or ["0", stop] == partners.get(pickup)
            for stop, (pickup, delivery) in stops.items()
        ):
            cause = f"has one row for each stop, which names its partner; {_ONE_ROW}"
            raise LayoutError(cause, header.table.line)
        is_of_sites = re.match("customer|client|node|stop|site|location", header.table.keys[column])
        if is_of_sites and len(partners) == len(rows) and set(ids) <= place_keys(places):
            yield header.table.line.notice(
                "its pickup and delivery columns are read as places, though each row has a place "
                f"of its own; if they are amounts to collect and to deliver there, {_ONE_ROW}"
            )
