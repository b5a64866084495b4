"""This module gives an instance the times of its table, or says why they are left out."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from tsppdl.base.errors import InputError
from tsppdl.base.notices import notice
from tsppdl.checking.check import TIMES_LEFT_OUT
from tsppdl.formats.fields import Line, quoted
from tsppdl.formats.sheets.grid import Row, is_empty
from tsppdl.formats.sheets.header import Header
from tsppdl.formats.sheets.options import TIME_ROLES
from tsppdl.formats.sheets.times.cells import (
    Moment,
    Span,
    are_clock_times,
    as_clock_time,
    clock_window,
    day_numbers,
    parse_span,
)
from tsppdl.formats.sheets.times.columns import TimeColumn, time_columns, with_owners
from tsppdl.formats.sheets.values.amounts import is_nonzero, parse_amount
from tsppdl.formats.sheets.values.numerals import NumberStyle
from tsppdl.formats.stated_day import GivenDay, StatedDay, Travel, with_day
from tsppdl.formats.units import MINUTES, Unit, converted, unit_in_header
from tsppdl.problem.instance import Instance

_ENDS = ("pickup", "delivery")
_LONGEST_LIKELY_SERVICE = 180  # in minutes; `Loading time` 08:00 is rather an appointment


class TableRows(NamedTuple):
    """These are the rows of a table that has been read. Those that are no requests are depots."""

    header: Header
    every: Sequence[Row]
    requests: Sequence[Row]


def with_table_times(
    instance: Instance,
    rows: TableRows,
    given: GivenDay,
    decimal: str | None,
    travel: Callable[[], Travel],
) -> Instance:
    """Add the times, and then the notices of the columns that remain unused."""
    header = rows.header
    table = header.table
    columns = time_columns(header, rows.every)
    positions = sorted({column.position for column in columns})
    table.used |= set(positions)
    is_asked = given.states_times or any(header.stated.get(role) for role in TIME_ROLES)
    if (columns or is_asked) and not given.ignored:
        try:
            notices: list[str] = []
            columns = with_owners(header, columns, rows.requests, notices)
            driven = travel()
            day = _DayReader(rows, columns, driven.unit, decimal, notices).read(given)
            instance = with_day(instance.noting(notices), day, driven, given, table.line.path)
        except InputError as error:
            if is_asked:
                raise
            has_windows = any(column.kind != "service" for column in columns)
            what = TIMES_LEFT_OUT if has_windows else "service times are left out"
            text = f"{what}: {table.unused_text(positions)}; {error.cause}"
            instance = instance.noting([notice(text, error.path or table.line.path, error.line)])
    is_settled = given.ignored or instance.has_deadlines
    return instance.noting(header.unused_notices(rows.every, are_times_settled=is_settled))


class _DayReader:
    """This class reads the columns. The `unit` is that of the travel times, if it is known."""

    def __init__(
        self,
        rows: TableRows,
        columns: Sequence[TimeColumn],
        unit: Unit | None,
        decimal: str | None,
        notices: list[str],
    ) -> None:
        self._rows = rows
        self._table = rows.header.table
        self._columns = columns
        self._unit = unit
        self._decimal = decimal
        self._notices = notices
        self._told: set[str] = set()
        lines = {row.line.number for row in rows.requests}
        self._depots = [row for row in rows.every if row.line.number not in lines]

    def read(self, given: GivenDay) -> StatedDay:
        requests = self._rows.requests
        stops = [(row, end) for end in _ENDS for row in requests]
        shifts = [(row, end) for end in _ENDS for row in self._depots]
        shifts += [(row, "shift") for row in self._rows.every]
        spans = [self._span(row, owner) for row, owner in stops + shifts]
        services = [self._service_cell(row, owner) for row, owner in shifts[:1] + stops]
        services[0] = services[0] if self._depots else None
        moments = [moment for span in spans for moment in span if moment]
        knows_unit = self._unit is not None or given.has_clock_shift
        is_plain = not are_clock_times(moments, knows_unit)
        plain = [moment for moment in moments if moment.minutes is None]
        unit = (self._unit or MINUTES) if is_plain and plain else MINUTES
        durations, has_units = self._durations(services, unit)
        is_clock = knows_unit or has_units or len(plain) < len(moments)
        is_clock |= bool(plain) and not is_plain
        if not is_clock:
            unit_name = "the unit of the travel times, which are the costs unless --times is given"
            if plain or np.isfinite(durations).any():
                self._tell("plain", self._table.line, f"its times are taken to be in {unit_name}")
        elif plain:
            meaning = f"{unit.name} since midnight" if is_plain else "clock times"
            text = f"times such as {quoted(plain[0].cell.text)} are taken for {meaning}"
            self._tell("plain", plain[0].cell, f"{text}; write them as 08:30 to be sure")
        for cell in filter(None, services if is_clock else ()):
            if cell.text.replace(".", "").replace(",", "").isdigit() and is_nonzero(cell.text):
                text = f"service times such as {quoted(cell.text)} are taken for {unit.name}"
                self._tell("service", cell, f"{text}; a header such as `service (min)` is sure")

        def resolved(moment: Moment | None) -> Moment | None:
            if moment and is_plain and moment.minutes is None:
                return moment._replace(minutes=converted(float(moment.number), unit, MINUTES))
            return moment and as_clock_time(moment)

        days = day_numbers({moment.date for moment in moments}, self._table.line, self._notices)
        windows = np.array(
            [self._window((resolved(a), resolved(b)), days, is_plain) for a, b in spans]
        )
        opens, closes = windows[len(stops) :].T
        start = min(opens[np.isfinite(opens)], default=-np.inf)
        end = max(closes[np.isfinite(closes)], default=np.inf)
        if len(set(opens[np.isfinite(opens)])) > 1 or len(set(closes[np.isfinite(closes)])) > 1:
            self._tell("shifts", self._table.line, "its shifts differ, so the widest is taken")
        earliest, latest = np.array([(start, np.inf), *windows[: len(stops)], (-np.inf, end)]).T
        return StatedDay(earliest, latest, np.array([*durations, np.nan]), is_clock)

    def _of(self, owner: str, *kinds: str) -> list[TimeColumn]:
        return [each for each in self._columns if each.owner == owner and each.kind in kinds]

    def _span(self, row: Row, owner: str) -> Span:
        date = "".join(row.cell(column.position) for column in self._of(owner, "date"))
        date = "" if is_empty(date) else date
        first = None
        last = None
        for column in self._of(owner, "earliest", "latest", "window"):
            cell = row.at(column.position)
            unit = unit_in_header(self._table.headers[column.position])
            span, is_open = parse_span(cell, column.kind, unit, date)
            if is_open and not column.is_certain:
                raise cell.error(
                    f"{quoted(cell.text)} could be the earliest or the latest time; give --column "
                    f"{owner}_earliest=HEADER or {owner}_latest=HEADER, or both"
                )
            if is_open:
                self._tell(
                    "alone", cell, f"one time, as {quoted(cell.text)}, is read as a deadline"
                )
            first = span[0] or first
            last = span[1] or last
        return first, last

    def _window(self, span: Span, days: dict[str, int], is_plain: bool) -> tuple[float, float]:
        opens, closes, is_moved = clock_window(span, days)
        if span[1] and (opens > closes or (is_moved and is_plain)):
            raise span[1].cell.error(f"the window closes before it opens, at {span[1].cell.text}")
        if span[1] and is_moved:
            text = f"this window closes before it opens, so it is taken to last {closes - opens:g}"
            self._tell("moved", span[1].cell, f"{text} min, and others like it are read alike")
        return opens, closes

    def _service_cell(self, row: Row, owner: str) -> Line | None:
        """Return the cell of a service time, with the unit of its header if it has none."""
        for column in self._of(owner, "service"):
            cell = self._table.amount(row, column.position)
            unit = unit_in_header(self._table.headers[column.position])
            if is_empty(cell.text):
                return None
            if unit and cell.text[-1].isdigit() and ":" not in cell.text:
                return cell._replace(text=type(cell.text)(f"{cell.text} {unit.name}"))
            return cell
        return None

    def _durations(self, cells: Sequence[Line | None], unit: Unit) -> tuple[list[float], bool]:
        """Return the service times in minutes, and whether any states its unit."""
        delimiter = self._table.grid.delimiter
        style = NumberStyle(lambda: filter(None, cells), list, delimiter, self._decimal)
        is_stated = any(self._rows.header.stated.get(f"{end}_service") for end in _ENDS)
        durations = []
        has_units = False
        for cell in cells:
            if cell is None:
                durations.append(np.nan)
                continue
            value, own = parse_amount(cell, style)
            is_unlikely = ":" in cell.text and value > _LONGEST_LIKELY_SERVICE and not is_stated
            if is_unlikely or (own and own.measure != "time") or cell.real(repr(value)) < 0:
                raise cell.error(f"expected a duration, such as 10 min, found {quoted(cell.text)}")
            if cell.text.count(":") == 1:
                self._tell("hours", cell, f"{quoted(cell.text)} is read as hours and minutes")
            has_units |= own is not None
            durations.append(converted(value, own or unit, MINUTES))
        self._notices += style.notices
        return durations, has_units

    def _tell(self, kind: str, cell: Line, text: str) -> None:
        if kind not in self._told:
            self._told.add(kind)
            self._notices.append(cell.notice(text))
