"""This module compiles the checker's kernels, on a tiny certificate that needs them all."""

import numpy as np

from tsppdl.checking.tree.proof_tree import tree_bound
from tsppdl.problem.instance import Instance


def warm_up() -> None:
    instance = Instance("warm-up", np.ones((4, 4)), (1, 2, 3, 1))
    metric_cut = {"class": "metric", "clusters": [0] * 4, "distances": [[0]], "requests": [1]}
    leaf = {"scale": 0, "visits": [0], "links": [], "cuts": [0, 1], "branches": []}
    tree_bound(instance, {"levels": 0, "cuts": [metric_cut], "tree": [leaf]})
