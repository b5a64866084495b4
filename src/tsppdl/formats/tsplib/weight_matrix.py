"""This module reads TSPLIB's explicit weights, and keeps them in the file's own layout."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from tsppdl.base.arrays import Floats
from tsppdl.formats.fields import MAX_MAGNITUDE, Line, Passage, is_number, quoted
from tsppdl.formats.tsplib.syntax import Document, Section
from tsppdl.problem.distances import nearest_integer

_BLOCK_CHARACTERS = 2**18
_SPACE = re.compile(r"\s")
# A triangle listed by columns is the other triangle listed by rows.
_BY_ROWS = {
    "FULL_MATRIX": "FULL_MATRIX",
    **dict.fromkeys(("UPPER_ROW", "LOWER_COL"), "UPPER_ROW"),
    **dict.fromkeys(("LOWER_ROW", "UPPER_COL"), "LOWER_ROW"),
    **dict.fromkeys(("UPPER_DIAG_ROW", "LOWER_DIAG_COL"), "UPPER_DIAG_ROW"),
    **dict.fromkeys(("LOWER_DIAG_ROW", "UPPER_DIAG_COL"), "LOWER_DIAG_ROW"),
}


@dataclass(frozen=True, eq=False)
class WeightMatrix:
    weights: Floats
    layout: str
    size: int

    def among(self, positions: NDArray[np.intp]) -> Floats:
        """Return the costs between the nodes at these positions. The diagonal is arbitrary."""
        rows, columns = positions[:, None], positions[None, :]
        if self.layout == "FULL_MATRIX":
            return np.asarray(self.weights[rows * self.size + columns])
        low, high = np.minimum(rows, columns), np.maximum(rows, columns)
        skipped = 0 if "DIAG" in self.layout else 1
        if self.layout.startswith("LOWER"):
            index = high * (high + 1) // 2 + low - skipped * high
        else:
            index = low * self.size - low * (low + 1) // 2 + high - skipped * (low + 1)
        return np.asarray(self.weights.take(index, mode="clip"))


def parse_weight_matrix(document: Document, size: int, scale: int | None) -> WeightMatrix:
    """Read the weights, applying any SCALE and rounding as LKH-3 does. `inf` forbids an arc."""
    stated = document.keyword("EDGE_WEIGHT_FORMAT")
    if (layout := _BY_ROWS.get(stated.text.upper())) is None:
        raise stated.error(
            f"unknown EDGE_WEIGHT_FORMAT {quoted(stated.text)}; use one of {', '.join(_BY_ROWS)}"
        )
    triangle = size * (size + 1 if "DIAG" in layout else size - 1) // 2
    needed = size * size if layout == "FULL_MATRIX" else triangle
    section = document.section("EDGE_WEIGHT_SECTION")
    needs = f"{stated.text.upper()} with DIMENSION {size} needs {needed}"
    parts = [np.empty(0)]
    count = 0
    for block in _blocks(section):
        parts.append(_weights_in(block))
        if count > needed and len(parts[-1]):
            cause = f"EDGE_WEIGHT_SECTION has more than {count} numbers, but {needs}"
            raise next(block.lines()).error(cause)
        count += len(parts[-1])
    if count != needed:
        hint = "; is the file truncated?" if count < needed else ""
        raise section.last_line.error(f"EDGE_WEIGHT_SECTION has {count} numbers, but {needs}{hint}")
    weights = np.concatenate(parts)
    if scale:
        weights = np.copysign(nearest_integer(np.abs(scale * weights)), weights)
        if np.abs(weights[np.isfinite(weights)]).max(initial=0) > MAX_MAGNITUDE:
            raise section.heading.error(
                f"at a scale of {scale}, a weight exceeds ±{MAX_MAGNITUDE:g}"
            )
    return WeightMatrix(weights, layout, size)


def _blocks(section: Section) -> Iterator[Passage]:
    """Yield pieces of bounded size, cut at the end of a line or, in a long line, at a space."""
    for passage in section.passages:
        rest = passage
        while rest.start < rest.end:
            earliest = rest.start + _BLOCK_CHARACTERS
            end = rest.file_text.find("\n", earliest, min(rest.end, earliest + _BLOCK_CHARACTERS))
            if end < 0:
                space = _SPACE.search(rest.file_text, earliest, rest.end)
                end = space.start() if space else rest.end
            yield rest._replace(end=end)
            rest = rest.starting_at(end)


def _weights_in(block: Passage) -> Floats:
    try:
        weights = np.array(block.text.split(), dtype=float)
        if ((np.abs(weights) <= MAX_MAGNITUDE) | (weights == np.inf)).all():
            return weights
    except ValueError:
        pass
    # Slower, but it skips comments and names the culprit.
    return np.array([_weight(line, field) for line in block.lines() for field in line.text.split()])


def _weight(line: Line, field: str) -> float:
    return np.inf if is_number(field, np.inf) else line.real(field)
