"""The header of a table of requests: which column holds what, and which are left out."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from tsppdl.base.prose import listing
from tsppdl.base.text import FilePath
from tsppdl.formats.fields import Line, quoted
from tsppdl.formats.sheets.cells import SheetRow, header_candidates, is_empty

ENDS = ("pickup", "delivery", "depot")
_SYNONYMS = {"dropoff": "delivery", "latitude": "lat", "longitude": "lon", "lng|long": "lon"}
_PLACE = "(place|location|site|name|address|point|id)?"
_THING = "(request|order|job|task|shipment|item|row|stop)"
# By role, the patterns of a column's key, the best first.
_ROLES = {
    "pickup": (f"(pickup|from|origin){_PLACE}",),
    "delivery": (f"(delivery|to|destination){_PLACE}",),
    "depot": (f"depot{_PLACE}",),
    "name": (f"{_THING}?(name|label)|{_THING}",),
    "id": (f"{_THING}?(id|no|nr|number|ref|reference)|index|unnamed0",),
    "customer": ("(customer|client)(name|id)?",),
    "load": ("(pickup)?(load|demand)", "(pickup)?(weight|quantity|qty|amount|size|volume|pallets)"),
    "unload": ("delivery(load|demand|weight|quantity|qty|amount)",),
    "capacity": ("(vehicle|van|truck)?capacity|max(imum)?(load|weight)",),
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
    """`axes` is empty in a table that names its places and has no coordinates."""

    line: Line
    delimiter: str
    titles: list[str]
    keys: list[str]
    axes: tuple[str, ...]

    def columns(self, role: str) -> list[int]:
        """Those that fit the role's best pattern."""
        for pattern in _ROLES[role]:
            if found := [k for k, key in enumerate(self.keys) if re.fullmatch(pattern, key)]:
                return found
        return []

    def column(self, role: str) -> int | None:
        return next(iter(self.columns(role)), None)

    def site_columns(self, end: str) -> list[int]:
        """Where a row says where its pickup, delivery or depot is."""
        if not self.axes:
            return self.columns(end)[:1]
        return [self.keys.index(end + axis) for axis in self.axes if end + axis in self.keys]

    def name_columns(self, rows: Sequence[SheetRow]) -> list[int]:
        """Names, then ids; failing both, the first column of text that has no other meaning."""
        untitled = [0] if not self.keys[0] else []  # as R and pandas write their row numbers
        if named := self.columns("name"):
            return named + self.columns("id") + untitled
        return self._unknown_text_column(rows) + self.columns("id") + untitled

    def unused_notices(self, used: set[int | None], rows: Sequence[SheetRow]) -> Iterator[str]:
        titles_by_meaning: dict[str, list[str]] = {}
        for column, title in enumerate(self.titles):
            if column not in used and not all(is_empty(row.cell(column)) for row in rows):
                label = quoted(title) if title else f"number {column + 1}"
                titles_by_meaning.setdefault(_meaning(self.keys[column]), []).append(label)
        for meaning, titles in titles_by_meaning.items():
            columns = (
                f"the columns {listing(titles)} are" if titles[1:] else f"the column {titles[0]} is"
            )
            yield self.line.notice(
                (f"{meaning} are left out: " if meaning else "") + f"{columns} not used"
            )

    def _unknown_text_column(self, rows: Sequence[SheetRow]) -> list[int]:
        known = {k for role in _ROLES for k in self.columns(role)}
        known |= {k for end in ENDS for k in self.site_columns(end)}
        for column, key in enumerate(self.keys):
            if key and column not in known and not _meaning(key):
                texts = [row.cell(column) for row in rows]
                # Away from the first place, only a depot's row shows it to hold names.
                if "depot" in map(str.lower, texts) or (column == 0 and _are_names(texts)):
                    return [column]
        return []


def is_request_table(text: str, path: FilePath) -> bool:
    named_csv = re.search(r"\.[ct]sv(\.gz)?$", str(path), re.IGNORECASE)
    return bool(named_csv or find_header(text, path, by_place=False))


def find_header(text: str, path: FilePath, *, by_place: bool) -> Header | None:
    for delimiter, (line, titles) in header_candidates(text[:100_000], path):
        keys = list(map(_column_key, titles))
        for axes in [()] if by_place else [("x", "y"), ("lon", "lat")]:
            header = Header(line, delimiter, titles, keys, axes)
            if all(len(header.site_columns(end)) == (len(axes) or 1) for end in ENDS[:2]):
                _require_single(header)
                return header
    return None


def _require_single(header: Header) -> None:
    for end in ENDS[:2]:
        if any(header.keys.count(end + axis) > 1 for axis in header.axes):
            raise header.line.error("a coordinate column appears twice in the header")
        if not header.axes and len(columns := header.columns(end)) > 1:
            titles = " or ".join(quoted(header.titles[column]) for column in columns)
            raise header.line.error(f"the place of each {end} could be in {titles}; keep one")


def _are_names(texts: Sequence[str]) -> bool:
    named = [text for text in texts if text]
    return len(set(named)) == len(named) and any(map(str.isalpha, "".join(named)))


def _meaning(key: str) -> str:
    return next((what for what, pattern in _LEFT_OUT.items() if re.search(pattern, key)), "")


def _column_key(title: str) -> str:
    key = re.sub(r"\(.*\)|\[.*\]|[\W_]", "", title.lower().replace("#", "no"))
    for synonym, word in _SYNONYMS.items():
        key = re.sub(synonym, word, key)
    return key
