"""This module matches the rows of a route file with the stops of an instance.

A row is known by its action and its request, because nodes change when the input is reordered.
"""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from tsppdl.base.notices import announce
from tsppdl.base.prose import length_text
from tsppdl.formats.fields import quoted
from tsppdl.formats.routes.route_rows import RouteRow
from tsppdl.problem.instance import Instance
from tsppdl.problem.node_lists import tour_nodes
from tsppdl.problem.route import action_at, request_name
from tsppdl.problem.tour import tour_length

_ACTIONS = ("start", "load", "unload", "end")
_UNNAMED_PLACES = ("", "depot")
_WORKBOOK_CODE = re.compile("_x([0-9A-Fa-f]{4})_")


def route_log(instance: Instance, rows: Sequence[RouteRow]) -> dict[str, Any]:
    """Return a log with the rows' tour and stacks. It has every stop, but may break a rule."""
    row_of = _matched(instance, rows)
    tour = [*row_of, 2 * instance.n + 1] if instance.is_open else list(row_of)
    log: dict[str, Any] = {"tour": list(tour_nodes(instance, tour)), "vertices": tour}
    if instance.rule.names_stacks and any(row.stack for row in rows):
        log["route"] = [{"stack": stack} for stack in _stacks(instance, row_of)]
    _compare_cost(rows[-1], tour_length(instance, tour))
    return log


def _matched(instance: Instance, rows: Sequence[RouteRow]) -> dict[int, RouteRow]:
    """Return each vertex with its row, in the order of the rows."""
    stops = _Stops(instance)
    end = 2 * instance.n + 1
    row_of: dict[int, RouteRow] = {}
    for row in rows:
        if end in row_of:
            raise row.line.error("this row comes after the route's end")
        vertices = stops.matching(row)
        vertex = next((vertex for vertex in vertices if vertex not in row_of), None)
        if vertex is None:
            raise row.line.error(
                f"this stop repeats that of line {row_of[vertices[0]].line.number}"
            )
        if not row_of and vertex != 0:
            raise row.line.error("the first row of a route must have the action 'start'")
        if vertex == end and instance.is_open:
            raise row.line.error("the route has an end depot here, but the instance's is open")
        _require_place(instance, vertex, row)
        row_of[vertex] = row
    last = rows[-1].line
    if missing := set(range(end)) - set(row_of):
        action, request = action_at(min(missing), instance.n)
        raise last.error(f"the route has no row to {action} {instance.request_label(request)}")
    if end not in row_of and not instance.is_open:
        raise last.error("the route has no row with the action 'end'; if it is open, give --open")
    return row_of


class _Stops:
    """This index finds the vertices that a row can stand for."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._by_name: dict[tuple[str, str], list[int]] = defaultdict(list)
        self._by_outline: dict[tuple[str, str], list[int]] = defaultdict(list)
        self._has_guessed = False
        for vertex in range(len(instance.nodes)):
            action, _ = action_at(vertex, instance.n)
            self._by_name[action, _plain(self._name(vertex))].append(vertex)
            self._by_outline[action, _outline(self._name(vertex))].append(vertex)

    def matching(self, row: RouteRow) -> list[int]:
        """Return the vertices with the row's action and request, the likeliest first."""
        action = row.action.lower()
        if action not in _ACTIONS:
            found = quoted(row.action)
            raise row.line.error(f"the action must be start, load, unload or end, and is {found}")
        name = row.request if action in ("load", "unload") else ""
        if vertices := self._by_name.get((action, _plain(name))):
            return sorted(
                vertices, key=lambda each: (self._name(each) != name, not self._is_at(each, row))
            )
        similar = self._by_outline.get((action, _outline(name)), ())
        vertices = [vertex for vertex in similar if self._is_at(vertex, row)]
        if not vertices:
            raise row.line.error(f"{self._instance.name} has no request {quoted(name)}")
        if not self._has_guessed:
            self._has_guessed = True
            remark = (
                f"{quoted(name)} is taken for {quoted(self._name(vertices[0]))} in another "
                "encoding, as it has the same node, and so are other such names"
            )
            announce([row.line.notice(remark)])
        return vertices

    def _name(self, vertex: int) -> str:
        _, request = action_at(vertex, self._instance.n)
        return request_name(self._instance, request) if request else ""

    def _is_at(self, vertex: int, row: RouteRow) -> bool:
        return _outline(str(self._instance.nodes[vertex])) == _outline(row.node)


def _require_place(instance: Instance, vertex: int, row: RouteRow) -> None:
    place = instance.names.places[vertex] if instance.names else ""
    if place in _UNNAMED_PLACES or row.place in _UNNAMED_PLACES:
        return
    if _outline(place) != _outline(row.place):
        raise row.line.error(
            f"this stop is at {quoted(row.place)}, but {instance.name} has it at {quoted(place)}"
        )


def _stacks(instance: Instance, row_of: dict[int, RouteRow]) -> list[int | None]:
    """Return the stack of each row, which is None at a depot."""
    stacks: list[int | None] = []
    stack_of: dict[int, int] = {}
    for vertex, row in row_of.items():
        _, request = action_at(vertex, instance.n)
        if not request:
            stacks.append(None)
            continue
        if not row.stack:
            raise row.line.error("this stop has no stack; name the stacks of all stops, or of none")
        stack = row.line.integer(row.stack.replace(",", "."))
        if not 1 <= stack <= int(instance.stacks):
            raise row.line.error(f"this stop uses stack {stack}, but there are {instance.rule}")
        if stack_of.setdefault(request, stack) != stack:
            raise row.line.error(
                f"this stop uses stack {stack}, but {instance.request_label(request)} is on "
                f"stack {stack_of[request]}"
            )
        stacks.append(stack)
    return stacks


def _compare_cost(last: RouteRow, length: float) -> None:
    """Give a notice if the last row's cost is not the length, to the decimals that it shows."""
    if found := re.fullmatch(r"-?\d+(?:[.,](\d+))?", last.cost):
        rounding = 0.5001 * 0.1 ** len(found[1] or "") + 1e-12 * abs(length)
        if abs(float(last.cost.replace(",", ".")) - length) > rounding:
            remark = f"the cost of {last.cost} is not this route's, which is {length_text(length)}"
            announce([last.line.notice(remark)])


def _plain(name: str) -> str:
    """Return a form of a name that survives a spreadsheet, which turns 01220 into 1220."""
    name = _WORKBOOK_CODE.sub(lambda code: chr(int(code[1], 16)), name)
    name = " ".join(unicodedata.normalize("NFC", name).lstrip("'").lower().split())
    with suppress(ValueError):
        return repr(float(name.replace(",", ".")))
    return name


def _outline(name: str) -> str:
    """Return a form of a name that also survives a wrong encoding, which keeps only ASCII."""
    return _plain(re.sub(r"(?:[^\0-\x7f]|\?)+", "?", unicodedata.normalize("NFC", name)))
