"""This module rebuilds an arc inequality from its class and vertices, or rejects an invalid one."""

from collections.abc import Callable, Collection, Iterator, Mapping
from typing import Any, NamedTuple

from tsppdl.checking.log_fields import Rejected

Arc = tuple[int, int]
Vertices = Collection[int]


class ArcSet:
    """An arc set is a disjoint union of parts, each with all arcs from some tails to some heads."""

    def __init__(self, *parts: tuple[Vertices, Vertices]) -> None:
        self.parts = parts

    def __iter__(self) -> Iterator[Arc]:
        for tails, heads in self.parts:
            yield from ((tail, head) for tail in tails for head in heads if tail != head)


class PaperRow(NamedTuple):
    """A row says that no tour drives more than `rhs`, the right-hand side, of these arcs."""

    arcs: ArcSet
    rhs: int


def paper_row(row: Mapping[str, Any], n: int) -> PaperRow:
    """Return the inequality that a row of one of `FAMILIES` defines."""
    return FAMILIES[row["class"]](row, n)


def _sec(row: Mapping[str, Any], n: int) -> PaperRow:
    members = _vertex_set(row, 1, 2 * n)
    return PaperRow(ArcSet((members, members)), len(members) - 1)


def _prec(row: Mapping[str, Any], n: int) -> PaperRow:
    members = _vertex_set(row, 0, 2 * n)
    if 0 not in members or not any(v > n and v - n not in members for v in members):
        raise Rejected("a prec set must hold the depot, and a delivery without its pickup")
    return PaperRow(ArcSet((members, members)), len(members) - 2)


def _lifo(row: Mapping[str, Any], n: int) -> PaperRow:
    members = _vertex_set(row, 1, 2 * n)
    i = _request(row, "i", n)
    other_ends = {v + n if v <= n else v - n for v in members}
    if i in members or n + i in members or other_ends == members:
        raise Rejected("a lifo set must hold one end of a request, and neither end of request i")
    return PaperRow(ArcSet((members, members), ([i], members), (members, [n + i])), len(members))


def _successor(row: Mapping[str, Any], n: int) -> PaperRow:
    i, j = _two_requests(row, n)
    other_deliveries = [n + k for k in range(1, n + 1) if k not in (i, j)]
    return PaperRow(ArcSet(([i], [j]), ([n + j], [i, 2 * n + 1, *other_deliveries])), 1)


def _predecessor(row: Mapping[str, Any], n: int) -> PaperRow:
    i, j = _two_requests(row, n)
    other_pickups = [k for k in range(1, n + 1) if k not in (i, j)]
    return PaperRow(ArcSet(([n + i], [n + j]), ([0, n + j, *other_pickups], [i])), 1)


def _pair(row: Mapping[str, Any], n: int) -> PaperRow:
    i, j = _two_requests(row, n)
    return PaperRow(ArcSet(([i], [j]), ([n + i], [n + j, j]), ([n + j], [i])), 1)


def _pi(row: Mapping[str, Any], n: int) -> PaperRow:
    members = _vertex_set(row, 0, 2 * n)
    tails, heads = _predecessor_arcs(members, n)
    loaded = {vertex for vertex in tails if 1 <= vertex <= n}
    if loaded or 0 in members:
        heads -= {n + request for request in range(1, n + 1) if request not in loaded}
    if loaded:
        heads.remove(2 * n + 1)
    return _at_least(1, [(tails, heads)], n)


def _sigma(row: Mapping[str, Any], n: int) -> PaperRow:
    members = _vertex_set(row, 1, 2 * n + 1)
    successors = {n + vertex for vertex in members if vertex <= n}
    tails = set(range(2 * n + 1)) - members - successors
    heads = members - successors
    unloaded = {vertex - n for vertex in heads if n < vertex <= 2 * n}
    if unloaded or 2 * n + 1 in members:
        tails -= set(range(1, n + 1)) - unloaded
    if unloaded:
        tails.remove(0)
    return _at_least(1, [(tails, heads)], n)


def _order(row: Mapping[str, Any], n: int) -> PaperRow:
    sets = [_vertex_set({**row, "set": listed}, 1, 2 * n) for listed in row["sets"][: n + 1]]
    if len(sets) < 2 or len(set().union(*sets)) < sum(map(len, sets)):
        raise Rejected("an order row needs two or more sets that share no vertex")
    for members, following in zip(sets, [*sets[1:], sets[0]], strict=True):
        if not any(n + vertex in following for vertex in members):
            raise Rejected("each set of an order row needs a pickup that the next one delivers")
    return _at_least(len(sets) + 1, [_predecessor_arcs(members, n) for members in sets], n)


def _predecessor_arcs(members: set[int], n: int) -> tuple[set[int], set[int]]:
    """Return the tails and heads of the arcs that leave a set and avoid its deliveries' pickups."""
    predecessors = {vertex - n for vertex in members if vertex > n}
    return members - predecessors, set(range(1, 2 * n + 2)) - members - predecessors


def _at_least(count: int, parts: list[tuple[set[int], set[int]]], n: int) -> PaperRow:
    """Return "at least `count` arcs go from tails to heads" as a limit on the tails' other arcs."""
    vertices = set(range(2 * n + 2))
    others = ArcSet(*((tails, vertices - heads) for tails, heads in parts))
    return PaperRow(others, sum(len(tails) for tails, _ in parts) - count)


FAMILIES: dict[str, Callable[[Mapping[str, Any], int], PaperRow]] = {
    "sec": _sec,
    "prec": _prec,
    "lifo": _lifo,
    "successor": _successor,
    "predecessor": _predecessor,
    "pair": _pair,
    "pi": _pi,
    "sigma": _sigma,
    "order": _order,
}


def _vertex_set(row: Mapping[str, Any], lowest: int, highest: int) -> set[int]:
    listed = row["set"]
    in_range = all(type(vertex) is int and lowest <= vertex <= highest for vertex in listed)
    if not listed or not in_range or len(set(listed)) < len(listed):
        raise Rejected(f"a {row['class']} set must list distinct vertices in {lowest}..{highest}")
    return set(listed)


def _request(row: Mapping[str, Any], key: str, n: int) -> int:
    request = row[key]
    if type(request) is not int or not 1 <= request <= n:
        raise Rejected(f"{key} must be a request in 1..{n}")
    return request


def _two_requests(row: Mapping[str, Any], n: int) -> tuple[int, int]:
    i = _request(row, "i", n)
    j = _request(row, "j", n)
    if i == j:
        raise Rejected(f"a {row['class']} row needs two different requests")
    return i, j
