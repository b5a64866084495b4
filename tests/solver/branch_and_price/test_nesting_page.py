"""The formulation and the worked example of docs/nesting.md, held to enumeration."""

import json
import re
from itertools import combinations, pairwise, permutations, product
from pathlib import Path

import pytest
from support import all_tours, optimum_by_enumeration

from tsppdl import check, read_instance, solve

ROOT = Path(__file__).parents[3]
PAGE = (ROOT / "docs" / "nesting.md").read_text(encoding="utf-8")
LOADING_DUALS, CUT_DUAL, CUT = {1: -1, 2: 1, 3: 2}, 2, {1, 2}


@pytest.fixture(scope="module")
def example():
    return read_instance(ROOT / "examples" / "three_requests.pdtspl")


def subsets(items):
    return [set(some) for size in range(1, len(items) + 1) for some in combinations(items, size)]


def arc_of(n, k, a, b):
    return n + a if a else k, b or (n + k if k else 2 * n + 1)


def connectivity(steps, members):
    return sum(k not in members and a not in members and b in members for k, a, b in steps)


def test_the_integer_solutions_are_the_tours():
    """By (3), a solution gives each request one step into it. By (2), the last steps follow."""
    n, found = 4, set()
    requests = range(1, n + 1)
    steps_into = [
        [
            (k, a, b)
            for k in range(n + 1)
            for a in range(n + 1)
            if b not in (k, a) and (a != k or not a)
        ]
        for b in requests
    ]
    for steps in product(*steps_into):
        entered = {(k, b) for k, _, b in steps} | {(k, 0) for k in range(n + 1)}
        left = [(k, a) for k, a, _ in steps]
        if len(set(left)) < n or not entered >= set(left) or (0, 0) not in left:
            continue
        if all(connectivity(steps, members) for members in subsets(requests)):
            last_steps = [(k, a, 0) for k, a in entered - set(left)]
            found.add(frozenset(arc_of(n, *step) for step in (*steps, *last_steps)))
    assert found == {frozenset(pairwise(tour)) for tour in all_tours(n).tolist()}


def walks(instance):
    """By context and blocks: the cost, the coefficient in the cut, and the reduced cost."""
    table = {}
    for k, size in product(range(4), range(4)):
        for blocks in permutations({1, 2, 3} - {k}, size) if k or size else ():
            steps = [(k, a, b) for a, b in pairwise((0, *blocks, 0))]
            cost = sum(instance.cost[arc_of(3, *step)] for step in steps)
            weight = connectivity(steps, CUT)
            duals = sum(LOADING_DUALS[b] for b in blocks) + CUT_DUAL * weight
            table[k, blocks] = cost, weight, cost - duals
    return table


def test_the_table_has_the_cheapest_walks_and_the_duals_prove_the_optimum(example):
    table = walks(example)
    rows = re.findall(r"^\| (\d) \| (none|[\d, ]+) \| (\d+) \| (\d) \| (\d+) \|$", PAGE, re.M)
    shown = {
        (int(k), tuple(map(int, re.findall(r"\d", blocks)))): tuple(map(int, figures))
        for k, blocks, *figures in rows
    }
    assert (len(table), len(shown)) == (30, 16)
    assert shown == {walk: table[walk] for walk in shown}
    least = []
    for context in range(4):
        own = [figures for (k, _), figures in table.items() if k == context]
        listed = [cost for (k, _), (cost, *_) in shown.items() if k == context]
        assert listed == sorted(cost for cost, *_ in own)[:4]
        least.append(min(reduced for *_, reduced in own))
    assert least == [2, 2, 4, 4]
    bound = sum(LOADING_DUALS.values()) + CUT_DUAL + sum(least)
    assert bound == optimum_by_enumeration(example) == 16


def test_the_certificate_is_accepted_and_solve_finds_its_tour(example):
    log = json.loads((ROOT / "examples" / "three_requests.json").read_text())
    assert log["certificate"] == json.loads(re.search(r"```json\n(.*?)```", PAGE, re.DOTALL)[1])
    verdict = check(example, log)
    assert (verdict.optimal, verdict.certified_bound) == (True, 16)
    assert list(solve(example).tour) == log["tour"]
