"""This module chooses the load and capacity columns, so that a stated limit is not missed."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from tsppdl.formats.sheets.grid import Row, is_empty
from tsppdl.formats.sheets.requests.header import Header
from tsppdl.formats.sheets.values.amounts import is_amount
from tsppdl.formats.sheets.values.titles import title_key
from tsppdl.formats.sheets.values.units import clock_minutes, split_unit, title_words, unit_in_title

_MEASURES = {
    "weight": "weight|mass|gewicht|poids|peso|^wt$|вес",
    "volume": "volume|^vol$|cube",
    "pallets": "pallet|palette",
}
NO_LOAD_MEASURES = ("length", "time", "euros", "dollars", "pounds sterling", "francs")
_PLAIN_LOAD = "(pickup)?(load|demand)"
_LOAD = (
    "(pickup|total|gross|net|cargo|order|shipment|item|num|numberof|noof)?"
    "(loads?|demand|weight|quantity|qty|amount|size|volume|pallets|mass|wt|vol"
    "|gewicht|menge|volumen|poids|quantité|peso|cantidad|вес)(size|weight|count)?"
)
_UNLOAD = "delivery(load|demand|weight|quantity|qty|amount)"
_VEHICLE = "(vehicle|van|truck)"
_LIMITED = "(load|weight|volume|pallets?)"
_CAPACITY = (
    f"{_VEHICLE}?(max|maximum)?{_LIMITED}?(capacity|cap|kapazität|capacité|capacidad){_LIMITED}?"
    f"|{_VEHICLE}?max(imum)?({_LIMITED}|payload)|{_VEHICLE}payload|{_LIMITED}(limit|max)|nutzlast"
)
_BARE_LIMIT = f"{_VEHICLE}?(max|maximum|limit)"  # a capacity only with a unit of loads
_UNLIMITED = {"inf", "infinity", "unlimited", "\N{INFINITY}"}


class CargoColumns(NamedTuple):
    """These columns hold loads and capacities, judging by their headers. None of them is empty.

    Attributes:
        loads: The column of the loads, or several columns if the choice is unclear.
        rivals: Other columns that look like loads.
        unload: A column that repeats each load at its delivery.
        capacities: The columns that limit the chosen loads.
        other_capacities: The capacity columns that limit something else.
    """

    loads: list[int]
    rivals: list[int]
    unload: int | None
    capacities: list[int]
    other_capacities: list[int]

    def all(self) -> set[int]:
        unload = [] if self.unload is None else [self.unload]
        return {*self.loads, *self.rivals, *unload, *self.capacities, *self.other_capacities}


def find_cargo_columns(header: Header, rows: Sequence[Row], has_given: bool) -> CargoColumns:
    """Find the load and capacity columns. `has_given` says whether the user gave a capacity."""
    taken = header.columns_with_a_role()
    free = [
        column
        for column in range(len(header.titles))
        if column not in taken
        and not header.is_stated(column)
        and not all(is_empty(row.cell(column)) for row in rows)
    ]
    stems = {column: _stem(header.titles[column]) for column in free}

    def measure(column: int) -> str | None:
        return measure_of(header, column, rows)

    capacities = [
        k
        for k in free
        if re.fullmatch(_CAPACITY, stems[k])
        or (re.fullmatch(_BARE_LIMIT, stems[k]) and measure(k) not in (None, *NO_LOAD_MEASURES))
    ]
    unloads = [k for k in free if re.fullmatch(_UNLOAD, stems[k])]
    candidates = [k for k in free if k not in capacities + unloads and _is_load(header, k, rows)]
    if not candidates and "load" not in header.stated:
        candidates = unloads
        unloads = []

    own_capacities = header.stated.get("capacity", capacities)
    loads = header.stated.get("load")
    if loads is None:
        plain = [k for k in candidates if re.fullmatch(_PLAIN_LOAD, header.keys[k])]
        limited = set(map(measure, own_capacities))
        loads = plain or candidates
        if len(limited) == 1 and None not in limited and not (has_given and plain):
            loads = [k for k in candidates if measure(k) in limited] or loads
        elif None in limited and len(loads) > 1:  # the plain capacity is for the one that is left
            loads = [k for k in loads if measure(k) not in limited - {None}] or loads
    rivals = [k for k in candidates if k not in loads]

    if "capacity" not in header.stated and len(loads) == 1:
        of_rivals = set(map(measure, rivals)) - {None, measure(loads[0])}
        fitting = [k for k in capacities if measure(k) in (None, measure(loads[0]))]
        unclaimed = [k for k in capacities if measure(k) not in of_rivals]
        own_capacities = fitting or unclaimed or ([] if has_given else capacities)
    others = [k for k in capacities if k not in own_capacities]
    return CargoColumns(loads, rivals, next(iter(unloads), None), own_capacities, others)


def measure_of(header: Header, column: int, rows: Sequence[Row]) -> str | None:
    """Return what a column measures, such as weight, from its header or its first value."""
    title = header.titles[column]
    first = next((row.cell(column) for row in rows if not is_empty(row.cell(column))), "")
    if clock_minutes(first) is not None:
        return "time"
    if unit := unit_in_title(title) or split_unit(first)[1]:
        return unit.measure
    stem = re.sub("capacity|max(imum)?|limit", "", title_key(title))
    return next((name for name, pattern in _MEASURES.items() if re.search(pattern, stem)), None)


def is_unlimited(text: str) -> bool:
    return is_empty(text) or text.lower() in _UNLIMITED


def stated_capacity(rows: Sequence[Row]) -> Row | None:
    """Return the first of these rows, from outside the table, that seems to state a capacity."""
    word = re.compile(r"capacit|kapazität|payload|max(imum)?\W?(load|weight)", re.IGNORECASE)
    for row, below in zip(rows, [*rows[1:], None], strict=False):
        for column, cell in enumerate(row.cells):
            beside = [row.cell(column + 1), below.cell(column) if below else ""]
            found = word.search(cell)
            if found and (re.search(r"\d", cell[found.end() :]) or any(map(is_amount, beside))):
                return row
    return None


def _stem(title: str) -> str:
    """Return the key of a header without its unit: `Weight in kg` gives `weight`."""
    words = title_words(re.sub(r"\(.*\)|\[.*\]", "", title))
    if len(words) > 1 and unit_in_title(" ".join(words)):
        words.pop()
        if words[-1] == "in":
            words.pop()
    return title_key("".join(words))


def _is_load(header: Header, column: int, rows: Sequence[Row]) -> bool:
    if re.fullmatch(_PLAIN_LOAD, header.keys[column]):
        return True
    measure = measure_of(header, column, rows)
    if measure in NO_LOAD_MEASURES and not re.fullmatch(_LOAD, header.keys[column]):
        return False
    if re.fullmatch(_LOAD, _stem(header.titles[column])):
        return True
    words = title_words(header.titles[column])
    is_unit = len(words) == 1 and unit_in_title(words[0]) is not None
    return is_unit and any(is_amount(row.cell(column)) for row in rows)
