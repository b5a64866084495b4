"""Telling the depot from the requests: by structure, and by a name only if that agrees."""

from collections.abc import Callable, Hashable, Sequence
from typing import Generic, NamedTuple, TypeVar

from tsppdl.formats.fields import Line
from tsppdl.formats.sheets.cells import SheetRow

Site = TypeVar("Site", bound=Hashable)


class Located(NamedTuple, Generic[Site]):
    """A row, with what its pickup, delivery and depot columns hold."""

    row: SheetRow
    pickup: Site | None
    delivery: Site | None
    depot: Site | None


class Layout(NamedTuple, Generic[Site]):
    start: Site
    end: Site
    requests: list[Located[Site]]
    notices: list[str]


def find_layout(
    rows: Sequence[Located[Site]],
    name_columns: Sequence[int],
    given: Site | None,
    no_depot: Callable[[], Exception],
) -> Layout[Site]:
    """A row with a pickup and a delivery is a request, and a row with one site may be the depot."""
    starts = [(each.row.line, each.depot) for each in rows if each.depot is not None]
    ends: list[tuple[Line, Site]] = []
    requests, strays, notices = [], [], []
    for each in rows:
        sites = [site for site in (each.pickup, each.delivery) if site is not None]
        if len(sites) == 2:
            requests.append(each)
        elif sites and "depot" in map(str.lower, each.row.cells):
            (ends if each.pickup is None else starts).append((each.row.line, sites[0]))
        elif sites or each.depot is None:
            strays.append(each)
    named = [
        each for each in requests if "depot" in (each.row.cell(k).lower() for k in name_columns)
    ]

    if not (starts or ends or given is not None):
        if strays and (others := [*strays[1:], *named]) and _site_of(strays[0]) is not None:
            raise strays[0].row.line.error(
                f"either this row is the depot, or line {others[0].row.line.number} is and this "
                "request lacks one end; name the depot's row `depot`, and give it one site only"
            )
        if strays and (site := _site_of(strays[0])) is not None:
            line = strays.pop().row.line
            starts.append((line, site))
            notices.append(line.notice("this row has one site only, so it is taken for the depot"))
        for each in named:
            assert each.pickup is not None and each.delivery is not None
            requests.remove(each)
            starts.append((each.row.line, each.pickup))
            ends.append((each.row.line, each.delivery))
            if each.pickup != each.delivery:
                notices.append(
                    each.row.line.notice(
                        "the row named `depot` is taken for the start and a different end, and "
                        "not for a request"
                    )
                )
    if strays:
        missing = "pickup" if strays[0].pickup is None else "delivery"
        raise strays[0].row.line.error(f"the request has no {missing}, and is not the depot")
    for stated in (starts, ends):
        for line, site in stated:
            if site != stated[0][1]:
                raise line.error(f"a second depot; the first is on line {stated[0][0].number}")
    if given is not None and starts and starts[0][1] != given:
        raise starts[0][0].error(f"the depot is {starts[0][1]!r} here, but {given!r} was asked for")
    start = given if given is not None else next((site for _, site in starts + ends), None)
    if start is None:
        raise no_depot()
    return Layout(start, ends[0][1] if ends else start, requests, notices)


def _site_of(each: Located[Site]) -> Site | None:
    return each.delivery if each.pickup is None else each.pickup
