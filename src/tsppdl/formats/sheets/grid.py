"""A grid holds the rows of a CSV file or a sheet. A cell is a `str` or a subclass from here."""

from collections.abc import Callable, Collection, Container, Iterator
from typing import NamedTuple

from tsppdl.base.errors import InputError
from tsppdl.base.text import FilePath
from tsppdl.formats.fields import Line

FIRST_ROWS = 30  # a header must be among them
# As R, SQL, pandas, spreadsheets and people write "no value".
_NO_VALUE = {"", "na", "n/a", "n.a.", "#n/a", "<na>", "nan", "null", "none", "nil", "\\n", "(null)"}
_NO_VALUE |= {"-", "--", "\N{EN DASH}", "\N{EM DASH}"}
_STANDARD_LAYOUT = (
    "The standard layout has the columns name, from, to and load on one sheet, and a square matrix "
    "of those places on another; `tsppdl convert` writes it from any file that is read"
)


class Number(str):
    """This cell is stored as a number in its file, so its decimal mark is certainly a point."""


class Date(str):
    """This cell is stored as a date in its file, so it is never a cost or a load."""


class Unreadable(str):
    """This cell must not be used, for the reason that is its text."""


class LayoutError(InputError):
    """A table's layout is not understood. The message points to the standard layout."""

    def __init__(self, cause: str, where: Line) -> None:
        super().__init__(f"{cause}. {_STANDARD_LAYOUT}", where.path, where.number or None)


class Row(NamedTuple):
    """A row holds cells.

    Attributes:
        is_cut_off: Whether it is a last row with no line end, which may lack some cells.
        continued: The columns in which a merged cell continues from the row above.
    """

    line: Line
    cells: list[str]
    is_cut_off: bool = False
    continued: Collection[int] = ()

    def cell(self, column: int | None) -> str:
        return self.cells[column] if column is not None and column < len(self.cells) else ""

    def at(self, column: int | None) -> Line:
        """Return the cell in this column as a `Line`, which knows its file and line number."""
        return Line(self.line.path, self.line.number, self.cell(column))

    def only(self, columns: Container[int]) -> "Row":
        """Return the row with every other cell emptied."""
        cells = [cell if column in columns else "" for column, cell in enumerate(self.cells)]
        return self._replace(cells=cells)


class Grid(NamedTuple):
    """A grid is one sheet of a workbook, or a CSV file as one delimiter splits it.

    Attributes:
        path: The name of the file or sheet in messages.
        first_rows: The first non-empty rows, which are enough to recognise the layout.
        rows: A function that iterates over the non-empty rows, with their cells trimmed.
        delimiter: The delimiter of a CSV file, or None for a sheet.
        notices: What was assumed or left out in reading the rows so far.
    """

    path: FilePath
    first_rows: list[Row]
    rows: Callable[[], Iterator[Row]]
    delimiter: str | None
    notices: list[str]

    def first_rows_below(self, header: Line) -> list[Row]:
        return [row for row in self.first_rows if row.line.number > header.number]


def is_empty(text: str) -> bool:
    """Return whether a cell that should hold a number is empty or says "no value", as NA does."""
    return text.lower() in _NO_VALUE


def require_readable(cell: Line) -> None:
    if isinstance(cell.text, Unreadable):
        raise cell.error(cell.text)
