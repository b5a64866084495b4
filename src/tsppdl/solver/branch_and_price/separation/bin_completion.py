"""Bin completion shows that loads need another bin, where they are too many to try every subset.

It fills one bin at a time around the heaviest load that is left, and counts the wasted room.
"""

from functools import lru_cache
from itertools import accumulate

_MOST_STEPS = 20_000  # the checker allows ten times as many


class _TooLong(Exception):
    """The search has reached its limit."""


@lru_cache(maxsize=4096)
def needs_more_bins(loads: tuple[int, ...], bins: int, capacity: int) -> bool:
    """Return whether the loads, heaviest first, are shown not to fit. False may mean not known."""
    steps = 0
    failed: set[tuple[tuple[int, ...], int]] = set()

    def fits(rest: tuple[int, ...], slack: int) -> bool:
        if not rest or (rest, slack) in failed:
            return not rest
        failed.add((rest, slack))
        weight_from = [*accumulate(reversed(rest), initial=0)][::-1]

        def completes(first: int, room: int, skipped: tuple[int, ...]) -> bool:
            nonlocal steps
            steps += 1
            if steps > _MOST_STEPS:
                raise _TooLong
            for k in range(first, len(rest)):
                if room - weight_from[k] > slack:
                    return False
                is_new = rest[k] <= room and (k == first or rest[k] != rest[k - 1])
                if is_new and completes(k + 1, room - rest[k], skipped + rest[first:k]):
                    return True
            left = skipped + rest[first:]
            is_full = not left or left[-1] > room
            return is_full and room <= slack and fits(left, slack - room)

        return completes(1, capacity - rest[0], ())

    try:
        return not fits(loads, bins * capacity - sum(loads))
    except _TooLong:
        return False
