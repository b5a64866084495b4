"""How a budget of iterations or seconds is spent: in rounds that each cool from a fresh tour."""

from collections.abc import Iterator

from tsppdl.base.clock import Clock
from tsppdl.tours.annealing import Annealer

GRACE = 0.1
"""The share of a round's time in which the clock has no say, so that a generous limit is inert."""


def default_iterations(n: int) -> int:
    """The effort for n requests when the caller sets no budget."""
    return min(400 * n * n, 10_000 * n, 1_000_000, 500_000_000 // n)


def round_length(n: int) -> int:
    """The iterations beyond which a fresh start does more good than slower cooling."""
    return max(200, n**3 // 2)


def spend(annealer: Annealer, n: int, iterations: int | None, clock: Clock) -> Iterator[int]:
    """Search until either budget ends, yielding the iterations done every few milliseconds."""
    done = 0
    while True:
        length = round_length(n)
        if iterations is not None:
            left = iterations - done
            length = left // max(1, left // length)
        for step in _cool(annealer, n, length, clock):
            done += step
            yield done
        if done == iterations or clock.remaining <= 0:
            return


def _cool(annealer: Annealer, n: int, length: int, clock: Clock) -> Iterator[int]:
    """One round. It cools by the clock when that runs out first, and so always ends cold."""
    annealer.restart()
    start, seconds = clock.wall_seconds, clock.remaining
    stride = max(1, min(length // 20, 50_000 // n))
    for done in range(0, length, stride):
        if clock.remaining <= 0:
            return
        late = ((clock.wall_seconds - start) / seconds - GRACE) / (1 - GRACE)
        step = min(stride, length - done)
        annealer.run(step, max((done + step) / length, late))
        yield step
