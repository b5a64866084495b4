"""Splits a TSPLIB file into its keywords and sections."""

import re
from dataclasses import dataclass, field

from tsppdl.base.errors import InputError
from tsppdl.base.text import FilePath
from tsppdl.formats.fields import Line, content_lines, quoted
from tsppdl.formats.tsplib.neighbours import refuse_neighbour_layout, refuse_neighbour_type

_KEYWORD = re.compile(r"([A-Za-z][A-Za-z0-9_]*)\s*([:=]?)\s*(.*)", re.DOTALL)
_KEYWORDS = {
    *("NAME", "TYPE", "COMMENT", "DIMENSION", "EOF", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE"),
    *("EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "SCALE", "CAPACITY"),
    *("VEHICLES", "SALESMEN", "DISTANCE", "SERVICE_TIME"),
}
_SECTIONS = {
    *("NODE_COORD_SECTION", "EDGE_WEIGHT_SECTION", "DISPLAY_DATA_SECTION", "DEPOT_SECTION"),
    *("PICKUP_AND_DELIVERY_SECTION", "PRECEDENCE_SECTION", "TOUR_SECTION"),
}


@dataclass
class Section:
    heading: Line
    rows: list[Line] = field(default_factory=list)

    @property
    def last_line(self) -> Line:
        return self.rows[-1] if self.rows else self.heading


@dataclass
class Document:
    """Keywords and section names are in upper case; a keyword's line holds just its value.

    `used` gathers the names that have been asked for, so that the others can be reported.
    """

    path: FilePath
    last_line: Line
    keywords: dict[str, Line] = field(default_factory=dict)
    sections: dict[str, Section] = field(default_factory=dict)
    after_end: Line | None = None
    used: set[str] = field(default_factory=set)

    def optional_keyword(self, name: str) -> Line | None:
        self.used.add(name)
        return self.keywords.get(name)

    def optional_section(self, name: str) -> Section | None:
        self.used.add(name)
        return self.sections.get(name)

    def keyword(self, name: str) -> Line:
        if name not in self.keywords:
            raise self.last_line.error(f"the file ends with no {name}")
        self.used.add(name)
        return self.keywords[name]

    def section(self, name: str) -> Section:
        if name not in self.sections:
            raise self.last_line.error(f"the file ends with no {name}")
        self.used.add(name)
        return self.sections[name]


def parse_document(text: str, path: FilePath) -> Document:
    document = Document(path, Line(path, 1, ""))
    section: Section | None = None
    lines = content_lines(text, path)
    for line in lines:
        document.last_line = line
        match = _KEYWORD.fullmatch(line.text) if line.text[0].isalpha() else None
        name, colon, rest = (match[1].upper(), match[2], match[3]) if match else ("", "", "")
        if name == "EOF":
            document.after_end = next(lines, None)
            break
        if name.endswith("_SECTION"):
            section = _open_section(document, name, line._replace(text=rest))
        elif colon or name in _KEYWORDS:
            earlier = document.keywords.setdefault(name, line._replace(text=rest))
            if name != "COMMENT" and earlier.text.upper() != rest.upper():
                raise line.error(f"{name} already has another value, on line {earlier.number}")
        elif section is None:
            refuse_neighbour_layout(text, path)
            raise line.error(f"expected a TSPLIB line `KEYWORD : value`, found {quoted(line.text)}")
        else:
            section.rows.append(line)
    if not document.keywords:
        raise InputError("is not a TSPLIB file: it has no keyword lines", path, 1)
    return document


def _open_section(document: Document, name: str, heading: Line) -> Section:
    if name not in _SECTIONS:
        refuse_neighbour_type(document.keywords.get("TYPE"), heading, name)
        raise heading.error(f"{name} is not supported, and ignoring it could change the problem")
    if name in document.sections:
        raise heading.error(f"a second {name}")
    document.sections[name] = Section(heading, [heading] if heading.text else [])
    return document.sections[name]
