"""This module tells depot rows from requests by their structure, and by name if that agrees."""

from collections.abc import Hashable, Sequence
from typing import Any, Generic, NamedTuple, TypeVar

from tsppdl.formats.fields import Line
from tsppdl.formats.sheets.grid import LayoutError, Row

Site = TypeVar("Site", bound=Hashable)

_START_NAMES = {"start", "start depot", "depot start"}
_END_NAMES = {"end", "finish", "end depot", "depot end"}


class Located(NamedTuple, Generic[Site]):
    """A located row has its pickup, delivery and depot sites, and its names in lower case."""

    row: Row
    pickup: Site | None
    delivery: Site | None
    depot: Site | None
    names: set[str]

    @property
    def sites(self) -> list[Site]:
        return [site for site in (self.pickup, self.delivery) if site is not None]

    @property
    def says_depot(self) -> bool:
        """Whether the row is marked as a depot. A site called Depot does not mark a named row."""
        if self.names & {"depot", *_START_NAMES, *_END_NAMES}:
            return True
        count = [cell.lower() for cell in self.row.cells].count("depot")
        return count > 0 and not (self.names and self.has_depot_as_site and count == 1)

    @property
    def has_depot_as_site(self) -> bool:
        return any(str(site).lower() == "depot" for site in self.sites)


class Itinerary(NamedTuple, Generic[Site]):
    start: Site
    end: Site
    requests: list[Located[Site]]
    notices: list[str]

    @property
    def sites(self) -> list[Any]:
        """The site of each vertex: the start, the pickups, the deliveries and the end."""
        pickups = [each.pickup for each in self.requests]
        return [self.start, *pickups, *(each.delivery for each in self.requests), self.end]

    @property
    def nodes(self) -> tuple[int, ...]:
        """The nodes: 1 is the depot, 2k and 2k+1 are request k, and an end depot comes last."""
        last = 2 * len(self.requests) + 1
        end = 1 if self.start == self.end else last + 1
        return (1, *range(2, last, 2), *range(3, last + 1, 2), end)


def find_itinerary(
    rows: Sequence[Located[Site]],
    given_start: Site | None,
    given_end: Site | None,
    *,
    has_one_end: bool,
) -> Itinerary[Site] | None:
    """Split the rows into requests and depots, which usually have one site. None means no depot.

    If the table `has_one_end` only, the other end of each request is the start depot.
    """
    starts = [(each.row.line, each.depot) for each in rows if each.depot is not None]
    ends: list[tuple[Line, Site]] = []
    requests = []
    strays = []
    notices = []
    for each in rows:
        line = each.row.line
        if len(each.sites) == 2:
            requests.append(each)
        elif each.sites and each.says_depot:
            is_end = each.pickup is None and not has_one_end and not each.names & _START_NAMES
            (ends if is_end or each.names & _END_NAMES else starts).append((line, each.sites[0]))
            if each.has_depot_as_site and not each.names:
                notices.append(line.notice(_ONE_SITE))
        elif each.sites and has_one_end:
            requests.append(each)
        elif each.sites:
            strays.append(each)
        elif each.depot is None:
            raise line.error("this request lacks its places or coordinates; did a look-up fail?")
    named = [each for each in requests if "depot" in each.names]

    if not (starts or ends or given_start is not None):
        if strays:
            stray = strays.pop(0)
            if others := strays + named:
                raise LayoutError(_WHICH_ROW.format(others[0].row.line.number), stray.row.line)
            starts.append((stray.row.line, stray.sites[0]))
            notices.append(stray.row.line.notice(_ONE_SITE))
        for each in named:
            start, end = each.sites
            requests.remove(each)
            starts.append((each.row.line, start))
            ends.append((each.row.line, end))
            if start != end:
                notices.append(each.row.line.notice(_TWO_SITES))
    else:
        notices += [each.row.line.notice(_NAMED_REQUEST) for each in named[:1]]
    if strays:
        missing = "pickup" if strays[0].pickup is None else "delivery"
        raise strays[0].row.line.error(f"the request has no {missing}, and is not the depot")

    stated_start = _agreed(starts, given_start, "depot")
    stated_end = _agreed(ends, given_end, "end")
    if stated_start is None and not ends:
        return None
    first = ends[0][1] if stated_start is None else stated_start
    if has_one_end:
        requests = [
            each._replace(pickup=first) if each.pickup is None else each._replace(delivery=first)
            for each in requests
        ]
    return Itinerary(first, first if stated_end is None else stated_end, requests, notices)


_WHICH_ROW = (
    "either this row is the depot, or line {} is and this request lacks one end; name the depot's "
    "row `depot`, and give it one site only"
)
_ONE_SITE = "this row has one site only, so it is taken for the depot"
_TWO_SITES = (
    "the row named `depot` is taken for the start and a different end, and not for a request"
)
_NAMED_REQUEST = (
    "the row named `depot` is taken for a request, as it has two sites and the depot is given "
    "elsewhere; if it is the start and the end, leave out --depot, or delete it and give --end"
)


def _agreed(stated: Sequence[tuple[Line, Site]], given: Site | None, what: str) -> Site | None:
    if not stated:
        return given
    first_line, first = stated[0]
    for line, site in stated:
        if site != first:
            raise line.error(f"a second depot; the first is on line {first_line.number}")
    if given is not None and given != first:
        raise first_line.error(f"the {what} is {first!r} here, but {given!r} was asked for")
    return first
