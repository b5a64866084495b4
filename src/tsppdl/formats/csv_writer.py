"""This module writes CSV at full precision, and keeps spreadsheets from running its text."""

import csv
import io
import math
from collections import Counter
from collections.abc import Sequence

from tsppdl.base.errors import InputError

Record = list[tuple[str, object]]
"""A record is one row, as (column, value) pairs. The value None is an empty cell."""


def to_csv(records: Sequence[Record]) -> str:
    header = [column for column, _ in records[0]]
    if repeated := [column for column, count in Counter(header).items() if count > 1]:
        raise InputError(f"two columns would be called {repeated[0]}: rename a strategy or class")
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(_cell, header))
    writer.writerows([_cell(value) for _, value in record] for record in records)
    return text.getvalue()


def _cell(value: object) -> object:
    if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")):
        return "'" + value  # or a spreadsheet would take it for a formula
    if isinstance(value, float) and math.isnan(value):
        return None
    if isinstance(value, float) and value.is_integer():
        return int(value)
    return value
