"""Measure what each tailing-off rule would save and lose, on pairings that no table reports.

    python benchmarks/tailing_off.py DATA [--seeds 101 102]

Each of the paper's strategies runs to the end once. The rules are then applied to its trace.
"""

from common import experiment_instances, make_parser, print_table

from tsppdl import bound
from tsppdl.settings import PAPER_STRATEGIES, TailingOff


def stopping_point(trace, rule):
    bounds = [step["lower_bound"] for step in trace]
    return next((step for k, step in enumerate(trace) if rule.has_set_in(bounds[: k + 1])), None)


def main():
    options = make_parser(__doc__, seeds=[101, 102]).parse_args()
    results = [
        bound(instance, strategy.to_dict() | {"tailing_off": False})
        for instance in experiment_instances(options)
        for strategy in PAPER_STRATEGIES.values()
    ]
    total = sum(result.cpu_seconds for result in results)
    rows = []
    for window in (1, 3, 5, 10, 20):
        for min_gain in (1e-3, 1e-4):
            rule = TailingOff(window=window, min_gain=min_gain)
            stops = [
                (r, step) for r in results if (step := stopping_point(r.details["trace"], rule))
            ]
            losses = [100 * (1 - step["lower_bound"] / r.lower_bound) for r, step in stops]
            saved = sum(r.cpu_seconds - step["cpu_seconds"] for r, step in stops)
            row = len(stops), sum(loss > 1e-4 for loss in losses), max(losses, default=0)
            rows.append((window, f"{min_gain:g}", *row, 100 * saved / total))
    print(f"{len(results)} runs")
    header = "runs stopped", "with a weaker bound", "worst loss, %", "time saved, %"
    print_table(("window", "min_gain", *header), rows, ("g", "g", "g", "g", ".3f", ".1f"))


if __name__ == "__main__":
    main()
