"""This module converts the cells of a matrix, in any layout, to costs in one unit."""

import math
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from tsppdl.base.arrays import Floats
from tsppdl.base.errors import InputError
from tsppdl.formats.cost_doubts import HOW_TO_FORBID
from tsppdl.formats.fields import MAX_MAGNITUDE, Line, quoted
from tsppdl.formats.sheets.grid import is_empty
from tsppdl.formats.sheets.values.amounts import (
    Amount,
    common_unit,
    is_amount,
    is_nonzero,
    parse_amount,
)
from tsppdl.formats.sheets.values.numerals import NumberStyle
from tsppdl.formats.units import Unit, converted

_INFINITE = {"inf", "+inf", "infinity", "+infinity", "\N{INFINITY}"}
_CROSSES = {"x", "\N{MULTIPLICATION SIGN}"}


def is_blank(text: str) -> bool:
    """Return whether a cell is empty, a cross or zero, as in the omitted half of a matrix."""
    if is_empty(text) or text.lower() in _CROSSES:
        return True
    return text[0] in "0$€£" and is_amount(text) and not is_nonzero(text)


def is_cost(text: str) -> bool:
    return is_blank(text) or text.lower() in _INFINITE or is_amount(text)


class CostCells:
    """This class collects the costs between `size` places. An arc that gets no cost is NaN."""

    def __init__(self, size: int, style: NumberStyle, unit_of_header: Unit | None) -> None:
        self.values = np.full((size, size), np.nan)
        self._style = style
        self._unit_of_header = unit_of_header
        self._examples: dict[Unit | None, Line] = {}
        self._units: list[Unit | None] = [None]
        self._unit_numbers = np.zeros((size, size), dtype=np.int8)  # positions in `_units`
        self._remarks: dict[str, str] = {}

    def put_row(self, tail: int, texts: Sequence[str], line: Line) -> None:
        if (values := self._plain_numbers(texts)) is not None:
            self.values[tail] = values
            values[tail] = 0
            if None not in self._examples and values.any():
                self._examples[None] = line._replace(text=texts[int(values.argmax())])
            return
        for head, text in enumerate(texts):
            self.put(tail, head, Line(line.path, line.number, text))

    def put(self, tail: int, head: int, cell: Line) -> None:
        if tail != head:
            self._unit_numbers[tail, head] = 0
            self.values[tail, head] = self._cost(tail, head, cell)
        elif is_amount(cell.text):
            # The diagonal is never driven. It is read only for the notice that it is left out.
            with suppress(InputError):
                self.values[tail, head] = parse_amount(cell, self._style).value

    def as_written(self, tail: int, head: int) -> Amount:
        return Amount(self.values.item(tail, head), self._units[self._unit_numbers[tail, head]])

    def finish(self) -> tuple[str, list[str]]:
        """Convert `values` to one unit, and return its name and the notices."""
        target, notices = common_unit(self._examples, self._unit_of_header, "costs")
        for number, unit in enumerate(self._units):
            if unit and unit != target:
                arcs = self._unit_numbers == number
                values = self.values[arcs].tolist()
                self.values[arcs] = [converted(value, unit, target) for value in values]
        notices = [*self._style.notices, *self._remarks.values(), *notices]
        return target.name if target else "", notices

    def _plain_numbers(self, texts: Sequence[str]) -> Floats | None:
        """Parse a row quickly if every cell is a number in Python's syntax, or return None."""
        try:
            values = np.fromiter(map(float, texts), float, len(texts))
        except ValueError:
            return None
        if not (np.abs(values) <= MAX_MAGNITUDE).all():
            return None
        return values if "." not in "".join(texts) or self._style.mark == "." else None

    def _cost(self, tail: int, head: int, cell: Line) -> float:
        text = cell.text
        if text.isascii() and text.isdigit() and len(text) < 12 and None in self._examples:
            return float(text)
        if text.lower() in _INFINITE:
            return math.inf
        if is_empty(text) or text.lower() in _CROSSES:
            if any(map(str.isalpha, text)) or text in _CROSSES:
                remark = "is read as an arc that cannot be driven; if a look-up failed, mend it"
                self.remark("word", cell, remark)
            return math.inf
        try:
            value, unit = parse_amount(cell, self._style)
        except InputError as error:
            if type(text) is str and not is_amount(text):
                raise cell.error(f"{error.cause}; {HOW_TO_FORBID}") from None
            raise
        if value > MAX_MAGNITUDE:
            remark = f"is above {MAX_MAGNITUDE:g}, so such arcs are forbidden"
            self.remark("huge", cell, remark)
            return math.inf
        if not value >= -MAX_MAGNITUDE:
            raise cell.error(
                f"{quoted(text)} is not a finite number within ±{MAX_MAGNITUDE:g}; {HOW_TO_FORBID}"
            )
        if value:
            self._examples.setdefault(unit, cell)
        if value and unit:
            if unit not in self._units:
                self._units.append(unit)
            self._unit_numbers[tail, head] = self._units.index(unit)
        if value and text.count(":") == 1:
            remark = f"is read as hours and minutes, so its cost is {value:g} minutes"
            self.remark("clock", cell, f"{remark}; for minutes and seconds, write 0:mm:ss")
        return value

    def remark(self, kind: str, cell: Line, text: str) -> None:
        """Record a notice about a cell, unless there is already one of this kind."""
        if kind not in self._remarks:
            self._remarks[kind] = cell.notice(f"{quoted(cell.text)} {text}")
