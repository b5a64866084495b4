from itertools import combinations

import numpy as np
import pytest
from support import random_instance, with_barred_arcs

from tsppdl.problem.loading_rule import lifo_arcs
from tsppdl.solver.branch_and_price.separation.clusters import Clusters


@pytest.mark.parametrize("barred", [0, 0.5])
def test_each_merge_joins_the_two_clusters_that_are_nearest_on_average(barred):
    instance = with_barred_arcs(random_instance(8, 3, "fractional"), barred)
    cost = np.where(lifo_arcs(8), instance.cost, np.inf)
    distance, groups = np.minimum(cost, cost.T), [[vertex] for vertex in range(18)]

    def mean(pair):
        between = distance[np.ix_(*pair)]
        return between[between < np.inf].mean() if between.min() < np.inf else np.inf

    hierarchy = Clusters(instance, most_in_partition=6).hierarchy
    for members in hierarchy.sets:
        joined = [group for group in groups if members[group].all()]
        assert mean(joined) == pytest.approx(min(map(mean, combinations(groups, 2))))
        groups = [*(group for group in groups if group not in joined), joined[0] + joined[1]]
    assert len(groups) == 2
    assert [len(apart) for _, apart in hierarchy.partitions] == [6, 5, 4, 3]
    assert all(set(cluster) == set(range(len(apart))) for cluster, apart in hierarchy.partitions)
