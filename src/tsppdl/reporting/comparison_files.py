"""Writes the comparison with the baseline: its table, its two figures and its summary."""

from pathlib import Path

from tsppdl.base.text import FilePath
from tsppdl.reporting.baseline.contrasts import contrasts
from tsppdl.reporting.data.experiment import load_strategy_experiment
from tsppdl.reporting.figures.figure_files import write_comparison_figures
from tsppdl.reporting.tables.comparison_table import comparison_records, comparison_table
from tsppdl.reporting.tables.summary import comparison_summary
from tsppdl.reporting.tables.table_files import in_three_formats, write_all


def write_comparison(manifest: FilePath, folder: FilePath) -> None:
    experiment = load_strategy_experiment(manifest, with_control=True)
    folder = Path(folder)
    found = contrasts(experiment)
    table = comparison_table(experiment, found)
    files = in_three_formats(folder, "comparison", table, comparison_records(experiment, found))
    figures = write_comparison_figures(experiment, found, folder)
    summary = comparison_summary(experiment, found, [*files, *figures])
    write_all(files | {folder / "compare" / "summary.txt": summary})
