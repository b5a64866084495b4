"""This module recognises tables. Every pipeline job calls it, so it imports readers lazily."""

import re
from typing import TYPE_CHECKING

from tsppdl.base.text import FilePath, TextFile, is_archive, read_bytes
from tsppdl.formats.sheets.options import TableOptions

if TYPE_CHECKING:
    from tsppdl.formats.sheets.files.workbook import Workbook

_TABLE_SUFFIX = re.compile(r"\.[ct]sv(\.gz)?$", re.IGNORECASE)
_TSPLIB_KEYWORD = re.compile(r"^ *(DIMENSION\s*[:=]|\w+_SECTION\s*$)", re.IGNORECASE | re.MULTILINE)


def open_source(path: FilePath, encoding: str | None) -> "TextFile | Workbook":
    data = read_bytes(path)
    if not is_archive(data):
        return TextFile(data, path, encoding)
    from tsppdl.formats.sheets.files.workbook import Workbook

    return Workbook(data, path)


def is_table(file: TextFile, options: TableOptions) -> bool:
    """Return whether a file is a table, or is JSON, which `read_table` refuses with a reason."""
    if _TABLE_SUFFIX.search(str(file.path)):
        return True
    if _TSPLIB_KEYWORD.search(file.start):
        return False
    from tsppdl.formats.sheets.files.csv_file import csv_grids
    from tsppdl.formats.sheets.header import find_header
    from tsppdl.formats.sheets.matrices.osrm import is_json

    if is_json(file):
        return True
    grids = csv_grids(file)
    return any(find_header(grids, options.columns, by_place=each) for each in (False, True))
