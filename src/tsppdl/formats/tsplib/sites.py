"""This module reads the nodes of a TSPLIB file, before any are paired."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from tsppdl.base.arrays import Floats
from tsppdl.base.text import FilePath
from tsppdl.formats.fields import MAX_MAGNITUDE, quoted
from tsppdl.formats.tsplib.syntax import Document, Section
from tsppdl.formats.tsplib.weight_matrix import WeightMatrix, parse_weight_matrix
from tsppdl.problem.distances import TSPLIB_RULES
from tsppdl.problem.instance import Instance, Pairing

MAX_UNDECLARED_NODES = 100_000  # TSPLIB's largest file has 85,900 nodes in all


@dataclass(frozen=True, eq=False)
class Sites:
    """Sites are a file's nodes, sorted by number. Their costs are computed only on demand."""

    name: str
    nodes: Sequence[int]
    weight_type: str
    coordinates: Floats | None
    matrix: WeightMatrix | None = None
    scale: int = 1
    notices: tuple[str, ...] = ()

    def costs(self, positions: Sequence[int]) -> Floats:
        chosen = np.array(positions)
        if self.matrix is not None:
            costs = self.matrix.among(chosen)
        else:
            assert self.coordinates is not None
            rule = TSPLIB_RULES[self.weight_type]
            costs = rule.rounding(self.scale * rule.distance(self.coordinates[chosen]))
        costs[chosen[:, None] == chosen] = 0
        return costs

    def instance(self, pairing: Pairing, name: str | None = None) -> Instance:
        order = pairing.vertex_order()
        return Instance(
            name or self.name,
            self.costs(order),
            tuple(self.nodes[position] for position in order),
            None if self.coordinates is None else self.coordinates[order],
            self.weight_type,
            self.scale,
            notices=self.notices,
        )


def name_from_path(path: FilePath) -> str:
    return Path(re.sub(r"\.gz$", "", Path(path).name, flags=re.IGNORECASE)).stem


def parse_sites(document: Document) -> Sites:
    name = document.keywords["NAME"].text if "NAME" in document.keywords else ""
    name = re.sub(r"\.a?tsp$", "", name, flags=re.IGNORECASE) or name_from_path(document.path)
    dimension = document.keyword("DIMENSION")
    if (size := dimension.integer(dimension.text)) < 3:
        raise dimension.error(f"DIMENSION is {size}, but a depot and one request take 3 nodes")
    stated = document.keyword("EDGE_WEIGHT_TYPE")
    weight_type = stated.text.upper()
    scale = None if weight_type == "GEO" else _scale(document)
    if weight_type == "EXPLICIT":
        matrix = parse_weight_matrix(document, size, scale)
        return Sites(name, range(1, size + 1), weight_type, _display(document, size), matrix)
    if weight_type not in TSPLIB_RULES:
        known = ", ".join([*TSPLIB_RULES, "EXPLICIT"])
        raise stated.error(f"unknown EDGE_WEIGHT_TYPE {quoted(stated.text)}; use one of {known}")
    section = document.section("NODE_COORD_SECTION")
    rule = TSPLIB_RULES[weight_type]
    nodes, coordinates = _coordinates(document, section, size, rule.axes)
    scale = scale or rule.default_scale
    if scale > 1 and scale * np.abs(coordinates).max() > MAX_MAGNITUDE:
        raise stated.error(f"at a scale of {scale}, the coordinates exceed ±{MAX_MAGNITUDE:g}")
    return Sites(name, nodes, weight_type, coordinates, scale=scale)


def _scale(document: Document) -> int | None:
    if (line := document.optional_keyword("SCALE")) is None:
        return None
    if (scale := line.integer(line.text)) < 1:
        raise line.error(f"SCALE must be at least 1, not {scale}")
    return scale


def _display(document: Document, size: int) -> Floats | None:
    """Return any coordinates that accompany an explicit matrix. They serve only for drawing."""
    for name in ("DISPLAY_DATA_SECTION", "NODE_COORD_SECTION"):
        if section := document.optional_section(name):
            first = next(section.rows(), None)
            axes = 3 if first and len(first.text.split()) == 4 else 2
            return _coordinates(document, section, size, axes)[1]
    return None


def _coordinates(
    document: Document, section: Section, size: int, axes: int
) -> tuple[list[int], Floats]:
    labelled = "PRECEDENCE_SECTION" in document.sections  # rows are named +1, -1, ... there
    layout = "node x y z" if axes == 3 else "node x y"
    points: dict[int, list[float]] = {}
    for position, line in enumerate(section.rows(), start=1):
        if position > size + MAX_UNDECLARED_NODES:
            raise line.error(
                f"there are over {MAX_UNDECLARED_NODES:,} more nodes than the DIMENSION of {size}"
            )
        label, *fields = line.fields(axes + 1, layout)
        node = position if labelled else line.integer(label)
        if node in points:
            raise line.error(f"node {node} is listed twice")
        points[node] = [line.real(field) for field in fields]
    if len(points) < size:
        raise section.last_line.error(
            f"the coordinates end after {len(points)} of {size} nodes; is the file truncated?"
        )
    nodes = sorted(points)[:size]  # the Carrabs files list more nodes than they declare
    return nodes, np.array([points[node] for node in nodes])
