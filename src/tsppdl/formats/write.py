"""Writing instances in LKH-3's PDTSPL format, and tours in TSPLIB's TOUR format."""

from collections.abc import Iterable, Sequence

from tsppdl.base.atomic import write_atomically
from tsppdl.base.text import FilePath
from tsppdl.problem.instance import Instance


def write_instance(instance: Instance, path: FilePath) -> None:
    """Node numbers are kept wherever the format can hold them, and otherwise become 1, 2, ..."""
    n = instance.n
    vertex_of = {node: vertex for vertex, node in reversed(list(enumerate(instance.nodes)))}
    vertices = [vertex_of[node] for node in sorted(vertex_of)]
    explicit = instance.weight_type == "EXPLICIT" or instance.coordinates is None
    number = {vertex: position for position, vertex in enumerate(vertices, start=1)}
    if not explicit and min(instance.nodes[1:-1]) > 0:  # 0 means "no partner"
        number = {vertex: instance.nodes[vertex] for vertex in vertices}

    lines = [f"NAME : {_one_line(instance.name)}", "TYPE : PDTSPL", f"DIMENSION : {len(vertices)}"]
    lines.append(f"EDGE_WEIGHT_TYPE : {'EXPLICIT' if explicit else instance.weight_type}")
    if explicit:
        lines.append("EDGE_WEIGHT_FORMAT : FULL_MATRIX")
        if instance.coordinates is not None:
            lines.append("DISPLAY_DATA_TYPE : TWOD_DISPLAY")
        lines.append("EDGE_WEIGHT_SECTION")
        one_depot = len(vertices) == 2 * n + 1
        heads = [2 * n + 1 if one_depot and vertex == 0 else vertex for vertex in vertices]
        lines += [_numbers(instance.cost[vertex, heads].tolist()) for vertex in vertices]
    if instance.coordinates is not None:
        lines.append("DISPLAY_DATA_SECTION" if explicit else "NODE_COORD_SECTION")
        lines += [f"{number[v]} {_numbers(instance.coordinates[v].tolist())}" for v in vertices]
    lines.append("PICKUP_AND_DELIVERY_SECTION")
    for vertex in vertices:
        pickup = number[vertex - n] if n < vertex <= 2 * n else 0
        delivery = number[vertex + n] if 0 < vertex <= n else 0
        lines.append(f"{number[vertex]} 0 0 0 0 {pickup} {delivery}")
    depots = [str(number[depot]) for depot in (0, 2 * n + 1) if depot in number]
    write_atomically(path, "\n".join([*lines, "DEPOT_SECTION", *depots, "-1", "EOF", ""]))


def write_tour(name: str, tour: Sequence[int], length: float, path: FilePath) -> None:
    """`tour` holds node numbers; the format leaves out the return to the first."""
    nodes = tour[:-1] if tour[0] == tour[-1] else tour
    header = [f"NAME : {_one_line(name)}.tour", f"COMMENT : Length = {_numbers([length])}"]
    header += ["TYPE : TOUR", f"DIMENSION : {len(nodes)}", "TOUR_SECTION"]
    write_atomically(path, "\n".join([*header, *map(str, nodes), "-1", "EOF", ""]))


def _numbers(values: Iterable[float]) -> str:
    return " ".join(repr(value).removesuffix(".0") for value in values)


def _one_line(text: str) -> str:
    return " ".join(text.split())
