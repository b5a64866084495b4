"""This module builds an instance from a table of requests and, if it names places, a matrix."""

from collections.abc import Sequence
from pathlib import Path

from tsppdl.base.errors import InputError
from tsppdl.base.text import FilePath, TextFile
from tsppdl.formats.cargo import Cargo
from tsppdl.formats.sheets.files.csv_file import NOT_UTF8, csv_grids
from tsppdl.formats.sheets.files.workbook import Workbook
from tsppdl.formats.sheets.grid import Grid, Row
from tsppdl.formats.sheets.matrices.layouts import could_be_matrix, is_cost_title, read_matrix
from tsppdl.formats.sheets.matrices.matrix import Matrix
from tsppdl.formats.sheets.matrices.osrm import OsrmTable, is_json
from tsppdl.formats.sheets.options import MATRIX_ROLES, TableOptions
from tsppdl.formats.sheets.recognition import open_source
from tsppdl.formats.sheets.requests.cargo_titles import stated_capacity
from tsppdl.formats.sheets.requests.header import Header, find_header
from tsppdl.formats.sheets.requests.other_layouts import why_no_header
from tsppdl.formats.sheets.requests.request_table import RequestTable
from tsppdl.formats.sheets.sheet_choice import SheetChoice
from tsppdl.formats.tsplib.neighbours import refuse_neighbour_layout
from tsppdl.formats.tsplib.sites import name_from_path
from tsppdl.problem.instance import Instance

TableSource = TextFile | Workbook


def read_table(
    source: TableSource, matrix_path: FilePath | None, options: TableOptions
) -> tuple[Instance, Cargo]:
    matrix_source = None
    if matrix_path is not None:
        is_same = Path(matrix_path).resolve() == Path(source.path).resolve()
        matrix_source = source if is_same else open_source(matrix_path, options.encoding)
    try:
        return _read(source, matrix_source, options)
    except InputError as error:
        # A wrong code page shows as a header or a place that is not found.
        for file in (source, matrix_source):
            is_guessed = isinstance(file, TextFile) and file.is_guessed
            if file and is_guessed and not error.cause.isascii():
                cause = f"{error.cause}. {file.path} {NOT_UTF8}"
                raise InputError(cause, error.path, error.line) from None
        raise


def _read(
    source: TableSource, matrix_source: TableSource | None, options: TableOptions
) -> tuple[Instance, Cargo]:
    files = dict.fromkeys([source, matrix_source])
    sheets = SheetChoice(options.sheets, [file for file in files if isinstance(file, Workbook)])
    header = _request_header(source, sheets, matrix_source, options)
    table = RequestTable(name_from_path(source.path), header, options)
    if header.axes:
        _refuse_flags_of_a_matrix(source.path, options)
        instance, cargo = table.between_coordinates()
    else:
        wanted = table.place_names() | set(filter(None, [options.depot, options.end]))
        matrix = _matrix(matrix_source or source, sheets, wanted, options)
        instance, cargo = table.between_places(matrix)
    sheets.require_names_used()
    if options.capacity is None and cargo.capacity is None:
        others = sheets.left_out(source) if isinstance(source, Workbook) else []
        _refuse_capacity_in(header.grid.rows_above(header.line))
        for sheet in others:
            if not find_header([sheet.grid], options.columns, by_place=not header.axes):
                _refuse_capacity_in(sheet.grid.first_rows)
    return instance.noting(sheets.notices()), cargo


def _request_header(
    source: TableSource,
    sheets: SheetChoice,
    matrix_source: TableSource | None,
    options: TableOptions,
) -> Header:
    by_place = matrix_source is not None
    # A workbook with several sheets may hold its own matrix.
    may_have_matrix = isinstance(source, Workbook) and len(source.sheets) > 1

    def header_of(grids: Sequence[Grid]) -> Header | None:
        header = None
        if not by_place and not (may_have_matrix and options.depot):
            header = find_header(grids, options.columns, by_place=False)
        if header is None and (by_place or may_have_matrix):
            header = find_header(grids, options.columns, by_place=True)
        return header

    def is_no_list_of_arcs(grid: Grid) -> bool:
        header = header_of([grid])
        if header is None or not (header.has_site("pickup") and header.has_site("delivery")):
            return False
        is_named = header.columns("name") or header.axes
        return bool(is_named) or not any(map(is_cost_title, header.titles))

    if isinstance(source, Workbook):
        tests = (is_no_list_of_arcs, lambda grid: header_of([grid]) is not None)
        grids = [
            sheets.choose(source, "requests", *tests, is_shared=matrix_source in (None, source))
        ]
    elif is_json(source):
        raise InputError(
            "is JSON, which is not read as requests; they must be a CSV file, an .xlsx workbook "
            "or a PDTSPL file, and only --matrix takes JSON, from OSRM's table service",
            source.path,
            1,
        )
    else:
        grids = csv_grids(source)
    if header := header_of(grids):
        return header
    if isinstance(source, TextFile):
        refuse_neighbour_layout(source.start, source.path)
    raise why_no_header(grids, options, by_place=by_place)


def _matrix(
    source: TableSource, sheets: SheetChoice, wanted: set[str], options: TableOptions
) -> Matrix:
    if isinstance(source, Workbook):
        grids = [sheets.choose(source, "matrix", lambda g: could_be_matrix(g, wanted, options))]
    elif is_json(source):
        return OsrmTable(source, options)
    else:
        grids = csv_grids(source)
    matrix = read_matrix(grids, wanted, options)
    matrix.notices += grids[0].notices
    return matrix


def _refuse_flags_of_a_matrix(path: FilePath, options: TableOptions) -> None:
    if options.depot is not None:
        raise InputError("a depot is named, but no matrix of places: give --matrix too", path)
    if options.end is not None:
        raise InputError(
            "--end names a place of a matrix; with coordinates, add a row named `end` that has "
            "one site",
            path,
        )
    for role in MATRIX_ROLES:
        if role in options.columns:
            raise InputError(f"--column {role} is for a matrix, and there is no --matrix", path)


def _refuse_capacity_in(rows: Sequence[Row]) -> None:
    if row := stated_capacity(rows):
        raise row.line.error(
            "this seems to state a capacity, which is read only from a column of the requests; "
            "give it with --capacity, or give --capacity none"
        )
