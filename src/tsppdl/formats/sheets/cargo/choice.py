"""These functions choose among the columns that could hold the loads or a capacity."""

import re
from collections.abc import Sequence

from tsppdl.formats.sheets.cargo.columns import PLAIN_LOAD, AmountColumn, CargoTable


def stack_load_column(cargo: CargoTable) -> AmountColumn | None:
    """Return the column that is named for the stacks, or that their capacity's unit points to."""
    unit = cargo.given.stack_capacity_unit
    found = cargo.columns["stack_load"]
    if unit and "stack_load" not in cargo.header.stated and cargo.columns["load"][1:]:
        found = found or [each for each in cargo.columns["load"] if each.measure == unit.measure]
    return next(iter(found), None)


def load_candidates(cargo: CargoTable, stacked: AmountColumn | None) -> list[AmountColumn]:
    """Return the column of the loads, or several if the choice is unclear."""
    given = cargo.given
    every = [each for each in _allowed(cargo, "load") if each.is_filled_in(cargo.requests)]
    if "load" in cargo.header.stated:
        return every
    every = _without_factors(cargo, [column for column in every if column is not stacked])
    plain = [column for column in every if re.fullmatch(PLAIN_LOAD, column.key)]
    limited = {column.measure for column in _allowed(cargo, "capacity")}
    if given.capacity_unit:
        limited = {given.capacity_unit.measure}
    elif given.capacity is not None and plain:
        limited = set()
    if None in limited:  # the plain capacity is for the loads that no other capacity claims
        unclaimed = [each for each in plain or every if each.measure not in limited - {None}]
        return unclaimed or plain or every
    chosen = [column for column in every if column.measure in limited]
    if len(limited) > 1:  # each has a capacity of its own, and the others become a second one
        chosen = [] if plain or given.capacity is not None else chosen[:1]
    return chosen or plain or every


def capacity_columns(
    cargo: CargoTable, loads: Sequence[AmountColumn]
) -> tuple[list[AmountColumn], list[AmountColumn]]:
    """Return the columns that limit these loads, and those that limit something else."""
    own = _allowed(cargo, "capacity")
    if "capacity" not in cargo.header.stated and len(loads) == 1:
        measure = loads[0].measure
        rivals = cargo.columns["load"] + cargo.columns["stack_load"]
        claimed = {column.measure for column in rivals} - {None, measure}
        fitting = [column for column in own if column.measure in (None, measure)]
        unclaimed = [column for column in own if column.measure not in claimed]
        own = fitting or unclaimed or (own if cargo.given.capacity is None else [])
    return own, [column for column in cargo.columns["capacity"] if column not in own]


def _allowed(cargo: CargoTable, role: str) -> list[AmountColumn]:
    stated = cargo.header.stated.get(role)
    return [column for column in cargo.columns[role] if stated is None or column.index in stated]


def _without_factors(cargo: CargoTable, columns: Sequence[AmountColumn]) -> list[AmountColumn]:
    """Of a count, an amount per piece and their total, keep those that the capacity may limit."""
    totals = {column.measure for column in columns if not column.per_piece}
    limit = None if cargo.given.capacity_unit else cargo.given.capacity
    dropped = []
    for column in columns:
        if column.count and (
            limit is None or sum(column.count.rough_values(cargo.requests)) <= limit
        ):
            dropped.append(column.count)
        elif column.count and limit and max(column.rough_values(cargo.requests), default=0) > limit:
            dropped.append(column)
        if column.per_piece and column.measure in totals:
            dropped.append(column)
    return [column for column in columns if column not in dropped]
