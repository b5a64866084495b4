"""A search that is stopped again and again must end where an undisturbed one does."""

import errno
import json
import os
from dataclasses import replace
from itertools import count, pairwise
from pathlib import Path

import pytest
import stack_support
from support import loaded, random_instance, with_barred_arcs

from tsppdl import InputError, Notice, check, solve, tour
from tsppdl.base.clock import TimeLimitReached
from tsppdl.checking.tree.contexts import Contexts as CheckedContexts
from tsppdl.checking.tree.tree_rows import read_cut
from tsppdl.problem.node_lists import tour_nodes
from tsppdl.problem.tour import one_by_one
from tsppdl.solver.branch_and_price import certificate
from tsppdl.solver.branch_and_price.formulation.contexts import Contexts
from tsppdl.solver.branch_and_price.formulation.cut_rows import key_of
from tsppdl.solver.branch_and_price.parameters import (
    CutParameters,
    LevelParameters,
    SearchParameters,
)
from tsppdl.solver.branch_and_price.separation.rebuilding import rebuilt_cut
from tsppdl.solver.branch_and_price.solve import solve_with
from tsppdl.solver.branch_and_price.tree import primal_heuristics, stored_bases
from tsppdl.solver.branch_and_price.tree.search_tree import SearchTree
from tsppdl.solver.core import checkpoint
from tsppdl.solver.core.subset_programme import optimal_tour
from tsppdl.solver.dynamic_programming.targets import Targets

# With few cuts and coarse levels, even a small instance needs a tree.
BRANCHING = SearchParameters(
    cuts=CutParameters(switched_off=("metric", "descent", "packing")),
    levels=LevelParameters(targets=(0, 3), small_capacity=0),
)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "search.json"


def stop_at_every(monkeypatch, calls, owner=SearchTree, method="_process"):
    """As the time limit would, but by a count, so that no test depends on the machine's speed."""
    original = getattr(owner, method)
    counter = count(1)

    def counted(*arguments, **options):
        if next(counter) % (calls + 1) == 0:
            raise TimeLimitReached
        return original(*arguments, **options)

    monkeypatch.setattr(owner, method, counted)


def parts_of(search, instance, path):
    """Each part's checkpoint, held to the checker, until the search is over."""
    logs = []
    while not logs or logs[-1]["status"] == "time_limit":
        assert len(logs) < 400
        result = search()
        logs.append(json.loads(path.read_text()))
        for log in (logs[-1], result.to_dict()):
            verdict = check(instance, log)
            assert verdict.holds, verdict.fault
        assert result.details["parts"] == len(logs)
    for earlier, later in pairwise(logs):
        assert later["wall_seconds"] > earlier["wall_seconds"]
        assert later["trace"][: len(earlier["trace"])] == earlier["trace"]
        if later["status"] != "infeasible":
            assert later["lower_bound"] >= earlier["lower_bound"]
    return logs


@pytest.mark.parametrize(
    ("n", "seed", "kind", "cargo", "method", "threads"),
    [
        (12, 2, "clustered", None, "nesting", 1),
        (12, 2, "clustered", None, "nesting", 2),
        (9, 4, "symmetric", "kilograms", "nesting", 1),
        (10, 1, "fractional", "mixed", "nesting", 1),
        (7, 1, "asymmetric", None, "arc", 1),
        (7, 1, "asymmetric", "unit", "lazy-lifo", 1),
    ],
)
def test_a_search_in_parts_proves_the_optimum(
    n, seed, kind, cargo, method, threads, path, monkeypatch
):
    instance = random_instance(n, seed, kind)
    instance = loaded(instance, cargo) if cargo else instance
    poor_tour = tour_nodes(instance, one_by_one(instance.n))
    options = {"method": method, "threads": threads, "checkpoint": path, "start": poor_tour}
    stop_at_every(monkeypatch, 3)
    logs = parts_of(lambda: solve_with(instance, BRANCHING, **options), instance, path)
    assert len(logs) > 1
    assert check(instance, logs[-1]).optimal
    assert logs[-1]["upper_bound"] == pytest.approx(optimal_tour(instance.cost, instance.units)[0])


def test_no_node_is_solved_twice(path, monkeypatch):
    instance = random_instance(12, 2, "clustered")
    stop_at_every(monkeypatch, 1)
    solved = []
    process = SearchTree._process

    def noted(tree, node, *rest):
        process(tree, node, *rest)
        solved.append(tuple(node.path()))

    monkeypatch.setattr(SearchTree, "_process", noted)
    logs = parts_of(lambda: solve_with(instance, BRANCHING, checkpoint=path), instance, path)
    assert len(solved) == len(set(solved)) == logs[-1]["nodes"] > 3
    assert logs[-2]["learnt"]["pseudocosts"] and "learnt" not in logs[-1]


@pytest.mark.parametrize("cargo", [None, "kilograms"])
def test_each_node_begins_with_the_basic_columns_of_its_parent(cargo, path, monkeypatch):
    instance = random_instance(12, 2, "clustered")
    instance = loaded(random_instance(10, 4), cargo) if cargo else instance
    stop_at_every(monkeypatch, 1)  # so every node but a root comes from a checkpoint
    left_by = {}
    begun = []
    process = SearchTree._process

    def content(lp):
        return sorted(column.tobytes() for column in lp.basis.basic_columns), lp.gap, lp.fraction

    def compared(tree, node, *rest):
        began_with = node.parent and content(node.parent_lp)
        process(tree, node, *rest)
        if node.parent:
            begun.append((began_with, left_by[tree.contexts.levels, *node.parent.path()]))
        if node.children:
            left_by[tree.contexts.levels, *node.path()] = content(node.children[0].parent_lp)

    monkeypatch.setattr(SearchTree, "_process", compared)
    monkeypatch.setattr(
        "tsppdl.solver.branch_and_price.tree.tree_search.level_sequence",
        lambda *_: [3 * bool(cargo)],
    )
    parts_of(lambda: solve_with(instance, BRANCHING, checkpoint=path), instance, path)
    assert len(begun) > 3
    assert all(began_with == left for began_with, left in begun)


@pytest.mark.parametrize("limit", ["_MOST_LISTED", "_MOST_BASIC"])
def test_a_search_goes_on_with_the_bases_that_there_was_room_for(limit, path, monkeypatch):
    instance = random_instance(12, 2, "clustered")
    stop_at_every(monkeypatch, 3)
    monkeypatch.setattr(stored_bases, limit, 1)
    *unfinished, last = parts_of(
        lambda: solve_with(instance, BRANCHING, checkpoint=path), instance, path
    )
    assert max(len(log["learnt"]["bases"]["by_parent"]) for log in unfinished) == 1
    assert last["certified"]


@pytest.mark.parametrize("cargo", [None, "kilograms"])
def test_a_heuristic_run_that_outlasts_every_part_does_not_hold_up_the_proof(
    cargo, path, monkeypatch
):
    instance = random_instance(12, 2, "clustered")
    instance = loaded(random_instance(10, 4), cargo) if cargo else instance
    evolve = primal_heuristics.evolve
    runs = count()

    def only_the_first_ends(*arguments):
        if next(runs):
            raise TimeLimitReached
        return evolve(*arguments)

    monkeypatch.setattr(primal_heuristics, "evolve", only_the_first_ends)
    logs = parts_of(lambda: solve_with(instance, BRANCHING, checkpoint=path), instance, path)
    assert len(logs) > 1 and logs[-1]["certified"]


def test_a_search_stopped_in_its_first_heuristic_run_starts_from_the_same_tours(path, monkeypatch):
    instance = random_instance(12, 2, "clustered")
    first_tours = []
    evolve = primal_heuristics.evolve

    def cut_short(population, *arguments):
        next(evolve(population, *arguments))
        first_tours.append(population._members.tolist())
        raise TimeLimitReached

    monkeypatch.setattr(primal_heuristics, "evolve", cut_short)
    for _ in range(2):
        solve(instance, checkpoint=path)
    undisturbed, resumed = first_tours
    assert resumed == undisturbed


def test_each_cut_is_rebuilt_as_it_was_and_as_the_checker_reads_it():
    classes = set()
    for seed, cargo in [(1, None), (9, None), (2, "kilograms"), (3, "kilograms"), (4, "mixed")]:
        instance = random_instance(12 if seed % 8 == 1 else 16, seed, "clustered")
        instance = loaded(instance, cargo) if cargo else instance
        proof = solve(instance, gap=cargo and 1).details["certificate"]
        levels = proof["levels"], proof.get("load_levels")
        contexts = Contexts(instance.units, *levels)
        checked_contexts = CheckedContexts(instance, *levels)
        for definition in proof["cuts"]:
            if cut := rebuilt_cut(definition, contexts, instance.units):
                assert cut.key == key_of(definition)
                assert cut.rhs == read_cut(definition, checked_contexts).row().rhs
                classes.add(definition["class"])
    assert classes >= {"exit", "packing", "descent", "metric"}


def test_a_tree_too_large_for_a_log_keeps_the_bound_of_its_checkpoint(path, monkeypatch):
    instance = random_instance(12, 2, "clustered")
    stop_at_every(monkeypatch, 3)
    first = solve_with(instance, BRANCHING, checkpoint=path)
    monkeypatch.setattr(certificate, "MAX_LOG_VALUES", 1)
    second = solve_with(instance, BRANCHING, checkpoint=path)
    assert check(instance, second).certified_bound >= first.lower_bound


def test_a_finished_search_is_not_run_again(path, monkeypatch):
    for instance in (random_instance(9, 0), with_barred_arcs(random_instance(5, 0), 0.9)):
        path.unlink(missing_ok=True)
        first = solve(instance, checkpoint=path, certificate=False)
        with monkeypatch.context() as patch:
            patch.setattr(SearchTree, "_process", None)
            second = solve(instance, checkpoint=path)
        assert "certificate" not in first.details and second.details["certified"]
        assert (second.status, second.upper_bound) == (first.status, first.upper_bound)
    assert second.status == "infeasible"


@pytest.mark.parametrize(("n", "vehicle"), [(9, "two"), (13, "any")])
def test_other_rules_go_on_from_their_tour_and_their_target(n, vehicle, path, monkeypatch):
    instance = stack_support.stack_instance(n, 3, "symmetric", vehicle)
    undisturbed = solve(instance)
    stop_at_every(monkeypatch, 1, Targets, "next")
    monkeypatch.setattr("tsppdl.solver.dynamic_programming.targets._FIRST_STEPS", 2)
    logs = parts_of(lambda: solve(instance, checkpoint=path), instance, path)
    assert len(logs) > 1
    assert logs[-1]["certified"] and logs[-1]["upper_bound"] == undisturbed.upper_bound
    assert solve(instance, checkpoint=path).details["states"] == logs[-1]["states"]


def test_every_save_of_a_running_search_holds(path, monkeypatch):
    instance = loaded(random_instance(12, 1, "clustered"), "kilograms")
    saved = []
    monkeypatch.setattr(checkpoint, "_LEAST_SECONDS", 0)
    monkeypatch.setattr(checkpoint, "_MOST_SECONDS", 0)
    monkeypatch.setattr("tsppdl.solver.core.supervision._POLL_SECONDS", 0.002)
    monkeypatch.setattr(checkpoint, "write_atomically", lambda _, text, **__: saved.append(text))
    solve_with(instance, BRANCHING, checkpoint=path, threads=2, time_limit=2)
    assert len(saved) > 1
    for text in saved[:: 1 + len(saved) // 20]:
        verdict = check(instance, json.loads(text))
        assert verdict.holds, verdict.fault


def with_column(*column):
    return lambda text, log: log["learnt"]["bases"]["columns"].append(column)


def with_bases(**fields):
    def damage(text, log):
        for basis in log["learnt"]["bases"]["by_parent"].values():
            basis.update(fields)

    return damage


DAMAGE = {
    "is not a JSON result": lambda text, log: text[: len(text) // 2],
    "is empty": lambda text, log: "",
    "proves only the lower bound": lambda text, log: log.update(lower_bound=log["upper_bound"]),
    "tour": lambda text, log: log["tour"].reverse(),
    "has no leaf": lambda text, log: log["certificate"]["tree"].pop() and None,
    "zero or more": lambda text, log: log.update(cpu_seconds=-1),
    "damaged": lambda text, log: log["learnt"].update(pseudocosts=[3]),
    "whole number": lambda text, log: next(
        leaf for leaf in log["certificate"]["tree"] if "next" in leaf
    ).update(next={"arc": [0, 999]}),
    "a column's context": with_column(13, 0, 0),
    "a block must be": with_column(1, 0, 13),
    "no part of a walk": with_column(1, 0, 2, 3, 0),  # its steps do not join
    "part of a walk": with_column(1, 0, 1, 1, 0),  # a request on top of itself
    "bases cannot be read": with_bases(basic="AAAA"),
    "fraction must be below 1": with_bases(fraction=1),
    "another instance": lambda text, log: log["instance"].update(digest="0"),
    "of the method 'arc'": lambda text, log: log["parameters"].update(method="arc"),
    "not a result of `solve`": lambda text, log: log.update(kind="tour"),
}


@pytest.mark.parametrize("message", DAMAGE)
def test_a_damaged_checkpoint_is_refused_and_left_as_it_is(message, path, monkeypatch):
    instance = random_instance(12, 2, "clustered")
    stop_at_every(monkeypatch, 2)
    solve_with(instance, BRANCHING, checkpoint=path)
    log = json.loads(path.read_text())
    text = DAMAGE[message](path.read_text(), log)
    text = json.dumps(log) if text is None else text
    path.write_text(text)
    with pytest.raises(InputError, match=f"search.json.*{message}"):
        solve(instance, checkpoint=path)
    assert path.read_text() == text


def test_the_checkpoint_of_other_loads_or_stacks_is_refused(path):
    instance = loaded(random_instance(4, 0), "never binds")
    solve(replace(instance, capacity=None), checkpoint=path)
    for other in (instance, replace(instance, capacity=None, stacks=2)):
        with pytest.raises(InputError, match="of other loads or stacks"):
            solve(other, checkpoint=path)


def test_two_runs_cannot_share_one_even_by_another_name(path):
    instance = random_instance(4, 0)
    link = path.with_name("link.json")
    link.symlink_to(path)
    with checkpoint.opened(path, instance, "nesting"):
        with pytest.raises(InputError, match="another run is using this checkpoint"):
            solve(instance, checkpoint=link)
        assert not path.exists()
    assert solve(instance, checkpoint=link).status == "optimal"
    assert link.is_symlink()


def test_a_full_disk_costs_neither_the_checkpoint_nor_the_result(path, monkeypatch):
    instance = random_instance(12, 2, "clustered")
    with monkeypatch.context() as patch:
        stop_at_every(patch, 2)
        solve_with(instance, BRANCHING, checkpoint=path)
    before = path.read_text()

    def no_room(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "fsync", no_room)
    with pytest.warns(Notice, match="No space left on device; the checkpoint stays as it was"):
        result = solve(instance, checkpoint=path)
    assert check(instance, result).optimal
    assert path.read_text() == before
    assert not list(path.parent.glob("*.part"))


def test_the_draft_of_a_killed_run_is_cleared_away(path):
    draft = path.with_name(f".{path.name}.0123456789ab.part")
    anothers = path.with_name(f".{path.name}.2.0123456789ab.part")
    draft.touch()
    anothers.touch()
    solve(random_instance(3, 0), checkpoint=path)
    assert (draft.exists(), anothers.exists()) == (False, True)


def test_a_path_that_cannot_be_a_checkpoint(path):
    instance = random_instance(3, 0)
    path.write_text(tour(instance).to_json())
    for wrong, message in [
        (path, "--start"),
        (path.parent, "cannot be written"),
        (Path(os.devnull), "ordinary file"),
        (7, "path of a file"),
    ]:
        with pytest.raises(InputError, match=message):
            solve(instance, checkpoint=wrong)
