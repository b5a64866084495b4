"""This module recognises files of related problems, so that the error can say what they are."""

import re
from itertools import islice

from tsppdl.base.errors import InputError
from tsppdl.base.text import FilePath
from tsppdl.formats.fields import Line, content_lines, quoted

OUR_TYPES = ("PDTSPL", "PDTSP", "TSP", "ATSP")
_PDPTW = "a pickup-and-delivery problem with time windows and several vehicles (PDPTW)"
_VRPTW = "a vehicle routing problem with time windows (VRPTW), with no pickup-delivery pairs"
_BY_TYPE = {
    "DCVRP": "a vehicle routing problem with a limit on the length of each trip",
    "OVRP": "a vehicle routing problem whose vehicles do not return",
    **dict.fromkeys(("CVRPTW", "VRPTW"), _VRPTW),
    "PDPTW": _PDPTW,
    "PDTSPF": "a pickup-and-delivery TSP with FIFO loading",
    "TSPTW": "a TSP with time windows, with no pickup-delivery pairs",
    "SOP": "a sequential ordering problem",
    "TOUR": "a tour, which goes after the instance: `tsppdl check FILE TOUR`",
}
# By how many numbers the first line has, and how many the second.
_BY_SHAPE: dict[tuple[int, ...], str] = {
    (3, 9): f"a file of Li and Lim's benchmark: {_PDPTW}",
    (5, 7): "a dial-a-ride problem in Cordeau's format, with time windows and several vehicles",
    (3, 3): "a Carrabs pairing, which goes with its TSPLIB file: `FILE --pairs X.mtc`",
}
_OURS = "tsppdl solves one vehicle's pickups and deliveries with LIFO loading"


def refuse_neighbour_type(stated: Line | None) -> None:
    """Raise if the TYPE shows another problem."""
    if stated and stated.text and (kind := stated.text.split()[0].upper()) not in OUR_TYPES:
        seems = f": it seems to be {_BY_TYPE[kind]}" if kind in _BY_TYPE else ""
        raise stated.error(
            f"TYPE {quoted(stated.text)} is another problem than PDTSPL{seems}; {_OURS}"
        )


def refuse_neighbour_layout(text: str, path: FilePath) -> None:
    """Raise if a file with no keywords is laid out like a known benchmark's."""
    start = [line.text for line in islice(content_lines(text[:10_000], path), 8)]
    numeric = all(re.fullmatch(r"[-+.\d\s]+", line) for line in start[:2])
    seems = _BY_SHAPE.get(tuple(len(line.split()) for line in start[:2])) if numeric else None
    if {"VEHICLE", "CUSTOMER"} <= {line.upper() for line in start}:
        seems = f"a file of Solomon's benchmark: {_VRPTW}"
    if seems:
        raise InputError(f"seems to be {seems}; {_OURS}", path, 1)
