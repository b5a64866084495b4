"""This module reads a tour from a result, a route file, a TOUR file or a list of nodes."""

import codecs
import re
from itertools import islice
from typing import Any

from tsppdl.base.errors import InputError
from tsppdl.base.notices import announce
from tsppdl.base.text import FilePath, TextFile, is_archive, read_bytes
from tsppdl.formats.fields import Line, content_lines, quoted
from tsppdl.formats.routes.read_route import route_log
from tsppdl.formats.routes.route_rows import csv_route, geojson_route, workbook_route
from tsppdl.formats.tsplib.syntax import parse_document
from tsppdl.problem.instance import Instance
from tsppdl.problem.loaded_tour import reusable_tour
from tsppdl.problem.node_lists import tour_vertices
from tsppdl.problem.result import parse_log
from tsppdl.problem.tour import tour_fault, tour_length

MAX_TOUR_WORDS = 100_000  # twenty times the nodes of the largest instance

_STACKS = re.compile(r"stacks\s*[=:]((?:\s*\d{1,9}\b)++)", re.IGNORECASE)
_WORD = re.compile(r"[^\s,]+|,")


def read_log_or_tour(
    instance: Instance, path: FilePath, encoding: str | None = None
) -> dict[str, Any]:
    """Return the log in a file, or else a log with the file's tour."""
    data = read_bytes(path)
    if is_archive(data):
        return route_log(instance, workbook_route(data, path))
    if re.match(rb"\W*(\?xml[^>]*>\s*<)?gpx\s", data[:1000]):
        raise InputError("is a GPX file, which is not read; give the route as CSV or GeoJSON", path)
    file = TextFile(data, path, encoding and codecs.lookup(encoding).name)
    is_json = file.start.lstrip().startswith(("{", "["))
    if rows := geojson_route(file) if is_json else csv_route(file):
        return route_log(instance, rows)
    if is_json:
        return parse_log(file.whole(), path)
    return parse_tour_file(file.whole(), path, instance)


def parse_tour_file(text: str, path: FilePath, instance: Instance) -> dict[str, Any]:
    """Return a log with the file's `tour`, and a `route` if a comment gives valid stacks.

    If a list of nodes claims a wrong length, that is the `upper_bound`. A TOUR file gets a notice.
    """
    lines = _bounded_lines(text, path, instance)
    is_tsplib = any(line.text.upper().startswith("TOUR_SECTION") for line in lines)
    nodes, stated = _tsplib_tour(text, path) if is_tsplib else _listed_tour(lines, path, instance)
    start, end = instance.nodes[0], instance.nodes[-1]
    if is_tsplib and start in nodes and nodes[0] != nodes[-1]:  # a cycle may begin anywhere
        first = nodes.index(int(start))
        nodes = nodes[first:] + nodes[:first]
    if start == end and nodes.count(int(end)) == 1 and not instance.is_open:
        nodes.append(int(end))
    log: dict[str, Any] = {"tour": nodes}
    if is_tsplib and instance.rule.names_stacks:
        log = _with_commented_stacks(instance, nodes, parse_document(text, path).comments)
    if stated is None or not set(nodes) <= set(instance.nodes):
        return log
    tour = tour_vertices(instance, nodes)
    claimed, decimals = stated.real(stated.text), len(stated.text.partition(".")[2])
    if (
        tour_fault(instance.without_loading_rule(), tour)
        or abs(claimed - tour_length(instance, tour)) <= 0.5001 / 10**decimals
    ):
        return log
    if is_tsplib:
        announce([stated.notice(f"the comment's length of {stated.text} is not this tour's")])
        return log
    return {**log, "upper_bound": claimed}


def _with_commented_stacks(
    instance: Instance, nodes: list[int], comments: list[Line]
) -> dict[str, Any]:
    for comment in comments:
        if found := _STACKS.fullmatch(comment.text):
            stacks = [None, *map(int, found[1].split()), None]
            route = [{"stack": stack} for stack in stacks[: len(nodes)]]
            log = reusable_tour(instance, {"tour": nodes, "route": route})
            if "route" not in log:
                announce([comment.notice("the comment's stacks do not serve, and are left out")])
            return log
    return {"tour": nodes}


def _bounded_lines(text: str, path: FilePath, instance: Instance) -> list[Line]:
    """Return the lines, counting words while reading so that a huge file is refused at once."""
    lines = []
    words_left = MAX_TOUR_WORDS
    for line in content_lines(text, path):
        words_left -= len(list(islice(_WORD.finditer(line.text), words_left + 1)))
        if words_left < 0:
            raise line.error(
                f"has more than {MAX_TOUR_WORDS:,} entries, but a tour of {instance.name} "
                f"has {len(instance.nodes)} stops"
            )
        lines.append(line)
    return lines


def _tsplib_tour(text: str, path: FilePath) -> tuple[list[int], Line | None]:
    document = parse_document(text, path)
    rows = document.section("TOUR_SECTION").rows()
    fields = [(line, line.integer(field)) for line in rows for field in line.text.split()]
    size = next((k for k, (_, node) in enumerate(fields) if node == -1), len(fields))
    if later := [line for line, node in fields[size:] if node != -1]:
        raise later[0].error("a second tour begins here; give one tour a file")
    comment = document.keywords.get("COMMENT")
    found = comment and re.fullmatch(
        r"length\s*[=:]?\s*(-?\d+(\.\d+)?)", comment.text, re.IGNORECASE
    )
    stated = comment._replace(text=found[1]) if comment and found else None
    return [node for _, node in fields[:size]], stated


def _listed_tour(
    lines: list[Line], path: FilePath, instance: Instance
) -> tuple[list[int], Line | None]:
    """Parse a list of nodes and any length at its end. Carrabs' lists count the nodes from 0."""
    if not lines or not re.fullmatch(r"[\d\s,]+", lines[0].text):
        found = quoted(lines[0].text) if lines else "nothing"
        kinds = "a JSON result, a route file, a TOUR file or a list of nodes"
        raise InputError(f"is not {kinds}: it starts with {found}", path, 1)
    stated = None
    if (len(lines) > 2 and lines[-2].text == lines[0].text) or (
        len(lines) > 2 and lines[-1].number > lines[-2].number + 1 == lines[-3].number + 2
    ):  # the depot again, and then the length
        stated = lines.pop()
    fields = [
        (line, line.integer(field))
        for line in lines
        for field in line.text.replace(",", " ").split()
    ]
    if all(vertex != 0 for _, vertex in fields):
        return [node for _, node in fields], stated
    nodes = sorted(set(map(int, instance.nodes)))
    for line, vertex in fields:
        if not 0 <= vertex < len(nodes):
            raise line.error(f"vertex {vertex} is beyond the {len(nodes)} of {instance.name}")
    return [nodes[vertex] for _, vertex in fields], stated
