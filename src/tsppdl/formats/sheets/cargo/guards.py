"""These functions refuse a table in which a stated limit may be missed or misapplied."""

import math
import re
from collections.abc import Sequence

from tsppdl.base.prose import listing
from tsppdl.formats.fields import quoted
from tsppdl.formats.sheets.cargo.columns import MAY_BE_A_CAPACITY, AmountColumn, Amounts, CargoTable
from tsppdl.formats.sheets.cargo.notes import capacity_statements
from tsppdl.formats.sheets.grid import Row
from tsppdl.formats.units import unit_named
from tsppdl.formats.vehicle import Vehicle

_NEVER_A_LOAD = re.compile(
    "price|cost|fee|revenue|value|priority|rank|seq|zip|post|plz|phone|floor|year|week|day"
    "|(id|no|nr|code|lat|lon)$|^(pickup|delivery|depot)?[xy]$|^$"
)
_LIMITS_NO_LOAD = re.compile("wait|speed|height|width|length|temp|price|cost")


def refuse_idle_limits(
    cargo: CargoTable, vehicle: Vehicle, loads: Amounts, stacked: Amounts
) -> None:
    """Refuse a limit that its loads never reach, if it seems to be meant for other figures."""
    stated = [vehicle.capacity, None if stacked.column else vehicle.stack_capacity]
    limits = [limit for limit in stated if limit is not None and limit < math.inf]
    is_settled = all(role in cargo.header.stated for role in ("load", "stack_load")[: len(limits)])
    has_loads = any(loads.values)
    for limit in limits:
        if sum(loads.values) > limit:
            continue
        _refuse_other_scale(cargo, limit, loads)
        if is_settled or not (likely := _likely_loads(cargo, limit, has_loads)):
            continue
        instead = (
            f"the loads in {loads.column} never reach it" if has_loads else "no loads are found"
        )
        advice = "name the loads with --column load=HEADER"
        if len(limits) > 1:
            advice += ", and those on the stacks with --column stack_load=HEADER"
        elif not has_loads:
            advice += ", or count each request as 1 with --column load=none"
        cause = f"the capacity of {limit:.15g} may be meant for {listing(likely)}, as {instead}"
        raise cargo.table.line.error(f"{cause}; {advice}")


def _refuse_other_scale(cargo: CargoTable, limit: float, loads: Amounts) -> None:
    """Refuse loads that would suit the limit if they were tonnes and it were kilograms."""
    if (column := loads.column) is None:
        return
    multiple = re.search(r"(10+) ?kg", column.header.lower())
    scale = int(multiple[1]) if multiple else 1000
    if not scale * max(loads.values, default=0) <= limit < scale * sum(loads.values):
        return
    given = cargo.given
    if loads.unit == unit_named("t") and limit == given.capacity and not given.capacity_unit:
        cause = f"the loads are in tonnes, and never reach {limit:.15g}; give the capacity"
        raise cargo.table.line.error(f"{cause} with its unit, as --capacity {limit:.15g}kg")
    lacks_unit = not loads.unit and column.measure in ("weight", None)
    is_in_doubt = given.capacity_unit or any(value % 1 for value in loads.values)
    if multiple or column.measure == "weight in tons" or (lacks_unit and is_in_doubt):
        raise cargo.table.line.error(
            f"the loads in {column} never reach {limit:.15g}, but would if each were {scale} kg; "
            "write them in kg or t, and put that unit in their header"
        )


def _likely_loads(cargo: CargoTable, limit: float, has_loads: bool) -> list[AmountColumn]:
    """Return the unused columns whose figures suit this limit."""
    claimed = {column.measure for column in cargo.columns["capacity"] if has_loads} - {None}
    likely = []
    rivals = cargo.columns["load"]
    unknown = [
        column
        for column in cargo.columns["other"]
        if not cargo.header.meaning(column.index) and not _NEVER_A_LOAD.search(column.key)
    ]
    for column in rivals + unknown:
        is_taken = column.index in cargo.table.used or column.measure in claimed
        values = column.rough_values(cargo.requests)
        if is_taken or not column.could_be_load or not any(values):
            continue
        if has_loads:
            is_likely = bool(column in rivals or column.measure) and max(values) <= limit < sum(
                values
            )
        else:
            is_likely = bool(column.measure) or limit >= min(len(cargo.requests), max(values))
        if is_likely:
            likely.append(column)
    return likely


def refuse_unread_capacity(
    cargo: CargoTable, vehicle: Vehicle, loads: Amounts, other_notes: Sequence[Row]
) -> None:
    """Refuse if a column or a note seems to state a capacity that is not kept."""
    table = cargo.table
    is_missing = vehicle.capacity is None and "capacity" not in cargo.header.stated
    notes = [*cargo.unused_cells(), Row(table.line, []), Row(table.line, table.headers)]
    if is_missing:
        notes += other_notes
        _refuse_column_of_capacities(cargo, has_loads=any(loads.values))
    unused = {c.measure for c in cargo.columns["load"] if c.index not in table.used}
    for note, units in capacity_statements(notes, is_missing):
        digits = re.sub("[ ,.']", "", note.text)
        is_kept = vehicle.capacity is not None and f"{vehicle.capacity:.15g}" in digits
        if cargo.given.capacity is None and not is_kept:
            raise note.error(
                f"{quoted(note.text)} seems to state a capacity, which is read only from a "
                "column of the requests; give it with --capacity, or give --capacity none"
            )
        if vehicle.stack_capacity is None and any(unit.measure in unused for unit in units):
            raise note.error(
                f"{quoted(note.text)} seems to state a second capacity; give it with "
                "--stack-capacity and --column stack_load=HEADER, or give --stack-capacity none"
            )


def _refuse_column_of_capacities(cargo: CargoTable, *, has_loads: bool) -> None:
    for column in cargo.columns["other"]:
        is_limit = MAY_BE_A_CAPACITY.search(column.key) and not _LIMITS_NO_LOAD.search(column.key)
        is_filled = column.has_amounts or any(
            cell.text == "#N/A" for cell in column.cells(cargo.rows)
        )
        if (
            is_limit
            and is_filled
            and column.could_be_load
            and (has_loads or "capacit" in column.key)
        ):
            raise cargo.table.line.error(
                f"{column} may be a capacity, but is not read as one; give --column "
                "capacity=HEADER or --capacity Q, or else --capacity none"
            )
