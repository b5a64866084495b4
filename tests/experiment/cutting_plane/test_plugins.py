import runpy
from pathlib import Path

import numpy as np
import pytest
from support import all_tours, random_instance

from tsppdl import InputError, bound
from tsppdl.plugins import Point

EXAMPLES = str(Path(__file__).parents[3] / "examples" / "my_rules.py")
INSTANCE = random_instance(12, 1)


def test_the_example_rule_reaches_the_same_bound_with_several_cuts_of_a_class_a_round():
    own = bound(INSTANCE, {"plugin": EXAMPLES, "select": "nearly_most_violated", "pool": False})
    plain = bound(INSTANCE, {"select": "most_violated", "pool": False})
    assert own.lower_bound == pytest.approx(plain.lower_bound)
    # The first LP is an assignment problem, and each of its subtours is equally violated.
    assert own.details["trace"][1]["cuts"]["sec"] > plain.details["trace"][1]["cuts"]["sec"] == 1


def test_the_example_class_raises_the_bound():
    settings = {"plugin": EXAMPLES, "classes": ["sec", "prec", "lifo", "triangle"]}
    result = bound(INSTANCE, settings)
    assert result.details["cuts"]["triangle"] > 0
    assert result.lower_bound > bound(INSTANCE, "s1").lower_bound + 1e-6


def test_the_example_class_holds_on_every_tour():
    tours, everywhere = all_tours(3), Point(1 - np.eye(8))
    rows = list(runpy.run_path(EXAMPLES)["triangle"](everywhere, random_instance(3, 0)))
    assert len(rows) == 8 * 7 * 6
    for row in rows:
        weights = np.zeros((8, 8))
        weights[*zip(*row.coefficients, strict=True)] = list(row.coefficients.values())
        assert weights[tours[:, :-1], tours[:, 1:]].sum(axis=1).max() <= row.rhs


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("def mine(cuts, point):\n    return 1 / 0", r"own.py:2: ZeroDivisionError"),
        ("def mine(:", r"own.py:1: SyntaxError"),
        ("def mine(cuts, point):\n    return []", "must return one or more of the cuts"),
        ("def mien(cuts, point): ...", "did you mean 'mien'"),
    ],
)
def test_a_faulty_rule_is_reported_in_its_own_file(tmp_path, source, message):
    (tmp_path / "own.py").write_text(source)
    with pytest.raises(InputError, match=message):
        bound(INSTANCE, {"plugin": str(tmp_path / "own.py"), "select": "mine"})
