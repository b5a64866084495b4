"""Pieces: what a ruin takes out of a tour, and what recreation puts back.

A piece is an opening path and a closing path that delivers, last in first out, whatever the
opening leaves on board. Taking one out keeps a tour feasible, and so does putting it around any
balanced stretch. A request is the smallest piece; a run of whole blocks has no closing path.

Piece k opens with `vertices[bounds[2k]:bounds[2k+1]]` and closes with the slice that follows.
"""

import numpy as np
from numpy.typing import NDArray

Vertices = NDArray[np.uint32]
"""Unsigned, which spares the kernels a test for negative indices at each look-up."""

Positions = NDArray[np.int64]

Changes = NDArray[np.int64]
"""What each vertex adds to the load on board. The end depot's place holds the capacity."""
