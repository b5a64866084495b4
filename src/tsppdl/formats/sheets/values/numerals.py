"""This module parses numbers as spreadsheets write them, with one decimal mark for a file."""

import re
from collections.abc import Callable, Iterable
from functools import cached_property

from tsppdl.formats.fields import Line, quoted
from tsppdl.formats.sheets.grid import Date, Number, require_readable
from tsppdl.formats.units import split_unit

_OTHER_MARK = {".": ",", ",": "."}
_SPACE = r"[\s'\u2019\u02bc]"
_SIGN = r"[-+\u2212]?"
_NUMERAL = re.compile(rf"{_SIGN}[.,]?\d([\d.,]|{_SPACE})*([eE][-+]?\d+)?")
_WELL_SPACED = re.compile(rf"{_SIGN}\d{{1,3}}({_SPACE}\d{{3}})+([.,]\d*)?")
_SPACED_FRACTION = re.compile(rf"{_SIGN}\d+[.,](\d{{3}}{_SPACE})+\d{{1,3}}")
_IN_DOUBT = re.compile(rf"{_SIGN}[1-9]\d{{0,2}}[.,]\d{{3}}")

Cells = Callable[[], Iterable[Line]]


class NumberStyle:
    """A style finds a file's decimal mark, searching the cells only once a number has a mark.

    Args:
        used: The cells that the problem takes numbers from.
        others: The file's other numbers, which decide the mark if `used` does not.
        delimiter: The delimiter of a CSV file, which suggests a mark, or None.
        stated: The mark that the user gives, or None.
    """

    def __init__(
        self, used: Cells, others: Cells, delimiter: str | None, stated: str | None
    ) -> None:
        self._used = used
        self._others = others
        self._customary = None if delimiter is None else "," if delimiter == ";" else "."
        self._stated = stated
        self.notices: list[str] = []

    @cached_property
    def mark(self) -> str:
        if self._stated:
            # The flag serves two files, and one with no doubtful number may have the other mark.
            if any(map(_is_in_doubt, self._used())):
                return self._stated
            return next(filter(None, map(_mark_shown, self._used())), self._stated)
        doubtful: dict[str, Line] = {}
        for cell in self._used():
            if mark := _mark_shown(cell):
                return mark
            if _is_in_doubt(cell):
                doubtful.setdefault("." if "." in _numeral(cell) else ",", cell)
        return self._settle(doubtful) if doubtful else "."

    def _settle(self, doubtful: dict[str, Line]) -> str:
        shown = set(filter(None, map(_mark_shown, self._others())))
        if len(shown) == 1:
            mark = shown.pop()
            if grouped := doubtful.get(_OTHER_MARK[mark]):
                text = (
                    f"{quoted(grouped.text)} is read as thousands, as other cells have the decimal "
                    f"mark {mark!r}; if it is a fraction, give --decimal {_OTHER_MARK[mark]}"
                )
                self.notices.append(grouped.notice(text))
            return mark
        for mark, cell in doubtful.items():
            if mark != self._customary:
                raise cell.error(
                    f"{quoted(cell.text)} could be a fraction or thousands; give --decimal "
                    f"{_OTHER_MARK[mark]} if it is thousands, or --decimal {mark} if a fraction"
                )
        ((mark, cell),) = doubtful.items()
        text = (
            f"{quoted(cell.text)} is read as a fraction, but could be thousands; give --decimal "
            f"{_OTHER_MARK[mark]} if it is thousands, or --decimal {mark} to confirm"
        )
        self.notices.append(cell.notice(text))
        return mark

    def plain(self, cell: Line, numeral: str) -> str:
        """Return the cell's numeral in Python's syntax. Other text is returned unchanged."""
        require_readable(cell)
        if isinstance(cell.text, Date):
            raise cell.error(f"expected a number, found the date {cell.text}; check its format")
        if isinstance(cell.text, Number) or not is_numeral(numeral):
            return numeral
        text = re.sub(_SPACE, "", numeral)
        is_spaced_well = _WELL_SPACED.fullmatch(numeral) or _SPACED_FRACTION.fullmatch(numeral)
        if text != numeral and not is_spaced_well:
            raise cell.error(f"expected one number, found {quoted(cell.text)}")
        if "." not in text and "," not in text:
            return text
        grouping = _OTHER_MARK[self.mark]
        whole, _, fraction = text.partition(self.mark)
        if re.search("[.,]", fraction) or (grouping in whole and not _is_grouped(whole, grouping)):
            raise cell.error(
                f"{quoted(cell.text)} does not fit the file's decimal mark {self.mark!r}; write "
                "all of its numbers alike, and name their mark with --decimal"
            )
        return text.replace(grouping, "").replace(self.mark, ".")

    def number(self, cell: Line) -> float:
        """Parse a cell that holds a number with no unit."""
        is_stored = isinstance(cell.text, Number)  # then a unit is only the cell's format
        return cell.real(self.plain(cell, _numeral(cell) if is_stored else cell.text))


def parse_degrees(cell: Line) -> float:
    """Parse a latitude or longitude. It is below 1000, so a comma is a decimal mark too."""
    require_readable(cell)
    text = re.sub(r"\s", "", cell.text).removesuffix("°")
    return cell.real(text.replace(",", ".") if is_numeral(text) else cell.text)


def split_point(text: str) -> tuple[float, float] | None:
    """Return the two numbers of a point in one cell, such as `53.4, 10.1`, or else None."""
    number = r"([-+]?\d+(?:\.\d+)?)°?"
    spaced = re.fullmatch(r"(\S+,\d+)[;,]? +(\S+,\d+)", text)  # with decimal commas
    text = " ".join(spaced.groups()).replace(",", ".") if spaced else text.strip("()[] ")
    found = re.fullmatch(rf"{number}\s*[,;/\s]\s*{number}", text)
    return (float(found[1]), float(found[2])) if found else None


def is_numeral(text: str) -> bool:
    return bool(_NUMERAL.fullmatch(text))


def _numeral(cell: Line) -> str:
    return split_unit(cell.text)[0]


def _is_in_doubt(cell: Line) -> bool:
    return _has_mark(cell) and bool(_IN_DOUBT.fullmatch(_numeral(cell)))


def _has_mark(cell: Line) -> bool:
    return ("." in cell.text or "," in cell.text) and not isinstance(cell.text, Number)


def _mark_shown(cell: Line) -> str | None:
    if not _has_mark(cell) or not is_numeral(numeral := _numeral(cell)):
        return None
    text = re.sub(_SPACE, "", numeral)
    marks: list[str] = re.findall("[.,]", text)
    if not marks or _IN_DOUBT.fullmatch(text):
        return None
    if _is_grouped(text, marks[-1]):
        return _OTHER_MARK[marks[-1]]
    return marks[-1] if marks.count(marks[-1]) == 1 else None  # 1.2.2024 is no number


def _is_grouped(text: str, mark: str) -> bool:
    """Return whether `mark` groups the digits in threes, or in the Indian way (12,34,567)."""
    threes = rf"[1-9]\d{{0,2}}([{mark}]\d{{3}})+"
    indian = r"[1-9]\d?(,\d\d)+,\d{3}" if mark == "," else threes
    return bool(re.fullmatch(f"{_SIGN}({threes}|{indian})", text))
