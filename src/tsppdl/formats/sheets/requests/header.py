"""This module finds the header of a table of requests, and gives each column its role."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from tsppdl.base.prose import listing
from tsppdl.formats.fields import Line, quoted
from tsppdl.formats.sheets.grid import Grid, Row, is_empty
from tsppdl.formats.sheets.options import ENDS, MATRIX_ROLES
from tsppdl.formats.sheets.values.titles import title_key, title_list, titled

NO_COLUMN = "none"  # as in `--column load=none`
_MAX_COLUMNS = 2**14  # the most columns that a spreadsheet can have
_PLACE = "(place|location|site|name|address|point|id)?"
_OTHER_PLACE = "(place|location|loc|site|name|address|point|node|stop|city|zip|postcode)?(id|code)?"
_THING = "(request|order|job|task|shipment|item|row|stop)"
_END_WORDS = {
    "pickup": "(pickup|from|origin|source|src|collect|collection|pick|pu|start|von|abholung)",
    "delivery": "(delivery|to|destination|dest|dst|drop|deliver|target|end|nach|lieferung)",
    "depot": "(depot)",
}
# By role, the patterns of a column's key: the usual headers, and then any others.
_ROLES = {
    "pickup": (f"(pickup|from|origin){_PLACE}", f"{_END_WORDS['pickup']}(at|from)?{_OTHER_PLACE}"),
    "delivery": (
        f"(delivery|to|destination){_PLACE}",
        f"{_END_WORDS['delivery']}(at|to)?{_OTHER_PLACE}",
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
    "service times": "service|duration",
    "time windows": "earliest|latest|window|ready|due|deadline|^tw|time|open|close|date",
    "vehicles": "vehicle|^van|truck|driver|fleet",
    "third coordinates": "^(pickup|delivery|depot)?(z|alt|altitude|elevation|height)$",
    "distances": "distance",
}


@dataclass(frozen=True)
class Header:
    """A header is the row of a grid that names its columns.

    Attributes:
        axes: The coordinate axes, or none if the table names its places instead.
        stated: The columns that match each role given with `--column`, which may be none.
    """

    grid: Grid
    line: Line
    titles: list[str]
    keys: list[str]
    axes: tuple[str, ...]
    stated: Mapping[str, list[int]]

    def columns(self, role: str, *, usual_only: bool = False) -> list[int]:
        """Return the columns that the user names for a role, or else those that fit it best."""
        if role in self.stated:
            return self.stated[role]
        if self.axes and role in ENDS:
            usual_only = True  # beside coordinates, `start` is more likely a time than a place
        for pattern in _ROLES[role][: 1 if usual_only else None]:
            found = [k for k, key in enumerate(self.keys) if key and re.fullmatch(pattern, key)]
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

    def has_site(self, end: str, *, usual_only: bool = False) -> bool:
        return all(self.columns(role, usual_only=usual_only) for role in self.site_roles(end))

    def columns_with_a_role(self) -> set[int]:
        roles = ["name", "id", "customer", *ENDS]
        roles += [role for end in ENDS for role in self.site_roles(end)]
        return {column for role in roles for column in self.columns(role)}

    def name_columns(self, rows: Sequence[Row], of_cargo: set[int]) -> list[int]:
        """Return the name columns (or else a text column with no role), then the id columns."""
        untitled = [0] if not self.keys[0] else []  # as R and pandas write their row numbers
        named = self.columns("name") or self._unknown_text_column(rows, of_cargo)
        return named + self.columns("id") + untitled

    def meaning(self, column: int) -> str:
        """Return what an unused column holds, such as "time windows", if its header shows it."""
        key = self.keys[column]
        return next((what for what, pattern in _LEFT_OUT.items() if re.search(pattern, key)), "")

    def unused_notices(self, used: set[int | None], rows: Sequence[Row]) -> Iterator[str]:
        titles_by_meaning: dict[str, list[str]] = {}
        for column, title in enumerate(self.titles):
            if column not in used and not all(is_empty(row.cell(column)) for row in rows):
                label = quoted(title) if title else f"number {column + 1}"
                titles_by_meaning.setdefault(self.meaning(column), []).append(label)
        for meaning, titles in titles_by_meaning.items():
            columns = (
                f"the columns {listing(titles)} are" if titles[1:] else f"the column {titles[0]} is"
            )
            if meaning:
                yield self.line.notice(f"{meaning} are left out: {columns} not used")
            else:
                yield self.line.notice(f"{columns} not used; --column ROLE=TITLE gives one a role")

    def require_clear(self, stated_titles: Mapping[str, str]) -> None:
        """Raise if a column that the user names is missing, or a site's columns are ambiguous."""
        for role, columns in self.stated.items():
            title = stated_titles[role]
            if len(columns) != 1 and (columns or title.lower() != NO_COLUMN):
                raise self.line.error(
                    f"--column {role} needs one column {quoted(title)}, and the header has "
                    f"{title_list(self.titles)}"
                )
        for end in ENDS[:2]:
            for role in self.site_roles(end):
                if len(columns := self.columns(role)) > 1:
                    what = role if self.axes else f"place of each {end}"
                    titles = " or ".join(quoted(self.titles[column]) for column in columns)
                    raise self.line.error(
                        f"the {what} could be in {titles}; choose with --column {role}=TITLE"
                    )

    def _unknown_text_column(self, rows: Sequence[Row], of_cargo: set[int]) -> list[int]:
        known = self.columns_with_a_role() | of_cargo
        for column, key in enumerate(self.keys):
            if key and column not in known and not self.meaning(column):
                texts = [row.cell(column) for row in rows]
                # After the first column, only a cell `depot` shows that a column holds names.
                if "depot" in map(str.lower, texts) or (column == 0 and _are_names(texts)):
                    return [column]
        return []


def find_header(
    grids: Sequence[Grid], stated_titles: Mapping[str, str], *, by_place: bool
) -> Header | None:
    """Find a header with both ends of a request, preferring usual names, or else with one end."""
    candidates = []
    for grid in grids:
        for row in grid.first_rows:
            if len(row.cells) <= _MAX_COLUMNS:
                candidates += _as_headers(grid, row, stated_titles, by_place)
    for usual_only in (True, False):
        for header in candidates:
            if all(header.has_site(end, usual_only=usual_only) for end in ENDS[:2]):
                return header
    one_ended = [header for header in candidates if _heads_one_end(header)]
    return max(one_ended, key=lambda header: sum(map(bool, header.keys)), default=None)


def _heads_one_end(header: Header) -> bool:
    """Return whether a header has a pickup or delivery column that is not a list of stop types."""
    columns = [k for end in ENDS[:2] if header.has_site(end) for k in header.site_columns(end)]
    others = [row for row in header.grid.first_rows if row.line != header.line]
    keys = {title_key(row.cell(k)) for row in others for k in columns} - set(header.keys)
    is_role = re.compile(f"{_END_WORDS['pickup']}|{_END_WORDS['delivery']}").fullmatch
    return bool(columns) and not any(map(is_role, keys - {"start", "end"}))


def _as_headers(
    grid: Grid, row: Row, stated_titles: Mapping[str, str], by_place: bool
) -> list[Header]:
    keys = list(map(title_key, row.cells))
    stated = {
        role: titled(row.cells, title)
        for role, title in stated_titles.items()
        if role not in MATRIX_ROLES
    }
    all_axes: list[tuple[str, ...]] = [()] if by_place else [("x", "y"), ("lon", "lat")]
    if any(role.endswith(("_lon", "_lat")) for role in stated):
        all_axes.reverse()
    return [Header(grid, row.line, row.cells, keys, axes, stated) for axes in all_axes]


def _are_names(texts: Sequence[str]) -> bool:
    named = [text for text in texts if text]
    return len(set(named)) == len(named) and any(map(str.isalpha, "".join(named)))
