"""TSPLIB's explicit weights, kept in the file's own layout."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from tsppdl.base.arrays import Floats
from tsppdl.formats.fields import MAX_MAGNITUDE, Line, is_number, quoted
from tsppdl.formats.tsplib.syntax import Document
from tsppdl.problem.distances import nearest_integer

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
        """The costs between just these nodes. The diagonal is arbitrary."""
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
    """With a SCALE, each weight is multiplied and rounded as in LKH-3. `inf` bars an arc."""
    stated = document.keyword("EDGE_WEIGHT_FORMAT")
    if (layout := _BY_ROWS.get(stated.text.upper())) is None:
        raise stated.error(
            f"unknown EDGE_WEIGHT_FORMAT {quoted(stated.text)}; use one of {', '.join(_BY_ROWS)}"
        )
    triangle = size * (size + 1 if "DIAG" in layout else size - 1) // 2
    needed = size * size if layout == "FULL_MATRIX" else triangle
    section = document.section("EDGE_WEIGHT_SECTION")
    weights = np.concatenate([np.empty(0), *map(_weights_on, section.rows)])
    if len(weights) != needed:
        hint = "; is the file truncated?" if len(weights) < needed else ""
        raise section.last_line.error(
            f"EDGE_WEIGHT_SECTION has {len(weights)} numbers, but {stated.text.upper()} "
            f"with DIMENSION {size} needs {needed}{hint}"
        )
    if scale:
        weights = np.copysign(nearest_integer(np.abs(scale * weights)), weights)
        if np.abs(weights[np.isfinite(weights)]).max(initial=0) > MAX_MAGNITUDE:
            raise section.heading.error(
                f"at a scale of {scale}, a weight exceeds ±{MAX_MAGNITUDE:g}"
            )
    return WeightMatrix(weights, layout, size)


def _weights_on(line: Line) -> Floats:
    fields = line.text.split()
    try:
        weights = np.array(fields, dtype=float)
        if ((np.abs(weights) <= MAX_MAGNITUDE) | (weights == np.inf)).all():
            return weights
    except ValueError:
        pass
    # Slower, but it names the culprit.
    return np.array([np.inf if is_number(field, np.inf) else line.real(field) for field in fields])
