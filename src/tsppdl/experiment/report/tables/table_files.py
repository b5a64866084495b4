"""This module writes the result tables, runs.csv and the console summary."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from tsppdl.base.atomic import write_atomically
from tsppdl.base.text import FilePath
from tsppdl.experiment.report.data.experiment import load_experiment, load_strategy_experiment
from tsppdl.experiment.report.rendering.latex import latex_document, to_latex
from tsppdl.experiment.report.rendering.markdown import to_markdown
from tsppdl.experiment.report.rendering.table import Table
from tsppdl.experiment.report.tables.benchmark_table import (
    benchmark_records,
    benchmark_table,
    read_checked_solve,
)
from tsppdl.experiment.report.tables.method_table import method_records, method_table, methods_of
from tsppdl.experiment.report.tables.optimum_table import optimum_records, optimum_table
from tsppdl.experiment.report.tables.run_records import run_records
from tsppdl.experiment.report.tables.strategy_tables import (
    cut_records,
    cut_table,
    gap_records,
    gap_table,
    lp_flow_table,
)
from tsppdl.experiment.report.tables.summary import (
    console_summary,
    files_summary,
    paper_tables_summary,
)
from tsppdl.formats.csv_writer import Record, to_csv


def write_paper_tables(manifest: FilePath, folder: FilePath) -> None:
    """Write Tables 1 and 2, and their summary."""
    experiment, folder = load_strategy_experiment(manifest), Path(folder)
    # Everything is built first, so that a fault leaves no mixture of old and new tables.
    files = {
        **in_three_formats(folder, "table1", gap_table(experiment), gap_records(experiment)),
        **in_three_formats(folder, "table2", cut_table(experiment), cut_records(experiment)),
    }
    summary = paper_tables_summary(experiment, list(files))
    write_all(files | {folder / "tables" / "summary.txt": summary})


def write_further_tables(manifest: FilePath, folder: FilePath) -> None:
    experiment, folder = load_strategy_experiment(manifest, with_control=True), Path(folder)
    files = {
        **in_three_formats(folder, "table1_lp_flows", *lp_flow_table(experiment)),
        **in_three_formats(
            folder, "table3", optimum_table(experiment), optimum_records(experiment)
        ),
        folder / "tables" / "tables.tex": latex_document(
            ["table1", "table2", "table3", "table1_lp_flows", "comparison"]
        ),
        folder / "runs.csv": to_csv(run_records(experiment)),
        folder / "summary.txt": console_summary(experiment, folder),
    }
    write_all(files)


def write_methods(manifest: FilePath, folder: FilePath) -> None:
    experiment = load_experiment(manifest)
    methods = methods_of(experiment, manifest)
    table, records = method_table(experiment, methods), method_records(experiment, methods)
    _write_with_summary(Path(folder), "methods", table, records)


def write_benchmark(checks: Sequence[FilePath], folder: FilePath) -> None:
    solves = [read_checked_solve(path) for path in checks]
    table, records = benchmark_table(solves), benchmark_records(solves)
    _write_with_summary(Path(folder), "benchmark", table, records)


def _write_with_summary(folder: Path, name: str, table: Table, records: Sequence[Record]) -> None:
    files = in_three_formats(folder, name, table, records)
    write_all(files | {folder / name / "summary.txt": files_summary(table.caveats, list(files))})


def write_all(files: Mapping[Path, str]) -> None:
    for path, content in files.items():
        write_atomically(path, content)


def in_three_formats(
    folder: Path, name: str, table: Table, records: Sequence[Record]
) -> dict[Path, str]:
    """Return the content of the table's CSV, LaTeX and Markdown files, by path."""
    return {
        folder / "tables" / f"{name}.csv": to_csv(records),
        folder / "tables" / f"{name}.tex": to_latex(table, name),
        folder / "tables" / f"{name}.md": to_markdown(table),
    }
