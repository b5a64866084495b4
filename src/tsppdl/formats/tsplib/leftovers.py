"""This module reports the keywords and sections of a TSPLIB file that no reader has used."""

from collections.abc import Iterator

from tsppdl.formats.fields import is_number, quoted
from tsppdl.formats.tsplib.syntax import Document

# These describe the file, and not the problem.
_DESCRIPTIVE = {"NAME", "TYPE", "COMMENT", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE"}
# keyword: (what it states, the value at which it has no effect)
_MEANINGS = {
    "VEHICLES": ("the number of vehicles is left out: one vehicle serves every request", 1),
    "SALESMEN": ("the number of vehicles is left out: one vehicle serves every request", 1),
    "DISTANCE": ("the longest distance is left out: the tour may be longer", 0),
    "SERVICE_TIME": ("service times are left out", 0),
    "SCALE": ("the scale is left out, as LKH-3 leaves it out for this weight type", 1),
}


def leftover_notices(document: Document) -> Iterator[str]:
    for name, line in document.keywords.items():
        meaning, neutral = _MEANINGS.get(name, ("it is not used", None))
        says_nothing = line.text.upper() == "FUNCTION" or is_number(line.text, neutral)
        if name not in document.used | _DESCRIPTIVE and not says_nothing:
            yield line.notice(f"{name} is {quoted(line.text)}, but {meaning}")
    for name, section in document.sections.items():
        if name not in document.used:
            yield section.heading.notice(f"{name} is not used")
    if document.after_end:
        yield document.after_end.notice("everything after EOF is left out")
