"""This module reads the cells of windows, which hold clock times, dates or plain numbers."""

import datetime
import math
import re
from collections.abc import Collection, Sequence
from contextlib import suppress
from typing import NamedTuple

from tsppdl.formats.fields import Line, quoted
from tsppdl.formats.sheets.grid import Date, Number, is_empty, require_readable
from tsppdl.formats.units import MINUTES, Unit, converted, split_unit
from tsppdl.problem.times import MINUTES_A_DAY

_NOON = 720
_DATE = re.compile(r"\b(\d{4}-\d\d?-\d\d?|\d\d?/\d\d?/\d\d(?:\d\d)?|\d\d?\.\d\d?\.\d{4})(?:t|\b)")
_CLOCK = re.compile(
    r"(?P<hours>\d{1,3})(?:[:.h](?P<minutes>[0-5]\d)(?::(?P<seconds>[0-5]\d(?:\.\d+)?))?)?"
    r" ?(?:(?P<half>[ap])\.?m?\.?|h|hrs|uhr)? ?(?:\+(?P<days>\d{1,3}))?"
)
_NUMBER = re.compile(r"-?\d{1,12}(?:[.,]\d+)?(?:e-\d+)?")
_BETWEEN = re.compile(r"[-\u2010-\u2015\u2212~]|\.\.+|\b(?:to|until|till|and|bis)\b")
_OPENS = re.compile(r"^(?:not before|after|from|between|ab|von|>=?) ?")
_CLOSES = re.compile(r"^(?:no later than|not after|before|by|latest|<=?) ?")
_ANY_TIME = ("any", "anytime", "any time", "all day", "flexible", "open")


class Moment(NamedTuple):
    """A moment is one end of a window. It has `minutes`, or else a `number` with no unit.

    Attributes:
        date: The date as it is written, or nothing.
        half: The `a` of am or the `p` of pm, or `?` if the hour could be of either.
    """

    cell: Line
    date: str
    minutes: float | None
    number: str = ""
    half: str = ""


Span = tuple[Moment | None, Moment | None]


def is_date(text: str) -> bool:
    return bool(_DATE.fullmatch(text))


def looks_like_clock(text: str) -> bool:
    pattern = r"\d[:h][0-5]\d|\d ?[ap]\.?m|^\d\d?\.[0-5]\d( ?-|$)|^0\d[0-5]\d\b"
    return not isinstance(text, Number) and bool(re.search(pattern, text.lower()))


def parse_span(cell: Line, kind: str, unit: Unit | None, date: str) -> tuple[Span, bool]:
    """Return the ends of the window in a cell, and whether one time leaves open which end it is."""
    require_readable(cell)
    text = " ".join(cell.text.lower().split())
    if is_empty(text) or text in _ANY_TIME:
        return (None, None), False
    if isinstance(cell.text, Date) and is_date(text):
        text += " 00:00"
    text = _DATE.sub(lambda found: f"{found[1].replace('-', '_')}@", text)
    text = text.replace("noon", "12:00").replace("midnight", "24:00")
    text, opens = _OPENS.subn("", text)
    text, closes = _CLOSES.subn("", text)
    is_number = _NUMBER.fullmatch(split_unit(text)[0]) and kind != "window"
    parts = [text] if is_number else _BETWEEN.split(text)
    is_open = len(parts) == 1 and kind == "window" and not (opens or closes)
    if len(parts) == 1:
        parts.insert(1 if opens or (kind == "earliest" and not closes) else 0, "")
    if len(parts) != 2:
        raise cell.error(f"expected one window, such as 08:00-10:00, found {quoted(cell.text)}")
    first = _moment(cell, parts[0], unit, date)
    last = _moment(cell, parts[1], unit, first.date if first else date)
    return (first, last), is_open


def _moment(cell: Line, text: str, unit: Unit | None, date: str) -> Moment | None:
    own_date, _, text = (part.strip(" ,") for part in text.rpartition("@"))
    date = own_date.replace("_", "-") or date
    if not text and not own_date:
        return None
    number, own_unit = split_unit(text)
    unit = own_unit if own_unit and own_unit.name != "h" else None if own_unit else unit
    if unit and unit.measure == "time" and _NUMBER.fullmatch(number):
        return Moment(cell, date, converted(float(number.replace(",", ".")), unit, MINUTES))
    if _NUMBER.fullmatch(text):
        return Moment(cell, date, None, text.replace(",", "."))
    clock = _CLOCK.fullmatch(text)
    if not clock or (clock["half"] and int(clock["hours"]) > 12):
        raise cell.error(f"expected a time, such as 08:30, found {quoted(cell.text)}")
    hours, minutes, seconds, days = (
        float(clock[part] or 0) for part in ("hours", "minutes", "seconds", "days")
    )
    half = clock["half"] or ("" if clock["seconds"] or clock["days"] else _either_half(text))
    if clock["half"]:
        hours = hours % 12 + 12 * (half == "p")
    return Moment(cell, date, MINUTES_A_DAY * days + 60 * hours + minutes + seconds / 60, half=half)


def _either_half(text: str) -> str:
    return "?" if re.match(r"([1-9]|1[0-2])(?!\d)", text) else ""


def are_clock_times(moments: Sequence[Moment], knows_unit: bool) -> bool:
    """Return whether the plain numbers, such as 8, 8.30 or 0800, seem to be clock times."""
    plain = [moment for moment in moments if moment.minutes is None]
    if any(
        moment.date or looks_like_clock(moment.cell.text.replace(".", " ")) for moment in moments
    ):
        return True
    if any(_clock_minutes(moment) is None for moment in plain):
        return False
    if any(looks_like_clock(moment.cell.text) for moment in plain):
        return all(float(moment.number) <= 24 for moment in plain)
    values = [float(moment.number) for moment in plain]
    are_quarters = all(value >= 400 and value % 100 % 15 == 0 for value in values)
    return knows_unit and (are_quarters or all(value <= 24 for value in values))


def as_clock_time(moment: Moment) -> Moment:
    if moment.minutes is not None:
        return moment
    if (minutes := _clock_minutes(moment)) is None:
        found = quoted(moment.cell.text)
        raise moment.cell.error(f"expected a clock time, as in the other cells, found {found}")
    return moment._replace(minutes=minutes, half=_either_half(moment.number))


def _clock_minutes(moment: Moment) -> float | None:
    number = moment.number
    if re.match(r"0\.", number):  # a spreadsheet's time that has lost its format
        return round(float(number) * MINUTES_A_DAY * 60) / 60
    if isinstance(moment.cell.text, Number) and re.fullmatch(r"\d+\.[134]", number):
        number += "0"  # which a spreadsheet drops; 8.5 may be 08:30 or 08:50
    found = re.fullmatch(r"([01]?\d|2[0-4])(?:\.?([0-5]\d))?", number)
    return 60 * int(found[1]) + int(found[2] or 0) if found else None


def day_numbers(dates: Collection[str], where: Line, notices: list[str]) -> dict[str, int]:
    """Number the dates from the first, which is 0. Of two readings, take the one of fewer days."""
    readings = []
    for is_day_first in (True, False):
        with suppress(ValueError):
            days = {date: _ordinal(date, is_day_first) for date in dates if date}
            first = min(days.values(), default=0)
            readings.append({"": 0} | {date: day - first for date, day in days.items()})
    if not readings:
        raise where.error("its dates do not all exist; write them as 2025-03-31")
    if readings[0] != readings[-1]:
        text = (
            "its dates may begin with the day or the month, and are read so that they lie closest"
        )
        notices.append(where.notice(text))
    return min(readings, key=lambda days: max(days.values()))


def _ordinal(date: str, is_day_first: bool) -> int:
    day, month, year = map(int, re.split("[-/.]", date))
    if "-" in date:
        day, year = year, day
    elif "/" in date and not is_day_first:
        day, month = month, day
    return datetime.date(year if year > 99 else 2000 + year, month, day).toordinal()


def clock_window(span: Span, days: dict[str, int]) -> tuple[float, float, bool]:
    """Return a window in minutes, and whether its end was moved to come after its start."""
    first, last = span
    opens = -math.inf if first is None else MINUTES_A_DAY * days[first.date] + (first.minutes or 0)
    closes = math.inf if last is None else MINUTES_A_DAY * days[last.date] + (last.minutes or 0)
    if not (first and last) or first.date != last.date:
        return opens, closes, False
    if first.half == "?" and last.half == "p" and opens + _NOON <= closes:  # as in 2-4pm
        opens += _NOON
    if closes >= opens:
        return opens, closes, False
    is_afternoon = last.half == "?" and first.half in ("?", "a") and closes + _NOON > opens
    return opens, closes + (_NOON if is_afternoon else MINUTES_A_DAY), True
