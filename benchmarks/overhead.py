"""Measure what tsppdl adds to the LP solver's own time, each ratio side by side in one run.

    python benchmarks/overhead.py DATA [--only replay jobs lp_flows memory scaling large]

Run it on an idle machine. The targets are 2.5 for `replay`, 2 for `jobs`, 300 MB for `memory`, and
12 for `scaling`.
"""

import json
import os
import tempfile
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import chdir
from pathlib import Path

from common import carrabs_files, experiment_instances, make_parser, print_table, run_python
from overhead_replay import replay_seconds

from tsppdl import bound, write_instance
from tsppdl.pipeline.config import load_config
from tsppdl.pipeline.plan import EXPERIMENT, Plan
from tsppdl.pipeline.project import init_project, workflow_home
from tsppdl.settings import PAPER_STRATEGIES

CORES = len(os.sched_getaffinity(0))


def replay(options):
    rows, instances = [], experiment_instances(options)
    for name in PAPER_STRATEGIES:
        parts, bare = Counter(), 0
        for instance in instances:
            bare += replay_seconds(instance, name)
            parts.update(bound(instance, name).details["seconds_in"])
        ours = parts.total()
        rows.append((name, ours, bare, ours / bare, *(100 * s / ours for s in parts.values())))
    header = "strategy", "ours, s", "replay, s", "ratio", *(f"{part}, %" for part in parts)
    print_table(header, rows, ("", ".2f", ".2f", ".2f", *[".0f"] * len(parts)))


def lp_flows(options):
    rows, instances = [], experiment_instances(options)
    for name, strategy in PAPER_STRATEGIES.items():
        seconds = Counter()
        for instance in instances:
            for engine in ("lp", "compiled"):
                settings = strategy.to_dict() | {"max_flow": engine}
                seconds[engine] += bound(instance, settings).cpu_seconds
        rows.append((name, *seconds.values(), seconds["lp"] / seconds["compiled"]))
    print_table(("strategy", "LP flows, s", "compiled, s", "ratio"), rows)


def jobs(options):
    entries = Plan(load_config(["config.yaml"])).manifest(EXPERIMENT, {})["instances"]
    runs = [path for entry in entries for path in entry["runs"].values()]
    _snakemake("download")
    _snakemake(*(entry["file"] for entry in entries))
    bound(experiment_instances(options)[0])  # fills the cache of compiled code
    ours = _snakemake(*runs)
    start = time.perf_counter()
    with ThreadPoolExecutor(CORES) as pool:
        imports = ["-c", "import pyomo.environ, gurobipy"]
        list(pool.map(lambda _: run_python(*imports), runs))
    bare = time.perf_counter() - start
    header = "jobs", "cores", "Snakemake, s", "bare starts, s", "ratio"
    print_table(header, [(len(runs), CORES, ours, bare, ours / bare)])


def memory(options):
    largest = [each for each in experiment_instances(options) if each.n == max(options.requests)]
    peaks = []
    for instance in largest:
        write_instance(instance, "one.pdtspl")
        script = workflow_home() / "scripts" / "run_cutting_plane.py"
        peaks.append(run_python(script, "one.pdtspl", '{"strategy": "s2"}', "one.json")[1])
    print_table(("requests", "jobs", "peak MB"), [(largest[0].n, len(peaks), max(peaks))], ".0f")


def scaling(options):
    """Tables at 10x are built from the logs of 1x, listed ten times under other seeds."""
    _snakemake("download")
    dry = [
        _snakemake("-n", "-F", "--config", f"instances={{seeds: {list(range(k))}}}")
        for k in (1, 10)
    ]
    _snakemake(f"{EXPERIMENT}/manifest.json", "--config", "exact={time_limit: 0}")
    manifest, build = json.loads(Path(EXPERIMENT, "manifest.json").read_text()), []
    for times in (1, 10):
        copies = [
            entry | {"id": f"{entry['id']}_{seed}", "seed": seed}
            for seed in range(times)
            for entry in manifest["instances"]
        ]
        Path("scaled.json").write_text(json.dumps(manifest | {"instances": copies}))
        scripts, start = workflow_home() / "scripts", time.perf_counter()
        run_python(scripts / "check_results.py", "scaled.json")
        run_python(scripts / "write_tables.py", "scaled.json", "scaled")
        build.append(time.perf_counter() - start)
    rows = [(step, *s, s[1] / s[0]) for step, s in [("dry run", dry), ("checks and tables", build)]]
    print_table(("step", "1x, s", "10x, s", "ratio"), rows)


def large(options):
    rows = []
    for vertices in (51, 101, 251, 501):
        nodes, pairs = carrabs_files(options.data, options.source, vertices)
        flags = "--strategy", "s6", "--solver", "highs", "--time-limit", options.seconds, "--json"
        output, peak = run_python("-m", "tsppdl", "bound", nodes, "--pairs", pairs, *flags)
        log = json.loads(output)
        n, size = vertices // 2, log["lp_size"]
        row = n, log["status"], log["lower_bound"], log["cpu_seconds"], peak, size["nonzeros"]
        rows.append((*row, 2**20 * peak / size["nonzeros"], log["pool_rows"], 3 * n * (n - 1)))
    header = "n", "status", "bound", "CPU s", "peak MB", "non-zeros", "bytes a non-zero"
    print_table((*header, "pool rows held", "of"), rows, ".1f")


def _snakemake(*arguments):
    start = time.perf_counter()
    run_python("-m", "snakemake", "--cores", CORES, *arguments)
    return time.perf_counter() - start


def main():
    measures = {f.__name__: f for f in (replay, jobs, lp_flows, memory, scaling, large)}
    parser = make_parser(__doc__, seeds=[0])
    parser.add_argument("--only", nargs="+", choices=measures, default=list(measures))
    parser.add_argument("--source", default="nrw1379", help="the Carrabs files for `large`")
    parser.add_argument("--seconds", type=float, default=600, help="the time limit for `large`")
    options = parser.parse_args()
    options.data = options.data.resolve()
    os.environ["TSPPDL_MIRROR"] = str(options.data / "tsplib")
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        init_project(Path(folder))
        for name in options.only:
            print(f"## {name}\n")
            measures[name](options)


if __name__ == "__main__":
    main()
