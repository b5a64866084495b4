"""A checkpoint of the nesting model keeps the basic columns of the open nodes' parents.

A node that begins without them takes about twice as long. The bases of one tree have most of their
columns in common, so each column is listed once, and a basis is a compressed bit mask of the list.
"""

import base64
import math
import zlib
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from tsppdl.base.arrays import Mask
from tsppdl.checking.log_fields import Rejected, amount, as_list, unzipped, whole, whole_numbers
from tsppdl.solver.branch_and_price.formulation.columns import (
    AFTER,
    BLOCK,
    CONTEXT,
    FIELDS,
    MOST_STEPS,
    Columns,
    WalkSteps,
    holds_step,
    nesting_columns,
)
from tsppdl.solver.branch_and_price.formulation.contexts import Contexts
from tsppdl.solver.branch_and_price.formulation.cut_rows import CutRow
from tsppdl.solver.branch_and_price.lp.master import Basis
from tsppdl.solver.branch_and_price.tree.tree_node import ParentLp, TreeNode
from tsppdl.solver.core.incumbent import Incumbent

_MOST_LISTED = 50_000  # columns, so that they fit into a log beside its certificate
_MOST_BASIC = 1_000_000  # over all bases, so that a save stays quick


def bases_to_log(root: TreeNode, incumbent: Incumbent) -> dict[str, Any]:
    """Return the bases of the nodes that are next in line. The search may run meanwhile."""
    number_of: dict[bytes, int] = {}
    basic_count = 0
    by_parent = {}
    for leaf in sorted(root.leaves(), key=lambda leaf: leaf.bound):
        is_full = len(number_of) > _MOST_LISTED or basic_count > _MOST_BASIC
        if is_full or leaf.bound >= incumbent.cutoff:
            break
        lp = leaf.parent_lp
        if leaf.parent is None or lp is None or not len(lp.basis.basic_columns):
            continue
        parent_name = _name(leaf.parent)
        if parent_name in by_parent:
            continue
        columns = map(np.ndarray.tobytes, lp.basis.basic_columns)
        numbers = [number_of.setdefault(column, len(number_of)) for column in columns]
        basic_count += len(numbers)
        is_basic = np.zeros(len(number_of), bool)
        is_basic[numbers] = True
        by_parent[parent_name] = {
            "basic": _mask_to_log(is_basic),
            "gap": math.ldexp(lp.gap, -incumbent.scaled.scale),
            "fraction": lp.fraction,
        }
    listed = np.frombuffer(b"".join(number_of), np.int16).reshape(-1, MOST_STEPS, FIELDS)
    return {"columns": _columns_to_log(listed), "by_parent": by_parent}


class StoredBases:
    """This reads stored bases. It validates each column, as the LP would trust an invalid one."""

    def __init__(self, logged: Mapping[str, Any], contexts: Contexts, incumbent: Incumbent) -> None:
        self._columns = _read_columns(logged.get("columns", ()), contexts)
        self._by_parent = logged.get("by_parent", {})
        self._scale = incumbent.scaled.scale

    def lp_of(self, parent: TreeNode | None, cuts: Sequence[CutRow]) -> ParentLp:
        """Return the parent's LP, with a partial basis of these cuts and any stored columns."""
        stored = self._by_parent.get(_name(parent)) if parent else None
        if stored is None:
            return ParentLp(Basis(self._columns[:0], tight_cuts=cuts), gap=0.0, fraction=0.0)
        fraction = amount(stored["fraction"])
        if fraction >= 1:
            raise Rejected(f"a branch's fraction must be below 1, not {fraction}")
        is_basic = _read_mask(stored["basic"], len(self._columns))
        gap = math.ldexp(amount(stored["gap"]), self._scale)
        return ParentLp(Basis(self._columns[is_basic], tight_cuts=cuts), gap, fraction)


def _name(node: TreeNode) -> str:
    """Return the answers on the path from the root down to the node, such as "nyy"."""
    return "".join("y" if branch.yes else "n" for branch in node.path())


def _columns_to_log(columns: Columns) -> list[list[int]]:
    """Return each column as its context, followed by `after` and `block` of each of its steps."""
    contexts = columns[:, 0, CONTEXT].tolist()
    pairs = columns[..., [AFTER, BLOCK]].reshape(len(columns), 2 * MOST_STEPS).tolist()
    step_counts = holds_step(columns).sum(axis=1).tolist()
    return [
        [context, *flat[: 2 * step_count]]
        for context, flat, step_count in zip(contexts, pairs, step_counts, strict=True)
    ]


def _read_columns(logged: Sequence[Any], contexts: Contexts) -> Columns:
    steps = []
    for column in as_list(logged):
        context, *flat = as_list(column)
        whole(context, 0, contexts.count - 1, "a column's context")
        afters, blocks = unzipped(whole_numbers(flat, 0, contexts.n, "a block"), "columns")
        is_one_piece = len(blocks) == 1 or sorted(afters) == sorted(set(blocks))
        can_be_loaded = all(contexts.opened[context, block] for block in flat if block)
        if not (1 <= len(blocks) <= MOST_STEPS and is_one_piece and can_be_loaded):
            raise Rejected("a column of its bases is no part of a walk")
        for position, (after, block) in enumerate(zip(afters, blocks, strict=True)):
            steps.append((position, context, after, block))
    return nesting_columns(contexts.n, WalkSteps.from_rows(steps))


def _mask_to_log(mask: Mask) -> str:
    return base64.b64encode(zlib.compress(np.packbits(mask).tobytes())).decode()


def _read_mask(logged: str, length: int) -> Mask:
    """Decode a mask and pad it to `length`, as the list of columns may have grown after it."""
    size = length // 8 + 1
    try:
        packed = zlib.decompressobj().decompress(base64.b64decode(logged), size)
    except zlib.error:
        raise Rejected("one of its bases cannot be read") from None
    bits = np.unpackbits(np.frombuffer(packed.ljust(size, b"\0"), np.uint8))
    return bits[:length].astype(bool)
