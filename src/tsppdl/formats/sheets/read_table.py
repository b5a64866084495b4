"""This module builds an instance from a table of requests and, if it names places, a matrix."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from tsppdl.base.errors import InputError
from tsppdl.base.text import FilePath, TextFile
from tsppdl.formats.cargo import Cargo
from tsppdl.formats.fields import Line
from tsppdl.formats.from_matrix import among_stops
from tsppdl.formats.sheets.files.csv_file import NOT_UTF8, csv_grids
from tsppdl.formats.sheets.files.workbook import Workbook
from tsppdl.formats.sheets.grid import FIRST_ROWS, Grid, LayoutError
from tsppdl.formats.sheets.header import Header, find_header
from tsppdl.formats.sheets.matrices.arc_columns import find_arcs, is_cost_header, is_edge_weight
from tsppdl.formats.sheets.matrices.arc_list import ArcList
from tsppdl.formats.sheets.matrices.frames import find_frame
from tsppdl.formats.sheets.matrices.matrix import Matrix
from tsppdl.formats.sheets.matrices.osrm import OsrmTable, is_json
from tsppdl.formats.sheets.matrices.place_list import PlaceList, find_place_list, points_as_places
from tsppdl.formats.sheets.matrices.square import SquareMatrix
from tsppdl.formats.sheets.options import MATRIX_ROLES, TableOptions
from tsppdl.formats.sheets.recognition import open_source
from tsppdl.formats.sheets.requests.other_layouts import why_no_costs, why_no_header
from tsppdl.formats.sheets.requests.request_table import RequestTable
from tsppdl.formats.sheets.sheet_choice import SheetChoice
from tsppdl.formats.sheets.table import SheetTable
from tsppdl.formats.sheets.times.table_day import TableRows, with_table_times
from tsppdl.formats.sheets.values.headers import header_key, measure_of, quoted_list
from tsppdl.formats.sheets.values.places import place_keys
from tsppdl.formats.stated_day import Travel, travel_from_costs, unit_of_matrix
from tsppdl.formats.tsplib.neighbours import refuse_neighbour_layout
from tsppdl.formats.tsplib.sites import name_from_path
from tsppdl.formats.units import LOAD_MEASURES
from tsppdl.problem.instance import Instance

TableSource = TextFile | Workbook


def read_table(
    source: TableSource, matrix_path: FilePath | None, options: TableOptions
) -> tuple[Instance, Cargo]:
    """Read the requests in `source`, with the costs from there or from `matrix_path`."""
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
    times_sheet = sheets.set_aside(options.day.times)
    name = name_from_path(source.path)
    grids = _request_grids(source, sheets, matrix_source in (None, source), options)
    located = None if matrix_source else find_header(grids, options.columns, by_place=False)
    named = find_header(grids, options.columns, by_place=True)
    may_have_matrix = bool(matrix_source or sheets.left_out(source))
    matrix = None
    # A table with both names and coordinates uses a matrix only if the depot is given by name.
    if named and (not located or (may_have_matrix and options.depot)):
        table = RequestTable(name, named, options)
        cells = table.place_cells()
        wanted = place_keys(cell.text for cell in cells)
        if may_have_matrix:
            matrix = _matrix(matrix_source or source, sheets, named, wanted, options)
        if not located and not (matrix := matrix or points_as_places(cells, named.table)):
            others = [sheet.name for sheet in sheets.left_out(source)]
            raise why_no_costs(named, {cell.text for cell in cells}, others)
    spare = [sheet.grid for sheet in sheets.left_out(source)]
    notes = [row for grid in spare if not _any_header(grid, options) for row in grid.first_rows]
    if matrix:
        atlas = next(filter(None, (find_place_list(grid, wanted, options) for grid in spare)), None)
        instance, cargo = table.between_places(matrix, atlas, notes)
        if atlas and instance.coordinates is not None:
            sheets.use(atlas.where.path)
    elif located:
        if roles := [role for role in MATRIX_ROLES if role in options.columns]:
            raise InputError(f"--column {roles[0]} is for a matrix, and there is none", source.path)
        table = RequestTable(name, located, options)
        instance, cargo = table.between_coordinates(notes)
    else:
        if isinstance(source, TextFile):
            refuse_neighbour_layout(source.start, source.path)
        raise why_no_header(grids, options, by_place=matrix_source is not None)
    sheets.require_names_used()

    def travel() -> Travel:
        day = options.day
        if times_sheet and day.speed is None:
            return _travel(instance, [times_sheet], options)
        if day.times is not None:
            return read_travel(instance, day.times, options)
        is_time = measure_of(f"in {instance.reading.unit_of_costs}") == "time"
        if matrix and matrix.time_column() and day.speed is None and not is_time:
            return read_travel(instance, (matrix_source or source).path, options)
        where = None if matrix is None or isinstance(matrix, PlaceList) else matrix.where.path
        return travel_from_costs(instance, day.speed, where, source.path)

    rows = TableRows(*table.rows())
    timed = with_table_times(instance, rows, options.day, options.decimal, travel)
    return timed.noting(sheets.notices()), cargo


def read_travel(instance: Instance, path: FilePath, options: TableOptions) -> Travel:
    """Read the travel times between an instance's places, or else its nodes, from a matrix."""
    source = open_source(path, options.encoding)
    if isinstance(source, TextFile):
        return _travel(instance, source if is_json(source) else csv_grids(source), options)
    wanted = place_keys(_place_names(instance))
    grids = [sheet.grid for sheet in source.sheets if not sheet.is_hidden]
    squares = [grid for grid in grids if find_frame(grid, wanted)]
    if len(grids := squares or grids) != 1:
        raise InputError(
            "does not have exactly one sheet that could hold the travel times; --times also takes "
            "the name of a sheet in the workbook of the requests or of the costs",
            path,
        )
    return _travel(instance, grids, options)


def _place_names(instance: Instance) -> Sequence[str]:
    if instance.names and all(instance.names.places):
        return instance.names.places
    return list(map(str, instance.nodes))


def _travel(instance: Instance, source: TextFile | Sequence[Grid], options: TableOptions) -> Travel:
    names = _place_names(instance)
    options = replace(options, columns={})  # those are for the matrix of costs
    matrix: Matrix
    if isinstance(source, TextFile):
        column = OsrmTable(source, options).time_column() or "durations"
        matrix = OsrmTable(source, replace(options, columns={"cost": column}))
    else:
        matrix = _recognised(source, place_keys(names), _for_times(source, names, options))
    if matrix.is_numbered and not (instance.names and names is instance.names.places):
        nodes = sorted(set(instance.nodes))
        names = [str(nodes.index(node)) for node in instance.nodes]
    places = [matrix.place(matrix.where._replace(text=name)) for name in names]
    distinct = sorted(set(places))
    values, reading = matrix.costs(distinct)
    unit, notices = unit_of_matrix(reading.unit_of_costs, matrix.where.path)
    if isinstance(matrix, PlaceList) or (unit and unit.measure != "time"):
        raise matrix.where.error("expected travel times, and found distances or prices")
    values, _ = among_stops(values, list(map(distinct.index, places)), distinct)
    notices += [each for each in matrix.notices if each not in instance.notices]
    return Travel(values, unit, str(matrix.where.path), notices)


def _for_times(grids: Sequence[Grid], names: Sequence[str], options: TableOptions) -> TableOptions:
    """Return options that choose the column of times, if a list of arcs has just one."""
    for grid in grids:
        if arcs := find_arcs(grid, place_keys(names), options):
            headers = [arcs.table.headers[column] for column in arcs.cost_columns()]
            times = [header for header in headers if measure_of(header) == "time"]
            return replace(options, columns={"cost": times[0]}) if len(times) == 1 else options
    return options


def _any_header(grid: Grid, options: TableOptions) -> Header | None:
    by_coordinates = find_header([grid], options.columns, by_place=False)
    return by_coordinates or find_header([grid], options.columns, by_place=True)


def _request_grids(
    source: TableSource, sheets: SheetChoice, is_shared: bool, options: TableOptions
) -> list[Grid]:
    def is_no_list_of_arcs(grid: Grid) -> bool:
        header = _any_header(grid, options)
        if header is None or not (header.has_site("pickup") and header.has_site("delivery")):
            return False
        labels = {row.cells[0] for row in grid.first_rows_below(header.table.line)}
        if len(header.table.headers) > 2 and labels.issuperset(header.table.headers[1:FIRST_ROWS]):
            return False  # a square matrix, with places such as Start and End
        is_named = header.columns("name") or header.axes
        return bool(is_named) or not any(map(is_cost_header, header.table.headers))

    if isinstance(source, Workbook):
        tests = (is_no_list_of_arcs, lambda grid: _any_header(grid, options))
        grid = sheets.choose(source, "requests", *tests, is_shared=is_shared)
        return [grid or source.sheets[0].grid]
    if is_json(source):
        raise LayoutError(
            "is JSON, which is not read as requests; they must be a CSV file, an .xlsx workbook "
            "or a PDTSPL file, and only --matrix takes JSON, from OSRM's table service",
            Line(source.path, 1, ""),
        )
    return csv_grids(source)


def _matrix(
    source: TableSource,
    sheets: SheetChoice,
    header: Header,
    wanted: set[str],
    options: TableOptions,
) -> Matrix | None:
    """Return the costs between the wanted places, or None if the requests' own file has none."""
    if isinstance(source, TextFile):
        return (
            OsrmTable(source, options)
            if is_json(source)
            else _recognised(csv_grids(source), wanted, options)
        )
    has_costs = partial(_has_costs, requests=header.table, wanted=wanted, options=options)
    has_places = partial(find_place_list, wanted=wanted, options=options)
    grid = sheets.choose(source, "matrix", has_costs, has_places)
    if grid is None and str(header.table.line.path).startswith(f"{source.path}["):
        return None
    return _recognised([grid or source.sheets[0].grid], wanted, options)


def _has_costs(grid: Grid, requests: SheetTable, wanted: set[str], options: TableOptions) -> bool:
    """Return whether a sheet has costs. Another day's orders have the requests' own headers."""
    if (arcs := find_arcs(grid, wanted, options)) is None:
        return find_frame(grid, wanted) is not None
    table = arcs.table
    own = [table.headers[k] for k in arcs.cost_columns() if table.keys[k] not in requests.keys]
    loads = {header_key(text) for text in table.headers if measure_of(text) in LOAD_MEASURES}
    if loads and not is_edge_weight(table):
        return any(map(is_cost_header, own)) and loads.isdisjoint(requests.keys)
    return bool(own or (arcs.remark and table.keys != requests.keys))


def _recognised(grids: Sequence[Grid], wanted: set[str], options: TableOptions) -> Matrix:
    """Return the matrix in `grids`, which are the ways to split one file, or say what was seen."""
    for grid in grids:
        if arcs := find_arcs(grid, wanted, options):
            return ArcList(arcs, options)
    widest = max((row for grid in grids for row in grid.first_rows), key=lambda row: len(row.cells))
    is_for_square = options.columns.get("origin", "rows").lower() in ("rows", "columns")
    if not is_for_square or options.columns.keys() & MATRIX_ROLES[1:]:
        cause = "found no list of arcs with the columns that --column names; a square matrix takes"
        raise LayoutError(f"{cause} only origin=rows or origin=columns", widest.line)
    for grid in grids:
        if frame := find_frame(grid, wanted):
            return SquareMatrix(grid, frame, options)
        if places := find_place_list(grid, wanted, options):
            return places
    raise LayoutError(
        f"expected the requests' places, such as {quoted_list(sorted(wanted)[:3])}, as the labels "
        "of a square matrix, in a list of arcs under from and to, or in a list with coordinates; "
        f"or a square of costs with no labels. This line has {quoted_list(widest.cells)}",
        widest.line,
    )
