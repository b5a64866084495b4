"""A plain LP with every row written out, against which the loop is tested."""

from itertools import combinations

import highspy

from tsppdl.checking.rows import Rejected, paper_row


def bound_with_every_row_listed(instance, pool=True):
    """The whole relaxation written out, with no separation and no Pyomo."""
    n, lp = instance.n, highspy.Highs()
    lp.silent()
    x = {
        (tail, head): lp.addVariable(0, 1, instance.cost[tail, head])
        for tail in range(2 * n + 1)
        for head in range(1, 2 * n + 2)
        if tail != head
        and not (head <= n and tail == head + n)
        and (tail > n or head <= n or (tail > 0 and head == tail + n))
    }
    for vertex in range(2 * n + 1):
        lp.addConstr(lp.qsum(v for arc, v in x.items() if arc[0] == vertex) == 1)
        lp.addConstr(lp.qsum(v for arc, v in x.items() if arc[1] == vertex + 1) == 1)
    requests = range(1, n + 1)
    sets = [s for size in range(1, 2 * n + 1) for s in combinations(range(2 * n + 1), size)]
    rows = [{"class": name, "set": s} for s in sets for name in ("sec", "prec")]
    rows += [{"class": "lifo", "set": s, "i": i} for s in sets for i in requests]
    for family in ("successor", "predecessor", "pair") if pool else ():
        rows += [{"class": family, "i": i, "j": j} for i in requests for j in requests]
    for row in rows:
        try:
            arcs, rhs = paper_row(row, n)
        except Rejected:
            continue
        columns = [x[arc].index for arc in arcs if arc in x]
        lp.addRow(-highspy.kHighsInf, rhs, len(columns), columns, [1.0] * len(columns))
    lp.run()
    return lp.getObjectiveValue()
