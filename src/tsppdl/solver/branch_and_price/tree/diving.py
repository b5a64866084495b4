"""A dive fixes part of the incumbent, and then the LP's largest columns, step by step.

The first step follows RINS (Danna, Rothberg and Le Pape, 2005): it keeps what the incumbent and the
LP agree on.
"""

import numpy as np

from tsppdl.base.arrays import Floats
from tsppdl.solver.branch_and_price.formulation.columns import HEAD, TAIL, Steps, holds_step
from tsppdl.solver.branch_and_price.formulation.decisions import ArcDecision, Branch
from tsppdl.solver.branch_and_price.formulation.support import Support
from tsppdl.solver.branch_and_price.parameters import PrimalParameters
from tsppdl.solver.branch_and_price.tree.node_processor import NodeProcessor
from tsppdl.solver.branch_and_price.tree.tree_node import TreeNode
from tsppdl.solver.heuristics.memetic.successors import Successors, context_of_each_leg

_OVER_HALF = 0.501  # no two arcs with such values share a tail or a head
_NEARLY_ONE = 0.999
_AGREEMENT_NOISE = 0.5  # so that each dive keeps another part of the incumbent


def agreed_arcs(
    tour: Successors, x: Floats, share: float, rng: np.random.Generator
) -> list[ArcDecision]:
    """Return that share of the tour's arcs, by whole contexts, favouring those that `x` uses."""
    tails = np.arange(len(tour))
    contexts = context_of_each_leg(tour)
    # An arc of a context with many blocks is a group by itself.
    group = np.where(contexts >= 0, contexts, len(tour) + tails)
    agreement = np.ones(2 * len(tour))
    np.minimum.at(agreement, group, x[tails, tour])
    ranking = (agreement + _AGREEMENT_NOISE * rng.random(len(agreement)))[group]
    is_kept = ranking > np.quantile(ranking, 1 - share)
    return list(map(ArcDecision, tails[is_kept].tolist(), tour[is_kept].tolist()))


def dive(
    processor: NodeProcessor,
    root: TreeNode,
    arcs: list[ArcDecision],
    leeway: float,
    parameters: PrimalParameters,
    rng: np.random.Generator,
) -> Successors | None:
    """Fix these arcs, and then more, until the LP is integer or `leeway` above the cutoff.

    Return each vertex's successor by an arc of over a half in the last solution, or 0 if it has
    none. Return None if there was no solution.
    """
    master = processor.lp.master
    domain = master.global_domain
    support = None
    while True:
        domain = domain.after(Branch(arc, yes=True) for arc in arcs)
        master.restrict(domain)
        solution = processor.price_and_cut(TreeNode(root), lambda: None, leeway)
        if solution is None or solution.is_artificial:
            break
        support = solution.support
        arcs = _arcs_of_largest_columns(support, parameters, rng)
        if support.is_integer or not arcs:
            break
    if support is None:
        return None
    x = support.arcs.x[:-1]
    return np.where(x.max(axis=1) > _OVER_HALF, x.argmax(axis=1), 0).astype(np.int16)


def _arcs_of_largest_columns(
    support: Support, parameters: PrimalParameters, rng: np.random.Generator
) -> list[ArcDecision]:
    """Return the arcs of a few fractional columns that are over a half, or else of the largest."""
    arc_values = support.arcs.x[support.columns[..., TAIL], support.columns[..., HEAD]]
    is_fractional = ((arc_values < _NEARLY_ONE) & holds_step(support.columns)).any(axis=1)
    columns = support.columns[is_fractional]
    values = support.values[is_fractional]
    is_large = values > _OVER_HALF
    count = max(1, min(int(parameters.fixed_share * len(values)), int(is_large.sum())))
    noise = parameters.noise * is_large * rng.random(len(values))
    chosen = columns[np.argsort(-values - noise, kind="stable")[:count]]
    steps = Steps.of(chosen[holds_step(chosen)])
    return list(map(ArcDecision, steps.tail.tolist(), steps.head.tolist()))
