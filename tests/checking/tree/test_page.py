"""A second checker that follows docs/certificate.md step by step must find the same bounds."""

import json
import math
import re
from dataclasses import replace
from fractions import Fraction
from itertools import combinations, pairwise, product
from pathlib import Path

import numpy as np
import pytest
from checking.tree.test_tree_rows import N, random_cuts
from support import (
    INPUTS,
    all_tours,
    bins_by_enumeration,
    loaded,
    random_instance,
    with_barred_arcs,
)

from tsppdl import read_instance
from tsppdl.checking.log_fields import Rejected
from tsppdl.checking.tree.contexts import Contexts
from tsppdl.checking.tree.proof_tree import tree_bound
from tsppdl.checking.tree.tree_rows import read_cut
from tsppdl.solver.branch_and_price.formulation.levels import load_levels
from tsppdl.solver.branch_and_price.parameters import CutParameters, SearchParameters
from tsppdl.solver.branch_and_price.separation.families import FAMILIES
from tsppdl.solver.branch_and_price.separation.separator import FamilySeparator
from tsppdl.solver.branch_and_price.solve import solve_with


class SecondChecker:
    """It takes the certificate as well formed. A step is (context, a, b)."""

    def __init__(self, instance, certificate):
        self.n, self.cost, self.top = instance.n, instance.cost, certificate["levels"]
        self.q, self.capacity = instance.units
        self.s = [load * self.top // max(1, self.capacity) for load in self.q]
        self.lists_levels = "load_levels" in certificate
        if self.lists_levels:
            self.s = [0, *certificate["load_levels"]]
        self.requests = range(1, self.n + 1)
        self.arcs = {arc for tour in all_tours(self.n).tolist() for arc in pairwise(tour)}
        self.arcs = {arc for arc in self.arcs if self.cost[arc] < math.inf}
        self.cuts = [self.row(cut) for cut in certificate["cuts"]]
        self.bound = self.subtree(iter(certificate["tree"]), [])

    def exists(self, k, level):
        others = [self.s[a] for a in self.requests if a != k]
        sums = {sum(some) for size in range(self.n) for some in combinations(others, size)}
        return level <= self.top and level - self.s[k] in sums if k else level == 0

    def least_weight(self, level):
        if not self.lists_levels:
            return math.ceil(Fraction(level * self.capacity, max(1, self.top)))
        subsets = (some for size in range(self.n + 1) for some in combinations(self.requests, size))
        reaching = (some for some in subsets if sum(self.s[a] for a in some) >= level)
        return min((sum(self.q[a] for a in some) for some in reaching), default=math.inf)

    def opens(self, context, b):
        level, k = divmod(context, self.n + 1)
        beneath = self.least_weight(level - self.s[k])
        fits = b != k and beneath + self.q[k] + self.q[b] <= self.capacity
        if fits and self.exists(k, level) and self.exists(b, level + self.s[b]):
            return (level + self.s[b]) * (self.n + 1) + b
        return None

    def arc(self, context, a, b):
        n, k = self.n, context % (self.n + 1)
        return n + a if a else k, b or (n + k if k else 2 * n + 1)

    def leaves(self, members, sign=1):
        return lambda *step: sign * ([v in members for v in self.arc(*step)] == [True, False])

    def trips(self, requests, cut):
        requests, top = list(requests), self.capacity
        loads = [self.q[a] for a in requests]
        by_weight = math.ceil(Fraction(sum(loads), max(1, top)))
        least = max(bool(loads), by_weight, sum(2 * load > top for load in loads))
        if cut["class"] == "exit":
            return least
        d = cut["divisor"]
        sizes = [q // d if 2 * q <= top else top // d - (top - q) // d for q in loads]
        packed = [self.q[a] for a in requests if a in cut["packed"]]
        return max(
            least, math.ceil(Fraction(sum(sizes), top // d)), bins_by_enumeration(packed, top)
        )

    def row(self, cut):
        n, members = self.n, cut.get("set")
        if cut["class"] in ("exit", "packing"):
            ends = {a: (a in members, n + a in members) for a in self.requests}
            outward, inward = (
                self.trips((a for a in ends if ends[a] == (first, not first)), cut)
                for first in (True, False)
            )
            return self.leaves(members), max(1, outward, inward + (0 in members))
        if cut["class"] == "lifo":
            ends = {arc for v in members for arc in ((cut["i"], v), (v, n + cut["i"]))}
            arcs = {*product(members, members), *ends}
            return lambda *step: -(self.arc(*step) in arcs), -len(members)
        if cut["class"] == "context":
            return (
                lambda c, a, b: (
                    (c == cut["context"])
                    * ((b in members and a not in members) - (b == cut["request"]))
                ),
                0,
            )
        if cut["class"] == "descent":
            more = set(zip(cut["more"][::2], cut["more"][1::2], strict=True))

            def in_u(c):
                return c is not None and (c in cut["contexts"] or c % (n + 1) in cut["requests"])

            def in_w(c, b):
                return b > 0 and (in_u(self.opens(c, b)) or (c, b) in more)

            return lambda c, a, b: not in_u(c) and in_w(c, b) and not in_w(c, a), 1

        def distance(tail, head):
            return cut["distances"][cut["clusters"][tail]][cut["clusters"][head]]

        chosen, lengths = cut["requests"], []
        for small in all_tours(len(chosen)):
            tour = [[0, *chosen, *(n + a for a in chosen), 2 * n + 1][v] for v in small]
            changes = [self.s[v] if v <= n else -self.s[v - n] for v in tour[:-1]]
            if all(sum(changes[:stop]) <= self.top for stop in range(len(tour))):
                lengths.append(sum(distance(*arc) for arc in pairwise(tour)))
        return lambda *step: distance(*self.arc(*step)), min(lengths)

    def verdict(self, unit):
        """The certified bound, or None for no tour."""
        bound = unit * math.ceil(self.bound / unit) if unit else self.bound
        dearest = {tail: Fraction(self.cost[tail, head]) for tail, head in self.by_cost()}
        return None if bound > sum(dearest.values()) else bound

    def by_cost(self):
        return sorted(self.arcs, key=self.cost.__getitem__)

    def subtree(self, entries, path):
        if "visits" in (entry := next(entries)):
            return self.leaf(entry, path)
        return min(self.subtree(entries, [*path, (entry, yes)]) for yes in (False, True))

    def allows(self, path, context, a, b):
        arc, k = self.arc(context, a, b), context % (self.n + 1)
        for branch, yes in path:
            same = [x == y for x, y in zip(arc, branch.get("arc", (-1, -1)), strict=True)]
            if sum(same) == (1 if yes else 2):
                return False
            if b == branch.get("of") and (k == branch["parent"]) != yes:
                return False
        return True

    def leaf(self, leaf, path):
        n, unit, paid = self.n, Fraction(2) ** -leaf["scale"], 0
        arcs = self.arcs
        cost = {arc: Fraction(self.cost[arc]) // unit for arc in arcs}
        for side, vertex in product((0, 1), range(2 * n + 2)):
            cheapest = min((cost[arc] for arc in arcs if arc[side] == vertex), default=0)
            cost |= {arc: cost[arc] - cheapest for arc in arcs if arc[side] == vertex}
            paid += cheapest
        cost = {arc: min(cost[arc], 2**52) for arc in arcs}
        sides = [
            (self.leaves(b["set"]), b["exits"])
            if yes
            else (self.leaves(b["set"], -1), 1 - b["exits"])
            for b, yes in path
            if "set" in b
        ]
        rows = list(zip(sides, leaf["branches"], strict=True))
        rows += [
            (self.cuts[k], m) for k, m in zip(leaf["cuts"][::2], leaf["cuts"][1::2], strict=True)
        ]
        z = dict(zip(leaf["links"][::2], leaf["links"][1::2], strict=True))

        def charge(c, a, b):
            arc, opened = self.arc(c, a, b), self.opens(c, b) if b else 0
            if arc not in arcs or opened is None or not self.allows(path, c, a, b):
                return math.inf
            load = z.get(opened, 0) - leaf["visits"][b - 1] if b else 0
            return cost[arc] + load - sum(m * weight(c, a, b) for (weight, _), m in rows)

        least, stops = [2**57] * (n + 1), range(n + 1)
        every = range((self.top + 1) * (n + 1))
        contexts = {self.opens(c, b) or 0 for c in every for b in self.requests}
        for c in sorted(contexts | {0}, reverse=True):
            step = [[charge(c, a, b) for b in stops] for a in stops]
            reach, k = step[0], c % (n + 1)
            for _ in range(n):
                reach = [min(reach[b], *(reach[a] + step[a][b] for a in stops[1:])) for b in stops]
            cheapest = min(reach[0], 2**55)
            if self.s[k]:
                z.setdefault(c, max(-(2**51), min(cheapest, 2**51)))
            least[k] = min(least[k], cheapest - z.get(c, 0))
        return (paid + sum(leaf["visits"]) + sum(m * r for (_, r), m in rows) + sum(least)) * unit


def assert_same_bound(instance, certificate):
    second = SecondChecker(instance, certificate)
    assert tree_bound(instance, certificate) == second.verdict(instance.cost_unit)
    return second.bound


@pytest.mark.parametrize(
    ("families", "expected"),
    [
        (("sec", "load", "context"), {"exit", "context"}),
        (("descent",), {"descent"}),
        (("metric",), {"metric"}),
    ],
)
def test_both_checkers_agree_on_real_certificates(monkeypatch, families, expected):
    others = tuple(family.name for family in FAMILIES if family.name not in families)
    parameters = SearchParameters(cuts=CutParameters(switched_off=others))
    # The second checker does not know the paper's cuts, so branching has to do their work.
    monkeypatch.setattr(FamilySeparator, "enforce_feasibility", lambda *_: [])
    seen = set()
    for seed, cargo in product(range(6), ["never binds", "unit", "kilograms"]):
        instance = loaded(
            random_instance(5, seed, "clustered" if seed % 2 else "fractional"), cargo
        )
        certificate = solve_with(instance, parameters).details["certificate"]
        if len(certificate["tree"]) < 30:
            assert_same_bound(instance, certificate)
            seen |= {cut["class"] for cut in certificate["cuts"]}
    assert seen >= expected


@pytest.mark.parametrize(
    "branch", [{"arc": [0, 2]}, {"parent": 0, "of": 3}, {"set": [1, 2, 7], "exits": 2}]
)
def test_both_checkers_agree_on_each_side_of_a_branch(branch):
    instance = random_instance(4, 0)
    leaf = {"scale": 0, "visits": [300, -50, 700, 20], "links": [2, 90], "cuts": []}
    leaf["branches"] = [400] * ("set" in branch)
    scale = {"scale": -10}  # so coarse that this side has the lower bound
    for tree in ([branch, leaf, leaf], [branch, leaf | scale, leaf], [branch, leaf, leaf | scale]):
        assert_same_bound(instance, {"levels": 0, "cuts": [], "tree": tree})


def is_accepted(cut, contexts):
    try:
        return bool(read_cut(cut, contexts))
    except Rejected:
        return False


@pytest.mark.parametrize("cargo", ["all zero", "some zero", "mixed", "one at a time"])
def test_both_checkers_agree_on_random_duals_with_repeats_cycles_and_dead_ends(cargo):
    for seed in range(12):
        rng, levels = np.random.default_rng(seed), seed % 4
        instance = loaded(random_instance(N, seed, "fractional"), cargo, seed)
        instance = with_barred_arcs(instance, seed % 3 / 5, seed)
        contexts = Contexts(instance, levels)
        drawn = [cut for _ in range(3) for cut in random_cuts(rng, contexts.count)]
        cuts = [cut for cut in drawn if is_accepted(cut, contexts)]
        for cut in cuts:
            if cut["class"] == "descent":
                cut.update({key: 2 * cut[key] for key in ("requests", "contexts", "more")})
        leaf = {
            "scale": 10,
            "visits": rng.integers(-200, 200 * seed + 1, N).tolist(),
            "links": [int(rng.integers(1, contexts.count)), int(rng.integers(-300, 300))],
            "cuts": [value for k in range(len(cuts)) for value in (k, int(rng.integers(60)))],
            "branches": [],
        }
        tree = [{"arc": [1, N + 1]}, {"parent": 2, "of": 3}, leaf, leaf, leaf]
        certificate = {"levels": levels, "cuts": cuts, "tree": tree}
        assert_same_bound(instance, certificate)
        if instance.units.binds:
            lifted = load_levels(instance.units, levels)[1:].tolist()
            assert_same_bound(instance, certificate | {"load_levels": lifted})


@pytest.mark.parametrize(("divisor", "packed"), [(1, []), (40, []), (1, [1, 2, 3, 4, 5])])
def test_both_checkers_agree_on_a_packing_cut(divisor, packed):
    instance = replace(random_instance(5, 0), loads=(40.0, 40.0, 40.0, 40.0, 39.0), capacity=100.0)
    cut = {"class": "packing", "set": [1, 2, 3, 4, 5], "divisor": divisor, "packed": packed}
    leaf = {"scale": 0, "visits": [0] * 5, "links": [], "cuts": [0, 300], "branches": []}
    assert_same_bound(instance, {"levels": 0, "cuts": [cut], "tree": [leaf]})


def test_the_pages_example_proves_a_bound():
    page = (Path(__file__).parents[3] / "docs" / "certificate.md").read_text()
    example = json.loads(re.search(r"```json\n(.*?)```", page, re.DOTALL)[1])
    assert 0 < assert_same_bound(read_instance(INPUTS / "plain.pdtspl"), example) <= 201
