"""The files of the other loading rules, and the stacks through every reader and the writer."""

import math
from dataclasses import replace
from itertools import pairwise, permutations

import numpy as np
import pytest
from stack_support import VEHICLES, can_be_driven, stack_instance
from support import INPUTS

from tsppdl import InputError, instance_from_matrix, read_instance, solve, write_instance

DUMITRESCU = "5\n1 0 0\n2 3 4 0 5\n3 0 10 0 4\n4 7 10 1 3\n5 10 1 1 2\n-999\n"
PICKUPS = [(50, 50), (10.4, 80), (90, 70.6), (30, 5), (70, 20), (1, 1)]
DELIVERIES = [(40, 60), (80, 10), (15, 15), (85, 90), (20, 95), (2, 2)]


def region(points):
    rows = [f"{node} {x} {y}" for node, (x, y) in enumerate(points)]
    header = ["TYPE: TSP", f"DIMENSION: {len(points)}", "EDGE_WEIGHT_TYPE: EUC_2D"]
    return "\n".join([*header, "NODE_COORD_SECTION", *rows, ""])


@pytest.fixture
def write(tmp_path):
    def written(name, text):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return written


@pytest.fixture
def regions(write):
    return write("Xp.tsp", region(PICKUPS)), write("Xd.tsp", region(DELIVERIES))


def test_dumitrescus_format(write):
    instance = read_instance(write("five.txt", DUMITRESCU), stacks="any")
    assert (instance.name, instance.nodes, instance.notices) == ("five", (1, 2, 3, 5, 4, 1), ())
    assert instance.cost[0].tolist() == [0, 5, 10, 10, 12, 0]
    assert solve(instance).upper_bound == 5 + 7 + 7 + 9 + 10


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("5 10 1 1 2\n-999\n", "", r":5: the nodes end after 4 of 5"),
        ("-999", "6 1 1 0 7", r":7: there are more nodes than the 5"),
        ("10 1 1 2", "10 1 2 2", r":6: role 2"),
        ("10 1 1 2", "10 1 1 3", r":3: node 5 is paired twice"),
        ("5 10 1 1 2", "4 10 1 1 3", r":6: node 4 is already on line 5"),
        ("7 10 1 3", "7 ten 1 3", r":5: expected a number"),
        ("7 10 1 3", "7 10 1", r":5: expected `node x y role partner`"),
        ("5\n1 0", "99999\n1 0", r"more than the limit"),
    ],
)
def test_a_fault_in_dumitrescus_format_is_named_with_its_line(write, old, new, message):
    with pytest.raises(InputError, match=message):
        read_instance(write("five.txt", DUMITRESCU.replace(old, new)))


def test_a_file_with_no_loading_rule_gets_lifo_and_a_notice_unless_stacks_are_given(write):
    for path in (write("five.txt", DUMITRESCU), INPUTS / "no_loading_rule.pdtsp"):
        instance = read_instance(path)
        assert instance.is_lifo
        assert ["--stacks any" in text for text in instance.notices] == [True]
        assert read_instance(path, stacks=1).digest == instance.digest
        assert read_instance(path, stacks=1).notices == read_instance(path, stacks=3).notices == ()


def closed_tour(points, order):
    stops = [points[node] for node in (0, *order, 0)]
    return sum(int(math.dist(a, b) + 0.5) for a, b in pairwise(stops))


@pytest.mark.parametrize(("stacks", "capacity"), [(1, 4), (2, 2), (2, 3), (4, 1)])
def test_a_double_tsp_costs_its_two_closed_tours(regions, stacks, capacity):
    instance = read_instance(*regions, orders=4, stacks=stacks, stack_capacity=capacity)
    rule = replace(instance, capacity=None, stack_capacity=float(capacity))
    lengths = [
        closed_tour(PICKUPS, first) + closed_tour(DELIVERIES, second)
        for first in permutations(range(1, 5))
        for second in permutations(range(1, 5))
        if any(
            can_be_driven(rule, (0, *first, *(4 + a for a in second), 9), choice)
            for choice in np.ndindex(*[stacks] * 4)
        )
    ]
    assert instance.name == "X"
    assert solve(instance).upper_bound == min(lengths)


def test_a_double_tsp_says_what_it_assumes(regions):
    instance = read_instance(*regions[::-1])
    assert instance.n == 5
    assert "suggests the delivery region" in instance.notices[0]
    assert "read with one stack" in instance.notices[1]


def test_what_is_no_double_tsp_is_refused(regions, write):
    cases = [
        (regions, {"orders": 6}, "has 5 orders"),
        (regions, {"orders": 0}, "at least 1"),
        ((regions[0], write("short.tsp", region(PICKUPS[:4]))), {}, "not those of the pickup"),
        ((regions[0], INPUTS / "plain.pdtspl"), {}, "its own pickups and deliveries"),
        ((INPUTS / "plain.pdtspl",), {"orders": 2}, "--orders does not apply"),
        ((INPUTS / "capacity.csv",), {"orders": 2}, "--orders does not apply"),
        ((write("five.txt", DUMITRESCU), regions[1]), {}, "already paired"),
    ]
    for paths, arguments, message in cases:
        with pytest.raises(InputError, match=message):
            read_instance(*paths, **arguments)


@pytest.mark.parametrize("vehicle", VEHICLES)
def test_a_written_instance_keeps_its_rule(vehicle, tmp_path):
    instance = stack_instance(4, 0, "barred", vehicle)
    write_instance(instance, tmp_path / "a.pdtspl")
    again = read_instance(tmp_path / "a.pdtspl")
    assert (again.digest, again.loading_rule) == (instance.digest, instance.loading_rule)
    assert again.notices == ()


def test_a_written_double_tsp_keeps_its_optimum(regions, tmp_path):
    instance = read_instance(*regions, stacks=2, stack_capacity=3)
    write_instance(instance, tmp_path / "a.pdtspl")
    assert solve(read_instance(tmp_path / "a.pdtspl")).upper_bound == solve(instance).upper_bound


def test_the_caller_replaces_the_files_rule(tmp_path):
    path = tmp_path / "a.pdtspl"
    write_instance(stack_instance(4, 0, "symmetric", "two of unit loads"), path)
    assert read_instance(path, stacks=3).loading_rule == "3 stacks of capacity 2"
    assert read_instance(path, stack_capacity="none").loading_rule == "2 stacks"
    single = read_instance(path, stacks=1, capacity=3)
    assert (single.is_lifo, single.capacity) == (True, 2)
    with pytest.raises(InputError, match="no stacks to limit"):
        read_instance(path, stacks="any")
    for line in ("STACKS : two", "STACKS : 0", "STACK_CAPACITY : -1", "STACK_CAPACITY : full"):
        (tmp_path / "b.pdtspl").write_text(f"{line}\n{(INPUTS / 'plain.pdtspl').read_text()}")
        with pytest.raises(InputError, match=r"b\.pdtspl:1: "):
            read_instance(tmp_path / "b.pdtspl")


def test_a_stack_capacity_needs_the_loads_of_a_table(write):
    titles = "name,pickup_x,pickup_y,delivery_x,delivery_y,load"
    table = titles + "\ndepot,0,0,0,0,\na,1,2,3,4,5\nb,5,6,7,9,{}\n"
    instance = read_instance(write("a.csv", table.format(7)), stacks=2, stack_capacity=7.5)
    assert (instance.loads, instance.stack_capacity, instance.notices) == ((5, 7), 7.5, ())
    for load, message in [(8, "above the stack capacity"), ("heavy", "heavy"), ("", "no load")]:
        with pytest.raises(InputError, match=rf"a\.csv:4: .*{message}"):
            read_instance(write("a.csv", table.format(load)), stacks=2, stack_capacity=7.5)


def test_a_matrix_takes_the_rule():
    def made(**arguments):
        return instance_from_matrix(np.arange(25).reshape(5, 5), [(3, 4), (1, 2)], **arguments)

    assert made(stacks=np.int64(2), stack_capacity=1).loads == (1, 1)
    assert made(stacks="2", stack_capacity=9, loads=[9, 2]).loads == (2, 9)
    assert made(stacks=" ANY").stacks == "any"
    assert made(stack_capacity=1).digest == made(capacity=1).digest
    for stacks in (0, -1, 2.0, True, "many", 10**9):
        with pytest.raises(InputError, match="number of stacks"):
            made(stacks=stacks)
    with pytest.raises(InputError, match="above the stack capacity of 3"):
        made(stacks=2, stack_capacity=3, loads=[1, 4], capacity=9)
