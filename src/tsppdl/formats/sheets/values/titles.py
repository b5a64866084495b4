"""This module normalises the headers of columns, and finds a column by its header."""

import re
from collections.abc import Sequence

from tsppdl.base.prose import listing
from tsppdl.formats.fields import quoted
from tsppdl.formats.sheets.values.places import name_key

_SYNONYMS = {"dropoff": "delivery", "latitude": "lat", "longitude": "lon", "lng|long": "lon"}


def title_key(title: str) -> str:
    """Reduce a header to lower-case letters and digits outside brackets, and unify synonyms."""
    key = re.sub(r"\(.*\)|\[.*\]|[\W_]", "", name_key(title[:200]).replace("#", "no"))
    for synonym, word in _SYNONYMS.items():
        key = re.sub(synonym, word, key)
    return key


def titled(titles: Sequence[str], wanted: str) -> list[int]:
    """Return the columns whose headers best match `wanted`, a header given with `--column`."""
    for spelling in (str, name_key, title_key):
        if key := spelling(wanted):
            found = [k for k, title in enumerate(titles) if spelling(title) == key]
            if found:
                return found
    return []


def title_list(titles: Sequence[str]) -> str:
    named = [quoted(title) for title in titles if title]
    return listing(named if len(named) <= 12 else [*named[:11], "more"])
