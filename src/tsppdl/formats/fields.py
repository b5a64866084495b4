"""Numbers in a text file, with errors that name their place."""

from collections.abc import Iterator
from typing import NamedTuple

from tsppdl.base.errors import InputError
from tsppdl.base.notices import notice
from tsppdl.base.text import FilePath

MAX_MAGNITUDE = 1e12  # a tour of the largest instance still sums exactly in floating point


class Line(NamedTuple):
    path: FilePath
    number: int
    text: str

    def error(self, cause: str) -> InputError:
        return InputError(cause, self.path, self.number)

    def notice(self, text: str) -> str:
        return notice(text, self.path, self.number)

    def fields(self, count: int, layout: str) -> list[str]:
        fields = self.text.split()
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


def content_lines(text: str, path: FilePath) -> Iterator[Line]:
    """The lines that are neither blank nor a # comment, trimmed."""
    for number, raw in enumerate(text.split("\n"), start=1):
        if (line := raw.strip()) and not line.startswith("#"):
            yield Line(path, number, line)


def quoted(text: str) -> str:
    return repr(text if len(text) <= 40 else text[:37] + "...")


def is_number(field: str, value: float | None) -> bool:
    try:
        return float(field) == value
    except ValueError:
        return False
