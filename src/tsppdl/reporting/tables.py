"""Writes Tables 1 to 3, the tidy table of runs, and the console summary."""

from pathlib import Path

from tsppdl.atomic import write_atomically
from tsppdl.reporting.experiment import load_strategy_experiment
from tsppdl.reporting.latex import latex_document
from tsppdl.reporting.optimum_table import optimum_records, optimum_table
from tsppdl.reporting.run_records import run_records
from tsppdl.reporting.spreadsheet import to_csv
from tsppdl.reporting.strategy_tables import cut_records, cut_table, gap_records, gap_table
from tsppdl.reporting.summary import console_summary
from tsppdl.reporting.table_files import table_files
from tsppdl.text import FilePath


def write_tables(manifest: FilePath, folder: FilePath) -> None:
    experiment, folder = load_strategy_experiment(manifest), Path(folder)
    # Everything is built first, so that a fault leaves no mixture of old and new tables.
    files = {
        **table_files(folder, "table1", gap_table(experiment), gap_records(experiment)),
        **table_files(folder, "table2", cut_table(experiment), cut_records(experiment)),
        **table_files(folder, "table3", optimum_table(experiment), optimum_records(experiment)),
        folder / "tables" / "tables.tex": latex_document(["table1", "table2", "table3"]),
        folder / "runs.csv": to_csv(run_records(experiment)),
        folder / "summary.txt": console_summary(experiment),
    }
    for path, content in files.items():
        write_atomically(path, content)
