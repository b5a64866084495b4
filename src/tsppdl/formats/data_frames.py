"""This module reads a DataFrame of costs, whose places are its labels or its row positions."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from tsppdl.base.arrays import Floats
from tsppdl.base.errors import InputError
from tsppdl.problem.instance import Node

_LABELS_REPEAT = "a label appears twice among the DataFrame's rows or its columns"
_NOT_ALL_LABELS = (
    "the pairs and depot are not all labels of both its rows and its columns, so they are taken "
    "for positions"
)
_READINGS_DIFFER = (
    "the DataFrame is read by its labels, and reading it by position would give other costs; "
    "pass its .to_numpy() to read it by position"
)
_COLUMNS_REORDERED = (
    "the DataFrame's columns are put in the order of its rows' labels, which changes the costs; "
    "pass its .to_numpy() to leave them where they are"
)


class PlaceCosts(NamedTuple):
    """`matrix[a, b]` is the cost from `places[a]` to `places[b]`."""

    matrix: Floats
    places: Sequence[Node]
    depots: list[Node]
    remarks: list[str]


def is_frame(cost: Any) -> bool:
    return hasattr(cost, "columns") and hasattr(cost, "iloc")


def frame_numbers(frame: Any) -> Floats:
    """Return a DataFrame's cells as an array of floats, with NaN for those that are missing."""
    is_missing = frame.isna().to_numpy(dtype=bool)
    cells = np.array(frame)
    if cells.dtype == object:
        cells[is_missing] = np.nan  # pandas.NA has no float
    return np.where(is_missing, np.nan, cells.astype(float))


def read_frame(frame: Any, cells: Floats, stops: list[Node], depots: list[Node]) -> PlaceCosts:
    """Read the costs by label if all stops and depots are labels, and otherwise by position.

    Add a remark, unless labels are used and positions would give the same costs or be invalid.
    """
    rows = _labels(frame.index)
    columns = _labels(frame.columns)
    positions = range(len(rows))
    if len(set(rows)) < len(rows) or len(set(columns)) < len(columns):
        if not all(node in positions for node in (*stops, *depots)):
            raise InputError(_LABELS_REPEAT)
        remark = f"{_LABELS_REPEAT}, so the pairs and depot are taken for positions"
        return PlaceCosts(cells, positions, depots, [remark])

    by_label, places = _aligned(cells, rows, columns)
    if not places:
        return PlaceCosts(cells, positions, depots, [_NOT_ALL_LABELS])
    remarks = []
    if all(isinstance(node, str) for node in stops) and depots[0] == 0 and 0 not in places:
        remarks.append(f"no depot is named, so it is the first row, {places[0]!r}")
        depots = [places[0] if node == 0 else node for node in depots]
    named = list({*stops, *depots})
    if not all(node in positions for node in named):
        return PlaceCosts(by_label, places, depots, remarks)

    numbers = [int(node) for node in named]
    if set(named) <= set(places):
        row_of = {place: row for row, place in enumerate(places)}
        if _differs(by_label, [row_of[node] for node in named], cells, numbers):
            remarks.append(_READINGS_DIFFER)
        return PlaceCosts(by_label, places, depots, remarks)
    remarks.append(_NOT_ALL_LABELS)
    if len(places) < len(rows):
        return PlaceCosts(cells, positions, depots, remarks)
    if _differs(by_label, numbers, cells, numbers):
        remarks.append(_COLUMNS_REORDERED)
    return PlaceCosts(by_label, positions, depots, remarks)


def _labels(labels: Any) -> list[Node]:
    return [label if isinstance(label, int) else str(label) for label in labels.tolist()]


def _aligned(cells: Floats, rows: list[Node], columns: list[Node]) -> tuple[Floats, list[Node]]:
    """Return the costs among the labels that have both a row and a column, and those labels."""
    column_of = {label: column for column, label in enumerate(columns)}
    # Read from a CSV, the same labels are numbers in the rows and text in the header.
    column_of |= {label: column_of[str(label)] for label in rows if str(label) in column_of}
    kept = [row for row, label in enumerate(rows) if label in column_of]
    places = [rows[row] for row in kept]
    return cells[kept][:, [column_of[place] for place in places]], places


def _differs(by_label: Floats, rows: list[int], cells: Floats, positions: list[int]) -> bool:
    if max(positions) >= cells.shape[1]:
        return False
    by_position = cells[np.ix_(positions, positions)]
    return not np.array_equal(by_label[np.ix_(rows, rows)], by_position, equal_nan=True)
