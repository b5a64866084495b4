"""This module writes the `--write-route` file: a workbook if it ends in .xlsx, or else CSV."""

from collections.abc import Sequence
from pathlib import Path

from tsppdl.base.atomic import write_atomically
from tsppdl.base.errors import InputError
from tsppdl.base.notices import announce, notice
from tsppdl.formats.csv_writer import Record, to_csv
from tsppdl.problem.instance import Instance
from tsppdl.problem.loaded_tour import loaded_tour
from tsppdl.problem.result import Result
from tsppdl.problem.route import loading_plan, route_stops


def prepare_route_file(instance: Instance, path: str) -> None:
    """Check that the names can be written, and load the writer while there is memory for it."""
    ending = Path(path).suffix
    if ending.lower() not in ("", ".csv", ".xlsx"):
        remark = f"will hold CSV, as tsppdl writes no {ending} files; for a workbook, use .xlsx"
        announce([notice(remark, path)])
    names = {*instance.names.places, *instance.names.requests} if instance.names else {""}
    _content([[("name", name)] for name in sorted(names)], path)


def write_route(instance: Instance, result: Result, path: str) -> None:
    tour = loaded_tour(instance, result.to_dict())
    stops = route_stops(instance, tour.vertices, tour.stacks)
    records = [list(stop.items()) for stop in stops]
    for record, contents in zip(records, loading_plan(stops), strict=True):
        record += [(f"stack_{stack}", " | ".join(names)) for stack, names in contents.items()]
    write_atomically(path, _content(records, path))


def _content(records: Sequence[Record], path: str) -> str | bytes:
    if Path(path).suffix.lower() != ".xlsx":
        return to_csv(records)
    from tsppdl.formats.workbook_writer import to_xlsx

    try:
        return to_xlsx({"route": records})
    except InputError as error:
        raise InputError(error.cause, path) from None
    except OSError as error:
        cause = f"cannot be written, as a workbook needs a temporary file: {error.strerror}"
        raise InputError(cause, path) from error
