"""This module reads an instance from a file of any supported format."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

from tsppdl.base.arguments import require_path, whole_number
from tsppdl.base.errors import InputError
from tsppdl.base.notices import announce
from tsppdl.base.text import FilePath, TextFile, read_text
from tsppdl.formats.cargo import Cargo, lifo_imposed, with_cargo
from tsppdl.formats.cost_doubts import with_cut_off_notice
from tsppdl.formats.dumitrescu import is_dumitrescu, parse_dumitrescu
from tsppdl.formats.sheets.options import (
    TableOptions,
    given_columns,
    given_decimal,
    given_encoding,
    given_sheets,
)
from tsppdl.formats.sheets.recognition import is_table, open_source
from tsppdl.formats.stated_day import Travel, given_day
from tsppdl.formats.tsplib.leftovers import leftover_notices
from tsppdl.formats.tsplib.paired_file import ONLY_FOR_DOUBLE_TSP, PairingOptions, parse_paired_file
from tsppdl.formats.tsplib.sites import Sites, parse_sites
from tsppdl.formats.tsplib.syntax import Document, parse_document
from tsppdl.formats.tsplib.timed_file import with_file_times
from tsppdl.formats.vehicle import given_vehicle
from tsppdl.problem.instance import MAX_REQUESTS, Instance


def read_instance(
    path: FilePath,
    pairs: FilePath | None = None,
    *,
    max_requests: int = MAX_REQUESTS,
    matrix: FilePath | None = None,
    depot: str | None = None,
    open_route: bool = False,
    capacity: float | str | None = None,
    end: str | None = None,
    columns: Mapping[str, str] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | Sequence[str] | None = None,
    stacks: int | str | None = None,
    stack_capacity: float | str | None = None,
    orders: int | None = None,
    windows: str | None = None,
    service: float | None = None,
    shift: str | Sequence[float | str | None] | None = None,
    times: FilePath | None = None,
    speed: float | None = None,
) -> Instance:
    """Read a PDTSPL, Grubhub, Dumitrescu or CSV file, an .xlsx workbook, or a double TSP.

    Args:
        path: The file to read: a TSPLIB file with `pairs`, and a table of requests with `matrix`.
        pairs: A Carrabs `.mtc` file that pairs the nodes of `path`; or the TSPLIB file of a
            double TSP's delivery region, of which `path` is the pickup region.
        max_requests: The most requests allowed. More are refused before any cost is computed.
        matrix: The costs between the places that the requests go from and to, as a CSV file, a
            workbook or an OSRM table. A workbook of requests may hold them on another sheet.
        depot: The place at which the route starts, and by default ends. With coordinates, it
            may also be a point, as `"53.4,10.1"`.
        open_route: Whether the route ends at the last delivery, with no return.
        capacity: A capacity to replace the file's, such as 800 or `"1.5 t"`, or `"none"`. Loads
            are 1 if the file has none.
        end: The place at which the route ends.
        columns: The header of the column for each role, as in `{"load": "weight_kg"}`. The role
            `stack_load` gives the loads that count against `stack_capacity`.
        decimal: The decimal mark, `"."` or `","`, for numbers such as 1.200.
        encoding: The encoding of text files that are not recognised as Unicode, as `"cp1251"`.
        sheet: The sheet of a workbook to read; or two, for the requests and for the matrix.
        stacks: The number of stacks, or `"any"` for no loading rule. The default is the file's,
            and otherwise 1.
        stack_capacity: The capacity of each stack. It replaces the file's, as `capacity` does.
        orders: How many of a double TSP's orders to take, from the first. The default is all.
        windows: `"none"` ignores all times: those of the file, and the four arguments below.
        service: The minutes that a stop takes, if the file gives it no service time.
        shift: When the vehicle may leave and must have finished, as `"08:00-17:00"` or a pair.
            It replaces the file's.
        times: A matrix of travel times, if the costs are not times: a file as for `matrix`, or the
            name of another sheet of the workbook.
        speed: The speed in km/h, which turns costs that are distances into travel times.

    Returns:
        The instance. Each of its `notices` is also issued as a `Notice` warning.

    Raises:
        InputError: A file cannot be read or is not valid, or an argument is wrong.
    """
    require_path("the instance", path)
    for what, other in {"pairs": pairs, "matrix": matrix}.items():
        if other is not None:
            require_path(what, other)
    vehicle = given_vehicle(capacity, stacks, stack_capacity)
    options = TableOptions(
        columns=given_columns(columns),
        decimal=given_decimal(decimal),
        encoding=given_encoding(encoding),
        sheets=given_sheets(sheet),
        depot=None if depot is None else str(depot).strip(),
        end=None if end is None else str(end).strip(),
        vehicle=vehicle,
        max_requests=whole_number("max_requests", max_requests, 1),
        day=given_day(windows, service, shift, times, speed),
    )
    if open_route and end is not None:
        raise InputError("an open route ends at its last delivery; give --open or --end, not both")
    if orders is not None:
        orders = whole_number("the number of orders", orders, 1)
    source = open_source(path, options.encoding)
    if isinstance(source, TextFile) and matrix is None and not is_table(source, options):
        _refuse_table_options(options, path)
        timing = partial(_with_file_times, path=path, options=options)
        pairing = PairingOptions(pairs, orders, options.max_requests, stacks is not None, timing)
        instance, cargo = _read_benchmark_file(source, pairing)
    elif pairs is not None:
        raise InputError("a table of requests is already paired; leave out the pairs file", path)
    elif orders is not None:
        raise InputError(ONLY_FOR_DOUBLE_TSP, path)
    else:
        from tsppdl.formats.sheets.read_table import read_table

        instance, cargo = read_table(source, matrix, options)
    if open_route:
        instance = instance.opened()
    instance = with_cut_off_notice(with_cargo(instance, cargo, vehicle, path), matrix or path)
    announce(instance.notices)
    return instance


def _read_benchmark_file(file: TextFile, options: PairingOptions) -> tuple[Instance, Cargo]:
    if not is_dumitrescu(file.start, file.path):
        return parse_paired_file(file.whole(), file.path, options)
    if options.pairs is not None or options.orders is not None:
        raise InputError("is already paired, so --pairs and --orders do not apply", file.path)
    instance = parse_dumitrescu(file.whole(), file.path, options.max_requests)
    instance = options.with_times(instance, None)
    if not options.has_stacks:
        instance = instance.noting([lifo_imposed("this format has no loading rule", file.path)])
    return instance, Cargo()


def _with_file_times(
    instance: Instance, document: Document | None, *, path: FilePath, options: TableOptions
) -> Instance:
    def given_travel(times: FilePath) -> Travel:
        from tsppdl.formats.sheets.read_table import read_travel

        return read_travel(instance, times, options)

    return with_file_times(instance, document, options.day, path, given_travel)


def _refuse_table_options(options: TableOptions, path: FilePath) -> None:
    if options.depot is not None:
        raise InputError("a depot is named, but no matrix of places: give --matrix too", path)
    flags = {
        "--end": options.end is not None,
        "--column": options.columns,
        "--decimal": options.decimal,
        "--sheet": options.sheets,
    }
    for flag, is_given in flags.items():
        if is_given:
            raise InputError(f"is not a table of requests, so {flag} does not apply to it", path)


def read_sites(path: FilePath) -> Sites:
    """Read only the nodes of a TSPLIB file. Their `notices` report whatever else it states."""
    document = parse_document(read_text(path), path)
    return replace(parse_sites(document), notices=tuple(leftover_notices(document)))
