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
from tsppdl.formats.sheets.cargo.notes import per_piece_statements, unit_statements
from tsppdl.formats.sheets.grid import LayoutError, Row, is_empty
from tsppdl.formats.sheets.values.amounts import is_nonzero, parse_amount
from tsppdl.formats.sheets.values.numerals import NumberStyle
from tsppdl.formats.units import Unit, bracketed, converted
from tsppdl.formats.vehicle import Vehicle, given_stacks
from tsppdl.problem.instance import Instance, Reading
from tsppdl.problem.loading_rule import StackCount

_UNLIMITED = {"inf", "infinity", "unlimited", "\N{INFINITY}"}


class Limits:
    """This class reads the loads and the capacities of a table, each pair in one unit."""

    def __init__(self, cargo: CargoTable, style: NumberStyle, instance: Instance) -> None:
        self._cargo = cargo
        self._table = cargo.table
        self._style = style
        self._instance = instance
        self.notices: list[str] = []

    def read(self, other_notes: Sequence[Row]) -> tuple[Cargo, Reading]:
        """Read the cargo. Bad loads are an error with a capacity, and are dropped without one."""
        cargo = self._cargo
        given = cargo.given
        on_stacks = stack_load_column(cargo)
        candidates = load_candidates(cargo, on_stacks)
        own, others = capacity_columns(cargo, candidates)
        of_stacks = cargo.columns["stack_capacity"]
        self._use(*candidates, *own, *others)
        is_limited = self._has_limit(given.capacity, own) or self._has_limit(
            given.stack_capacity, of_stacks
        )
        try:
            if candidates[1:]:
                options = " or ".join(map(str, candidates))
                cause = f"the loads could be in {options}; choose one with --column load=HEADER"
                raise LayoutError(cause, self._table.line)
            loads = self._loads(next(iter(candidates), None), is_limited)
        except InputError as error:
            if is_limited:
                raise
            self.notices.append(f"{error}; with no capacity, the loads are left out")
            return Cargo(), self._instance.reading
        stacks = self._stacks()
        capacity = self._capacity(own, loads) if given.capacity is None else None
        stack_capacity = None
        if given.capacity != math.inf and (second := self._second_limit(others, on_stacks, stacks)):
            on_stacks, stack_capacity = second
        stacked = self._loads(on_stacks, is_limited)
        if given.stack_capacity is None and stack_capacity is None:
            stack_capacity = self._capacity(of_stacks, stacked if on_stacks else loads)
        reading = self._instance.reading._replace(
            load_column=loads.column.header if loads.column else "",
            unit_of_loads=loads.unit.name if loads.unit else "",
            stack_load_column=on_stacks.header if on_stacks else "",
            unit_of_stack_loads=stacked.unit.name if stacked.unit else "",
        )
        vehicle, _ = given.in_units_of(reading)
        vehicle = vehicle.replacing(Vehicle(capacity, stacks, stack_capacity))
        refuse_idle_limits(cargo, vehicle, loads, stacked)
        refuse_unread_capacity(cargo, vehicle, loads, other_notes)
        lines = [row.line for row in cargo.requests]
        located = list(zip(loads.values, lines, strict=False))
        stack_loads = list(zip(stacked.values, lines, strict=False))
        return Cargo(lambda: located, capacity, stacks, stack_capacity, stack_loads), reading

    def _has_limit(self, given: float | None, columns: Sequence[AmountColumn]) -> bool:
        return any(map(self._cells, columns)) if given is None else given < math.inf

    def _use(self, *columns: AmountColumn | None) -> None:
        self._table.used |= {column.index for column in columns if column}

    def _cells(self, column: AmountColumn) -> list[Line]:
        """Return the cells that state a limit. Among the notes, only amounts do."""
        below = [row for row in self._table.notes if row.line.number > self._table.line.number]
        cells = column.cells(self._cargo.rows)
        cells += [cell for cell in column.cells(below) if is_nonzero(cell.text)]
        return [c for c in cells if not is_empty(c.text) and c.text.lower() not in _UNLIMITED]

    def _loads(self, column: AmountColumn | None, is_limited: bool) -> Amounts:
        cargo = self._cargo
        if column is None or not column.is_filled_in(cargo.requests):
            return Amounts(column)
        for request, cell in enumerate(column.cells(cargo.requests), start=1):
            if is_empty(cell.text):
                raise cell.error(f"{self._instance.request_label(request)} has no load")
        if not column.count and "count" not in cargo.header.stated:
            note = next(per_piece_statements(self._table.notes), None)
            if column.per_piece or note:
                cause = (
                    f"{column} is per piece; name the number of pieces with --column count=HEADER"
                )
                raise LayoutError(f"{cause}, or give --column count=none", note or self._table.line)
        loads = column.amounts(cargo.requests, self._style)
        self._use(column, column.count)
        if cargo.columns["unload"] and column in cargo.columns["load"]:
            self._require_delivered(loads, cargo.columns["unload"][0])
        self.notices += loads.notices
        if loads.notices and loads.unit:
            self.notices[-1] += f"; a capacity with no unit is taken to be in {loads.unit.name}"
        if is_limited:
            loads = loads._replace(unit=self._unit_by_notes(column, loads.unit))
        lines = {row.line for row in cargo.requests}
        for cell in column.cells([row for row in cargo.rows if row.line not in lines]):
            if re.search("[1-9]", cell.text):
                self.notices.append(cell.notice("the depot's load is left out"))
        return loads

    def _require_delivered(self, loads: Amounts, column: AmountColumn) -> None:
        """Require that the column of what is delivered agrees with the loads."""
        self._use(column)
        cells = column.cells(self._cargo.requests)
        for request, (cell, load) in enumerate(zip(cells, loads.values, strict=True), start=1):
            amount = None if is_empty(cell.text) else parse_amount(cell, self._style)
            if amount and abs(converted(amount.value, amount.unit, loads.unit)) != abs(load):
                label = self._instance.request_label(request)
                raise cell.error(f"{label} picks up {load:.15g}, but delivers {cell.text}")

    def _unit_by_notes(self, column: AmountColumn, unit: Unit | None) -> Unit | None:
        """Return the unit of the loads, which a note may supply but must not contradict."""
        for cell, stated in unit_statements(self._cargo.unused_cells()):
            is_apart = all(cell.number != row.line.number for row in self._cargo.requests)
            if unit is None and is_apart and column.measure in (None, stated.measure):
                unit = stated
                self.notices.append(cell.notice(f"the loads are taken to be in {unit.name}"))
            elif stated != unit and stated.measure == (unit or column).measure:
                cause = f"{quoted(cell.text)} may change the unit of the loads; give each its unit"
                raise LayoutError(f"{cause}, and delete this", cell)
        return unit

    def _stacks(self) -> StackCount | None:
        """Return the number of stacks. In the rows of requests, "stacks" may count their goods."""
        cargo = self._cargo
        for column in cargo.columns["stacks"]:
            cells = [cell for cell in column.cells(cargo.rows) if cell.text]
            is_of_vehicle = "stacks" in cargo.header.stated or not column.is_filled_in(
                cargo.requests
            )
            if is_of_vehicle and len({cell.text for cell in cells}) == 1:
                self._use(column)
                try:
                    return given_stacks(str(cells[0].text))
                except InputError as error:
                    raise cells[0].error(error.cause) from None
        return None

    def _capacity(self, columns: Sequence[AmountColumn], loads: Amounts) -> float | None:
        """Return the smallest capacity in `columns`, in the unit of the loads."""
        self._use(*columns)
        if not any(map(self._cells, columns)):
            return None
        self._require_one_measure(columns, loads.column)
        cells: dict[float, Line] = {}
        for column in columns:
            for cell in self._cells(column):
                try:
                    value, unit = parse_amount(cell, self._style)
                    cell.real(repr(value))
                except InputError as error:
                    cause = f"the capacity cannot be read: {error.cause}"
                    raise cell.error(f"{cause}; or replace it with --capacity") from None
                unit = unit or column.unit
                if unit and loads.unit and unit.measure != loads.unit.measure:
                    cause = f"the capacity is in {unit.name} and the loads in {loads.unit.name}"
                    raise cell.error(f"{cause}; give --capacity")
                cells.setdefault(converted(value, unit, loads.unit), cell)
        if (least := min(cells)) < 0:
            raise cells[least].error("a capacity cannot be negative; give one with --capacity")
        if len(cells) > 1:
            text = f"the capacities differ, and the smallest is taken: {least:.15g}"
            self.notices.append(cells[least].notice(f"{text}; --capacity replaces it"))
        return least

    def _require_one_measure(
        self, columns: Sequence[AmountColumn], load: AmountColumn | None
    ) -> None:
        compared = [load, *columns] if load else columns
        measures = {column.measure for column in compared} - {None}
        # Units that we do not know can still be seen to differ.
        brackets = {text for column in compared for text in bracketed(column.header.lower())}
        if len(measures) > 1 or (len(brackets) > 1 and not all(column.unit for column in compared)):
            raise LayoutError(
                f"the loads and the capacity differ in unit, in {listing(compared)}; choose with "
                "--column load=HEADER and --column capacity=HEADER, or give --capacity",
                self._table.line,
            )
        if not load and measures & {"weight", "volume"} and "load" not in self._cargo.header.stated:
            raise LayoutError(
                f"{columns[0]} limits a {measures.pop()}, but no column of loads is found; name it "
                "with --column load=HEADER, or give --capacity none",
                self._table.line,
            )

    def _second_limit(
        self,
        columns: Sequence[AmountColumn],
        stacked: AmountColumn | None,
        stacks: StackCount | None,
    ) -> tuple[AmountColumn, float] | None:
        """Return the loads and value of a further capacity that can be reached, if there is one."""
        cargo = self._cargo
        given = cargo.given
        stacks = given.stacks or stacks or 1
        is_lifted = given.stack_capacity == math.inf or cargo.header.stated.get("stack_load") == []
        rivals = [] if is_lifted else [stacked, *cargo.columns["load"]]
        by_measure = {each.measure: each for each in reversed(rivals) if each and each.measure}
        second = None
        for column in columns:
            rival = by_measure.get(column.measure or "")
            loads = rival.amounts(cargo.requests, self._style) if rival else Amounts()
            capacity = self._capacity([column], loads) if rival else None
            most = math.fsum(loads.values)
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
