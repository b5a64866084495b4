"""This module finds the columns of a list of arcs, by their headers and the places in them."""

import re
from collections import Counter
from itertools import dropwhile, product
from typing import NamedTuple

from tsppdl.formats.sheets.grid import Grid, LayoutError, Row
from tsppdl.formats.sheets.matrices.cost_cells import is_cost
from tsppdl.formats.sheets.options import TableOptions
from tsppdl.formats.sheets.table import SheetTable
from tsppdl.formats.sheets.values.amounts import is_amount
from tsppdl.formats.sheets.values.headers import (
    FROM,
    TO,
    columns_headed,
    header_key,
    measure_of,
    quoted_list,
)
from tsppdl.formats.sheets.values.places import place_key, place_keys
from tsppdl.formats.units import LOAD_MEASURES, header_words, unit_in_header

_OF_A_PLACE = "(place|location|site|name|address|point|node|stop|city|zip|code|index|idx|v)?(id)?"
_ENDS = {
    "origin": (f"{FROM}|input|departure", "i|o|tail"),
    "destination": (f"{TO}|arrival", "j|d|head"),
}
_NO_COST = "|(row|path|f|object|leg|arc|edge)?(id|no|nr|index|seq)|unnamed0|.*(lat|lon|rank|status)"
_NO_COST += "|loads?|demand|qty|quantity"
_COST = "cost|dist|time|duration|length|travel|dauer|entfernung"
WAY_BACK = "reversed?|backwards?|back|return|inverse|opposite|rück|^rev|rev$"


class ArcColumns(NamedTuple):
    """These columns of a table hold the ends of its arcs. `remark` says what was assumed."""

    table: SheetTable
    origin: int
    destination: int
    remark: str = ""

    def cost_columns(self) -> list[int]:
        """Return the columns that could hold the costs. Those of loads could not."""
        table = self.table
        named = [
            column
            for column, key in enumerate(table.keys)
            if column not in table.used
            and not re.fullmatch(_NO_COST, key)
            and (measure_of(table.headers[column]) not in LOAD_MEASURES or is_edge_weight(table))
        ]
        numeric = [k for k in named if any(is_amount(row.cell(k)) for row in table.first_rows)]
        return numeric or [k for k in named if is_cost_header(table.headers[k])] or named

    def costs(self, options: TableOptions) -> tuple[int, int | None]:
        """Return the column of the costs, and that of the way back if there is one."""
        table = self.table
        stated = {
            role: table.stated_column(role, options.columns[role])
            for role in options.columns.keys() & {"cost", "reverse_cost"}
        }
        every = self.cost_columns() if any(table.headers) else [2]
        keys = ["".join(header_words(header)) for header in table.headers]  # with their brackets
        backwards = [k for k in every if re.search(WAY_BACK, keys[k])]
        backwards = stated.get("reverse_cost", backwards)
        found = stated.get("cost") or [k for k in every if k not in backwards] or every
        if len(found) != 1:
            choices = quoted_list(table.headers[k] for k in found) or "no column"
            cause = f"this is a list of arcs, and its costs could be in {choices}; choose one"
            raise LayoutError(f"{cause} with --column cost=HEADER", table.line)
        (cost,) = found
        if "reverse_cost" not in stated:  # the way back must be in the same terms
            terms = ("", "cost", table.keys[cost])
            backwards = [k for k in backwards if re.sub(WAY_BACK, "", table.keys[k]) in terms]
        way_back = next((column for column in backwards if column != cost), None)
        units = (unit_in_header(table.headers[k]) for k in (cost, way_back or cost))
        if len(set(units) - {None}) > 1:
            cause = (
                "the way back is in another unit; convert it, or give --column reverse_cost=none"
            )
            raise LayoutError(cause, table.line)
        return cost, way_back


def is_cost_header(header: str) -> bool:
    return bool(re.search(_COST, header_key(header))) or measure_of(header) in ("length", "time")


def find_arcs(grid: Grid, wanted: set[str], options: TableOptions) -> ArcColumns | None:
    """Return the ends of the arcs, if the grid lists any. `wanted` has the keys of the places."""
    for header in grid.first_rows:
        if not 3 <= len(header.cells) <= 100:
            continue
        origins, destinations = (_end_columns(header, role, options) for role in _ENDS)
        body = grid.first_rows_below(header.line)
        # A square matrix may have places called Start and End, and then it has a row for each.
        among = wanted & place_keys(header.cells)
        is_square = len({row.cells[0] for row in body}.intersection(header.cells[1:])) > 1 and among
        is_arc = any(map(is_amount, header.cells)) and (among or len(header.cells) == 3)
        pairs = [pair for pair in product(origins, destinations) if len(set(pair)) == 2]
        if pairs and not is_square and not is_arc:
            # Of an id and a name for each end, the requests use one.
            origin, destination = max(
                pairs,
                key=lambda pair: sum(
                    place_key(row.cell(k)) in wanted for row in body for k in pair
                ),
            )
            table = SheetTable(grid, header)
            table.used |= {origin, destination, *(origins + destinations) * (len(pairs) > 3)}
            return ArcColumns(table, origin, destination)
    return _by_shape(grid) or _by_places(grid, wanted)


def _end_columns(header: Row, role: str, options: TableOptions) -> list[int]:
    if role in options.columns:
        return columns_headed(header.cells, options.columns[role])
    words, alone = _ENDS[role]
    cells = list(enumerate(header.cells))
    usual = re.compile(f"({words}){_OF_A_PLACE}|{alone}")
    return [k for k, cell in cells if usual.fullmatch(header_key(cell))] or [
        k
        for k, cell in cells
        if set(header_words(cell)) & set(words.split("|")) and not is_cost_header(cell)
    ]


def _by_shape(grid: Grid) -> ArcColumns | None:
    """Recognise a list of arcs by two columns of repeating places and one of costs."""
    rows = list(dropwhile(lambda row: not any(row.cells[1:]), grid.first_rows))  # below any title
    if len(rows) < 4 or any(len(row.cells) != 3 for row in rows):
        return None
    first, *body = rows
    origins, destinations, costs = zip(*(row.cells for row in body), strict=True)
    repeats = len(set(origins)) < len(body) and len(set(destinations)) < len(body)
    if not repeats or not all(map(is_cost, costs)):
        return None
    if len(body) < 5 and not set(origins) & set(destinations):
        return None
    return _in_order(grid, first, 0, 1, has_header=not is_cost(first.cells[2]))


def _by_places(grid: Grid, wanted: set[str]) -> ArcColumns | None:
    """Recognise a list of arcs by two columns that both hold the wanted names, among numbers."""
    names = {key for key in wanted if not is_amount(key)}
    rows = [row for row in grid.first_rows if len(row.cells) <= 100]
    arcs = [row for row in rows if any(map(is_amount, row.cells))]
    counts = Counter(
        k for row in arcs for k, cell in enumerate(row.cells) if place_key(cell) in names
    )
    ends = sorted(column for column, count in counts.items() if count > 1)
    if len(ends) != 2:
        return None
    header, *body = (row for row in rows if all(map(row.cell, ends)))
    origins, destinations = ([row.cell(column) for row in body] for column in ends)
    if header in arcs or origins == destinations or len(set(origins)) == len(body):
        return None
    return _in_order(grid, header, *ends, has_header=True)


def _in_order(
    grid: Grid, first: Row, origin: int, destination: int, *, has_header: bool
) -> ArcColumns:
    header = first if has_header else Row(first.line, [""] * 3)
    table = SheetTable(grid, header, height=int(has_header))
    table.used |= {origin, destination}
    remark = "it is read as a list of arcs, with the origin and the destination in that order"
    return ArcColumns(
        table, origin, destination, f"{remark}; --column origin=HEADER and its like name others"
    )


def is_edge_weight(table: SheetTable) -> bool:
    """Return whether the table is a graph's, in which a cost is called a weight."""
    return len(table.headers) <= 4 and "weight" in map(str.lower, table.headers)
