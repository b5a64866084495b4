"""This module writes instances in LKH-3's PDTSPL format, and tours in TSPLIB's TOUR format."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from tsppdl.base.arguments import require_path
from tsppdl.base.atomic import write_atomically
from tsppdl.base.notices import announce, notice
from tsppdl.base.text import FilePath
from tsppdl.formats.tsplib.names import name_comments
from tsppdl.formats.tsplib.timed_file import TRAVEL_SECTION, WrittenTimes, written_times
from tsppdl.problem.distances import TSPLIB_RULES
from tsppdl.problem.instance import Instance, Node, drivable_arcs, require_instance
from tsppdl.problem.loading_rule import ANY


def write_instance(instance: Instance, path: FilePath) -> None:
    """Write a PDTSPL file, with the loads, the capacity, the stacks, the times and the names.

    Node numbers are kept wherever the format can hold them, and otherwise become 1, 2, ...
    A `Notice` warning reports anything that the format loses, or that LKH-3 would read differently.

    Args:
        instance: The instance to write.
        path: The file to write. An existing file is replaced atomically.

    Raises:
        InputError: The file cannot be written, or an argument is wrong.
    """
    require_instance(instance)
    require_path("the file to write", path)
    write_atomically(path, instance_text(instance))
    announce(notice(text, path) for text in _losses(instance))


def instance_text(instance: Instance) -> str:
    n, end, number = instance.n, 2 * instance.n + 1, _node_numbers(instance)
    vertices, explicit = sorted(number, key=number.__getitem__), _is_explicit(instance)
    kind = "PDTSP" if instance.stacks == ANY else "PDTSPL"
    lines = [f"NAME : {_one_line(instance.name)}", f"TYPE : {kind}", f"DIMENSION : {len(vertices)}"]
    if instance.capacity is not None:
        lines.append(f"CAPACITY : {_numbers([instance.capacity])}")
    for key, value in instance.rule.stated().items():
        if value is not None:
            lines.append(f"{key.upper()} : {str(value).removesuffix('.0').upper()}")
    times = _times(instance)
    if times.unit:
        lines.append(f"TIME_UNIT : {times.unit}")
    if not explicit and instance.scale != TSPLIB_RULES[instance.weight_type].default_scale:
        lines.append(f"SCALE : {instance.scale}")
    lines.append(f"EDGE_WEIGHT_TYPE : {'EXPLICIT' if explicit else instance.weight_type}")
    if instance.names:
        lines += name_comments(instance.names, number)
    heads = [end if end not in number and vertex == 0 else vertex for vertex in vertices]
    if explicit:
        lines.append("EDGE_WEIGHT_FORMAT : FULL_MATRIX")
        if instance.coordinates is not None:
            lines.append("DISPLAY_DATA_TYPE : TWOD_DISPLAY")
        lines.append("EDGE_WEIGHT_SECTION")
        lines += [_numbers(instance.cost[vertex, heads].tolist()) for vertex in vertices]
    if instance.coordinates is not None:
        lines.append("DISPLAY_DATA_SECTION" if explicit else "NODE_COORD_SECTION")
        lines += [f"{number[v]} {_numbers(instance.coordinates[v].tolist())}" for v in vertices]
    lines.append("PICKUP_AND_DELIVERY_SECTION")
    loads = instance.loads or (0.0,) * n
    demands = (0.0, *loads, *(0.0 - load for load in loads), 0.0)
    for vertex in vertices:
        pickup = number[vertex - n] if n < vertex <= 2 * n else 0
        delivery = number[vertex + n] if 0 < vertex <= n else 0
        figures = _numbers([demands[vertex], *times.columns[vertex].tolist()])
        lines.append(f"{number[vertex]} {figures} {pickup} {delivery}")
    if times.travel is not None:
        lines.append(TRAVEL_SECTION)
        lines += [_numbers(times.travel[vertex, heads].tolist()) for vertex in vertices]
    if instance.stack_loads is not None:
        lines.append("STACK_LOAD_SECTION")
        for pickup, load in enumerate(instance.stack_loads, start=1):
            lines.append(f"{number[pickup]} {_numbers([load])}")
    depots = [str(number[depot]) for depot in (0, end) if depot in number]
    return "\n".join([*lines, "DEPOT_SECTION", *depots, "-1", "EOF", ""])


def write_tour(
    name: str, tour: Sequence[Node], length: float, path: FilePath, stacks: Sequence[int] = ()
) -> None:
    """Write a tour of node numbers as a TOUR file, which omits the return to the first node.

    `stacks` has the stack of each stop but the depots, in driving order.
    """
    nodes = tour[:-1] if tour[0] == tour[-1] else tour
    header = [f"NAME : {_one_line(name)}.tour", f"COMMENT : Length = {_numbers([length])}"]
    if stacks:
        header.append(f"COMMENT : Stacks = {_numbers(stacks)}")
    header += ["TYPE : TOUR", f"DIMENSION : {len(nodes)}", "TOUR_SECTION"]
    write_atomically(path, "\n".join([*header, *map(str, nodes), "-1", "EOF", ""]))


def _is_explicit(instance: Instance) -> bool:
    return instance.weight_type == "EXPLICIT" or instance.coordinates is None


def _times(instance: Instance) -> WrittenTimes:
    return written_times(instance, 1 if _is_explicit(instance) else instance.scale)


def _nodes_are_places(instance: Instance) -> bool:
    return instance.shares_nodes or any(isinstance(node, str) for node in instance.nodes)


def _node_numbers(instance: Instance) -> dict[int, int]:
    """Map each vertex to its node number in the file. The end has none if it is the start."""
    nodes = instance.nodes[:-1] if instance.nodes[0] == instance.nodes[-1] else instance.nodes
    if _nodes_are_places(instance):
        return {vertex: vertex + 1 for vertex in range(len(nodes))}
    own = {vertex: int(node) for vertex, node in enumerate(nodes)}
    if not _is_explicit(instance) and min(map(int, instance.nodes[1:-1])) > 0:  # 0 is "no partner"
        return own
    return {vertex: k for k, vertex in enumerate(sorted(own, key=own.__getitem__), start=1)}


def _losses(instance: Instance) -> Iterator[str]:
    if not instance.has_integer_costs:
        yield "its matrix has fractions, and LKH-3 reads only whole numbers there"
    if np.isinf(instance.cost[drivable_arcs(len(instance.nodes))]).any():
        yield "it has `inf` for arcs that cannot be driven, which tsppdl reads and LKH-3 does not"
    if any(amount % 1 for amount in (*(instance.loads or ()), instance.capacity or 0)):
        yield "its loads or capacity have fractions, and LKH-3 reads only whole numbers"
    if instance.names and _nodes_are_places(instance):
        yield "each stop becomes a numbered node, and the names of places are kept in comments"
    if instance.rule.stated():
        yield "its loading rule is in the keyword STACKS, which tsppdl reads and LKH-3 does not"
    if instance.stack_loads is not None:
        yield "its stack loads are in a STACK_LOAD_SECTION, which tsppdl reads and LKH-3 does not"
    if _times(instance).unit:
        yield "its times need the keyword TIME_UNIT, which tsppdl reads and LKH-3 does not"
    if instance.is_open:
        yield "the format has no open routes, so it has a return that costs nothing"


def _numbers(values: Iterable[float]) -> str:
    return " ".join(repr(value).removesuffix(".0") for value in values)


def _one_line(text: str) -> str:
    return " ".join(text.split())
