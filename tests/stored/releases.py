"""Where each release's files are, and how what is written today is held to them."""

import csv
from pathlib import Path

import pytest

V1 = Path(__file__).parent / "v1"  # release 8c271c7
AF3950D = Path(__file__).parent / "af3950d"
B60F012 = Path(__file__).parent / "b60f012"
each_release = pytest.mark.parametrize(
    "release", [V1, AF3950D, B60F012], ids=lambda folder: folder.name
)


def rows(path):
    """A CSV file's rows, with numbers as numbers, since their last digits vary by processor."""
    with path.open(encoding="utf-8", newline="") as file:
        return [
            {column: _number_or_text(column, cell) for column, cell in row.items()}
            for row in csv.DictReader(file)
        ]


def _number_or_text(column, cell):
    try:
        return cell if column.endswith("digest") else float(cell)
    except ValueError:
        return cell


def nearly(value):
    return pytest.approx(value, rel=1e-12, abs=1e-9) if isinstance(value, float) else value


def assert_same_rows(now, released, columns):
    for row, released_row in zip(now, released, strict=True):
        expected = {column: nearly(released_row[column]) for column in columns}
        assert {column: row[column] for column in columns} == expected


def fields(value, path=""):
    """The path of every key in a log, but for the certificate's, which vary with the proof."""
    if isinstance(value, list):
        return {field for item in value for field in fields(item, path)}
    if not isinstance(value, dict) or path == "/certificate":
        return {path}
    return {field for key, item in value.items() for field in fields(item, f"{path}/{key}")}


def released_part(now, released):
    """`now` without the keys, at any depth, that were added after `released` was written."""
    if isinstance(now, dict) and isinstance(released, dict):
        return {key: released_part(now[key], released[key]) for key in released if key in now}
    return now
