"""The figures of docs/comparing.md on whether a copy of the baseline measures the same as it.

    python benchmarks/fair_times.py [--trials 20] [--sources ...] [--requests ...]

Each trial adds a copy of s2 to a finished experiment with HiGHS, and compares its time with that
of the copy before it. During half of the copies, another process keeps a core busy. The true ratio
is 1, so about 95% of the intervals should hold 1.
"""

import json
import subprocess
import sys
import tempfile
from contextlib import chdir, contextmanager
from pathlib import Path

from common import print_table, require
from common.instances import add_experiment_options, make_parser
from common.pipeline_runs import require_sources, start_snakemake

from tsppdl.cli.compile_all import compile_all
from tsppdl.experiment.project import init_project
from tsppdl.experiment.report.baseline.contrasts import TIME, contrasts
from tsppdl.experiment.report.data.estimates import TIME_SHIFT, shifted_geometric_mean
from tsppdl.experiment.report.data.experiment import load_experiment

COMPUTING = "while True: pass"
USING_MEMORY = "import numpy\nblock = numpy.ones(30_000_000)\nwhile True: block += 1"
# The other process during each copy, in turn. Idle and busy each follow both idle and busy.
LOADS = (
    ("idle", None),
    ("idle", None),
    ("computing", COMPUTING),
    ("using memory", USING_MEMORY),
    ("idle", None),
    ("idle", None),
    ("using memory", USING_MEMORY),
    ("computing", COMPUTING),
)


@contextmanager
def other_process(code):
    process = code and subprocess.Popen([sys.executable, "-c", code])
    try:
        yield
    finally:
        if process:
            process.kill()
            process.wait()


def add_copy(project, number, options):
    """Run one more copy, with the one before it as the baseline, and return the experiment."""
    names = [f"copy{k}" for k in range(max(0, number - 1), number + 1)]
    config = {
        "instances": {key: getattr(options, key) for key in ("sources", "requests", "seeds")},
        "solver": "highs",
        "strategies": {name: {"exhaust": ["sec", "prec"]} for name in names},
        "exact": {"time_limit": 0},
    }
    (project / "config.yaml").write_text(json.dumps(config))
    _, code = LOADS[number % len(LOADS)]
    with other_process(code):
        run = start_snakemake(project, ["results/compare/checks", "--quiet"])
        require(run.wait() == 0, "Snakemake failed")
    with chdir(project):
        return load_experiment("results/compare/manifest.json")


def uncorrected_ratio(experiment):
    base, copy = (
        shifted_geometric_mean([run.cpu_seconds for run in experiment.runs_of(name)], TIME_SHIFT)
        for name in experiment.strategies
    )
    return copy / base


def main():
    parser = make_parser(__doc__)
    add_experiment_options(parser, seeds=[0])
    parser.add_argument("--trials", type=int, default=20)
    options = parser.parse_args()
    require_sources(options.sources)
    compile_all()
    rows, times, uncorrected = [], [], []
    with tempfile.TemporaryDirectory() as folder:
        init_project(project := Path(folder))
        add_copy(project, 0, options)
        for number in range(1, options.trials + 1):
            experiment = add_copy(project, number, options)
            (time,) = (c for c in contrasts(experiment) if c.measure == TIME and c.estimate)
            times.append(time)
            uncorrected.append(uncorrected_ratio(experiment))
            loads = [name for name, _ in (LOADS[k % len(LOADS)] for k in (number - 1, number))]
            rows.append((*loads, uncorrected[-1], *time.estimate, time.p_value))
    header = "during the baseline", "during the copy", "uncorrected", "ratio", "low", "high", "p"
    print_table(header, rows, ".3f")
    estimates = [time.estimate for time in times]
    summary = {
        "intervals that hold 1": f"{sum(e.low <= 1 <= e.high for e in estimates)} of {len(rows)}",
        "called faster or slower": sum(time.is_clear for time in times),
        "furthest from 1": max(abs(each.value - 1) for each in estimates),
        "widest interval": max(each.high - each.low for each in estimates),
        "furthest from 1, uncorrected": max(abs(ratio - 1) for ratio in uncorrected),
    }
    print_table(list(summary), [list(summary.values())], ".3f")


if __name__ == "__main__":
    main()
