"""This module places labels beside points, so that none covers another label or a point."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties
from matplotlib.patheffects import withStroke
from matplotlib.textpath import text_to_path

from tsppdl.base.arrays import Floats

_FONT_SIZE = 6.5
_PADDING, _MARKER = 1.0, 3.0  # in points, as all lengths here are
_DIRECTIONS, _RINGS, _RING_WIDTH = 24, 60, 4.0


def draw_labels(axes: Axes, points: Floats, texts: Sequence[str], others: Floats) -> None:
    """Label the points, with a line to any distant label. Call this last: it fixes the layout."""
    figure: Any = axes.get_figure()
    figure.draw_without_rendering()
    figure.set_layout_engine("none")  # or it would move the points again
    in_points = 72 / figure.dpi
    anchors = axes.transData.transform(points) * in_points
    markers = axes.transData.transform(others) * in_points
    halves = np.array([_size(text) for text in texts]) / 2 + _PADDING
    centres = place_boxes(anchors, halves, markers, axes.bbox.get_points() * in_points)
    for point, text, offset, half in zip(points, texts, centres - anchors, halves, strict=True):
        is_far = (np.abs(offset) - half).max() > _MARKER + 1
        line = {
            "arrowstyle": "-",
            "color": "#B0752B",
            "linewidth": 0.35,
            "shrinkA": 0,
            "shrinkB": 1,
        }
        axes.annotate(
            text,
            tuple(point),
            tuple(offset),
            textcoords="offset points",
            ha="center",
            va="center",
            fontsize=_FONT_SIZE,
            path_effects=[withStroke(linewidth=2, foreground="white")],
            bbox={"pad": 0, "alpha": 0},
            arrowprops=line if is_far else None,
            zorder=5,
        )


def place_boxes(anchors: Floats, halves: Floats, markers: Floats, frame: Floats) -> Floats:
    """Return the nearest free centre for each box, placing the least crowded boxes first."""
    angles = np.pi / 4 + 2 * np.pi * np.arange(_DIRECTIONS) / _DIRECTIONS
    directions = np.stack([np.cos(angles), np.sin(angles)], axis=1)
    to_edge = directions / np.abs(directions).max(axis=1, keepdims=True)
    taken, taken_halves = markers, np.full(markers.shape, _MARKER)
    distances = np.linalg.norm(anchors[:, None] - markers, axis=2)
    centres = np.empty(anchors.shape)
    for index in np.argsort((distances < 30).sum(axis=1), kind="stable"):
        half, anchor = halves[index], anchors[index]
        # Away from the crowd around it, so that the lines of a cluster fan out and seldom cross.
        outward = anchor - markers[distances[index] < 40].mean(axis=0)
        order = np.argsort(-directions @ outward, kind="stable")
        for ring in range(_RINGS):
            tried = (anchor + to_edge * (half + _MARKER + 0.01) + directions * ring * _RING_WIDTH)[
                order
            ]
            covers = (np.abs(tried[:, None] - taken) < half + taken_halves).all(axis=2).any(axis=1)
            free = ~covers & ((tried - half >= frame[0]) & (tried + half <= frame[1])).all(axis=1)
            if free.any():
                break
        centres[index] = tried[free.argmax()]
        taken, taken_halves = np.vstack([taken, centres[index]]), np.vstack([taken_halves, half])
    return centres


def _size(text: str) -> tuple[float, float]:
    font, lines = FontProperties(size=_FONT_SIZE), text.split("\n")
    widths = (text_to_path.get_text_width_height_descent(line, font, False)[0] for line in lines)
    return max(widths), _FONT_SIZE * (1.2 * len(lines) - 0.15)
