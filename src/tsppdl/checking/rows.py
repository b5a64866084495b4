"""Rebuilds a certificate's row from its class and vertices, refusing what is not in the class."""

from collections.abc import Callable, Mapping
from typing import Any

from tsppdl.base.arguments import shown

Arc = tuple[int, int]


class Rejected(Exception):
    """The result does not hold, for the reason given."""


def whole(value: Any, lowest: int, highest: int, what: str) -> int:
    if type(value) is not int or not lowest <= value <= highest:
        raise Rejected(
            f"{what} must be a whole number from {lowest} to {highest}, not {shown(value)}"
        )
    return value


def paper_row(row: Mapping[str, Any], n: int) -> tuple[list[Arc], int]:
    """The arcs of a row of one of `FAMILIES`, and the most that a tour can use of them."""
    return FAMILIES[row["class"]](row, n)


def _sec(row: Mapping[str, Any], n: int) -> tuple[list[Arc], int]:
    members = _vertex_set(row, 1, 2 * n)
    return _inside(members), len(members) - 1


def _prec(row: Mapping[str, Any], n: int) -> tuple[list[Arc], int]:
    members = _vertex_set(row, 0, 2 * n)
    if 0 not in members or not any(v > n and v - n not in members for v in members):
        raise Rejected("a prec set must hold the depot, and a delivery without its pickup")
    return _inside(members), len(members) - 2


def _lifo(row: Mapping[str, Any], n: int) -> tuple[list[Arc], int]:
    members, i = _vertex_set(row, 1, 2 * n), _request(row, "i", n)
    splits_a_request = any((j in members) != (n + j in members) for j in range(1, n + 1))
    if i in members or n + i in members or not splits_a_request:
        raise Rejected("a lifo set must hold one end of a request, and neither end of request i")
    ends = [arc for v in members for arc in ((i, v), (v, n + i))]
    return _inside(members) + ends, len(members)


def _successor(row: Mapping[str, Any], n: int) -> tuple[list[Arc], int]:
    i, j, others = _two_requests(row, n)
    return [(i, j), (n + j, i), (n + j, 2 * n + 1), *((n + j, n + k) for k in others)], 1


def _predecessor(row: Mapping[str, Any], n: int) -> tuple[list[Arc], int]:
    i, j, others = _two_requests(row, n)
    return [(n + i, n + j), (0, i), (n + j, i), *((k, i) for k in others)], 1


def _pair(row: Mapping[str, Any], n: int) -> tuple[list[Arc], int]:
    i, j, _ = _two_requests(row, n)
    return [(i, j), (n + i, n + j), (n + j, i), (n + i, j)], 1


FAMILIES: dict[str, Callable[[Mapping[str, Any], int], tuple[list[Arc], int]]] = {
    "sec": _sec,
    "prec": _prec,
    "lifo": _lifo,
    "successor": _successor,
    "predecessor": _predecessor,
    "pair": _pair,
}


def _inside(members: set[int]) -> list[Arc]:
    return [(tail, head) for tail in members for head in members if tail != head]


def _vertex_set(row: Mapping[str, Any], lowest: int, highest: int) -> set[int]:
    listed = row["set"]
    in_range = all(type(vertex) is int and lowest <= vertex <= highest for vertex in listed)
    if not listed or not in_range or len(set(listed)) < len(listed):
        raise Rejected(f"a {row['class']} set must list distinct vertices in {lowest}..{highest}")
    return set(listed)


def _request(row: Mapping[str, Any], key: str, n: int) -> int:
    if type(request := row[key]) is not int or not 1 <= request <= n:
        raise Rejected(f"{key} must be a request in 1..{n}")
    return request


def _two_requests(row: Mapping[str, Any], n: int) -> tuple[int, int, list[int]]:
    i, j = _request(row, "i", n), _request(row, "j", n)
    if i == j:
        raise Rejected(f"a {row['class']} row needs two different requests")
    return i, j, [k for k in range(1, n + 1) if k not in (i, j)]
