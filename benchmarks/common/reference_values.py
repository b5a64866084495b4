"""The one reader of the reference values. references/README.md says how each was obtained.

A row is a dictionary of text by column.
"""

import csv
import re
from typing import NamedTuple

from common.public_files import REPOSITORY

GENERATED_FOLDER = REPOSITORY / "tests" / "references"
_FOLDER = REPOSITORY / "benchmarks" / "references"
_PUBLISHED_ROW = re.compile(r"^\| (\w+) +\| +(\d+) \| +(\d+)(\\\*)? \| +(\d+) \|", re.MULTILINE)


class PublishedRow(NamedTuple):
    tour: int
    bound: int
    is_optimal: bool


def carrabs_references():
    """Rows by source and vertices."""
    return {(row["source"], int(row["vertices"])): row for row in _rows(_FOLDER / "carrabs.csv")}


def capacity_references():
    """Rows by source, vertices and kind of loads."""
    rows = _rows(_FOLDER / "carrabs_with_capacity.csv")
    return {(row["source"], int(row["vertices"]), row["loads"]): row for row in rows}


def tsplib_lengths():
    """Rows by the name of a public file."""
    return {row["file"]: row for row in _rows(_FOLDER / "tsplib_lengths.csv")}


def file_digests():
    """By the name of a public file, the SHA-256 of its words."""
    return {row["file"]: row["sha256_of_its_words"] for row in _rows(_FOLDER / "file_digests.csv")}


def stack_optima():
    return _rows(_FOLDER / "stacks.csv")


def published_stack_values():
    return _rows(_FOLDER / "stacks_published.csv")


def generated_references():
    """Rows by the name of an instance in GENERATED_FOLDER."""
    return {row["name"]: row for row in _rows(GENERATED_FOLDER / "values.csv")}


def published_rows():
    """The table of docs/results/benchmark.md, by source and vertices."""
    table = (REPOSITORY / "docs" / "results" / "benchmark.md").read_text(encoding="utf-8")
    return {
        (source, int(vertices)): PublishedRow(int(tour), int(bound), is_optimal=bool(star))
        for source, vertices, tour, star, bound in _PUBLISHED_ROW.findall(table)
    }


def our_certified_optima():
    """Lengths by source and vertices. They are tsppdl's own, so they cannot vouch for `solve`."""
    return {key: row.tour for key, row in published_rows().items() if row.is_optimal}


def _rows(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))
