"""In a process of its own, where no other test has loaded a kernel."""

import subprocess
import sys
from pathlib import Path

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"

EVERYTHING = """
from dataclasses import replace
from tsppdl import check, generate_instance, solve, tour
from tsppdl.base.compiling import kernels
from tsppdl.cli.main import main

assert main(["compile"]) == 0
sought = []
kernels._KernelCache.load_overload = lambda cache, *_: sought.append(cache._name)
plain = generate_instance("clustered1", 11)
loaded = replace(plain, loads=tuple(100.0 + 71 * k for k in range(11)), capacity=1500.0)
lanes = [replace(loaded, stacks=2, stack_capacity=1000.0), replace(plain, stacks="any")]
for instance in (plain, loaded, *lanes):
    assert check(instance, solve(instance)).optimal
    assert check(instance, tour(instance, iterations=500)).holds
print(sought)
"""

SMALL_JOB = f"""
from tsppdl import read_instance, solve
from tsppdl.solver.heuristics.memetic.moves.annealing import anneal

matrix = {str(EXAMPLES / "minutes.csv")!r}
job = read_instance({str(EXAMPLES / "requests.csv")!r}, matrix=matrix, depot="Yard", capacity=1000)
print(solve(job).details["certified"], anneal.signatures)
"""


def last_line(code):
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout.splitlines()[-1]


def test_after_compile_no_solver_needs_another_kernel():
    assert last_line(EVERYTHING) == "[]"


def test_a_small_job_needs_none_of_the_heuristics_kernels():
    assert last_line(SMALL_JOB) == "True []"
