"""This module decides whether two cells name the same place."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from functools import lru_cache

# Three zeros after a mark could be thousands.
_WHOLE_NUMBER = re.compile(r"0*([0-9]+?)(?:[.,](?:0{1,2}|0{4,}))?")


def name_key(name: str) -> str:
    """Return a key that ignores letter case, spacing and the encoding of accents."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


@lru_cache(maxsize=2**14)  # the cells of a matrix are searched for places several times
def place_key(name: str) -> str:
    """Return a `name_key` that also equates `4`, `4.0` and `04`, which programs interchange."""
    key = name_key(name)
    number = _WHOLE_NUMBER.fullmatch(key) if len(key) < 40 else None
    return number[1] if number else key


def place_keys(names: Iterable[str]) -> set[str]:
    return {place_key(name) for name in names if name}


def leading_zeros(name: str) -> int:
    return len(name) - len(name.lstrip("0"))


class PlaceIndex:
    """An index finds a name among labels. Exact spelling matters only if several labels match."""

    def __init__(self, labels: Iterable[str]) -> None:
        self.labels = list(labels)
        self._positions: dict[str, list[int]] = defaultdict(list)
        for position, label in enumerate(self.labels):
            if label:
                self._positions[place_key(label)].append(position)

    def find(self, name: str) -> list[int]:
        """Return the positions of the best-matching labels, several if the name is ambiguous."""
        alike = self._positions.get(place_key(name), [])
        if len(alike) < 2:
            return alike
        exact = [k for k in alike if self.labels[k] == name]
        return exact or [k for k in alike if name_key(self.labels[k]) == name_key(name)] or alike

    def nearest(self, name: str) -> str | None:
        from difflib import get_close_matches

        near = get_close_matches(place_key(name), list(self._positions)[:10_000], n=1)
        return self.labels[self._positions[near[0]][0]] if near else None
