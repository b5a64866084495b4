"""This module bounds the number of bins that some loads need, by searching all packings."""

from collections.abc import Iterator, Sequence

_MOST_STEPS = 200_000  # for each number of bins


class _Unsettled(Exception):
    """The search has reached its limit."""


def least_bins(loads: Sequence[int], capacity: int) -> int:
    """Return the first number of bins that is not shown to be too few."""
    bins = max(-(-sum(loads) // capacity), min(1, len(loads)))
    try:
        while not _Packer(capacity).can_pack(tuple(sorted(loads, reverse=True)), bins):
            bins += 1
    except _Unsettled:
        pass
    return bins


class _Packer:
    def __init__(self, capacity: int) -> None:
        self._capacity = capacity
        self._steps = 0
        self._tried: set[tuple[tuple[int, ...], int]] = set()

    def can_pack(self, loads: tuple[int, ...], bins: int) -> bool:
        """Try each way to fill the bin of the first load, which is the heaviest."""
        if not loads:
            return True
        if not bins or (loads, bins) in self._tried:
            return False
        self._tried.add((loads, bins))
        spare = bins * self._capacity - sum(loads)
        rests = self._rests((), loads[1:], self._capacity - loads[0], spare)
        return any(self.can_pack(rest, bins - 1) for rest in rests)

    def _rests(
        self, kept: tuple[int, ...], undecided: tuple[int, ...], room: int, spare: int
    ) -> Iterator[tuple[int, ...]]:
        """Yield what is left once a bin has no room for any of it, and wastes at most `spare`."""
        self._steps += 1
        if self._steps > _MOST_STEPS:
            raise _Unsettled
        if room - sum(undecided) > spare:
            return
        for place, load in enumerate(undecided):
            if load <= room and load not in undecided[:place]:
                rest = undecided[place + 1 :]
                yield from self._rests(kept + undecided[:place], rest, room - load, spare)
        if room <= spare and all(load > room for load in kept + undecided):
            yield kept + undecided
