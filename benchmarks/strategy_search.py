"""The sixth strategy of docs/strategies.md: the quickest settings that reach the final bound.

    python benchmarks/strategy_search.py                        the search
    python benchmarks/strategy_search.py --seeds 0 --confirm    the LP solves of s1 and s6

The search uses pairings that no table reports. Each stage keeps its faster third, and the next one
sees more instances. A candidate that falls short of any instance's final bound is dropped.
"""

import json
from dataclasses import dataclass
from itertools import product

from common import print_table, require
from common.instances import add_experiment_options, experiment_instances, make_parser

from tsppdl import bound
from tsppdl.cuts.strategies.strategy import BUILT_IN_STRATEGIES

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
STRIDES = (11, 7, 4, 1)  # a stage sees one instance in so many


@dataclass
class Runner:
    """A strategy in one race, and its totals."""

    name: str
    settings: dict
    seconds: float = 0
    lp_solves: int = 0
    falls_short: bool = False


def candidates():
    """Settings by name."""
    found = {}
    for selection, *values in product(SELECTIONS, *SPACE.values()):
        settings = selection | dict(zip(SPACE, values, strict=True))
        first_class, *_ = settings["classes"]
        if not settings["exhaust"] or first_class == "sec":
            found[json.dumps(settings)] = settings
    return found


def race(strategies, instances):
    """The runners, fastest first. They take turns, so that a drift in speed hits all alike."""
    runners = [Runner(name, settings) for name, settings in strategies.items()]
    for instance in instances:
        final_bound = bound(instance, {"tailing_off": False}, solver="highs").lower_bound
        for runner in runners:
            result = bound(instance, runner.settings, solver="highs")
            runner.seconds += result.cpu_seconds
            runner.lp_solves += result.details["lp_solves"] + result.details["pool_solves"]
            if result.lower_bound < final_bound * (1 - 1e-6):
                runner.falls_short = True
    return sorted(runners, key=lambda runner: runner.seconds)


def search(instances):
    strategies = candidates()
    print(f"{len(strategies)} settings")
    for stride in STRIDES:
        sample = instances[stride - 1 :: stride] or instances[-1:]
        runners = [runner for runner in race(strategies, sample) if not runner.falls_short]
        kept = runners[: len(strategies) // 3]
        strategies = {runner.name: runner.settings for runner in kept}
    print_table(("finalist", "CPU s"), [(runner.name, runner.seconds) for runner in runners])


def confirm(instances):
    strategies = {name: BUILT_IN_STRATEGIES[name].to_dict() for name in ("s1", "s6")}
    runners = race(strategies, instances)
    for runner in runners:
        require(not runner.falls_short, f"{runner.name} falls short of a final bound")
    print_table(("strategy", "LP solves"), [(runner.name, runner.lp_solves) for runner in runners])


def main():
    parser = make_parser(__doc__)
    add_experiment_options(parser, seeds=[101])
    parser.add_argument("--confirm", action="store_true")
    options = parser.parse_args()
    instances = experiment_instances(options)
    if options.confirm:
        confirm(instances)
    else:
        search(instances)


if __name__ == "__main__":
    main()
