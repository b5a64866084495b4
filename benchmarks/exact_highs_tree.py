"""The tree search in HiGHS, for the comparison of engines in exact_solve.py.

HiGHS takes no cuts during its search. So it gets the root's cuts, and solves again with more of
them whenever its optimum is not a tour.
"""

import highspy
import numpy as np

from tsppdl.exact.families.separation import Separation


def search_tree(standing, formulation, objective, method, root, limit):
    columns, separation = (
        np.flatnonzero(root.floor < limit),
        Separation(formulation, standing.clock),
    )
    count, highs = len(columns), highspy.Highs()
    highs.silent()
    highs.setOptionValue("threads", 1)
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.setOptionValue("mip_improving_solution_save", True)
    highs.addCols(count, objective.costs[columns], np.zeros(count), np.ones(count), 0, [], [], [])
    highs.changeColsIntegrality(count, np.arange(count), np.ones(count, dtype=np.uint8))

    def add(weights, lower, upper):
        places = np.flatnonzero(weights)
        highs.addRow(lower, upper, len(places), places, weights[places])

    for weights in formulation.entries(formulation.degree_equations(), columns):
        add(weights, 1, 1)
    enters, leaves = formulation.enters[columns], formulation.leaves[columns]
    for slot in np.setdiff1d([enters, leaves], [-1]):
        add(1.0 * (enters == slot) - (leaves == slot), 0, 0)

    cuts = root.cuts
    while True:
        for cut, weights in zip(cuts, formulation.entries(cuts, columns), strict=True):
            add(weights, cut.bound, np.inf)
        highs.setOptionValue("objective_bound", limit)
        highs.setOptionValue("time_limit", standing.clock.remaining)
        highs.run()
        standing.nodes += highs.getInfo().mip_node_count
        standing.check()
        cuts = []
        for solution in highs.getSavedMipSolutions():
            point = formulation.point_from(columns, np.rint(solution.col_value))
            standing.offer_point(formulation.split(point)[0])
            cuts += separation.violated(point, (*method.tree_families, "lifo"), 10)
        limit = min(limit, objective.cutoff(standing.tour))
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return
        if highs.getObjectiveValue() >= limit:
            return
        standing.raise_bound(objective.length_bound(highs.getObjectiveValue()))
