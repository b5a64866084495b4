"""Constructed logs and manifests, with every figure chosen by the test."""

import csv
import json

from tsppdl.cuts.strategies.strategy import PAPER_STRATEGIES
from tsppdl.experiment.report.tables.table_files import write_further_tables, write_paper_tables

AWKWARD = ["a_b & 50% <i>", "=1+1, $x$ {y}", "[Zürich] 東京 #\\~^|*--"]

# A search's fields, with what stopped it and how a caption says so. The last three are as the
# releases without `stopped_by` wrote them.
FAILURE = {"notices": ["a280: the search ended early, as HiGHS failed"]}
STOPS = [
    ({"stopped_by": "time_limit"}, "time_limit", "limit of 60 s on 1 of 1 instances."),
    ({"stopped_by": "gap"}, "gap", "stopped at the gap that was asked for on 1 of 1"),
    ({"stopped_by": "failure"}, "failure", "was stopped by a failure on 1 of 1"),
    ({"stopped_by": "size_limit"}, "size_limit", "size limit of its dynamic programme on 1 of 1"),
    ({"stopped_by": "precision"}, "precision", "limit of its precision on 1 of 1"),
    ({"stopped_by": "interrupt"}, "interrupt", "was interrupted on 1 of 1"),
    ({"interrupted": False}, "time_limit", "limit of 60 s on 1 of 1 instances."),
    ({"interrupted": True}, "interrupt", "was interrupted on 1 of 1"),
    (FAILURE, "failure", "was stopped by a failure on 1 of 1"),
]


def log(kind, status, lb, ub, cpu, *, wall=None, digest="d", code="c", parameters=(), **fields):
    return {
        "format_version": 1,
        "kind": kind,
        "status": status,
        "lower_bound": lb,
        "upper_bound": ub,
        "cpu_seconds": cpu,
        "wall_seconds": cpu if wall is None else wall,
        "instance": {"digest": digest},
        "parameters": {"time_limit": 60, **dict(parameters)},
        "provenance": {
            "tsppdl": "1.0",
            "code_digest": code,
            "python": "3.11",
            "libraries": {"engine": "2.0"},
            "system": "Linux",
            "processor": "Z80",
            "cores": 4,
        },
        **fields,
    }


def run(like="s1", lb=900, cpu=1.0, status="converged", *, cuts=(), change=(), **options):
    cuts = {"sec": 10, "prec": 6, "lifo": 4} | dict(cuts)
    shares = {"build": 0.1, "lp": 0.4, "rows": 0.1, "pool": 0.1, "separation": 0.2, "other": 0.1}
    steps = [] if lb is None else [(cpu / 4, lb * 0.8), (cpu, lb)]
    solver = options.pop("solver", "gurobi")
    if reference := options.pop("reference", 0.1):
        options["reference_seconds"] = [reference] * 2
    return log(
        "bound",
        status,
        lb,
        lb if status == "integral" else None,
        cpu,
        parameters={"solver": solver, "strategy": PAPER_STRATEGIES[like].to_dict() | dict(change)},
        iterations=7,
        cuts=cuts,
        lp_solves=21,
        pool_solves=5,
        pool_rows=30,
        max_flows=400,
        simplex_iterations=90,
        seconds_in={phase: share * cpu for phase, share in shares.items()},
        bound_by_solve=steps,
        **options,
    )


def solve(lb=1000, ub=1000, cpu=2.0, root=980, nodes=3, **fields):
    status = "optimal" if lb == ub else "time_limit"
    return log("solve", status, lb, ub, cpu, root_bound=root, nodes=nodes, **fields)


def case(
    runs, name="a280", n=9, seed=0, ub=1000, exact=(), unverified=(), generated=False, control=None
):
    return ({"control": control} if control else {}) | {
        "name": name,
        "n": n,
        "seed": seed,
        "generated": generated,
        "tour": log("tour", "feasible", None, ub, 0.5),
        "check": {"bounds": len(runs), "tours": 1, "unverified": dict(unverified)},
        "runs": runs,
        "exact": dict(exact),
    }


def manifest(folder, cases, variants=(), **fields):
    """Stores the cases' logs, and returns the path of their manifest."""
    folder = folder / "logs"
    folder.mkdir(exist_ok=True)
    count = 0

    def store(content):
        nonlocal count
        count += 1
        (folder / f"{count}.json").write_text(json.dumps(content))
        return str(folder / f"{count}.json")

    instances = [
        entry
        | {"id": f"case{k}"}
        | {part: store(entry[part]) for part in ("tour", "check", "control") if part in entry}
        | {part: {key: store(v) for key, v in entry[part].items()} for part in ("runs", "exact")}
        for k, entry in enumerate(cases)
    ]
    strategies = [name for name in cases[0]["runs"] if name not in variants]
    content = {"instances": instances, "strategies": strategies, "variants": list(variants)}
    return store(content | {"stand_ins": {}, "jobs": 1} | fields)


def write_tables(path, folder):
    write_paper_tables(path, folder)
    write_further_tables(path, folder)


def read_csv(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def markdown_rows(path):
    """The cells of the file's tables, by the first cell of each row, without bold marks."""
    lines = [line for line in path.read_text("utf-8").splitlines() if line.startswith("| ")]
    rows = [[cell.strip().replace("**", "") for cell in line[1:-1].split(" | ")] for line in lines]
    return {row[0]: row[1:] for row in rows}
