"""The table of docs/method.md: what each rule for tailing off would lose.

    python benchmarks/tailing_off.py [--seeds 101 102]

Each of the paper's strategies runs to the end once, on pairings that no table reports. The rules
are then applied to its trace of bounds.
"""

from itertools import product

from common import print_table
from common.instances import add_experiment_options, experiment_instances, make_parser

from tsppdl import bound
from tsppdl.cuts.strategies.strategy import PAPER_STRATEGIES, TailingOff

WINDOWS = (1, 3, 5, 10)
MIN_GAINS = (1e-3, 1e-4)
NOISE = 1e-6  # a smaller share of the bound is the LP solver's rounding, and no loss


def loss(result, rule):
    """The share of the final bound that the rule would give up; None if it never stops the run."""
    bounds = []
    for step in result.details["trace"]:
        bounds.append(step["lower_bound"])
        if rule.has_set_in(bounds):
            return 1 - step["lower_bound"] / result.lower_bound
    return None


def table_row(rule, results):
    losses = [loss(result, rule) for result in results]
    stopped = [each for each in losses if each is not None]
    weaker = [each for each in stopped if each > NOISE]
    return rule.window, rule.min_gain, len(stopped), len(weaker), 100 * max(weaker, default=0)


def main():
    parser = make_parser(__doc__)
    add_experiment_options(parser, seeds=[101, 102])
    results = [
        bound(instance, strategy.to_dict() | {"tailing_off": False}, solver="highs")
        for instance in experiment_instances(parser.parse_args())
        for strategy in PAPER_STRATEGIES.values()
    ]
    rows = [
        table_row(TailingOff(window=window, min_gain=min_gain), results)
        for window, min_gain in product(WINDOWS, MIN_GAINS)
    ]
    print(f"{len(results)} traces")
    header = "window", "min_gain", "runs stopped", "with a weaker bound", "worst loss, %"
    print_table(header, rows, ("g", "g", "g", "g", ".3f"))


if __name__ == "__main__":
    main()
