"""This module places labels beside points and in bars, clear of other labels and of points."""

from collections.abc import Sequence
from itertools import compress
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.patheffects import withStroke
from matplotlib.textpath import text_to_path

from tsppdl.base.arrays import Floats

_FONT_SIZE, _SMALLEST_FONT = 6.5, 4.5
_PADDING, _MARKER = 1.0, 3.0  # in points, as all lengths here are
_DIRECTIONS, _RINGS, _RING_WIDTH = 24, 60, 4.0
_LINE = {"arrowstyle": "-", "color": "#B0752B", "linewidth": 0.35, "shrinkA": 0, "shrinkB": 1}


class _Boxes(NamedTuple):
    """Each box has its centre, and half its width and height, in one row of each array."""

    centres: Floats
    halves: Floats


def draw_labels(axes: Axes, points: Floats, texts: Sequence[str], others: Floats) -> None:
    """Label the points, with a line to any distant label. Call this last: it fixes the layout."""
    markers = _in_points(axes, others)
    taken = _Boxes(markers, np.full(markers.shape, _MARKER))
    _label_beside(axes, points, texts, taken, _FONT_SIZE, line_from=_MARKER + 1)


def label_bars(axes: Axes, corners: Floats, texts: Sequence[str], *, is_complete: bool) -> None:
    """Label bars, each given by its lower left and upper right corner. Call this last too.

    A text that does not fit in its bar goes beside it with a line, if the labelling `is_complete`.
    """
    middles = corners.mean(axis=1)
    lower = _in_points(axes, corners[:, 0])
    upper = _in_points(axes, corners[:, 1])
    rooms = upper - lower - [_PADDING, 0]
    sizes = np.array([_size(text) for text in texts])
    scales = np.minimum((rooms / sizes).min(axis=1), 1)
    fits = scales * _FONT_SIZE >= _SMALLEST_FONT
    for bar in np.flatnonzero(fits).tolist():
        x, y = middles[bar]
        size = scales[bar] * _FONT_SIZE
        axes.text(x, y, texts[bar], ha="center", va="center_baseline", fontsize=size)
    if is_complete and not fits.all():
        halves = np.where(fits[:, None], sizes * scales[:, None], rooms.clip(0, 2 * _MARKER)) / 2
        taken = _Boxes((lower + upper) / 2, halves)
        beside = list(compress(texts, ~fits))
        _label_beside(axes, middles[~fits], beside, taken, _SMALLEST_FONT + 0.5, line_from=0)


def _in_points(axes: Axes, points: Floats) -> Floats:
    """Return where points lie on the page, after fixing the layout so that they stay there."""
    figure: Any = axes.get_figure()
    if isinstance(figure.get_layout_engine(), ConstrainedLayoutEngine):
        figure.draw_without_rendering()
        figure.set_layout_engine("none")
    return np.asarray(axes.transData.transform(points) * 72 / figure.dpi)


def _label_beside(
    axes: Axes, points: Floats, texts: Sequence[str], taken: _Boxes, size: float, line_from: float
) -> None:
    """Label points clear of the `taken` boxes, with a line to a label beyond `line_from`."""
    anchors = _in_points(axes, points)
    halves = np.array([_size(text) for text in texts]) * size / _FONT_SIZE / 2 + _PADDING
    frame = _in_points(axes, axes.viewLim.get_points())
    centres = _place_boxes(anchors, halves, taken, frame)
    for point, text, offset, half in zip(points, texts, centres - anchors, halves, strict=True):
        is_far = (np.abs(offset) - half).max() > line_from
        axes.annotate(
            text,
            tuple(point),
            tuple(offset),
            textcoords="offset points",
            ha="center",
            va="center",
            multialignment="left",
            fontsize=size,
            path_effects=[withStroke(linewidth=2, foreground="white")],
            bbox={"pad": 0, "alpha": 0},
            arrowprops=_LINE if is_far else None,
            zorder=5,
        )


def _place_boxes(anchors: Floats, halves: Floats, fixed: _Boxes, frame: Floats) -> Floats:
    """Return the nearest free centre for each box, placing the least crowded boxes first."""
    angles = np.pi / 4 + 2 * np.pi * np.arange(_DIRECTIONS) / _DIRECTIONS
    directions = np.stack([np.cos(angles), np.sin(angles)], axis=1)
    to_edge = directions / np.abs(directions).max(axis=1, keepdims=True)
    markers = fixed.centres
    taken, taken_halves = fixed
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
    return max(*widths, 1.0), _FONT_SIZE * (1.2 * len(lines) - 0.15)
