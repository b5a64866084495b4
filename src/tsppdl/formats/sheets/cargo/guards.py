"""These functions refuse a table in which a stated limit may be missed or misapplied."""

import math
import re
from collections.abc import Sequence

from tsppdl.base.prose import listing
from tsppdl.formats.fields import quoted
from tsppdl.formats.sheets.cargo.columns import MAY_BE_A_CAPACITY, AmountColumn, Amounts, CargoTable
from tsppdl.formats.sheets.cargo.notes import capacity_statements
from tsppdl.formats.sheets.grid import Row
from tsppdl.formats.sheets.values.amounts import is_amount
from tsppdl.formats.sheets.values.units import unit_named
from tsppdl.formats.vehicle import Vehicle

_NEVER_A_LOAD = re.compile(
    "price|cost|fee|revenue|value|priority|rank|seq|zip|post|plz|phone|floor|year|week|day"
    "|(id|no|nr|code|lat|lon)$|^(pickup|delivery|depot)?[xy]$|^$"
)
_LIMITS_NO_LOAD = re.compile("wait|speed|height|width|length|temp|price|cost")


def refuse_idle_limits(
    cargo: CargoTable,
    vehicle: Vehicle,
    load: AmountColumn | None,
    loads: Amounts,
    stacked: AmountColumn | None,
) -> None:
    """Refuse a limit that its loads never reach, if it seems to be meant for other figures."""
    header = cargo.header
    stated = [vehicle.capacity] + ([] if stacked else [vehicle.stack_capacity])
    limits = [limit for limit in stated if limit is not None and limit < math.inf]
    is_settled = "load" in header.stated and (len(limits) < 2 or "stack_load" in header.stated)
    has_loads = any(loads.values)
    for limit in limits:
        if sum(loads.values) > limit:
            continue
        if load:
            _refuse_other_scale(cargo, limit, load, loads)
        likely = [] if is_settled else _likely_loads(cargo, limit, has_loads)
        if likely:
            instead = f"the loads in {load} never reach it" if has_loads else "no loads are found"
            advice = "name the loads with --column load=HEADER"
            if len(limits) > 1:
                advice += ", and those on the stacks with --column stack_load=HEADER"
            elif not has_loads:
                advice += ", or count each request as 1 with --column load=none"
            cause = f"the capacity of {limit:.15g} may be meant for {listing(likely)}, as {instead}"
            raise cargo.table.line.error(f"{cause}; {advice}")


def _refuse_other_scale(
    cargo: CargoTable, limit: float, load: AmountColumn, loads: Amounts
) -> None:
    """Refuse loads that never reach the limit as they are written, but would in kilograms."""
    multiple = re.search(r"(10+) ?kg", load.header.lower())
    scale = int(multiple[1]) if multiple else 1000
    if not scale * max(loads.values, default=0) <= limit < scale * sum(loads.values):
        return
    is_bare = limit == cargo.given.capacity and not cargo.given.capacity_unit
    if loads.unit == unit_named("t") and is_bare:
        cause = f"the loads are in tonnes, and never reach {limit:.15g}; give the capacity"
        raise cargo.table.line.error(f"{cause} with its unit, as --capacity {limit:.15g}kg")
    has_fractions = any(value % 1 for value in loads.values)
    is_in_doubt = has_fractions or cargo.given.capacity_unit
    may_be_tonnes = not loads.unit and load.measure in ("weight", None) and is_in_doubt
    if multiple or may_be_tonnes or load.measure == "weight in tons":
        raise cargo.table.line.error(
            f"the loads in {load} never reach {limit:.15g}, but would if each were {scale} kg; "
            "write them in kg or t, and put that unit in their header"
        )


def _likely_loads(cargo: CargoTable, limit: float, has_loads: bool) -> list[AmountColumn]:
    """Return the unused columns whose figures suit this limit."""
    claimed = {column.measure for column in cargo.columns["capacity"] if has_loads} - {None}
    likely = []
    for column in cargo.columns["load"] + cargo.columns["other"]:
        is_rival = column in cargo.columns["load"]
        is_known = cargo.header.meaning(column.index) or _NEVER_A_LOAD.search(column.key)
        is_taken = column.index in cargo.table.used or column.measure in claimed
        values = [] if is_known and not is_rival else column.rough_values(cargo.requests)
        if is_taken or not column.could_be_load or not any(values):
            continue
        if has_loads:
            is_likely = bool(is_rival or column.measure) and max(values) <= limit < sum(values)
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
    for column in cargo.columns["other"] if is_missing else ():
        is_limit = MAY_BE_A_CAPACITY.search(column.key) and not _LIMITS_NO_LOAD.search(column.key)
        texts = [cell.text for cell in column.cells(cargo.rows)]
        is_filled = any(map(is_amount, texts)) or "#N/A" in texts  # as after a failed look-up
        is_wanted = any(loads.values) or "capacit" in column.key
        if is_limit and is_filled and is_wanted and column.could_be_load:
            raise table.line.error(
                f"{column} may be a capacity, but is not read as one; give --column "
                "capacity=HEADER or --capacity Q, or else --capacity none"
            )
    notes = [*cargo.unused_cells(), Row(table.line, []), Row(table.line, table.headers)]
    unused = {c.measure for c in cargo.columns["load"] if c.index not in table.used}
    for note, units in capacity_statements(notes + list(other_notes) * is_missing, is_missing):
        is_kept = cargo.given.capacity is not None or (
            vehicle.capacity is not None
            and f"{vehicle.capacity:.15g}" in re.sub("[ ,.']", "", note.text)
        )
        if not is_kept:
            raise note.error(
                f"{quoted(note.text)} seems to state a capacity, which is read only from a "
                "column of the requests; give it with --capacity, or give --capacity none"
            )
        if vehicle.stack_capacity is None and any(unit.measure in unused for unit in units):
            raise note.error(
                f"{quoted(note.text)} seems to state a second capacity; give it with "
                "--stack-capacity and --column stack_load=HEADER, or give --stack-capacity none"
            )
