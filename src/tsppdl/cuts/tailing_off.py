"""This test ends a loop that adds cuts, once its bound has almost stopped rising."""

from collections.abc import Sequence


def has_tailed_off(bounds: Sequence[float], rounds: int, least_gain: float) -> bool:
    """Return whether the last `rounds` rounds together raised the bound by under `least_gain`."""
    return len(bounds) > rounds and bounds[-1] - bounds[-1 - rounds] < least_gain
