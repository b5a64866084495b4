import re
import shutil
import subprocess

import pytest
from experiment.report.constructed import AWKWARD, case, manifest, run, solve, write_tables

from tsppdl.experiment.report.comparison_files import write_comparison
from tsppdl.experiment.report.rendering.latex_text import escape


@pytest.mark.parametrize(
    ("text", "latex"),
    [
        ("a_b & 5% <x", r"a\_b \& 5\% $<$x"),
        ("Sa\u0303o Lu\u00eds", r"S\~{a}o Lu\'{\i}s"),
        ("a--b", "a-{}-b"),
        ("東", "{[}U+6771{]}"),
    ],
)
def test_escape(text, latex):
    assert escape(text) == latex


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
@pytest.mark.parametrize(("strategies", "rows"), [(1, 1), (5, 45), (12, 225)])
def test_tables_compile_fit_the_page_and_lose_no_cell(tmp_path, strategies, rows):
    names = [*AWKWARD, *(f"s{k}" for k in range(9))][:strategies]
    runs = {name: run(lb=123456, cpu=987.65, cuts={"sec": 4321}) for name in names}
    exact = {"nesting": solve(234567, 234567)}
    cases = [
        case(runs, AWKWARD[k % 3], seed=k // 45, ub=234567, exact=exact, generated=True)
        for k in range(rows)
    ]
    path = manifest(tmp_path, cases, stand_ins={"a280": "grid1"})
    write_tables(path, tmp_path)
    write_comparison(path, tmp_path)
    folder = tmp_path / "tables"
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "tables.tex"]
    compiled = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert compiled.returncode == 0, compiled.stdout
    transcript = (folder / "tables.log").read_text("latin-1")
    assert not re.findall("Overfull.*|Float too large.*|Missing character.*", transcript)
    # Each strategy has one cell in every row, and one mean.
    assert (folder / "table1.tex").read_text().count("987.65") == strategies * (rows + 1)
    assert (folder / "table2.tex").read_text().count("4321") == strategies * (rows + 1)
