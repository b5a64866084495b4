"""This module finds the header of a table of requests, and gives each column its role."""

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate, product, zip_longest

from tsppdl.formats.fields import quoted
from tsppdl.formats.sheets.grid import Date, Grid, LayoutError, Row
from tsppdl.formats.sheets.options import ENDS, MATRIX_ROLES
from tsppdl.formats.sheets.table import SheetTable
from tsppdl.formats.sheets.values.amounts import is_amount
from tsppdl.formats.sheets.values.headers import FROM, TO, columns_headed, header_key
from tsppdl.formats.sheets.values.points import GLOBE, PLANE

_MAX_COLUMNS = 2**14  # the most columns that a spreadsheet can have
_MAX_FIGURES = 100  # a row with more is not worth the time that it takes to try it as a header
_PLACE = "(place|location|site|name|address|point|id)?"
_OTHER_PLACE = (
    "(place|location|loc|site|name|address|point|node|stop|city|zip|postcode|coordinates|gps)?"
    "(id|code)?"
)
_THING = "(request|order|job|task|shipment|item|row|stop)"
_END_WORDS = {
    "pickup": f"({FROM}|pickup|collect|collection|pick|pu|abholung|(be)?lade(stelle|ort))",
    "delivery": f"({TO}|delivery|drop|deliver|del|lieferung|entlade(stelle|ort))",
    "depot": "(depot)",
}
_FREIGHT = "(ship|shipping|load|loading|unload|unloading)"
_PARTY = "(warehouse|plant|store|depot|facility|town|customer|place|location|site|address|point)"
# By role, the patterns of a column's key, from the usual headers to the rarer ones.
_ROLES = {
    "pickup": (
        f"(pickup|from|origin){_PLACE}",
        f"{_END_WORDS['pickup']}(at|from)?{_OTHER_PLACE}",
        f"{_FREIGHT}?{_END_WORDS['pickup']}{_PARTY}?{_OTHER_PLACE}|load(ing)?(at|{_PARTY})"
        f"|(shipper|sender|consignor){_OTHER_PLACE}|placeof(loading|collection)",
    ),
    "delivery": (
        f"(delivery|to|destination){_PLACE}",
        f"{_END_WORDS['delivery']}(at|to)?{_OTHER_PLACE}",
        f"{_FREIGHT}?{_END_WORDS['delivery']}{_PARTY}?{_OTHER_PLACE}|unload(ing)?(at|{_PARTY})"
        f"|(consignee|receiver|recipient){_OTHER_PLACE}|placeof(unloading|delivery)",
    ),
    "depot": (f"depot{_PLACE}",),
    **{
        f"{end}_{axis}": (f"{end}{axis}", f"{words}{axis}|{axis}{words}")
        for end, words in _END_WORDS.items()
        for axis in ("x", "y", "lon", "lat")
    },
    "name": (f"{_THING}?(name|label)|{_THING}",),
    "id": (f"{_THING}?(id|no|nr|number|ref|reference)|index|unnamed0",),
    "customer": ("(customer|client)(name|id)?",),
}
_LEFT_OUT = {
    "service times": "service|duration|dwell|handling|(un)?load(ing)?(time|min)",
    "time windows": "earliest|latest|window|ready|due|deadline|^tw|time|open|close|date",
    "vehicles": "vehicle|^van|truck|driver|fleet",
    "third coordinates": "^(pickup|delivery|depot)?(z|alt|altitude|elevation|height)$",
    "distances": "distance",
}


class Header:
    """A header gives roles to the columns of a table.

    Attributes:
        axes: The coordinate axes, or none if the table names its places instead.
        stated: The columns that match each role given with `--column`, which may be none.
    """

    def __init__(self, table: SheetTable, axes: tuple[str, ...], given: Mapping[str, str]) -> None:
        self.table = table
        self.axes = axes
        self._given = {role: text for role, text in given.items() if role not in MATRIX_ROLES}
        self.stated = {
            role: columns_headed(table.headers, text) for role, text in self._given.items()
        }

    def columns(self, role: str, patterns: int = 3) -> list[int]:
        """Return the columns that the user names for a role, or else those that fit it best."""
        if role in self.stated:
            return self.stated[role]
        # Beside coordinates, `start` and `end` are more likely times than places.
        unfit = ("", "start", "end") if self.axes else ("",)
        keys = {k: key for k, key in enumerate(self.table.keys) if key not in unfit}
        for pattern in _ROLES[role][:patterns]:
            found = [k for k, key in keys.items() if re.fullmatch(pattern, key)]
            if found := [k for k in found if not self.is_stated(k)]:
                return found
        return []

    def column(self, role: str) -> int | None:
        return next(iter(self.columns(role)), None)

    def is_stated(self, column: int) -> bool:
        return any(column in columns for columns in self.stated.values())

    def site_roles(self, end: str) -> list[str]:
        return [f"{end}_{axis}" for axis in self.axes] or [end]

    def site_columns(self, end: str) -> list[int]:
        """Return the columns with the place or coordinates of a pickup, delivery or depot."""
        return [k for role in self.site_roles(end) for k in self.columns(role)[:1]]

    def has_site(self, end: str, patterns: int = 3) -> bool:
        return all(self.columns(role, patterns) for role in self.site_roles(end))

    def columns_with_a_role(self) -> set[int]:
        roles = ["name", "id", "customer", *ENDS]
        roles += [role for end in ENDS for role in self.site_roles(end)]
        return {column for role in roles for column in self.columns(role)}

    def name_columns(self, rows: Sequence[Row], of_cargo: set[int]) -> list[int]:
        """Return the name columns (or else a text column with no role), then the id columns."""
        named = self.columns("name")
        known = self.columns_with_a_role() | of_cargo
        for column, key in enumerate(self.table.keys):
            if not named and key and column not in known and not self.meaning(column):
                texts = [row.cell(column) for row in rows]
                # After the first column, only a cell `depot` shows that a column holds names.
                if "depot" in map(str.lower, texts) or (column == 0 and _are_names(texts)):
                    named = [column]
        row_numbers = [] if self.table.keys[0] else [0]  # as R and pandas write them
        return named + self.columns("id") + row_numbers

    def meaning(self, column: int) -> str:
        """Return what an unused column holds, such as "time windows", if its header shows it."""
        key = self.table.keys[column]
        return next((what for what, pattern in _LEFT_OUT.items() if re.search(pattern, key)), "")

    def unused_notices(self, rows: Sequence[Row], *, are_times_settled: bool) -> Iterator[str]:
        """Yield notices of the unused columns. If times are settled, none speaks of times."""
        unused = {k: self.meaning(k) for k in self.table.unused_columns(rows)}
        if are_times_settled:
            unused = {k: "" if "time" in meaning else meaning for k, meaning in unused.items()}
        for meaning in dict.fromkeys(unused.values()):
            text = self.table.unused_text([k for k in unused if unused[k] == meaning])
            if meaning == "time windows":
                text += "; a role such as --column delivery_latest=HEADER has one read"
            if meaning:
                yield self.table.line.notice(f"{meaning} are left out: {text}")
            else:
                yield self.table.line.notice(f"{text}; --column ROLE=HEADER gives one a role")

    def require_clear(self) -> None:
        """Raise if a column that the user names is missing, or a site's columns are ambiguous."""
        for role, text in self._given.items():
            self.table.stated_column(role, text)
        for role in (*self.site_roles("pickup"), *self.site_roles("delivery")):
            if len(columns := self.columns(role)) > 1:
                what = role if self.axes else f"place of each {role}"
                options = " or ".join(quoted(self.table.headers[column]) for column in columns)
                cause = f"the {what} could be in {options}; choose with --column {role}=HEADER"
                raise LayoutError(cause, self.table.line)


def find_header(
    grids: Sequence[Grid], given: Mapping[str, str], *, by_place: bool
) -> Header | None:
    """Find a header with both ends of a request, preferring usual names, or else with one end."""
    all_axes: list[tuple[str, ...]] = [()] if by_place else [PLANE, GLOBE]
    if any(role.endswith(("_lon", "_lat")) for role in given):
        all_axes.reverse()
    tables = [table for grid in grids for table in _tables(grid)]
    candidates = [Header(table, axes, given) for table in tables for axes in all_axes]
    for may_be_form, patterns in product((False, True), (1, 2, 3)):
        for header in candidates:
            has_ends = all(header.has_site(end, patterns) for end in ENDS[:2])
            if has_ends and (may_be_form or not _is_line_of_a_form(header.table.headers)):
                return header
    one_ended = filter(_heads_one_end, candidates)
    return max(one_ended, key=lambda header: sum(map(bool, header.table.keys)), default=None)


def _tables(grid: Grid) -> Iterator[SheetTable]:
    """Yield a table under each of the first rows, and under any two that could be one header."""
    for row, below in zip_longest(grid.first_rows, grid.first_rows[1:]):
        figures = sum(cell[:1].isdigit() for cell in row.cells)
        if len(row.cells) > _MAX_COLUMNS or figures > _MAX_FIGURES:
            continue
        if below and sum(map(bool, row.cells)) > 1 and not any(map(is_amount, below.cells)):
            upper = list(map(row.cell, range(max(len(row.cells), len(below.cells)))))
            spanned: list[str] = list(accumulate(upper, lambda left, cell: cell or left))
            lower = [below.cell(k) if below.cell(k) != upper[k] else "" for k in range(len(upper))]
            if any(lower[k] and spanned[k] == spanned[k - 1] != "" for k in range(1, len(upper))):
                parts = zip(upper, spanned, lower, strict=True)
                cells = [f"{group} {own}".strip() if own else top for top, group, own in parts]
                yield SheetTable(grid, row._replace(cells=cells), height=2)
        yield SheetTable(grid, row._replace(cells=_with_owners_of_axes(row.cells)))


def _with_owners_of_axes(headers: Sequence[str]) -> list[str]:
    """Turn `From, Lat, Lon, To, Lat, Lon` into `From, From Lat, From Lon` and so on."""
    keys = list(map(header_key, headers))
    completed = []
    owner = ""
    for header, key in zip(headers, keys, strict=True):
        is_shared_axis = key in GLOBE + PLANE and keys.count(key) > 1
        owner = owner if is_shared_axis else header
        completed.append(f"{owner} {header}" if is_shared_axis else header)
    return completed


def _is_line_of_a_form(cells: Sequence[str]) -> bool:
    """Return whether the cells look like labels beside their values, as `From:` and a date do."""
    return any(cell.endswith(":") or isinstance(cell, Date) or cell[:1].isdigit() for cell in cells)


def _heads_one_end(header: Header) -> bool:
    """Return whether a header has a pickup or delivery column that is not a list of stop types."""
    table = header.table
    columns = [k for end in ENDS[:2] if header.has_site(end, 2) for k in header.site_columns(end)]
    others = [row for row in table.grid.first_rows if row.line != table.line]
    keys = {header_key(row.cell(k)) for row in others for k in columns} - set(table.keys)
    is_role = re.compile(f"{_END_WORDS['pickup']}|{_END_WORDS['delivery']}").fullmatch
    return bool(columns) and not any(map(is_role, keys - {"start", "end"}))


def _are_names(texts: Sequence[str]) -> bool:
    named = [text for text in texts if text]
    return len(set(named)) == len(named) and any(map(str.isalpha, "".join(named)))
