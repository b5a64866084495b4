"""This module finds the columns of a table of requests that hold times."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from tsppdl.formats.fields import quoted
from tsppdl.formats.sheets.grid import Row, is_empty
from tsppdl.formats.sheets.header import Header
from tsppdl.formats.sheets.options import ENDS, TIME_ROLES
from tsppdl.formats.sheets.times.cells import is_date, looks_like_clock
from tsppdl.formats.sheets.values.amounts import is_amount

_OWN = "(?=earliest|latest|window|service)"
_OWNERS = {
    "shift": "shift|^depot|^work(ing)?(day)?",
    "pickup": f"pickup|collect(ion)?|abhol(ung)?|origin|^pu|(?<!un)load(ing)?|^from{_OWN}",
    "delivery": f"delivery?|drop|liefer(ung)?|destination|unload(ing)?|^to{_OWN}",
}
_NOUN = "((date)?(time)?(window|slot)?|tw|arrival|zeit)"
_UNIT = "((in)?(mins?|minutes|s|secs?|seconds|h|hours))"
_OPENS = "earliest|ready|release|notbefore|after|opens?|opening|from|start|begin|available|von|ab"
_CLOSES = "latest|deadline|due|notafter|nolaterthan|before|by|closes?|closing|until|till|to|end|bis"
_KINDS = {
    "date": "date|day|datum",
    "earliest": f"{_NOUN}({_OPENS})(from|at)?{_NOUN}{_UNIT}?",
    "latest": f"{_NOUN}({_CLOSES})(by|at)?{_NOUN}{_UNIT}?",
    "window": f"((time|zeit)?(window|slot|fenster)s?|tw){_UNIT}?|(opening)?hours|time|zeit|",
    "service": f"(service|dwell|handling|stop)(time|duration)?{_UNIT}?",
}
# Under any other header, plain numbers are not taken for times.
_IS_CERTAIN = re.compile("earliest|latest|window|deadline|(due|ready)(time|date)|tw|fenster").search


class TimeColumn(NamedTuple):
    """A column has one of `_KINDS` of times. Its `owner` is one of `_OWNERS`, or empty."""

    position: int
    owner: str
    kind: str
    is_certain: bool = True


def time_columns(header: Header, rows: Sequence[Row]) -> list[TimeColumn]:
    """Return the columns that the user names for times, and the unused ones that hold times."""
    stated = [role for role in TIME_ROLES if role in header.stated]
    found = [TimeColumn(k, *_parts(role)) for role in stated for k in header.stated[role]]
    for position in header.table.unused_columns(rows):
        texts = [row.cell(position) for row in rows if not is_empty(row.cell(position))]
        column = None if header.is_stated(position) else _recognised(header, position, texts)
        if column and f"{column.owner}_{column.kind}" not in stated:
            found.append(column)
    if any(column.owner in ENDS and column.kind not in ("date", "service") for column in found):
        found = [each for each in found if each.owner or each.is_certain]
    has_windows = any(column.kind not in ("date", "service") for column in found)
    return [column for column in found if has_windows or column.kind != "date"]


def _parts(role: str) -> tuple[str, str]:
    owner, _, kind = role.partition("_")
    return owner, kind


def _recognised(header: Header, position: int, texts: Sequence[str]) -> TimeColumn | None:
    key = header.table.keys[position]
    owner = next((name for name, words in _OWNERS.items() if re.search(words, key)), "")
    rest = re.sub(_OWNERS[owner], "", key, count=1) if owner else key
    kind = next((name for name, words in _KINDS.items() if key and re.fullmatch(words, rest)), "")
    if owner in ENDS and re.fullmatch(f"duration{_UNIT}?|(time)?{_UNIT}", rest):
        kind = "service"
    if "load" in key and rest == "time":
        kind = "service"
    if not owner and header.table.keys.count(key) > 1:  # as in From, Window, To, Window
        before = {k: end for end in ENDS[:2] for k in header.site_columns(end) if k < position}
        owner = before[max(before)] if before else ""
    is_certain = kind in ("date", "service") or bool(_IS_CERTAIN(key))
    if kind == "service":
        fits = owner != "shift" and any(map(is_amount, texts))
    elif kind == "date" or all(map(is_date, texts)):
        fits = kind == "date" and all(map(is_date, texts))
    else:
        has_figures = any(map(str.isdigit, "".join(texts)))
        fits = (is_certain and has_figures) or any(map(looks_like_clock, texts))
    return TimeColumn(position, owner, kind, is_certain) if kind and fits else None


def with_owners(
    header: Header, columns: Sequence[TimeColumn], requests: Sequence[Row], notices: list[str]
) -> list[TimeColumn]:
    """Give each column to the pickup, the delivery or both, and raise if that is in doubt."""
    table = header.table
    owned = []
    for column in columns:
        owners = [column.owner] if column.owner else _owners(header, column, columns, requests)
        owned += [column._replace(owner=owner) for owner in owners]
        if not column.owner and column.kind != "date" and owners and owners != ["shift"]:
            name = quoted(table.headers[column.position])
            text = f"the column {name} is taken for each {' and '.join(owners)}"
            notices.append(table.line.notice(f"{text}; --column ROLE=HEADER says otherwise"))
    seen: dict[tuple[str, str], int] = {}
    for column in owned:
        for kind in _kinds_in(column):
            first = seen.setdefault((column.owner, kind), column.position)
            if first != column.position:
                names = " or ".join(quoted(table.headers[k]) for k in (first, column.position))
                raise table.line.error(
                    f"the {column.owner}'s {kind} time could be in {names}; delete one, or give "
                    f"--column {column.owner}_{column.kind}=none"
                )
    return owned


def _kinds_in(column: TimeColumn) -> Iterator[str]:
    yield from ("earliest", "latest") if column.kind == "window" else (column.kind,)


def _owners(
    header: Header, column: TimeColumn, columns: Sequence[TimeColumn], requests: Sequence[Row]
) -> list[str]:
    ends = [end for end in ENDS[:2] if header.has_site(end)]
    if column.kind in ("date", "service"):
        taken = {each.owner for each in columns if each.kind == column.kind}
        return [end for end in (_OWNERS if column.kind == "date" else ends) if end not in taken]
    if all(is_empty(row.cell(column.position)) for row in requests):
        return ["shift"]
    if len(ends) == 1:
        return ends
    key = header.table.keys[column.position]
    kinds = {each.kind for each in columns if not each.owner} - {"date", "service"}
    is_alone = column.is_certain and kinds == {column.kind}
    if column.kind == "latest" and (is_alone or re.search("deadline|due", key)):
        return ["delivery"]
    if column.kind == "earliest" and (is_alone or re.search("ready|release|available", key)):
        return ["pickup"]
    raise header.table.line.error(
        f"{quoted(header.table.headers[column.position])} does not say which end it is for; give "
        f"--column pickup_{column.kind}=HEADER or delivery_{column.kind}=HEADER"
    )
