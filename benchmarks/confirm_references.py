"""Compute tests/references/values.csv with none of tsppdl's solvers.

    python benchmarks/confirm_references.py --python PYTHON

The LP bounds come from a plain cutting plane that finds each cut by a small integer programme over
its definition, with no flows. The optima come from CP-SAT, for which PYTHON needs OR-Tools.
"""

import argparse
import json
import subprocess
import sys
from itertools import permutations
from pathlib import Path

import highspy

from tsppdl import read_instance

FOLDER = Path(__file__).parents[1] / "tests" / "references"


def lp_bounds(instance):
    """Without the starting pool, and with it."""
    n, end, lp = instance.n, 2 * instance.n + 1, highspy.Highs()
    lp.silent()
    requests = range(1, n + 1)
    arcs = [arc for i in requests for arc in ((0, i), (i, n + i), (n + i, end))]
    arcs += [
        arc for i, j in permutations(requests, 2) for arc in ((i, j), (n + i, n + j), (n + i, j))
    ]
    x = {arc: lp.addVariable(0, 1, instance.cost[arc]) for arc in arcs}
    for vertex in range(end):
        lp.addConstr(lp.qsum(x[arc] for arc in arcs if arc[0] == vertex) == 1)
        lp.addConstr(lp.qsum(x[arc] for arc in arcs if arc[1] == vertex + 1) == 1)
    pool = []
    for i, j in permutations(requests, 2):
        others = [k for k in requests if k not in (i, j)]
        pool.append(([(i, j), (n + j, i), (n + j, end), *((n + j, n + k) for k in others)], 1))
        pool.append(([(n + i, n + j), (0, i), (n + j, i), *((k, i) for k in others)], 1))
        pool.append(([(i, j), (n + i, n + j), (n + j, i), (n + i, j)], 1))
    for listed in ([], pool):
        while True:
            lp.run()
            point = dict(zip(arcs, lp.getSolution().col_value, strict=True))
            for rows in (listed, set_rows(point, n, [0, None]), set_rows(point, n, requests)):
                if cuts := [(a, b) for a, b in rows if sum(point.get(e, 0) for e in a) > b + 1e-7]:
                    break
            else:
                break
            for used, rhs in cuts:
                lp.addConstr(lp.qsum(x[arc] for arc in used if arc in x) <= rhs)
        yield round(lp.getObjectiveValue(), 4)


def set_rows(point, n, pivots):
    """For None the most violated `sec` row, for 0 that of `prec`, and for i that of `lifo`."""
    for i in pivots:
        mip = highspy.Highs()
        mip.silent()
        mip.setOptionValue("mip_abs_gap", 0)
        member = [mip.addBinary() for _ in range(2 * n + 2)]
        for vertex in {2 * n + 1, *(() if i == 0 else (0,)), *((i, n + i) if i else ())}:
            mip.addConstr(member[vertex] == 0)
        witnesses = []  # each one that is chosen shows the set to be of the family
        for j in range(1, n + 1):
            for inside, outside in ((n + j, j), (j, n + j))[: 1 if i == 0 else 2]:
                witnesses.append(mip.addBinary())
                mip.addConstr(witnesses[-1] <= member[inside])
                if i is not None:
                    mip.addConstr(witnesses[-1] + member[outside] <= 1)
        mip.addConstr(mip.qsum(witnesses) >= 1)
        if i == 0:
            mip.addConstr(member[0] == 1)
        gain = -mip.qsum(member)
        for (tail, head), value in point.items():
            if value > 1e-9 and not (i and (tail, head) == (i, n + i)):
                gain += value * (counted := mip.addVariable(0, 1))
                for vertex, exempt in ((tail, i), (head, i and n + i)):
                    if not (i and vertex == exempt):
                        mip.addConstr(counted <= member[vertex])
        mip.maximize(gain)
        members = [vertex for vertex, chosen in enumerate(mip.vals(member)) if chosen > 0.5]
        ends = [arc for vertex in members for arc in ((i, vertex), (vertex, n + i))] if i else []
        yield [*permutations(members, 2), *ends], len(members) - {None: 1, 0: 2}.get(i, 0)


def optimum(instance, python):
    job = {"cost": instance.cost.astype(int).tolist(), "model": "nesting", "pool": False}
    job |= {"linearization": 2, "seconds": 3600}
    command = [python, Path(__file__).with_name("exact_cpsat_model.py")]
    answer = json.loads(subprocess.check_output(command, input=json.dumps(job), text=True))
    assert answer["optimal"]
    return round(instance.cost[answer["tour"][:-1], answer["tour"][1:]].sum())


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--python", default=sys.executable)
    options = parser.parse_args()
    print("name,lp_bound_without_pool,lp_bound_with_pool,best_tour")
    for path in sorted(FOLDER.glob("*.pdtspl")):
        instance = read_instance(path)
        print(
            path.stem, *lp_bounds(instance), optimum(instance, options.python), sep=",", flush=True
        )
