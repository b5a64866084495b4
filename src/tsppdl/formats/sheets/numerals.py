"""Numbers as spreadsheets write them, with either decimal mark and thousands separators."""

import re
from collections.abc import Iterable

from tsppdl.formats.fields import Line, quoted

_OTHER_MARK = {".": ",", ",": "."}
_SPACING = re.compile(r"[\s'\u2019]")


def decimal_mark(cells: Iterable[Line], delimiter: str) -> str:
    """The whole table decides whether 1,234 is a fraction, and an open case is refused."""
    customary, undecided = "," if delimiter == ";" else ".", None
    for cell in cells:
        text = _SPACING.sub("", cell.text)
        if (marks := re.findall(r"[.,]", text)) and is_numeral(text):
            if not _is_grouped(text, marks[-1]):
                return str(marks[-1])
            if len(marks) > 1:
                return _OTHER_MARK[marks[-1]]
            if customary not in text:
                undecided = undecided or cell
    if undecided:
        raise undecided.error(
            f"{quoted(undecided.text)} could be a fraction or thousands; write decimals with "
            f"{customary!r} and no thousands separator"
        )
    return customary


def parse_number(cell: Line, decimal: str) -> float:
    text, grouping = _SPACING.sub("", cell.text), _OTHER_MARK[decimal]
    if not is_numeral(text):
        return cell.real(cell.text)
    if grouping in text and not _is_grouped(text.split(decimal)[0], grouping):
        raise cell.error(f"{quoted(cell.text)} does not fit the file's decimal mark {decimal!r}")
    return cell.real(text.replace(grouping, "").replace(decimal, "."))


def parse_degrees(cell: Line) -> float:
    """No latitude or longitude reaches a thousand, so either mark is the decimal one."""
    return cell.real(_SPACING.sub("", cell.text).replace(",", "."))


def is_numeral(text: str) -> bool:
    return bool(re.fullmatch(r"[-+\u2212]?[.,]?\d[\d.,\s'\u2019]*([eE][-+]?\d+)?", text))


def _is_grouped(text: str, mark: str) -> bool:
    return bool(re.fullmatch(rf"[-+\u2212]?[1-9]\d{{0,2}}([{mark}]\d{{3}})+", text))
