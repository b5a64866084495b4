"""This module finds the columns that could hold loads and capacities, and reads their amounts."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from tsppdl.formats.fields import Line, quoted
from tsppdl.formats.sheets.grid import Row, is_empty
from tsppdl.formats.sheets.requests.header import Header
from tsppdl.formats.sheets.table import SheetTable
from tsppdl.formats.sheets.values.amounts import common_unit, is_amount, parse_amount, rough_value
from tsppdl.formats.sheets.values.headers import header_key, measure_of
from tsppdl.formats.sheets.values.numerals import NumberStyle
from tsppdl.formats.sheets.values.units import (
    LOAD_MEASURES,
    Unit,
    converted,
    header_words,
    unit_in_header,
    unit_named,
)
from tsppdl.formats.vehicle import Vehicle
from tsppdl.problem.loads import as_written

PLAIN_LOAD = "(pickup)?(load|demand)"
_LOAD = (
    "(pickup|total|gross|net|cargo|order|shipment|item|num|numberof|noof)?"
    "(loads?|demand|weight|quantity|qty|amount|size|volume|pallets|mass|wt|vol"
    "|gewicht|menge|volumen|poids|quantité|peso|cantidad|вес)(size|weight|count)?"
)
MAY_BE_A_CAPACITY = re.compile(
    "capacit|kapazit|payload|zuladung|limit|^max|max$|allowed|permitted|zulässig"
)
_LIMITED = "(load|weight|volume|pallets?)"
_VEHICLE = "(vehicle|van|truck)"
_PIECE = "(unit|piece|pcs?|item|box|carton|case|pallet|parcel|package|bag|crate|stück)"
_WHOLE = "order|request|job|shipment|consignment|load|stop|delivery|line|row|trip|day|week"
_PER_PIECE = re.compile(
    rf"(?:(?<=\S)/| (?:/|per|pro|je|par|por) )(?!{_WHOLE})([^\W\d]+)|,? (?:each|ea|unita\w+)\b"
    r"|^(?:unit|piece|stück|einzel) ?(?=wei|wt|vol|gew)"
)
_PATTERNS = {
    "capacity": f"{_VEHICLE}?(max|maximum)?{_LIMITED}?(capacity|cap|kapazität|capacité|capacidad)"
    f"{_LIMITED}?|{_VEHICLE}?max(imum)?({_LIMITED}|payload)|{_VEHICLE}payload"
    f"|{_LIMITED}(limit|max)|nutzlast",
    "stack_capacity": "(stack|lane)capacity",
    "stack_load": "stackloads?",
    "stacks": "stacks",
    "unload": "delivery(load|demand|weight|quantity|qty|amount)",
    "count": f"(numberof|noof)?(quantity|qty|count|menge|anzahl|quantité|cantidad|{_PIECE}e?s?)",
}


class Amounts(NamedTuple):
    values: list[float]
    unit: Unit | None
    notices: list[str]


class AmountColumn:
    """A column holds amounts. One that holds an amount per piece has a `count` to multiply it."""

    def __init__(self, table: SheetTable, index: int, rows: Sequence[Row]) -> None:
        self._table = table
        self.index = index
        self.header = table.headers[index]
        self.key = table.keys[index]
        spaced = re.sub("(?<=[a-z])(?=[A-Z])|_", " ", self.header).lower()
        per = _PER_PIECE.search(spaced)
        piece = per[1] or "" if per else ""
        # In `Weight/kg` and `Weight/Volume`, what follows the stroke is no piece.
        self.per_piece = bool(per and (re.match(_PIECE, piece) or not measure_of(f"x {piece}")))
        plain = _PER_PIECE.sub("", spaced) if self.per_piece else spaced
        owner = re.match(f"({_PIECE}) ?(weight|wt|volume)", spaced)
        self.piece = owner[1] if owner else piece  # as in `kg per box` or `box weight`
        self.unit = unit_in_header(plain if self.per_piece else self.header)
        example = next(filter(is_amount, (cell.text for cell in self.cells(rows))), "")
        self.has_amounts = bool(example)
        self.measure = measure_of(plain if self.per_piece else self.header, example)
        words = header_words(re.sub(r"\(.*\)|\[.*\]", "", plain).replace("#", " no"))
        if len(words) > 1 and unit_in_header(" ".join(words)):
            del words[-2 if words[-2] == "in" else -1 :]
        self.stem = header_key("".join(words))  # the key without its unit
        self.count: AmountColumn | None = None

    def __str__(self) -> str:
        return quoted(self.header)

    @property
    def could_be_load(self) -> bool:
        return self.measure is None or self.measure in LOAD_MEASURES

    @property
    def looks_like_load(self) -> bool:
        is_unit = unit_named(self.stem) is not None and len(self.stem) > 1
        is_named = re.fullmatch(_LOAD, self.stem) or (is_unit and self.has_amounts)
        return bool(re.fullmatch(_LOAD, self.key) or (is_named and self.could_be_load))

    def is_filled_in(self, rows: Sequence[Row]) -> bool:
        return not all(is_empty(row.cell(self.index)) for row in rows)

    def cells(self, rows: Sequence[Row]) -> list[Line]:
        return [self._table.amount(row, self.index) for row in rows]

    def rough_values(self, rows: Sequence[Row]) -> list[float]:
        """Return the amounts without settling the decimal mark, or none if most are text."""
        cells = [cell for cell in self.cells(rows) if not is_empty(cell.text)]
        values = [value for value in map(rough_value, cells) if value is not None]
        if self.count:
            values = [a * b for a, b in zip(values, self.count.rough_values(rows), strict=False)]
        return values if 2 * len(values) > len(cells) else []

    def amounts(self, rows: Sequence[Row], style: NumberStyle) -> Amounts:
        """Return the amounts in one unit."""
        cells = self.cells(rows)
        amounts = [parse_amount(cell, style) for cell in cells]
        examples: dict[Unit | None, Line] = {}
        for cell, amount in zip(cells, amounts, strict=True):
            cell.real(repr(amount.value))
            if amount.value:
                examples.setdefault(amount.unit, cell)
        unit, notices = common_unit(examples, self.unit, "loads")
        largest = max((value for value, own in amounts if own), default=0)
        for cell, (value, own) in zip(cells, amounts, strict=True):
            if not own and not self.unit and 0 < 20 * largest < value:
                raise cell.error(f"{quoted(cell.text)} lacks the unit that far smaller loads have")
        values = [converted(value, own, unit) for value, own in amounts]
        if self.count:
            counts = self.count.amounts(rows, style).values
            values = [
                float(as_written(a) * as_written(b)) for a, b in zip(values, counts, strict=True)
            ]
            text = f"each load is {self} times {self.count}; --column count=none takes it alone"
            notices.append(self._table.line.notice(text))
        return Amounts(values, unit, notices)


class CargoTable(NamedTuple):
    """This holds the candidates for each role, the rows, and the vehicle that the user gives."""

    header: Header
    columns: dict[str, list[AmountColumn]]
    rows: Sequence[Row]
    requests: Sequence[Row]
    given: Vehicle

    @property
    def table(self) -> SheetTable:
        return self.header.table

    def unused_cells(self) -> list[Row]:
        unused = set(self.table.unused_columns(self.rows))
        return self.table.notes + [row.only(unused) for row in self.rows]


def find_cargo_columns(header: Header, rows: Sequence[Row]) -> dict[str, list[AmountColumn]]:
    """Return the candidates for each role, and the other columns under `other`."""
    table = header.table
    found: dict[str, list[AmountColumn]] = {role: [] for role in (*_PATTERNS, "load", "other")}
    below = [row for row in table.notes if row.line.number > table.line.number]
    taken = header.columns_with_a_role()
    for index in range(len(table.headers)):
        if index in taken or not any(row.cell(index) for row in (*rows, *below)):
            continue
        column = AmountColumn(table, index, rows)
        if not column.is_filled_in((*rows, *below)):  # as after a failed look-up
            found["other"].append(column)
            continue
        roles = [role for role in found if index in header.stated.get(role, ())]
        if not header.is_stated(index):
            roles = [role for role in _PATTERNS if re.fullmatch(_PATTERNS[role], column.stem)]
            is_limit = re.fullmatch(f"{_VEHICLE}?(max|maximum|limit)", column.stem)
            roles += ["capacity"] if is_limit and column.measure in LOAD_MEASURES else []
            roles = [role for role in roles if role == "capacity" or role not in header.stated]
            if roles in ([], ["count"]):
                roles.append("load" if column.looks_like_load else "other")
        for role in roles:
            found[role].append(column)
    if not found["load"] and "load" not in header.stated:
        found["load"], found["unload"] = found["unload"], []
    if "load" not in header.stated and all(column in found["count"] for column in found["load"]):
        # Under any other header, a weight or a volume is the load if no other column is,
        # or if it is per piece.
        measured = [
            c for c in found["other"] if _is_measured_load(c) and not header.meaning(c.index)
        ]
        found["load"] += [c for c in measured if not found["load"] or c.piece or c.per_piece]
        found["other"] = [column for column in found["other"] if column not in found["load"]]
    for column in found["load"] + found["stack_load"]:
        column.count = _count_of(column, found, header)
        column.per_piece |= column.count is not None
    return found


def _is_measured_load(column: AmountColumn) -> bool:
    is_limit = MAY_BE_A_CAPACITY.search(column.key)
    return column.has_amounts and column.measure in ("weight", "volume") and not is_limit


def _count_of(
    column: AmountColumn, found: dict[str, list[AmountColumn]], header: Header
) -> AmountColumn | None:
    """Return the one column that counts the pieces, if this column's amounts are per piece."""
    counts = [count for count in found["count"] if count.has_amounts and count is not column]
    if "count" in header.stated:
        is_multiplied = column.per_piece or column.piece or header.is_stated(column.index)
    else:
        is_multiplied = column.per_piece or column.piece
        named = (
            c for c in counts + found["other"] if c.has_amounts and c.measure != column.measure
        )
        counts = [c for c in named if column.piece and column.piece in c.stem] or counts
    return counts[0] if is_multiplied and len(counts) == 1 else None
