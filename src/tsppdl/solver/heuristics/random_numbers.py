"""This SplitMix64 generator gives the same numbers for a seed on every version and machine."""

import hashlib

import numpy as np

from tsppdl.base.compiling.kernels import kernel
from tsppdl.base.compiling.records import new_record


class Rng:
    """This record holds the generator's state, which each draw advances."""

    state: np.uint64


def seeded(seed: int) -> Rng:
    """Return a generator for a non-negative seed of any size."""
    digest = hashlib.sha256(hex(seed).encode()).digest()
    rng = new_record(Rng)
    rng.state = np.uint64(int.from_bytes(digest[:8], "little"))
    return rng


@kernel
def next_word(rng: Rng) -> np.uint64:
    """Return 64 random bits, which can also be the state of another generator."""
    rng.state += np.uint64(0x9E3779B97F4A7C15)
    word = rng.state
    word = (word ^ (word >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.uint64(word ^ (word >> np.uint64(31)))


@kernel
def uniform(rng: Rng) -> float:
    """Return a uniform random number in [0, 1)."""
    return int(next_word(rng) >> np.uint64(11)) / 9007199254740992.0


@kernel
def integer_below(rng: Rng, count: int) -> int:
    """Return a random whole number from 0 to `count` - 1."""
    return int(uniform(rng) * count)


@kernel
def exponential(rng: Rng) -> float:
    """Return -log2 of a uniform draw, linear between powers of 2, as libm's log is not portable."""
    draw = 1.0 - uniform(rng)
    halvings = 0.0
    while draw < 0.5:
        draw *= 2.0
        halvings += 1.0
    return halvings + 2.0 * (1.0 - draw)
