"""This module pairs each capacity with its loads, so that a stated limit is kept or refused."""

import math
import re
from collections.abc import Sequence

from tsppdl.base.errors import InputError
from tsppdl.base.prose import listing
from tsppdl.formats.cargo import Cargo
from tsppdl.formats.fields import Line, quoted
from tsppdl.formats.sheets.cargo.choice import capacity_columns, load_candidates, stack_load_column
from tsppdl.formats.sheets.cargo.columns import AmountColumn, Amounts, CargoTable
from tsppdl.formats.sheets.cargo.guards import refuse_idle_limits, refuse_unread_capacity
from tsppdl.formats.sheets.cargo.notes import unit_statements
from tsppdl.formats.sheets.grid import LayoutError, Row, is_empty
from tsppdl.formats.sheets.values.amounts import is_nonzero, parse_amount
from tsppdl.formats.sheets.values.numerals import NumberStyle
from tsppdl.formats.sheets.values.units import Unit, converted
from tsppdl.formats.vehicle import Vehicle, given_stacks
from tsppdl.problem.instance import Instance, Reading
from tsppdl.problem.loading_rule import StackCount

_UNLIMITED = {"inf", "infinity", "unlimited", "\N{INFINITY}"}
_NO_AMOUNTS = Amounts([], None, [])


class Limits:
    """This class reads the loads and the capacities of a table, each pair in one unit."""

    def __init__(self, cargo: CargoTable, style: NumberStyle) -> None:
        self._cargo = cargo
        self._header, self._columns, self._rows, self._requests, self._given = cargo
        self._table = cargo.table
        self._style = style
        self.notices: list[str] = []

    def cargo(self, instance: Instance, other_notes: Sequence[Row]) -> tuple[Cargo, Reading]:
        """Read the cargo. Bad loads are an error with a capacity, and are dropped without one."""
        given = self._given
        stacked = stack_load_column(self._cargo)
        candidates = load_candidates(self._cargo, stacked)
        own, others = capacity_columns(self._cargo, candidates)
        load = next(iter(candidates), None)
        self._use(*candidates, *own, *others)
        limits = [(given.capacity, own), (given.stack_capacity, self._columns["stack_capacity"])]
        is_limited = any(
            self._cells(of_file) if q is None else q < math.inf for q, of_file in limits
        )
        try:
            if candidates[1:]:
                options = " or ".join(map(str, candidates))
                cause = f"the loads could be in {options}; choose one with --column load=HEADER"
                raise LayoutError(cause, self._table.line)
            loads = self._loads(load, instance, is_limited)
        except InputError as error:
            if is_limited:
                raise
            self.notices.append(f"{error}; with no capacity, the loads are left out")
            return Cargo(), instance.reading
        stacks = self._stacks()
        capacity = None if given.capacity is not None else self._capacity(own, load, loads.unit)
        stack_capacity = None
        if given.capacity != math.inf and (second := self._second_limit(others, stacked, stacks)):
            stacked, stack_capacity = second
        stack_loads = self._loads(stacked, instance, is_limited)
        if given.stack_capacity is None and stack_capacity is None:
            of_stacks = (stacked, stack_loads.unit) if stacked else (load, loads.unit)
            stack_capacity = self._capacity(self._columns["stack_capacity"], *of_stacks)
        reading = instance.reading._replace(
            load_column=load.header if load else "",
            unit_of_loads=loads.unit.name if loads.unit else "",
            stack_load_column=stacked.header if stacked else "",
            unit_of_stack_loads=stack_loads.unit.name if stack_loads.unit else "",
        )
        vehicle = given.in_units_of(reading)[0].replacing(Vehicle(capacity, stacks, stack_capacity))
        refuse_idle_limits(self._cargo, vehicle, load, loads, stacked)
        refuse_unread_capacity(self._cargo, vehicle, loads, other_notes)
        lines = [row.line for row in self._requests]
        located = list(zip(loads.values, lines, strict=False))
        on_stacks = list(zip(stack_loads.values, lines, strict=False))
        return Cargo(lambda: located, capacity, stacks, stack_capacity, on_stacks), reading

    def _use(self, *columns: AmountColumn | None) -> None:
        self._table.used |= {column.index for column in columns if column}

    def _cells(self, columns: Sequence[AmountColumn]) -> list[Line]:
        """Return the cells that state a limit. Among the notes, only amounts do."""
        cells = [cell for column in columns for cell in column.cells(self._rows)]
        notes = [cell for column in columns for cell in column.cells(self._table.notes)]
        cells += [c for c in notes if c.number > self._table.line.number and is_nonzero(c.text)]
        return [c for c in cells if not is_empty(c.text) and c.text.lower() not in _UNLIMITED]

    def _loads(self, column: AmountColumn | None, instance: Instance, is_limited: bool) -> Amounts:
        rows = self._requests
        if column is None or not column.is_filled_in(rows):
            return _NO_AMOUNTS
        for request, cell in enumerate(column.cells(rows), start=1):
            if is_empty(cell.text):
                raise cell.error(f"{instance.request_label(request)} has no load")
        if column.per_piece and not column.count and "count" not in self._header.stated:
            cause = f"{column} is per piece; name the number of pieces with --column count=HEADER"
            raise LayoutError(f"{cause}, or give --column count=none", self._table.line)
        values, unit, notices = column.amounts(rows, self._style)
        self._use(column, column.count)
        for unload in self._columns["unload"][:1] if column in self._columns["load"] else ():
            self._use(unload)
            for request, (cell, load) in enumerate(zip(unload.cells(rows), values, strict=True), 1):
                amount = None if is_empty(cell.text) else parse_amount(cell, self._style)
                if amount and abs(converted(*amount, unit)) != abs(load):
                    label = instance.request_label(request)
                    raise cell.error(f"{label} picks up {load:.15g}, but delivers {cell.text}")
        if notices and unit:
            notices[0] += f"; a capacity with no unit is taken to be in {unit.name}"
        for cell, stated in unit_statements(self._cargo.unused_cells()) if is_limited else ():
            is_apart = all(cell.number != row.line.number for row in rows)
            if unit is None and is_apart and column.measure in (None, stated.measure):
                unit = stated
                notices.append(cell.notice(f"the loads are taken to be in {unit.name}"))
            elif stated != unit and stated.measure == (unit.measure if unit else column.measure):
                cause = f"{quoted(cell.text)} may change the unit of the loads; give each its unit"
                raise LayoutError(f"{cause}, and delete this", cell)
        of_requests = {row.line.number for row in rows}
        for cell in column.cells(self._rows):
            if cell.number not in of_requests and re.search("[1-9]", cell.text):
                notices.append(cell.notice("the depot's load is left out"))
        self.notices += notices
        return Amounts(values, unit, [])

    def _stacks(self) -> StackCount | None:
        """Return the number of stacks. In the rows of requests, "stacks" may count their goods."""
        for column in self._columns["stacks"]:
            cells = [cell for cell in column.cells(self._rows) if cell.text]
            is_own = column.is_filled_in(self._requests)
            if len({cell.text for cell in cells}) == 1 and (
                not is_own or "stacks" in self._header.stated
            ):
                self._use(column)
                try:
                    return given_stacks(str(cells[0].text))
                except InputError as error:
                    raise cells[0].error(error.cause) from None
        return None

    def _capacity(
        self, columns: Sequence[AmountColumn], load: AmountColumn | None, unit: Unit | None
    ) -> float | None:
        """Return the smallest capacity in `columns`, in the `unit` of the column `load`."""
        self._use(*columns)
        if not self._cells(columns):
            return None
        compared = [load, *columns] if load else columns
        measures = {column.measure for column in compared} - {None}
        # Units that we do not know can still be seen to differ.
        brackets = {
            text for c in compared for text in re.findall(r"[(\[](.*?)[)\]]", c.header.lower())
        }
        if len(measures) > 1 or (len(brackets) > 1 and not all(column.unit for column in compared)):
            raise LayoutError(
                f"the loads and the capacity differ in unit, in {listing(compared)}; choose with "
                "--column load=HEADER and --column capacity=HEADER, or give --capacity",
                self._table.line,
            )
        if not load and measures & {"weight", "volume"} and "load" not in self._header.stated:
            raise LayoutError(
                f"{columns[0]} limits a {measures.pop()}, but no column of loads is found; name it "
                "with --column load=HEADER, or give --capacity none",
                self._table.line,
            )
        cells: dict[float, Line] = {}
        for column in columns:
            for cell in self._cells([column]):
                try:
                    value, own_unit = parse_amount(cell, self._style)
                    cell.real(repr(value))
                except InputError as error:
                    cause = f"the capacity cannot be read: {error.cause}"
                    raise cell.error(f"{cause}; or replace it with --capacity") from None
                own_unit = own_unit or column.unit
                if own_unit and unit and own_unit.measure != unit.measure:
                    cause = f"the capacity is in {own_unit.name} and the loads in {unit.name}"
                    raise cell.error(f"{cause}; give --capacity")
                cells.setdefault(converted(value, own_unit, unit), cell)
        if (least := min(cells)) < 0:
            raise cells[least].error("a capacity cannot be negative; give one with --capacity")
        if len(cells) > 1:
            text = f"the capacities differ, and the smallest is taken: {least:.15g}"
            self.notices.append(cells[least].notice(f"{text}; --capacity replaces it"))
        return least

    def _second_limit(
        self,
        columns: Sequence[AmountColumn],
        stacked: AmountColumn | None,
        stacks: StackCount | None,
    ) -> tuple[AmountColumn, float] | None:
        """Return the loads and value of a further capacity that can be reached, if there is one."""
        given = self._given
        stacks = given.stacks or stacks or 1
        is_lifted = given.stack_capacity == math.inf or self._header.stated.get("stack_load") == []
        rivals = [stacked] * bool(stacked) + self._columns["load"]
        second = None
        for column in columns:
            rival = next(
                (c for c in rivals if c and c.measure and c.measure == column.measure), None
            )
            most, capacity = 0.0, None
            if rival and not is_lifted:
                values, unit, _ = rival.amounts(self._requests, self._style)
                most, capacity = math.fsum(values), self._capacity([column], rival, unit)
            if rival is stacked and isinstance(stacks, int) and given.stack_capacity is not None:
                most = min(most, stacks * given.stack_capacity)
            if rival is None or capacity is None or most <= capacity:
                text = f"the second capacity, {column}, limits none of the loads that are used"
                self.notices.append(self._table.line.notice(text))
            elif stacks != 1 or second or given.stack_capacity or stacked not in (None, rival):
                raise self._table.line.error(
                    f"the loads in {rival} can exceed {column}, but a vehicle keeps a second "
                    "capacity only as that of its one stack; give the capacity of each stack with "
                    "--stack-capacity and --column stack_load=HEADER, or --column stack_load=none"
                )
            else:
                second = rival, capacity
        return second
