"""Lists and counts as they are written in a sentence."""

from collections.abc import Iterable


def listing(items: Iterable[object]) -> str:
    """The distinct items: "a, b and c"."""
    words = list(dict.fromkeys(map(str, items)))
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"
