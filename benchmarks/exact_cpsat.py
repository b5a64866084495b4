"""Run `solve` beside CP-SAT, one thread each, on the Carrabs instances.

    python benchmarks/exact_cpsat.py DATA [--models stack nesting] [--python PYTHON]

PYTHON is an interpreter with OR-Tools (the `benchmarks` extra), by default this one. Both sides
are charged for building their model and solving it, and not for start-up.
"""

import json
import subprocess
import sys
from pathlib import Path

from common import REQUESTS, carrabs_instances, experiment_instances, make_carrabs_parser

from tsppdl.exact.solve import solve
from tsppdl.problem.tour import tour_fault, tour_length

MODELS = ("positions", "stack", "nesting")


def run_cpsat(instance, model, options):
    job = {
        "cost": instance.cost.astype(int).tolist(),
        "model": model,
        "pool": not options.no_pool,
        "linearization": options.linearization,
        "seconds": options.seconds,
    }
    command = [options.python, Path(__file__).with_name("exact_cpsat_model.py")]
    output = subprocess.check_output(command, input=json.dumps(job), text=True)
    return json.loads(output)


def chosen_instances(options):
    if options.experiment:
        return [(each.name.split("_")[0], each) for each in experiment_instances(options)]
    return ((source, instance) for source, _, instance in carrabs_instances(options))


def main() -> None:
    parser = make_carrabs_parser(__doc__, [25])
    parser.set_defaults(seeds=[0], requests=REQUESTS)
    parser.add_argument("--experiment", action="store_true", help="the experiment's 45 instead")
    parser.add_argument("--seconds", type=float, default=60.0)
    parser.add_argument("--python", default=sys.executable)
    parser.add_argument("--models", nargs="+", choices=MODELS, default=MODELS)
    parser.add_argument("--linearization", type=int, choices=(0, 1, 2), default=2)
    parser.add_argument("--no-pool", action="store_true")
    options = parser.parse_args()

    print("| instance | tsppdl s |", " | ".join(f"{model} s" for model in options.models), "|")
    print("| --- | ---: |", "---: | " * len(options.models))
    rows = []
    for source, instance in chosen_instances(options):
        ours = solve(instance, time_limit=options.seconds)
        row = [(ours.wall_seconds, ours.status == "optimal")]
        for model in options.models:
            theirs = run_cpsat(instance, model, options)
            if theirs["tour"] and (fault := tour_fault(instance, theirs["tour"])):
                raise AssertionError(f"CP-SAT returned an infeasible tour: {fault}")
            if theirs["optimal"]:
                optimum = tour_length(instance, theirs["tour"])
                if not ours.lower_bound <= optimum <= ours.upper_bound:
                    raise AssertionError(f"the solvers disagree on {instance.name}")
            row.append((theirs["seconds"], theirs["optimal"]))
        rows.append(row)
        cells = (f"{'' if proven else '> '}{seconds:.3f}" for seconds, proven in row)
        print(f"| {source} |", " | ".join(cells), "|", flush=True)
    totals = [sum(seconds for seconds, _ in column) for column in zip(*rows, strict=True)]
    print("| total |", " | ".join(f"{total:.3f}" for total in totals), "|")
    print("| ratio |", " | ".join(f"{total / totals[0]:.1f}" for total in totals), "|")
    print(f"\nOR-Tools {theirs['version']}; > marks a run that ended without a proof")


if __name__ == "__main__":
    main()
