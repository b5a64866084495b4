"""This module gives all figures one style, and saves them."""

import io
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib.style
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont, get_font

from tsppdl.base.atomic import write_atomically
from tsppdl.base.errors import InputError
from tsppdl.base.text import FilePath

PAGE_WIDTH = 6.5  # inches

_STYLE = {
    "font.size": 8.5,
    "axes.titlesize": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "grid.color": "0.9",
    "hatch.linewidth": 0.5,
    "legend.frameon": False,
    "lines.linewidth": 1.1,
    "lines.markersize": 4.5,
    "savefig.dpi": 200,
    "text.parse_math": False,  # a $ in a user's name is a dollar sign
    "pdf.fonttype": 42,  # publishers refuse Type 3 fonts
    "svg.hashsalt": "tsppdl",
}
# With no date in it, a figure repeats byte for byte.
_METADATA: dict[str, dict[str, Any]] = {
    "pdf": {"CreationDate": None},
    "png": {},
    "svg": {"Date": None},
}
# Okabe and Ito's colours, and three darker ones. Markers and dashes tell the lines apart in grey.
_COLOURS = (
    *("#000000", "#0072B2", "#D55E00", "#009E73", "#CC79A7"),
    *("#E69F00", "#56B4E9", "#882255", "#777777", "#332288"),
)
_MARKERS = "os^DvP*X<>ph"
_DASHES = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)), (0, (8, 2)), (0, (2, 2)))
_FILLS = (
    ("#253B57", ""),
    ("#FFFFFF", "/////"),
    ("#6F9CC4", ""),
    ("#F6E3B4", "...."),
    ("#C8651B", "xxxx"),
    ("#E6E6E6", ""),
    ("#9FD3B8", "\\\\\\\\"),
)


class _ShownFigure(Figure):
    """A notebook shows this figure whether or not pyplot has been imported."""

    def _repr_png_(self) -> bytes:
        content = io.BytesIO()
        with matplotlib.style.context(["default", _STYLE]):
            self.savefig(content, format="png", dpi=110)
        return content.getvalue()


@contextmanager
def canvas(
    *targets: FilePath | None, height: float = 3.2, width: float = PAGE_WIDTH
) -> Iterator[Figure]:
    """Yield a figure to draw on, then save it to each path in the format of its suffix."""
    paths = [path for path in targets if path is not None]
    formats = [Path(path).suffix.lower().removeprefix(".") for path in paths]
    for path, file_format in zip(paths, formats, strict=True):
        if file_format not in _METADATA:
            raise InputError("a figure's name must end in .pdf, .png or .svg", path)
    with matplotlib.style.context(["default", _STYLE]):
        figure = _ShownFigure(figsize=(width, height), layout="constrained")
        yield figure
        for path, file_format in zip(paths, formats, strict=True):
            content = io.BytesIO()
            figure.savefig(content, format=file_format, metadata=_METADATA[file_format])
            write_atomically(path, content.getvalue())


def inline_svg(draw: Callable[[Figure], None], height: float) -> str:
    """Return a figure as an SVG element for a web page, in which its links can be followed."""
    content = io.StringIO()
    with matplotlib.style.context(["default", _STYLE]):
        figure = Figure(figsize=(PAGE_WIDTH, height), layout="constrained")
        draw(figure)
        no_metadata = dict.fromkeys(["Creator", "Date", "Format", "Type"])
        figure.savefig(content, format="svg", metadata=no_metadata)
    svg = content.getvalue()
    return svg[svg.index("<svg") :].replace(' target="_blank"', "")


def line_style(index: int) -> dict[str, Any]:
    """Return the style of line `index`. Markers switch between hollow and filled every five."""
    colour = _COLOURS[index % len(_COLOURS)]
    return {
        "color": colour,
        "marker": _MARKERS[index % len(_MARKERS)],
        "linestyle": _DASHES[index % len(_DASHES)],
        "markerfacecolor": colour if index // 5 % 2 else "white",
    }


def fill_style(index: int) -> dict[str, Any]:
    colour, hatch = _FILLS[index % len(_FILLS)]
    return {"color": colour, "hatch": hatch, "edgecolor": "black", "linewidth": 0.5}


def printable(text: str) -> str:
    """Spell out the characters that the font lacks, which would all print as the same box."""
    font = get_font(findfont(FontProperties()))
    return "".join(c if font.get_char_index(ord(c)) else f"[U+{ord(c):04X}]" for c in text)
