"""This module splits a TSPLIB file into its keywords and sections.

Only the keyword lines are read here. A section's rows are read when they are asked for, one by
one, so that a file of millions of lines can be refused before it has cost time and memory.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from tsppdl.base.errors import InputError
from tsppdl.base.text import FilePath
from tsppdl.formats.fields import Line, Passage, quoted
from tsppdl.formats.tsplib.neighbours import refuse_neighbour_layout, refuse_neighbour_type

MAX_KEYWORD_LINES = 50_000  # the names of the largest instance take 7,502
MAX_ROW_LENGTH = 1_000_000  # in characters; the rows of a matrix are exempt

_KEYWORDS = {
    *("NAME", "TYPE", "COMMENT", "DIMENSION", "EOF", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE"),
    *("EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "SCALE", "CAPACITY", "STACKS", "STACK_CAPACITY"),
    *("VEHICLES", "SALESMEN", "DISTANCE", "SERVICE_TIME", "TIME_UNIT"),
}
_SECTIONS = {
    *("NODE_COORD_SECTION", "EDGE_WEIGHT_SECTION", "DISPLAY_DATA_SECTION", "DEPOT_SECTION"),
    "DEMAND_SECTION",
    *("PICKUP_AND_DELIVERY_SECTION", "PRECEDENCE_SECTION", "STACK_LOAD_SECTION", "TOUR_SECTION"),
    "TRAVEL_TIME_SECTION",
}
# A known keyword, the heading of a section, or any other word before a colon or an equals sign.
_KEYWORD_LINE = re.compile(
    r"[^\S\n]*+(?=[A-Za-z])"
    rf"(?=(?ai:\w++(?<=_SECTION)|(?:{'|'.join(sorted(_KEYWORDS))})\b)|(?a:\w++)[^\S\n]*+[:=])"
    r"(?P<name>(?a:\w++))[^\S\n]*+[:=]?[^\S\n]*+(?P<rest>.*)"
)
_LATER_KEYWORD_LINE = re.compile(rf"\n(?:{_KEYWORD_LINE.pattern})")


@dataclass
class Section:
    """A section holds its rows as passages, several if keyword lines interrupt them."""

    heading: Line
    passages: list[Passage] = field(default_factory=list)

    def rows(self) -> Iterator[Line]:
        for passage in self.passages:
            for line in passage.lines():
                if len(line.text) > MAX_ROW_LENGTH:
                    raise line.error(f"the line has more than {MAX_ROW_LENGTH:,} characters")
                yield line

    @property
    def last_line(self) -> Line:
        last_lines = (passage.last_line() for passage in reversed(self.passages))
        return next(filter(None, last_lines), self.heading)


@dataclass
class Document:
    """A document holds a file's keyword values and its sections, under upper-case names.

    `used` gathers the names that have been asked for, so that the others can be reported.
    """

    path: FilePath
    content: Passage  # up to and including EOF
    keywords: dict[str, Line] = field(default_factory=dict)
    sections: dict[str, Section] = field(default_factory=dict)
    comments: list[Line] = field(default_factory=list)
    after_end: Line | None = None
    used: set[str] = field(default_factory=set)

    @property
    def last_line(self) -> Line:
        return self.content.last_line() or Line(self.path, 1, "")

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
    unread = Passage(path, text, 0, len(text), 1)
    document = Document(path, unread)
    section: Section | None = None
    for count, match in enumerate(_keyword_lines(text), start=1):
        _add_rows(section, unread._replace(end=match.start("name")))
        unread = unread.starting_at(match.start("rest"))
        name = match["name"].upper()
        line = Line(path, unread.line_number, match["rest"].rstrip())
        if count > MAX_KEYWORD_LINES:
            raise line.error(f"there are more than {MAX_KEYWORD_LINES:,} keyword lines")
        if name.endswith("_SECTION"):
            section = _open_section(document, name, line)  # its rows may begin on this line
            continue
        unread = unread.starting_at(match.end())
        if name == "EOF":
            document.content = document.content._replace(end=match.end())
            document.after_end = next(unread.lines(), None)
            break
        _add_keyword(document, name, line)
    else:
        _add_rows(section, unread)
    if not document.keywords:
        raise InputError("is not a TSPLIB file: it has no keyword lines", path, 1)
    return document


def _keyword_lines(text: str) -> Iterator[re.Match[str]]:
    """Yield the keyword lines. Searching for a newline is far quicker than for a line start."""
    if first := _KEYWORD_LINE.match(text):
        yield first
    yield from _LATER_KEYWORD_LINE.finditer(text)


def _add_rows(section: Section | None, passage: Passage) -> None:
    if section is not None:
        section.passages.append(passage)
    elif line := next(passage.lines(), None):
        refuse_neighbour_layout(passage.file_text, passage.path)
        raise line.error(f"expected a TSPLIB line `KEYWORD : value`, found {quoted(line.text)}")


def _add_keyword(document: Document, name: str, line: Line) -> None:
    earlier = document.keywords.setdefault(name, line)
    if name == "COMMENT":
        document.comments.append(line)
    elif earlier.text.upper() != line.text.upper():
        raise line.error(f"{name} already has another value, on line {earlier.number}")


def _open_section(document: Document, name: str, heading: Line) -> Section:
    if name not in _SECTIONS:
        refuse_neighbour_type(document.keywords.get("TYPE"))
        raise heading.error(f"{name} is not supported, and ignoring it could change the problem")
    if name in document.sections:
        raise heading.error(f"a second {name}")
    document.sections[name] = Section(heading)
    return document.sections[name]
