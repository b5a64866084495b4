"""Search the strategy settings for the quickest way to the final bound.

    python benchmarks/strategy_search.py DATA [--seeds 101]       the search
    python benchmarks/strategy_search.py DATA --seeds 0 --confirm s1 to s6 only

Search on other seeds than those reported. Each stage keeps its faster third, and the next one
sees more instances. A candidate that falls short of any instance's final bound is dropped.
"""

import json
from collections import Counter
from itertools import product

from common import experiment_instances, make_parser, print_table

from tsppdl import bound
from tsppdl.settings import BUILT_IN_STRATEGIES, PAPER_STRATEGIES, SOLVERS

SPACE = {
    "classes": [["sec", "prec", "lifo"], ["prec", "sec", "lifo"]],
    "exhaust": [[], ["sec"], ["sec", "prec"]],
    "pool": [True, "with_cuts"],
    "depot_arcs": ["forbidden", "free"],
}
SELECTIONS = [
    {"select": "all"},
    {"select": "all", "lifo_candidates": 5},
    {"select": "first", "max_cuts": 4},
    {"select": "first", "max_cuts": 16, "per": "round"},
    {"select": "most_violated", "max_cuts": 3},
    {"select": "most_violated", "max_cuts": 8},
    {"select": "most_violated", "max_cuts": 12, "per": "round"},
]


def candidates():
    for selection, *values in product(SELECTIONS, *SPACE.values()):
        settings = selection | dict(zip(SPACE, values, strict=True))
        if not settings["exhaust"] or settings["classes"][0] == "sec":
            yield json.dumps(settings), settings


def race(strategies, instances, solver):
    """Totals by strategy, fastest first. They take turns, so that drift hits all alike."""
    totals = {name: Counter() for name in strategies}
    for instance in instances:
        final = bound(instance, {"tailing_off": False}, solver=solver).lower_bound
        for name, settings in strategies.items():
            result = bound(instance, settings, solver=solver)
            details = result.details
            totals[name].update(
                seconds=result.cpu_seconds,
                lp_seconds=details["seconds_in"]["lp"],
                solves=details["lp_solves"] + details["pool_solves"],
                short=result.lower_bound < final * (1 - 1e-6),
            )
    return dict(sorted(totals.items(), key=lambda item: item[1]["seconds"]))


def main():
    parser = make_parser(__doc__, seeds=[101])
    parser.add_argument("--confirm", action="store_true")
    parser.add_argument("--solver", choices=SOLVERS, default="gurobi")
    options = parser.parse_args()
    instances = experiment_instances(options)
    finalists = {"s6": BUILT_IN_STRATEGIES["s6"].to_dict()}
    if not options.confirm:
        finalists = dict(candidates())
        print(f"{len(finalists)} candidates")
        for stride in (11, 7, 4):
            totals = race(finalists, instances[stride - 1 :: stride], options.solver)
            kept = [name for name in totals if not totals[name]["short"]][: len(totals) // 3]
            finalists = {name: finalists[name] for name in kept}

    paper = {name: strategy.to_dict() for name, strategy in PAPER_STRATEGIES.items()}
    totals = race(paper | finalists, instances, options.solver)
    best = min(totals[name]["seconds"] for name in paper)
    rows = [
        (name, t["seconds"], t["seconds"] / best, t["lp_seconds"], t["solves"], t["short"])
        for name, t in totals.items()
    ]
    header = "CPU s", "÷ best of s1 to s5", "of which LP, s", "LP solves", "short of the bound"
    print_table(("strategy", *header), rows)


if __name__ == "__main__":
    main()
