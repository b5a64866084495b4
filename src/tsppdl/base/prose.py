"""These functions write lists, counts and figures as they appear in a sentence."""

import math
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction

_BOUND_DIGITS = 10  # significant ones, or more where the whole part is longer


def listing(items: Iterable[object]) -> str:
    """Join the distinct items in the form "a, b and c"."""
    words = list(dict.fromkeys(map(str, items)))
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"


def visible(text: str) -> str:
    """Replace unprintable characters, so that a file's text cannot move the cursor or add lines."""
    return "".join(c if c.isprintable() else " " if c.isspace() else ascii(c)[1:-1] for c in text)


def lower_bound_text(bound: float | Fraction, decimals: int | None = None) -> str:
    """Format a lower bound, rounded down so that what is printed is a lower bound too.

    It has exactly `decimals` decimal places. By default it has ten significant digits, less any
    zeros at the end, and all of its whole part. A float counts as its shortest decimal, which is
    how a log states it, so 0.3 is printed as 0.3.
    """
    if not math.isfinite(bound):
        return str(bound)
    exact = bound if isinstance(bound, Fraction) else Fraction(repr(float(bound)))
    places = decimals
    if places is None:
        leading_place = Decimal(repr(float(bound))).adjusted()
        places = max(0, _BOUND_DIGITS - 1 - leading_place)
    rounded = math.floor(exact * 10**places)
    text = f"{Decimal(f'{rounded}e-{places}'):f}"
    if decimals is None and "." in text:
        return text.rstrip("0").removesuffix(".")
    return text


def length_text(length: float) -> str:
    """Format a tour's length, with every digit that it takes to read the same float back."""
    return f"{Decimal(repr(float(length))):f}".removesuffix(".0")


def gap_text(percent: float, decimals: int = 2) -> str:
    """Format a gap in percent, with no percent sign. Only a closed gap reads as zero."""
    smallest = 10.0**-decimals
    if 0 < percent < smallest:
        return f"<{smallest:.{decimals}f}"
    return f"{max(0.0, percent):.{decimals}f}"
