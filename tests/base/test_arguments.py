import pytest

import tsppdl


@pytest.mark.parametrize(
    ("function", "arguments", "advice"),
    [
        ("solve", ["a.csv"], "read_instance"),
        ("tour", [None], "read_instance"),
        ("bound", [[[0, 1], [1, 0]]], "instance_from_matrix"),
        ("check", ["a.csv", [1, 2, 3, 1]], "read_instance"),
        ("write_instance", ["a.csv", "b.pdtspl"], "read_instance"),
        ("read_instance", [None], "path"),
        ("generate_instance", ["uniform1", "4"], "whole number"),
        ("generate_instance", [None, 4], "source"),
        ("instance_from_matrix", ["a.csv", [(1, 2)]], "matrix of numbers"),
        ("instance_from_matrix", [[[0]], 3], "pairs"),
    ],
)
def test_an_argument_of_the_wrong_kind_is_told_what_to_pass(function, arguments, advice):
    with pytest.raises(tsppdl.InputError, match=advice):
        getattr(tsppdl, function)(*arguments)
