"""Each script of benchmarks/ runs at a tiny size, and prints the figures of its page."""

import re
import subprocess
import sys
from importlib.util import find_spec
from typing import NamedTuple

import pytest
from common.public_files import REPOSITORY
from support import data_folder, require_public

from tsppdl.cli.compile_all import compile_all

FOLDER = REPOSITORY / "benchmarks"
ONE_SMALL = "--sources a280 --requests 4 --seeds 0"
ONE_CARRABS = "--sources nrw1379 --vertices 25"
SLOW = (
    "confirm_references",
    "default_run",
    "fair_times",
    "job_memory",
    "kills",
    "stacks",
    "start_up",
)
TINY_CONFIG = """
instances: {sources: [a280], requests: [4]}
strategies: {s2: null, s3: null, s4: null, s5: null}
variants: null
"""


class Run(NamedTuple):
    """`expected` is a pattern of the output, once its runs of white space are single spaces."""

    script: str
    arguments: str
    expected: str
    needs_data: bool = True
    needs_module: str | None = None
    public_files: tuple[str, ...] = ()


RUNS = [
    Run(
        "beside_release",
        f"{sys.executable} --only solve-stacks tour --seeds 1 --scale 0.2",
        r"solve-stacks \| 9 \| 9 \| 9 \|.* tour \| 9 \|",
        needs_data=False,
    ),
    Run(
        "calls",
        "--plans 1",
        r"solve \| 1 \| [01] \| 0 \|.* tour \| 1 \| [01] \| 0 \|",
        needs_data=False,
    ),
    Run(
        "capacity",
        f"{ONE_CARRABS} --tour-seconds 0.05",
        r"25 \| kilograms \| 1 \|.* on \d of 2 .* \| no \| 1 \|",
    ),
    Run(
        "confirm_references",
        "--names grid2_n12 d15112",
        r"with_pool is 16483.7955 .* d15112: best_tour is 104496",
        needs_module="ortools",
    ),
    Run(
        "days",
        "--only li_lim potvin_bengio --first 1 --scale 0.05",
        r"\| 1 \| 1 \| .* \| 0 \| 0 \| 0 \| .* \| 1 \| 1 \| .* \| 0 \| 1 \|",
        needs_data=False,
        public_files=("windows/li_lim/lc101.txt", "windows/tsptw/best_known.txt"),
    ),
    Run(
        "no_rule",
        "--names KROA199A --seeds 0 --scale 0.01",
        r"KROA199A \| 99 \| \d",
        needs_data=False,
        public_files=("no_rule/best_known.csv",),
    ),
    Run("cut_classes", ONE_SMALL, r"pi, sigma, order \| .* s2 takes \d\.\d\d times"),
    Run(
        "cvrp",
        "--names P-n16-k8 --scale 0.02",
        r"PyVRP .* P-n16-k8 \| 450 \| \d+ .* certified bound .* P-n16-k8 \| \d+ ",
        needs_module="pyvrp",
    ),
    Run("default_run", "--configfile tiny.yaml", r"CPU s .* \| 1 \| \d+ \| \d+ \|"),
    Run(
        "exact_solve",
        f"{ONE_SMALL} --kind-requests 4",
        r"the experiment \| 1 \|.* one-way costs \| 3 \|.* lazy-lifo, 4 requests \| 1 \|",
    ),
    Run("fair_times", f"{ONE_SMALL} --trials 2", r"idle \| computing \|.* \| \d of 2 \| 0 \|"),
    Run("job_memory", "--requests 4", r"solve \| 4 \| \d+ \| \d+ \|", needs_data=False),
    Run("kills", f"{ONE_CARRABS} --kills 1", r"work lost .* \| \d+ \| \d+ \| [01] \|"),
    Run(
        "learned_set",
        "optima --table optima.csv --vertices 21 --count 2",
        r"\| 21 \| 2 \| \d\.\d{4} \| 5.5390 \|",
        needs_data=False,
    ),
    Run(
        "learned_set",
        "times --vertices 21 --count 1 --tour-seconds 0.05",
        r"above the optimum.* \| 21 \| 1 \|",
        needs_data=False,
    ),
    Run("readers", "--places 10", r"32 places against 10 take [\d.]+ times", needs_data=False),
    Run("records", "--vertices 25 51 75 101", r"24 of 24 tours .* 24 are optimal"),
    Run(
        "stacks",
        "--only double12 dumitrescu tours --first 1 --scale 0.005",
        r"double12 \| 1 of 1 .* dumitrescu \| 1 of 1 .* \| 66 \| 0.30 \|",
        public_files=("stacks/petersen/R00p.tsp", "stacks/dumitrescu/prob5a.txt"),
    ),
    Run("start_up", "--only warm", r"once it has run \| \d", needs_data=False),
    Run("strategy_search", ONE_SMALL, r"112 settings .* \{\"select\""),
    Run("strategy_search", f"{ONE_SMALL} --confirm", r"LP solves .* s6 \| \d+ \|"),
    Run("tailing_off", ONE_SMALL, r"5 traces .* \| 10 \| 0.0001 \| 0 \| 0 \|"),
    Run("threads", "--requests 4", r"\| tour \|.* in all .*\| tree \|.* in all", needs_data=False),
    Run(
        "tour_ortools",
        f"{ONE_CARRABS} --loads mixed --seconds 1",
        r"on \d of 1 .* \| 25 \| by -?\d+% to -?\d+% \|",
        needs_module="ortools",
    ),
    Run(
        "van",
        "--only shapes --scale 0.15",
        r"4 \| a grid \| kilograms .* optimal",
        needs_data=False,
    ),
    Run("tour_quality", f"{ONE_CARRABS} --seconds 0.05", r"above the optimum by \| \d+\.\d\d% \|"),
]


@pytest.fixture(scope="module")
def compiled_kernels():
    """Each process of a script would otherwise compile them for itself."""
    compile_all()


def test_each_script_is_run_here_and_is_listed_in_the_manual():
    scripts = {path.stem for path in FOLDER.glob("*.py")}
    manual = (REPOSITORY / "docs" / "performance.md").read_text(encoding="utf-8")
    assert {run.script for run in RUNS} == scripts
    assert set(re.findall(r"benchmarks/(\w+)\.py", manual)) == scripts


def as_parameter(run):
    marks = [pytest.mark.slow] if run.script in SLOW else []
    return pytest.param(run, id=run.script, marks=marks)


@pytest.mark.parametrize("run", list(map(as_parameter, RUNS)))
def test_a_script_prints_its_figures(run, tmp_path, monkeypatch, compiled_kernels):
    if run.needs_module and find_spec(run.needs_module) is None:
        pytest.skip(f"{run.needs_module} is not installed; it is in the extra `benchmarks`")
    require_public(*run.public_files)
    if run.needs_data:
        monkeypatch.setenv("TSPPDL_TEST_DATA", str(data_folder()))
    (tmp_path / "tiny.yaml").write_text(TINY_CONFIG)
    command = [sys.executable, FOLDER / f"{run.script}.py", *run.arguments.split()]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    assert re.search(run.expected, " ".join(done.stdout.split())), done.stdout
