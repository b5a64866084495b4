"""Numbers as spreadsheets write them, with either decimal mark and thousands separators."""

import re
from collections.abc import Sequence

from tsppdl.formats.fields import Line, quoted

_OTHER_MARK = {".": ",", ",": "."}
_SPACING = re.compile(r"[\s'\u2019]")


def parse_numbers(cells: Sequence[Line], delimiter: str) -> list[float]:
    """The whole table decides whether 1,234 is a fraction, and an open case is refused."""
    cells = [cell._replace(text=_SPACING.sub("", cell.text)) for cell in cells]
    decimal = _decimal_mark(cells, delimiter)
    grouping = _OTHER_MARK[decimal]
    numbers = []
    for cell in cells:
        if grouping in cell.text and not _is_grouped(cell.text.split(decimal)[0], grouping):
            raise cell.error(
                f"{quoted(cell.text)} does not fit the file's decimal mark {decimal!r}"
            )
        numbers.append(cell.real(cell.text.replace(grouping, "").replace(decimal, ".")))
    return numbers


def _is_grouped(text: str, mark: str) -> bool:
    return bool(re.fullmatch(rf"[-+\u2212]?[1-9]\d{{0,2}}([{mark}]\d{{3}})+", text))


def _decimal_mark(cells: Sequence[Line], delimiter: str) -> str:
    undecided = []
    for cell in cells:
        if marks := re.findall(r"[.,]", cell.text):
            if not _is_grouped(cell.text, marks[-1]):
                return str(marks[-1])
            if len(marks) > 1:
                return _OTHER_MARK[marks[-1]]
            undecided.append(cell)
    customary = "," if delimiter == ";" else "."
    for cell in undecided:
        if customary not in cell.text:
            raise cell.error(
                f"{quoted(cell.text)} could be a fraction or thousands; write decimals with "
                f"{customary!r} and no thousands separator"
            )
    return customary
