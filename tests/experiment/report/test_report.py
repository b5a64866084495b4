import html
import re
import subprocess
import sys

import pytest
from experiment.report.constructed import AWKWARD, case, manifest, markdown_rows, read_csv, run

from tsppdl.base.errors import InputError
from tsppdl.experiment.report.comparison_files import write_comparison
from tsppdl.experiment.report.figures.figure_files import FIGURES, write_figures
from tsppdl.experiment.report.html_report import write_report
from tsppdl.experiment.report.tables.table_files import write_further_tables

ALL_FIGURES = [*FIGURES, "forest"]
TWELVE = [*AWKWARD, "$\\frac$", *(f"s{k}" for k in range(8))]
SHAPES = {
    "one strategy on one instance": [case({"s1": run(lb=1000, cpu=0, status="integral")})],
    "twelve strategies and several seeds": [
        case({name: run(cpu=1 + k + seed) for k, name in enumerate(TWELVE)}, AWKWARD[0], seed=seed)
        for seed in range(3)
    ],
    "every run timed out": [
        case({name: run(name, lb=lb, status="time_limit") for name in ("s1", "s2")})
        for lb in (900, None)
    ],
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("shape", SHAPES)
def test_figures_and_report_cope_with(tmp_path, shape):
    path = manifest(tmp_path, SHAPES[shape])
    write_figures(path, tmp_path)
    write_comparison(path, tmp_path)
    write_report(path, tmp_path)
    for name in ALL_FIGURES:
        assert (tmp_path / "figures" / f"{name}.png").read_bytes().startswith(b"\x89PNG")
        assert b"/Type3" not in (tmp_path / "figures" / f"{name}.pdf").read_bytes()
    page = (tmp_path / "report.html").read_text("utf-8")
    links = re.findall(r'(?:src|href)="(.{1,5})', page)
    assert [link for link in links if not link.startswith("#")] == ["data:"] * len(ALL_FIGURES)
    assert "<i>" not in page
    assert all(f">{name}<" in html.unescape(page) for name in SHAPES[shape][0]["runs"])
    verdicts = {row["verdict"] for row in read_csv(tmp_path / "verdicts.csv")}
    assert verdicts == {"inconclusive", "not tested in this run"}


def test_all_three_files_carry_the_verdict_and_the_warnings(tmp_path):
    runs = {"s1": run("s1", cpu=4, wall=12), "s2": run("s2", cpu=1, notices=["a: no van"])}
    path = manifest(tmp_path, [case(runs, "grid1", generated=True)] * 10)
    with pytest.raises(InputError, match=r"forest\.png: cannot be read"):
        write_report(path, tmp_path)
    (tmp_path / "figures").mkdir()
    for name in ALL_FIGURES:
        (tmp_path / "figures" / f"{name}.png").touch()
    write_report(path, tmp_path)
    row = read_csv(tmp_path / "verdicts.csv")[1]
    assert (row["id"], row["verdict"], row["instances"]) == ("2a", "reproduced", "10")
    for file in ("report.html", "verdicts.md", "verdicts.csv"):
        text = (tmp_path / file).read_text("utf-8")
        for words in (
            "s1 32.61 s",
            "time s2 / s1: 0.250 [0.250, 0.250]",
            "maximum flows 400.0 vs 400.0",
            "wall time was 2.6 times CPU time",
            "not TSPLIB: grid1",
            "Notice: a: no van.",
        ):
            assert words in text, file


@pytest.mark.parametrize(("ratio", "marked"), [(0.5, False), (0.865, True)])
def test_a_verdict_at_its_threshold_is_marked_everywhere(tmp_path, ratio, marked):
    seconds = [ratio * 0.9, ratio / 0.9] * 20
    path = manifest(tmp_path, [case({"s1": run("s1"), "s2": run("s2", cpu=s)}) for s in seconds])
    (tmp_path / "figures").mkdir()
    for name in ALL_FIGURES:
        (tmp_path / "figures" / f"{name}.png").touch()
    write_report(path, tmp_path)
    write_further_tables(path, tmp_path)
    row = read_csv(tmp_path / "verdicts.csv")[1]
    assert (row["verdict"], row["at_threshold"]) == ("reproduced", str(marked))
    assert (tmp_path / "report.html").read_text("utf-8").count(">at its threshold<") == 2 * marked
    rows = markdown_rows(tmp_path / "verdicts.md")
    assert (rows["2a. s2 faster than s1, compiled flows"][-1] == "yes") == marked
    assert ("On claim 2" in " ".join((tmp_path / "summary.txt").read_text().split())) == marked


def test_reporting_imports_no_solver():
    modules = (f"tsppdl.experiment.report.{m}" for m in ("html_report", "tables.table_files"))
    code = f"import sys, tsppdl.formats.plots.plot, {', '.join(modules)}; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"gurobipy", "highspy", "numba", "pyomo"} & set(loaded)
