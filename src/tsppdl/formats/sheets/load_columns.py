"""The columns of a table of requests that hold loads and a capacity."""

import re
from collections.abc import Sequence

from tsppdl.base.errors import InputError
from tsppdl.formats.cargo import Cargo
from tsppdl.formats.fields import Line, quoted
from tsppdl.formats.sheets.cells import SheetRow, is_empty
from tsppdl.formats.sheets.header import Header
from tsppdl.formats.sheets.numerals import decimal_mark, parse_number
from tsppdl.problem.instance import Instance


class LoadColumns:
    """`evidence` holds the table's other numbers, which may show its decimal mark."""

    def __init__(self, header: Header, rows: Sequence[SheetRow], evidence: Sequence[Line]) -> None:
        self._header, self._rows = header, rows
        self._loads, self._unload = header.columns("load"), header.column("unload")
        self._capacity = header.column("capacity")
        self.used = {*self._loads, self._capacity, self._unload if self._loads else None}
        own = [_cell(row, column) for row in rows for column in self.used]
        self._evidence, self._mark = [*evidence, *own], ""

    def cargo(self, instance: Instance, requests: Sequence[SheetRow]) -> tuple[Cargo, list[str]]:
        capacity, notices = self._stated_capacity()
        of_requests = {row.line.number for row in requests}
        for row in self._rows if self._loads else ():
            load = row.cell(self._loads[0])
            if row.line.number not in of_requests and load.strip("0.,") and not is_empty(load):
                notices.append(row.line.notice("the depot's load is left out"))
        stated = any(not is_empty(row.cell(k)) for row in requests for k in self._loads)
        loads = (lambda: self._read_loads(instance, requests)) if stated else None
        return Cargo(loads, capacity), notices

    def _stated_capacity(self) -> tuple[float | None, list[str]]:
        cells = [_cell(row, self._capacity) for row in self._rows]
        try:
            values = {self._number(cell): cell for cell in cells if not is_empty(cell.text)}
            if (least := min(values, default=0)) < 0:
                raise values[least].error("a capacity cannot be negative")
        except InputError as error:
            return None, [f"{error}, so the capacity is left out"]
        several = f"the capacities differ, and the smallest is taken: {least:.15g}"
        return least if values else None, [values[least].notice(several)] if len(values) > 1 else []

    def _read_loads(
        self, instance: Instance, requests: Sequence[SheetRow]
    ) -> list[tuple[float, Line]]:
        header, titles = self._header, [self._header.titles[column] for column in self._loads]
        if len(titles) > 1:
            options = " or ".join(map(quoted, titles))
            raise header.line.error(f"the loads could be in {options}; call the right one `load`")
        if self._capacity is not None:
            both = f"{titles[0]} {header.titles[self._capacity]}".lower()
            if len(units := set(re.findall(r"[(\[]\s*(.*?)\s*[)\]]", both))) > 1:
                raise header.line.error(
                    f"the loads and the capacity differ in unit: {sorted(units)}"
                )
        loads = []
        for request, row in enumerate(requests, start=1):
            cell, unloaded = _cell(row, self._loads[0]), _cell(row, self._unload)
            if is_empty(cell.text):
                raise cell.error(f"{instance.request_label(request)} has no load")
            load = self._number(cell)
            if not is_empty(unloaded.text) and abs(self._number(unloaded)) != abs(load):
                label = instance.request_label(request)
                raise cell.error(f"{label} picks up {cell.text}, but delivers {unloaded.text}")
            loads.append((load, row.line))
        return loads

    def _number(self, cell: Line) -> float:
        self._mark = self._mark or decimal_mark(self._evidence, self._header.delimiter)
        return parse_number(cell, self._mark)


def _cell(row: SheetRow, column: int | None) -> Line:
    return row.line._replace(text=row.cell(column))
