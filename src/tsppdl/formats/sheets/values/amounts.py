"""This module parses costs and loads, which may have units, and chooses a common unit."""

from collections.abc import Mapping
from contextlib import suppress
from typing import NamedTuple

from tsppdl.base.errors import InputError
from tsppdl.base.prose import listing
from tsppdl.formats.fields import Line, quoted
from tsppdl.formats.sheets.values.numerals import NumberStyle, is_numeral
from tsppdl.formats.units import MINUTES, Unit, clock_minutes, split_unit


class Amount(NamedTuple):
    value: float
    unit: Unit | None


def is_amount(text: str) -> bool:
    return is_numeral(split_unit(text)[0]) or clock_minutes(text) is not None


def is_nonzero(text: str) -> bool:
    return is_amount(text) and not set(text).isdisjoint("123456789")


def rough_value(cell: Line) -> float | None:
    """Return the number in an unused cell by either decimal mark, or None if it holds none."""
    for mark in ".,":
        with suppress(InputError):
            return parse_amount(cell, NumberStyle(list, list, None, mark)).value
    return None


def parse_amount(cell: Line, style: NumberStyle) -> Amount:
    """Parse a number and its unit, if it has one. The caller must check the number's range."""
    if (minutes := clock_minutes(cell.text)) is not None:
        return Amount(minutes, MINUTES)
    numeral, unit = split_unit(cell.text)
    plain = style.plain(cell, numeral).replace("\N{MINUS SIGN}", "-")
    try:
        return Amount(float(plain), unit)
    except ValueError:
        raise cell.error(f"expected a number, found {quoted(cell.text)}") from None


def common_unit(
    examples: Mapping[Unit | None, Line], of_header: Unit | None, what: str
) -> tuple[Unit | None, list[str]]:
    """Return the header's unit, or else the smallest in use, and a notice of any conversion.

    `examples` has a cell for each unit in use, and one under None if a nonzero amount has none.
    """
    cells = {unit: cell for unit, cell in examples.items() if unit}
    target = of_header or min(cells, key=lambda unit: unit.size, default=None)
    if target is None:
        return None, []
    for unit, cell in cells.items():
        if unit.measure != target.measure:
            raise cell.error(
                f"{quoted(cell.text)} cannot be converted to {target.name}, which other {what} "
                "are in; write them all in one unit"
            )
    has_clock_times = any(":" in cell.text for cell in cells.values())
    if None in examples and not of_header and (len(cells) > 1 or has_clock_times):
        raise examples[None].error(
            f"{quoted(examples[None].text)} has no unit, while other {what} are written like "
            f"{listing(quoted(cell.text) for cell in cells.values())}; write them all alike"
        )
    others = [cell for unit, cell in cells.items() if unit != target]
    return target, [
        cell.notice(f"{what} such as {quoted(cell.text)} are converted to {target.name}")
        for cell in others[:1]
    ]
