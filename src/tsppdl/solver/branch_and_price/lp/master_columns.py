"""This module tracks the restricted master's columns, and how long each has been out of use."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from tsppdl.base.arrays import Indices, Mask
from tsppdl.solver.branch_and_price.formulation.columns import Columns, Fingerprints, fingerprints


class MasterColumns(NamedTuple):
    """This table has an entry for each column but the artificial one, in the LP's order.

    Attributes:
        is_allowed: Whether the present node allows the column. If not, it is fixed at zero.
        age: The rounds of separation since the column was last in the basis.
    """

    steps: Columns
    fingerprint: Fingerprints
    is_allowed: Mask
    age: Indices

    @classmethod
    def new(cls, steps: Columns, is_allowed: Mask) -> "MasterColumns":
        return cls(steps, fingerprints(steps), is_allowed, np.zeros(len(steps), np.intp))

    def extended(self, more: "MasterColumns") -> "MasterColumns":
        fields: Iterable[Any] = zip(self, more, strict=True)
        return MasterColumns._make(map(np.concatenate, fields))

    def selected(self, is_kept: Mask) -> "MasterColumns":
        return MasterColumns._make(field[is_kept] for field in self)

    def lacking(self, columns: Columns) -> Columns:
        """Return the distinct columns among these that are not in the table, in their order."""
        distinct, first_place = np.unique(fingerprints(columns), return_index=True)
        is_new = ~_is_in(distinct, self.fingerprint)
        return columns[np.sort(first_place[is_new])]

    def is_among(self, columns: Columns) -> Mask:
        return _is_in(self.fingerprint, fingerprints(columns))


def _is_in(sought: Fingerprints, known: Fingerprints) -> Mask:
    """Return `np.isin(sought, known)`, several times as quickly, as only `known` is sorted."""
    if not len(known):
        return np.zeros(len(sought), bool)
    known = np.sort(known)
    return np.asarray(known.take(known.searchsorted(sought), mode="clip") == sought)
