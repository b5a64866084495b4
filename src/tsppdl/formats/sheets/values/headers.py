"""This module normalises the headers of columns, and finds a column by its header."""

import re
from collections.abc import Iterable, Sequence

from tsppdl.base.prose import listing
from tsppdl.formats.fields import quoted
from tsppdl.formats.sheets.values.places import name_key
from tsppdl.formats.units import clock_minutes, split_unit, unit_in_header

# The words for the two ends of a request or of an arc, as patterns.
FROM = "from|origin|orig|source|src|start|von|départ|origen|origine|desde"
TO = "to|destination|dest|dst|target|end|nach|ziel|arrivée|destino|destinazione|hasta"
_SYNONYMS = {
    "dropoff": "delivery",
    "latitude|breitengrad": "lat",
    "longitude|längengrad|lng|long": "lon",
}
_MEASURES = {
    "weight": "weight|mass|gewicht|poids|peso|^wt$|вес",
    "volume": "volume|^vol$|cube",
    "pallets": "pallet|palette",
    "length": "distance|entfernung",
    "time": "time|duration|dauer",
}


def header_key(header: str) -> str:
    """Reduce a header to lower-case letters and digits outside brackets, and unify synonyms."""
    key = re.sub(r"\(.*\)|\[.*\]|[\W_]", "", name_key(header[:200]).replace("#", "no"))
    for synonym, word in _SYNONYMS.items():
        key = re.sub(synonym, word, key)
    return key


def columns_headed(headers: Sequence[str], wanted: str) -> list[int]:
    """Return the columns whose headers best match `wanted`, a header given with `--column`."""
    for spelling in (str, name_key, header_key):
        if key := spelling(wanted):
            found = [k for k, header in enumerate(headers) if spelling(header) == key]
            if found:
                return found
    return []


def quoted_list(texts: Iterable[str]) -> str:
    named = [quoted(text) for text in texts if text]
    return listing(named if len(named) <= 12 else [*named[:11], "more"])


def measure_of(header: str, example: str = "") -> str | None:
    """Return what a column measures, such as weight, from its header or one of its values."""
    if clock_minutes(example) is not None:
        return "time"
    if unit := unit_in_header(header) or split_unit(example)[1]:
        return unit.measure
    stem = re.sub("capacity|max(imum)?|limit", "", header_key(header))
    return next((name for name, pattern in _MEASURES.items() if re.search(pattern, stem)), None)
