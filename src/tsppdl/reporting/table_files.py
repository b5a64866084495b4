"""One table in its three file formats."""

from collections.abc import Sequence
from pathlib import Path

from tsppdl.reporting.latex import to_latex
from tsppdl.reporting.markdown import to_markdown
from tsppdl.reporting.spreadsheet import Record, to_csv
from tsppdl.reporting.table import Table


def table_files(
    folder: Path, name: str, table: Table, records: Sequence[Record]
) -> dict[Path, str]:
    """The content of each file, by path."""
    return {
        folder / "tables" / f"{name}.csv": to_csv(records),
        folder / "tables" / f"{name}.tex": to_latex(table, name),
        folder / "tables" / f"{name}.md": to_markdown(table),
    }
