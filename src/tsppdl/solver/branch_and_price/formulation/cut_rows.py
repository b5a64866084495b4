"""The LP and the pricing use cuts in these forms, each with its definition for a certificate.

A cut gives each step a weight. On every tour, the weights of its steps sum to at least `rhs`.
"""

import json
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tsppdl.base.arrays import Indices, Mask

Factors = NDArray[np.int16]
Definition = dict[str, Any]

LOCAL_FAMILY = "branch"
"""This is the family of the cuts that a branch adds, which hold only below it."""


@dataclass(frozen=True, eq=False, slots=True)
class ArcCut:
    """An arc cut weighs a step by its arc (t, h): `tail_factors[:, t] @ head_factors[:, h]`.

    A few such terms describe any of our cuts, in far less memory than a weight for each arc.
    """

    family: str
    key: str
    rhs: int
    tail_factors: Factors
    head_factors: Factors


@dataclass(frozen=True, eq=False, slots=True)
class BlockCut:
    """A block cut gives each non-target context a set of blocks, and a step into it weighs 1.

    The set holds the blocks that open a target context, and those that are listed for this context.
    A step between two blocks of the set weighs 0. Any step into a listed block that
    `is_subtracted` weighs 1 less.
    """

    family: str
    key: str
    rhs: int
    target_contexts: Mask
    listed_contexts: Indices
    listed_blocks: Indices
    is_subtracted: Mask


CutRow = ArcCut | BlockCut


def key_of(definition: Definition) -> str:
    """Return the cut's entry in a certificate as JSON, which is equal for equal cuts."""
    return json.dumps(definition, separators=(",", ":"))


def arc_cut(
    family: str,
    definition: Definition,
    rhs: int,
    tail_factors: NDArray[Any],
    head_factors: NDArray[Any],
) -> ArcCut:
    return ArcCut(
        family,
        key_of(definition),
        rhs,
        np.ascontiguousarray(tail_factors, np.int16),
        np.ascontiguousarray(head_factors, np.int16),
    )


def cut_on_exits(
    family: str, definition: Definition, inside: Mask, rhs: int, sign: int = 1
) -> ArcCut:
    """Return the cut that `sign` times the exits from a set of vertices is at least `rhs`."""
    return arc_cut(family, definition, rhs, sign * inside[None], ~inside[None])
