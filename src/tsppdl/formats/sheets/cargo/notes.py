"""This module searches the cells that are left out for a capacity, or for a unit of the loads."""

import re
from collections.abc import Iterator, Sequence
from itertools import zip_longest

from tsppdl.formats.fields import Line
from tsppdl.formats.sheets.grid import Row
from tsppdl.formats.sheets.values.amounts import is_amount
from tsppdl.formats.units import LOAD_MEASURES, Unit, unit_named

_CAPACITY = re.compile(r"capacit|kapazität|payload|nutzlast|zuladung|max\w*\W*(load|weight)")
_LIMIT = re.compile(
    r"\b(max\w*|limit\w*|at most|up to|more than|exceed|not .*over)\b(?!.*\b(per|each)\b)"
)
_VEHICLE = re.compile(r"\b(van|vehicle|truck|lorry|trailer|fahrzeug|lkw)\b")
_UNIT = re.compile(r"(?:^|\bin |[(\[]|: )([^\W\d]{2,}3?|t|m3|m³)(?:[)\].,;]|$)")
_PER_PIECE = re.compile(
    r"\b(weights?|loads?) (is|are) (given )?(per|for each) (?!order|request|row)"
)


def capacity_statements(
    notes: Sequence[Row], is_missing: bool
) -> Iterator[tuple[Line, list[Unit]]]:
    """Yield each note that seems to state a capacity, with the units of loads that it names.

    If the capacity `is_missing`, a load beside a word for a vehicle is enough.
    """
    for row, below in zip_longest(notes, notes[1:]):
        for column, cell in enumerate(row.cells):
            beside = [*filter(None, row.cells[column + 1 :]), ""][0]
            amounts = filter(is_amount, [beside, below.cell(column) if below else ""])
            text = " ".join([cell, *amounts]).lower()
            words = map(unit_named, re.findall(r"\d\s*([^\W\d]+3?)", text))
            units = [unit for unit in words if unit and unit.measure in LOAD_MEASURES]
            is_limit = _CAPACITY.search(text) or _LIMIT.search(text)
            is_of_vehicle = is_missing and _VEHICLE.search(text)
            has_figure = re.search(rf"({_CAPACITY.pattern}).*\d", text, re.DOTALL)
            if has_figure or (units and (is_limit or is_of_vehicle)):
                yield row.line._replace(text=text), units


def unit_statements(notes: Sequence[Row]) -> Iterator[tuple[Line, Unit]]:
    """Yield each note that gives a unit of weight or volume, as "All weights in kg" does."""
    for row in notes:
        for column, cell in enumerate(row.cells):
            for unit in map(unit_named, _UNIT.findall(cell.lower())):
                is_of_loads = unit and unit.measure.startswith(("weight", "volume"))
                if unit and is_of_loads and not _CAPACITY.search(cell.lower()):
                    yield row.at(column), unit


def per_piece_statements(notes: Sequence[Row]) -> Iterator[Line]:
    """Yield each note such as "Weights are per piece"."""
    for row in notes:
        yield from (
            row.at(k) for k, cell in enumerate(row.cells) if _PER_PIECE.search(cell.lower())
        )
