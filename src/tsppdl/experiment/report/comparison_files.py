"""This module writes the comparison with the baseline: a table, two figures and a summary."""

from pathlib import Path

from tsppdl.base.text import FilePath
from tsppdl.experiment.report.baseline.contrasts import contrasts
from tsppdl.experiment.report.data.experiment import load_strategy_experiment
from tsppdl.experiment.report.figures.figure_files import write_comparison_figures
from tsppdl.experiment.report.tables.comparison_table import comparison_records, comparison_table
from tsppdl.experiment.report.tables.summary import comparison_summary
from tsppdl.experiment.report.tables.table_files import in_three_formats, write_all


def write_comparison(manifest: FilePath, folder: FilePath) -> None:
    experiment = load_strategy_experiment(manifest, with_control=True)
    folder = Path(folder)
    found = contrasts(experiment)
    table = comparison_table(experiment, found)
    files = in_three_formats(folder, "comparison", table, comparison_records(experiment, found))
    figures = write_comparison_figures(experiment, found, folder)
    summary = comparison_summary(experiment, found, [*files, *figures])
    write_all(files | {folder / "compare" / "summary.txt": summary})
