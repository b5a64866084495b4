"""These functions read and validate the fields of a log, none of which is trusted."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from tsppdl.base.arguments import shown
from tsppdl.base.errors import InputError


class Rejected(Exception):
    """The result does not hold, for the reason given."""


@contextmanager
def blaming(part: str) -> Iterator[None]:
    """Name this part of the certificate in any fault that the block finds."""
    try:
        yield
    except (Rejected, InputError) as fault:
        raise Rejected(f"{part}: {fault}") from None


def whole(value: Any, lowest: int, highest: int, what: str) -> int:
    if type(value) is not int or not lowest <= value <= highest:
        raise Rejected(
            f"{what} must be a whole number from {lowest} to {highest}, not {shown(value)}"
        )
    return value


def amount(value: Any) -> float:
    """Return a finite number of zero or more, such as a time or a count, or reject the value."""
    if type(value) not in (int, float) or not 0 <= value < math.inf:
        raise Rejected(f"a number of zero or more was expected in place of {shown(value)}")
    return float(value)


def whole_numbers(values: Any, lowest: int, highest: int, what: str) -> Sequence[int]:
    """Return a list of whole numbers within the limits, or reject it. `what` names one of them."""
    for value in as_list(values):
        whole(value, lowest, highest, what)
    return as_list(values)


def whole_set(values: Any, lowest: int, highest: int, what: str) -> list[int]:
    """Return `whole_numbers` sorted and without repeats, so that a repeat causes no work later."""
    return sorted(set(whole_numbers(values, lowest, highest, what)))


def as_list(values: Any) -> Sequence[Any]:
    if not isinstance(values, list | tuple):
        raise Rejected(f"a list was expected in place of {shown(values)}")
    return values


def unzipped(flat: Any, key: str) -> tuple[Sequence[Any], Sequence[Any]]:
    """Return the first members and the second members of the pairs in a flat list."""
    if len(as_list(flat)) % 2:
        raise Rejected(f"`{key}` must be a list of pairs, but its length is odd")
    return flat[::2], flat[1::2]


def require_distinct(values: Sequence[int], what: str) -> None:
    if len(set(values)) < len(values):
        raise Rejected(f"it names {what} twice")


def require_keys(cut: Mapping[str, Any], *keys: str) -> None:
    if cut.keys() != {"class", *keys}:
        raise Rejected(
            f"a cut of class {shown(cut['class'])} is defined by {', '.join(keys)}, "
            "and by nothing else"
        )
