import json
import subprocess
import sys
from pathlib import Path

import pytest

import tsppdl
from tsppdl.base.source_digest import imported_files, module_file
from tsppdl.experiment.project import workflow_home

PACKAGE = Path(tsppdl.__file__).resolve().parent
RELEASED = Path(__file__).parents[1] / "stored/v1/project/results"
INSTANCE = RELEASED / "instances/clustered2_n6_seed3.pdtspl"
GRID = {"source": {"name": "grid1", "kind": "generated"}, "n": 3, "seed": 0}
JOBS = {
    "write_instance.py": [json.dumps(GRID)],
    "run_cutting_plane.py": [INSTANCE, '{"solver": "highs", "strategy": {}, "time_limit": null}'],
    "find_tour.py": [INSTANCE, "{}", "1"],
    "prove_optimum.py": [
        INSTANCE,
        RELEASED / "tours/clustered2_n6_seed3.json",
        "nesting",
        "60",
        "1",
    ],
}


@pytest.mark.parametrize("name", JOBS)
def test_a_jobs_digest_covers_every_module_that_the_job_loads(tmp_path, name):
    script = workflow_home() / "scripts" / name
    code = (
        "import os, runpy, sys; os._exit = int; sys.argv.pop(0); runpy.run_path(sys.argv[0]);"
        "print(*(m.__file__ for k, m in sys.modules.items() if k[:7] == 'tsppdl.'), sep='\\n')"
    )
    command = [sys.executable, "-c", code, script, *JOBS[name], tmp_path / "output"]
    loaded = {
        Path(line).resolve() for line in subprocess.check_output(command, text=True).splitlines()
    }
    assert PACKAGE / "formats/read.py" in loaded and (tmp_path / "output").exists()
    assert loaded - imported_files(script) == {PACKAGE / "base/__about__.py"}


def test_a_digest_covers_no_other_solver():
    folders = {
        path.parent.name
        for path in imported_files(module_file("tsppdl.solver.heuristics.memetic.search"))
    }
    assert {"memetic", "problem", "base"} <= folders
    assert not {"cuts", "annealing", "branch_and_price"} & folders


def test_every_module_is_loaded_by_an_import_that_can_be_traced():
    dynamic = [path for path in PACKAGE.rglob("*.py") if "import_module" in path.read_text()]
    # A helper of the latter imports only what the process that started it has imported.
    assert sorted(dynamic) == [
        PACKAGE / "__init__.py",
        PACKAGE / "base/compiling/precompilation.py",
    ]


@pytest.mark.parametrize("line", ["from tsppdl.moved_away import x", "import tsppdl"])
def test_an_import_that_cannot_be_traced_is_an_error(tmp_path, line):
    (tmp_path / "job.py").write_text(line)
    with pytest.raises(ImportError):
        imported_files(tmp_path / "job.py")


def test_a_logs_digest_follows_the_code_behind_it(installation):
    code = "from tsppdl.problem.provenance import provenance as p;"
    code += "print(p('tsppdl.solver.heuristics.memetic.search', {})['code_digest'])"
    digests = [installation.python(code)]
    for path in (
        "solver/heuristics/memetic/moves/recreate.py",
        "problem/distances.py",
        "problem/result.py",
        "cuts/sec.py",
    ):
        installation.edit(path, "\n\n", "\n\n\n")
        digests.append(installation.python(code))
    assert len(set(digests)) == 4 and digests[-1] == digests[-2]


def test_a_new_version_reaches_the_log_and_leaves_its_digest_alone(installation):
    code = "import tsppdl; from tsppdl.problem.provenance import provenance;"
    code += "log = provenance('tsppdl.solver.heuristics.memetic.search', {});"
    code += "print(tsppdl.__version__, log['tsppdl'], log['code_digest'])"
    digest = installation.python(code).split()[-1]
    installation.edit("base/__about__.py", tsppdl.__version__, "99.0")
    assert installation.python(code) == f"99.0 99.0 {digest}"


def test_the_citation_names_this_version():
    citation = (Path(__file__).parents[2] / "CITATION.cff").read_text()
    assert f"\nversion: {tsppdl.__version__}\n" in citation
