"""This module finds the columns that could hold loads and capacities, and reads their amounts."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from tsppdl.formats.fields import Line, quoted
from tsppdl.formats.sheets.grid import Row, is_empty
from tsppdl.formats.sheets.header import Header
from tsppdl.formats.sheets.table import SheetTable
from tsppdl.formats.sheets.values.amounts import common_unit, is_amount, parse_amount, rough_value
from tsppdl.formats.sheets.values.headers import header_key, measure_of
from tsppdl.formats.sheets.values.numerals import NumberStyle
from tsppdl.formats.units import (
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
_PIECE = "(unit|piece|pcs?|stk|item|box|carton|case|pallet|parcel|package|bag|crate|stück)"
_WHOLE = "order|request|job|shipment|consignment|load|stop|delivery|line|row|trip|day|week"
_OF_ONE_PIECE = re.compile(f"{_PIECE}|avg|average")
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
    """These are the amounts of a column in one unit. With no column, there are none."""

    column: "AmountColumn | None" = None
    values: Sequence[float] = ()
    unit: Unit | None = None
    notices: Sequence[str] = ()


class AmountColumn:
    """A column holds amounts. One that holds an amount per piece has a `count` to multiply it."""

    def __init__(self, table: SheetTable, index: int, rows: Sequence[Row]) -> None:
        self._table = table
        self.index = index
        self.header = table.headers[index]
        self.key = table.keys[index]
        spaced = re.sub("(?<=[a-z])(?=[A-Z])|_", " ", self.header).lower()
        per = _PER_PIECE.search(spaced)
        # In `Weight/kg` and `Weight/Volume`, what follows the stroke is no piece.
        if per and per[1] and measure_of(f"in {per[1]}") and not re.match(_PIECE, per[1]):
            per = None
        self.per_piece = per is not None
        piece = per or re.match(r"(\w{3,}?)\.? ?(weight|wt|volume|size)", spaced)
        self.piece = piece[1] if piece else None  # as in `kg per box`, or perhaps `box weight`
        plain = _PER_PIECE.sub("", spaced) if per else spaced
        self.unit = unit_in_header(plain)
        example = next(filter(is_amount, (cell.text for cell in self.cells(rows))), "")
        self.has_amounts = bool(example)
        self.measure = measure_of(plain, example)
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
        return Amounts(self, values, unit, notices)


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
        is_filled = column.is_filled_in((*rows, *below))  # it is not after a failed look-up
        for role in _roles(column, header) if is_filled else ["other"]:
            found[role].append(column)
    if "load" not in header.stated:
        _find_unusual_loads(found, header)
    for column in found["load"] + found["stack_load"]:
        column.count = _count_of(column, found, header)
        column.per_piece |= column.count is not None
    return found


def _roles(column: AmountColumn, header: Header) -> list[str]:
    if header.is_stated(column.index):
        return [
            role for role in (*_PATTERNS, "load") if column.index in header.stated.get(role, ())
        ]
    roles = [role for role, pattern in _PATTERNS.items() if re.fullmatch(pattern, column.stem)]
    if (
        re.fullmatch(f"{_VEHICLE}?(max|maximum|limit)", column.stem)
        and column.measure in LOAD_MEASURES
    ):
        roles.append("capacity")
    roles = [role for role in roles if role == "capacity" or role not in header.stated]
    if roles in ([], ["count"]):
        roles.append("load" if column.looks_like_load else "other")
    return roles


def _find_unusual_loads(found: dict[str, list[AmountColumn]], header: Header) -> None:
    """Failing a usual header, take what is delivered as the load, or else any weight or volume."""
    if not found["load"]:
        found["load"], found["unload"] = found["unload"], []
    has_none = not found["load"]
    has_only_counts = all(column in found["count"] for column in found["load"])
    for column in list(found["other"]):
        is_needed = has_none or (
            has_only_counts and (column.per_piece or _count_of(column, found, header))
        )
        is_known = header.meaning(column.index) or MAY_BE_A_CAPACITY.search(column.key)
        if (
            is_needed
            and column.has_amounts
            and column.measure in ("weight", "volume")
            and not is_known
        ):
            found["other"].remove(column)
            found["load"].append(column)


def _count_of(
    column: AmountColumn, found: dict[str, list[AmountColumn]], header: Header
) -> AmountColumn | None:
    """Return the one column that counts the pieces, if this column's amounts are per piece."""
    counts = [each for each in found["count"] if each.has_amounts and each is not column]
    is_of_one = column.per_piece or bool(_OF_ONE_PIECE.fullmatch(column.piece or ""))
    if "count" in header.stated:
        is_of_one = is_of_one or header.is_stated(column.index) or found["load"] == [column]
    elif column.piece:  # `keg weight` is per piece beside `kegs`
        plural = re.compile(f"{column.piece}(e?s)" + "?" * column.per_piece)
        others = {each for each in counts + found["other"] if each.has_amounts and not each.piece}
        if named := [each for each in others if plural.search(each.stem)]:
            counts = named
            is_of_one = True
    return counts[0] if is_of_one and len(counts) == 1 else None
