"""This module reads lines and numbers from text, with errors that name the file and the line."""

import re
from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

from tsppdl.base.errors import InputError
from tsppdl.base.notices import notice
from tsppdl.base.text import FilePath

MAX_MAGNITUDE = 1e12  # a tour of the largest instance still sums exactly in floating point

_NEXT_CONTENT = re.compile(r"\s*+(?:#.*+\s*+)*+(.*+)")


class Line(NamedTuple):
    path: FilePath
    number: int
    text: str

    def error(self, cause: str) -> InputError:
        return InputError(cause, self.path, self.number)

    def notice(self, text: str) -> str:
        return notice(text, self.path, self.number)

    def fields(self, count: int, layout: str) -> list[str]:
        fields = self.text.split(maxsplit=count)
        if len(fields) != count:
            raise self.error(f"expected `{layout}`, found {quoted(self.text)}")
        return fields

    def integer(self, field: str) -> int:
        value = self.real(field)
        if not value.is_integer():
            raise self.error(f"expected a whole number, found {quoted(field)}")
        return int(value)

    def real(self, field: str) -> float:
        try:
            value = float(field.replace("\N{MINUS SIGN}", "-"))
        except ValueError:
            raise self.error(f"expected a number, found {quoted(field)}") from None
        if not abs(value) <= MAX_MAGNITUDE:
            raise self.error(f"{quoted(field)} is not a finite number within ±{MAX_MAGNITUDE:g}")
        return value


class Passage(NamedTuple):
    """A passage is a range of a file's text, which is not copied or split until it is read."""

    path: FilePath
    file_text: str
    start: int
    end: int
    line_number: int  # at `start`

    @property
    def text(self) -> str:
        return self.file_text[self.start : self.end]

    def starting_at(self, start: int) -> "Passage":
        skipped = self.file_text.count("\n", self.start, start)
        return self._replace(start=start, line_number=self.line_number + skipped)

    def lines(self) -> Iterator[Line]:
        """Yield the lines that are neither blank nor a # comment, stripped of outer spaces."""
        number = self.line_number
        for match in _NEXT_CONTENT.finditer(self.file_text, self.start, self.end):
            number += self.file_text.count("\n", match.start(), match.start(1))
            if line := match[1].rstrip():
                yield Line(self.path, number, line)

    def last_line(self) -> Line | None:
        size = 1000
        while True:
            start = max(self.start, self.file_text.rfind("\n", 0, max(0, self.end - size)))
            if last := deque(self.starting_at(start).lines(), maxlen=1):
                return last[0]
            if start == self.start:
                return None
            size *= 4


def content_lines(text: str, path: FilePath) -> Iterator[Line]:
    return Passage(path, text, 0, len(text), 1).lines()


def quoted(text: str) -> str:
    return repr(text if len(text) <= 40 else text[:37] + "...")


def is_number(field: str, value: float | None) -> bool:
    try:
        return float(field) == value
    except ValueError:
        return False
