"""A grid holds the rows of a CSV file or a sheet. A cell is a `str` or a subclass from here."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from tsppdl.base.text import FilePath
from tsppdl.formats.fields import Line

FIRST_ROWS = 30  # a header must be among them
# As R, SQL, pandas, spreadsheets and people write "no value".
_NO_VALUE = {"", "na", "n/a", "n.a.", "#n/a", "<na>", "nan", "null", "none", "nil", "\\n", "(null)"}
_NO_VALUE |= {"-", "--", "\N{EN DASH}", "\N{EM DASH}"}


class Number(str):
    """This cell is stored as a number in its file, so its decimal mark is certainly a point."""


class Date(str):
    """This cell is stored as a date in its file, so it is never a cost or a load."""


class Uncomputed(str):
    """This cell is a formula whose value the workbook does not store."""


class Row(NamedTuple):
    """A row holds cells. `is_cut_off` marks a last row with no line end, which may lack some."""

    line: Line
    cells: list[str]
    is_cut_off: bool = False

    def cell(self, column: int | None) -> str:
        return self.cells[column] if column is not None and column < len(self.cells) else ""

    def at(self, column: int | None) -> Line:
        """Return the cell in this column as a `Line`, which knows its file and line number."""
        return Line(self.line.path, self.line.number, self.cell(column))

    def require_within(self, titles: Sequence[str]) -> None:
        if any(self.cells[len(titles) :]):
            raise self.line.error("more cells than the header has; is a decimal comma unquoted?")


@dataclass(frozen=True)
class Grid:
    """A grid is one sheet of a workbook, or a CSV file as one delimiter splits it.

    Attributes:
        path: The name of the file or sheet in messages.
        first_rows: The first non-empty rows, which are enough to recognise the layout.
        rows: A function that iterates over the non-empty rows, with their cells trimmed.
        delimiter: The delimiter of a CSV file, or None for a sheet.
        notices: The assumptions that were needed to read the grid.
    """

    path: FilePath
    first_rows: list[Row]
    rows: Callable[[], Iterator[Row]]
    delimiter: str | None = None
    notices: tuple[str, ...] = ()

    def rows_below(self, header: Line) -> Iterator[Row]:
        return (row for row in self.rows() if row.line.number > header.number)

    def first_rows_below(self, header: Line) -> list[Row]:
        return [row for row in self.first_rows if row.line.number > header.number]

    def rows_above(self, header: Line) -> list[Row]:
        """Return the rows above the header, except a `sep=` line, which holds no problem data."""
        above = (row for row in self.first_rows if row.line.number < header.number)
        return [row for row in above if not row.cells[0].lower().startswith("sep=")]

    def title_notices(self, header: Line) -> list[str]:
        text = "what stands above the header is left out"
        return [row.line.notice(text) for row in self.rows_above(header)[:1]]


def is_empty(text: str) -> bool:
    """Return whether a cell that should hold a number is empty or says "no value", as NA does."""
    return text.lower() in _NO_VALUE


def require_computed(cell: Line) -> None:
    if isinstance(cell.text, Uncomputed):
        raise cell.error(
            f"the formula in {cell.text} has no stored value; open the workbook in a spreadsheet "
            "program, let it calculate, and save it"
        )
