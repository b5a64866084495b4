"""A cut as the LP and the pricing use it, with the definition that a certificate lists."""

import json
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tsppdl.base.arrays import Indices, Mask

Factors = NDArray[np.int16]


@dataclass(frozen=True, eq=False, slots=True)
class TreeCut:
    """On every tour, the weights of its steps sum to at least `least`. `key` is its definition.

    A cut on arcs gives arc (t, h) the weight `tails[:, t] @ heads[:, h]`. A cut on blocks gives 1
    to a step in a context that is not `chosen`, if it goes into a set of blocks from outside: those
    that open a chosen context, and those `named` for this one. A row of `named` is a context, a
    block, and 1 if a step into that block weighs 1 less.
    """

    family: str
    key: str
    least: int
    tails: Factors | None = None
    heads: Factors | None = None
    chosen: Mask | None = None
    named: Indices | None = None


def key_of(definition: dict[str, Any]) -> str:
    return json.dumps(definition, separators=(",", ":"))


def on_arcs(
    family: str, definition: dict[str, Any], least: int, tails: NDArray[Any], heads: NDArray[Any]
) -> TreeCut:
    tails, heads = np.ascontiguousarray(tails, np.int16), np.ascontiguousarray(heads, np.int16)
    return TreeCut(family, key_of(definition), least, tails, heads)


def on_blocks(definition: dict[str, Any], least: int, chosen: Mask, named: Indices) -> TreeCut:
    return TreeCut(definition["class"], key_of(definition), least, chosen=chosen, named=named)


def leaving(
    family: str, definition: dict[str, Any], inside: Mask, least: int, sign: int = 1
) -> TreeCut:
    """`sign` times the number of exits from a set of vertices is at least `least`."""
    return on_arcs(family, definition, least, sign * inside[None], ~inside[None])
