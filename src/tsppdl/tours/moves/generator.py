"""SplitMix64, written out so that a seed gives the same numbers on every version and machine."""

import hashlib

import numpy as np
from numpy.typing import NDArray

from tsppdl.base.compilation import compiled

Generator = NDArray[np.uint64]
"""The state: one word, advanced in place."""


def seeded(seed: int) -> Generator:
    """A generator for a non-negative seed of any size."""
    digest = hashlib.sha256(hex(seed).encode()).digest()
    return np.array([int.from_bytes(digest[:8], "little")], dtype=np.uint64)


@compiled
def _next_word(rng: Generator) -> np.uint64:
    rng[0] += np.uint64(0x9E3779B97F4A7C15)
    word = rng[0]
    word = (word ^ (word >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.uint64(word ^ (word >> np.uint64(31)))


@compiled
def split(rng: Generator, count: int) -> NDArray[np.uint64]:
    """The states of some new generators."""
    states = np.empty(count, np.uint64)
    for state in range(count):
        states[state] = _next_word(rng)
    return states


@compiled
def uniform(rng: Generator) -> float:
    """A number in [0, 1)."""
    return int(_next_word(rng) >> np.uint64(11)) / 9007199254740992.0


@compiled
def below(rng: Generator, count: int) -> int:
    """A whole number from 0 to `count` - 1."""
    return int(uniform(rng) * count)


@compiled
def exponential(rng: Generator) -> float:
    """-log2 of a uniform number, linear between powers of two: libm's log differs by platform."""
    draw, halvings = 1.0 - uniform(rng), 0.0
    while draw < 0.5:
        draw *= 2.0
        halvings += 1.0
    return halvings + 2.0 * (1.0 - draw)
