"""This module rebuilds cuts from their entries in a certificate that the checker has accepted."""

import numpy as np

from tsppdl.problem.loads import LoadUnits
from tsppdl.solver.branch_and_price.formulation.contexts import Contexts
from tsppdl.solver.branch_and_price.formulation.cut_rows import CutRow, Definition
from tsppdl.solver.branch_and_price.separation.connectivity_cuts import rebuilt_connectivity_cut
from tsppdl.solver.branch_and_price.separation.context_cuts import context_cut
from tsppdl.solver.branch_and_price.separation.exit_cuts import exit_cut
from tsppdl.solver.branch_and_price.separation.metric_cuts import metric_cut
from tsppdl.solver.branch_and_price.separation.packing_cuts import packing_cut


def rebuilt_cut(definition: Definition, contexts: Contexts, units: LoadUnits) -> CutRow | None:
    """Return the cut, or None for the paper's inequalities, which separation soon finds again."""
    inside = np.isin(np.arange(2 * contexts.n + 2), definition.get("set", []))
    match definition["class"]:
        case "exit":
            return exit_cut("load" if units.binds else "sec", inside, units)
        case "packing":
            return packing_cut(inside, units)
        case "context":
            blocks = np.flatnonzero(inside)
            return context_cut(contexts, definition["context"], blocks, definition["request"])
        case "descent":
            return rebuilt_connectivity_cut(definition, contexts)
        case "metric":
            requests = np.unique(definition["requests"])
            distances = np.array(definition["distances"], float)
            return metric_cut(np.array(definition["clusters"]), distances, requests)
    return None
