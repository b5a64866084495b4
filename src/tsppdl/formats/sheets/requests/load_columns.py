"""This module reads the loads and the capacity of a table of requests, in one unit."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress

from tsppdl.base.errors import InputError
from tsppdl.formats.cargo import Cargo
from tsppdl.formats.fields import Line, quoted
from tsppdl.formats.sheets.grid import Row, is_empty
from tsppdl.formats.sheets.requests.cargo_titles import (
    NO_LOAD_MEASURES,
    CargoColumns,
    is_unlimited,
    measure_of,
)
from tsppdl.formats.sheets.requests.header import Header
from tsppdl.formats.sheets.values.amounts import common_unit, is_amount, parse_amount
from tsppdl.formats.sheets.values.numerals import NumberStyle
from tsppdl.formats.sheets.values.titles import title_list
from tsppdl.formats.sheets.values.units import Unit, converted, unit_in_title
from tsppdl.problem.instance import Instance, OtherLimit, Reading

_NEVER_A_LOAD = re.compile(
    "price|cost|fee|revenue|value|priority|rank|seq|zip|post|plz|phone|floor|year|week|day"
    "|(id|no|nr|code|lat|lon)$|^(pickup|delivery|depot)?[xy]$"
)
_MAY_BE_A_CAPACITY = re.compile("capacit|kapazit|payload|zuladung|limit|^max|max$")
_LIMITS_NO_LOAD = re.compile(
    "time|duration|wait|speed|distance|height|width|length|temp|price|cost"
)


class LoadColumns:
    """This class reads the loads from the rows in `requests`, and the capacity from all `rows`."""

    def __init__(
        self,
        header: Header,
        columns: CargoColumns,
        rows: Sequence[Row],
        requests: Sequence[Row],
        style: NumberStyle,
    ) -> None:
        self._header = header
        self._columns = columns
        self._rows = rows
        self._requests = requests
        self._style = style
        self.notices: list[str] = []
        self.used = {*columns.loads, *columns.capacities, *columns.other_capacities}
        if columns.loads and columns.unload is not None:
            self.used.add(columns.unload)

    def cargo(
        self, instance: Instance, given: float | None, stack_capacity: float | None
    ) -> tuple[Cargo, Reading]:
        """Read the cargo. Bad loads are an error with a capacity, and are dropped without one."""
        columns = self._columns
        is_stated = any(not is_unlimited(cell.text) for cell in self._cells(columns.capacities))
        stack_limit = math.inf if stack_capacity is None else stack_capacity
        is_limited = (is_stated if given is None else given < math.inf) or stack_limit < math.inf
        reading = instance.reading
        try:
            loads, unit = self._loads(instance)
        except InputError as error:
            if is_limited:
                raise
            self.notices.append(f"{error}; with no capacity, the loads are left out")
            return Cargo(), reading
        capacity = None
        if given is None and is_stated:
            capacity = self._capacity(columns.capacities, next(iter(columns.loads), None), unit)
        limit = capacity if given is None else given
        if limit is not None and limit < math.inf:
            self._refuse_likely_loads(loads, limit)
        elif stack_limit < math.inf:
            self._refuse_likely_loads(loads, stack_limit)
        if limit is None and "capacity" not in self._header.stated:
            self._refuse_likely_capacity(loads)
        if given != math.inf:
            reading = reading._replace(other_limits=tuple(self._other_limits()))
        if not loads:
            return Cargo(None, capacity), reading
        self._tell_of_depots_load()
        title = self._header.titles[columns.loads[0]]
        reading = reading._replace(load_column=title, unit_of_loads=unit.name if unit else "")
        located = [(load, row.line) for load, row in zip(loads, self._requests, strict=True)]
        return Cargo(lambda: located, capacity), reading

    def _cells(self, columns: Sequence[int]) -> list[Line]:
        return [row.at(column) for column in columns for row in self._rows]

    def _titles(self, columns: Sequence[int]) -> str:
        return title_list([self._header.titles[column] for column in columns])

    def _loads(self, instance: Instance) -> tuple[list[float], Unit | None]:
        columns = self._columns.loads
        if all(is_empty(row.cell(column)) for row in self._requests for column in columns):
            return [], None
        if len(columns) > 1:
            options = " or ".join(quoted(self._header.titles[column]) for column in columns)
            raise self._header.line.error(
                f"the loads could be in {options}; choose one with --column load=TITLE"
            )
        cells = [row.at(columns[0]) for row in self._requests]
        for request, cell in enumerate(cells, start=1):
            if is_empty(cell.text):
                raise cell.error(f"{instance.request_label(request)} has no load")
        loads, unit, notices = self._in_one_unit(cells, columns[0])
        for request, (row, load) in enumerate(zip(self._requests, loads, strict=True), start=1):
            unloaded = row.at(self._columns.unload)
            if not is_empty(unloaded.text):
                value, own_unit = parse_amount(unloaded, self._style)
                value = converted(value, own_unit, unit) if own_unit and unit else value
                if abs(value) != abs(load):
                    raise row.line.error(
                        f"{instance.request_label(request)} picks up {row.cell(columns[0])}, "
                        f"but delivers {unloaded.text}"
                    )
        if notices and unit:
            self.notices += [f"{notices[0]}; a capacity with no unit is taken to be in {unit.name}"]
        return loads, unit

    def _in_one_unit(
        self, cells: Sequence[Line], column: int
    ) -> tuple[list[float], Unit | None, list[str]]:
        amounts = [parse_amount(cell, self._style) for cell in cells]
        examples: dict[Unit | None, Line] = {}
        for cell, amount in zip(cells, amounts, strict=True):
            cell.real(repr(amount.value))
            if amount.value:
                examples.setdefault(amount.unit, cell)
        unit, notices = common_unit(examples, unit_in_title(self._header.titles[column]), "loads")
        values = [converted(value, own, unit) if own and unit else value for value, own in amounts]
        return values, unit, notices

    def _capacity(self, columns: Sequence[int], loads: int | None, unit: Unit | None) -> float:
        """Return the smallest capacity in `columns`, in the `unit` of the column `loads`."""
        cells: dict[float, Line] = {}
        for column in columns:
            self._require_same_measure(column, loads, columns)
            for cell in self._cells([column]):
                if not is_unlimited(cell.text):
                    cells.setdefault(self._capacity_in(cell, column, unit), cell)
        least = min(cells, default=math.inf)
        if least < 0:
            raise cells[least].error("a capacity cannot be negative; give one with --capacity")
        if len(cells) > 1:
            text = f"the capacities differ, and the smallest is taken: {least:.15g}"
            self.notices.append(cells[least].notice(f"{text}; --capacity replaces it"))
        return least

    def _capacity_in(self, cell: Line, column: int, unit: Unit | None) -> float:
        try:
            value, own_unit = parse_amount(cell, self._style)
            cell.real(repr(value))
        except InputError as error:
            raise cell.error(
                f"the capacity cannot be read: {error.cause}; or replace it with --capacity"
            ) from None
        own_unit = own_unit or unit_in_title(self._header.titles[column])
        if own_unit is None or unit is None:
            return value
        if own_unit.measure != unit.measure:
            raise cell.error(
                f"the capacity is in {own_unit.name} and the loads in {unit.name}; give --capacity"
            )
        return converted(value, own_unit, unit)

    def _require_same_measure(self, column: int, loads: int | None, all_of: Sequence[int]) -> None:
        header = self._header
        compared = [*all_of] if loads is None else [loads, *all_of]
        measures = {measure_of(header, k, self._rows) for k in compared} - {None}
        # Units that we do not know can still be seen to differ.
        titles = [header.titles[k].lower() for k in compared]
        bracketed = {unit for t in titles for unit in re.findall(r"[(\[]\s*(.*?)\s*[)\]]", t)}
        is_known = all(unit_in_title(title) for title in titles)
        if len(measures) > 1 or (len(bracketed) > 1 and not is_known):
            raise header.line.error(
                f"the loads and the capacity differ in unit, in {self._titles(compared)}; choose "
                "with --column load=TITLE and --column capacity=TITLE, or give --capacity"
            )
        if loads is None and measures & {"weight", "volume"} and "load" not in header.stated:
            raise header.line.error(
                f"{self._titles([column])} limits a {measures.pop()}, but no column of loads is "
                "found; name it with --column load=TITLE, or give --capacity none"
            )

    def _refuse_likely_loads(self, loads: Sequence[float], limit: float) -> None:
        """Refuse if the capacity seems to be meant for a column that is not used."""
        header = self._header
        if "load" in header.stated or sum(loads) > limit:
            return
        known = header.columns_with_a_role() | self.used
        paired = {measure_of(header, k, self._rows) for k in self._columns.other_capacities}
        likely = []
        for column, key in enumerate(header.keys):
            is_rival = column in self._columns.rivals
            is_unknown = key and not header.meaning(column) and not _NEVER_A_LOAD.search(key)
            measure = measure_of(header, column, self._rows) if key else None
            if column in known or measure in NO_LOAD_MEASURES or (measure and measure in paired):
                continue
            values = self._values_of(column) if is_rival or is_unknown else []
            if not any(values):
                continue
            if any(loads):
                is_likely = (is_rival or bool(measure)) and max(values) <= limit < sum(values)
            else:
                counts_nothing = limit >= len(self._requests)
                is_likely = bool(measure) or counts_nothing or max(values) <= limit
            if is_likely:
                likely.append(column)
        if likely:
            used = self._titles(self._columns.loads)
            instead = f"the loads in {used} never reach it" if any(loads) else "no loads are found"
            other = "" if any(loads) else ", or count each request as 1 with --column load=none"
            raise header.line.error(
                f"the capacity of {limit:.15g} may be meant for {self._titles(likely)}, as "
                f"{instead}; name the loads with --column load=TITLE{other}"
            )

    def _refuse_likely_capacity(self, loads: Sequence[float]) -> None:
        header = self._header
        for column, key in enumerate(header.keys):
            is_limit = _MAY_BE_A_CAPACITY.search(key) and not _LIMITS_NO_LOAD.search(key)
            if not is_limit or column in self.used | header.columns_with_a_role():
                continue
            texts = [cell.text for cell in self._cells([column])]
            is_filled = any(map(is_amount, texts)) or "#N/A" in texts  # as after a failed look-up
            is_of_loads = measure_of(header, column, self._rows) not in NO_LOAD_MEASURES
            if is_filled and is_of_loads and (any(loads) or "capacit" in key):
                raise header.line.error(
                    f"{self._titles([column])} may be a capacity, but is not read as one; give "
                    "--column capacity=TITLE or --capacity Q, or else --capacity none"
                )

    def _values_of(self, column: int) -> list[float]:
        """Return the amounts in an unused column, or an empty list if it is mostly text."""
        values = []
        cells = [row.at(column) for row in self._requests if not is_empty(row.cell(column))]
        for cell in cells:
            # Which mark is right does not matter here, and must not settle that of the file.
            for mark in ".,":
                with suppress(InputError):
                    style = NumberStyle(list, list, None, mark)
                    values.append(parse_amount(cell, style).value)
                    break
        return values if 2 * len(values) > len(cells) else []

    def _other_limits(self) -> list[OtherLimit]:
        header = self._header
        limits = []
        for column in self._columns.other_capacities:
            title = header.titles[column]
            self.notices.append(
                header.line.notice(
                    f"only one capacity is kept, so the second, {quoted(title)}, is left out; "
                    "choose with --column load=TITLE and --column capacity=TITLE"
                )
            )
            measure = measure_of(header, column, self._rows)
            for rival in self._columns.rivals:
                if measure and measure_of(header, rival, self._rows) == measure:
                    with suppress(InputError):  # then the notice stands alone
                        cells = [row.at(rival) for row in self._requests]
                        loads, unit, _ = self._in_one_unit(cells, rival)
                        capacity = self._capacity([column], rival, unit)
                        if capacity < math.inf:
                            limits.append(OtherLimit(title, capacity, tuple(loads)))
                        self.used.add(rival)
        return limits

    def _tell_of_depots_load(self) -> None:
        of_requests = {row.line.number for row in self._requests}
        for cell in self._cells(self._columns.loads):
            if cell.number not in of_requests and re.search("[1-9]", cell.text):
                self.notices.append(cell.notice("the depot's load is left out"))
