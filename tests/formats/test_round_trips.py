"""What is written reads back equal, and damage gives a result or our own error."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from formats.test_request_table import CLEAN as TABLE
from formats.test_tsplib import CLEAN, PAIRS, TWO_DEPOTS, UNPAIRED
from hypothesis import given, settings
from hypothesis import strategies as st
from support import COST_KINDS, random_instance

from tsppdl import (
    InputError,
    generate_instance,
    instance_from_matrix,
    read_instance,
    write_instance,
)
from tsppdl.experiment.sources.point_sets import POINT_SETS


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("files")


def read_back(instance, folder):
    write_instance(instance, folder / "copy.pdtspl")
    return read_instance(folder / "copy.pdtspl")


@given(n=st.integers(1, 8), seed=st.integers(0, 999), kind=st.sampled_from(COST_KINDS))
def test_matrices_read_back_equal(folder, n, seed, kind):
    instance = random_instance(n, seed, kind)
    assert read_back(instance, folder).digest == instance.digest


@given(source=st.sampled_from(POINT_SETS), n=st.integers(1, 30), seed=st.integers(0, 999))
def test_coordinates_read_back_equal(folder, source, n, seed):
    instance = replace(generate_instance(source, n, seed), name="two\nlines: & more")
    copy = read_back(instance, folder)
    assert (copy.digest, copy.name) == (instance.digest, "two lines: & more")
    assert (copy.coordinates == instance.coordinates).all()


@pytest.mark.parametrize("text", [TWO_DEPOTS, TABLE, TABLE.replace("0,0,,", "0,0,5,5")])
def test_other_formats_keep_their_node_numbers_as_pdtspl(folder, text):
    (folder / "original").write_text(text)
    instance = read_instance(folder / "original")
    assert read_back(instance, folder).digest == instance.digest


JUNK = [
    b"",
    b"\n",
    b" ",
    b"-",
    b"0",
    b"9",
    b":",
    b",",
    b'"',
    b"\xff",
    b"\0",
    b"nan",
    b"1e999",
    b"x",
]


@settings(max_examples=600)
@given(
    text=st.sampled_from([CLEAN, TWO_DEPOTS, TABLE, PAIRS]),
    edits=st.lists(
        st.tuples(st.integers(0, 999), st.sampled_from([0, 1, 2, 14, 999]), st.sampled_from(JUNK)),
        min_size=1,
        max_size=3,
    ),
)
def test_damage_gives_an_instance_or_an_input_error(folder, text, edits):
    content = text.encode()
    for place, length, junk in edits:
        start = place % (len(content) + 1)
        content = content[:start] + junk + content[start + length :]
    (folder / "damaged").write_bytes(content)
    (folder / "nodes").write_text(UNPAIRED)
    files = [folder / "nodes", folder / "damaged"] if text is PAIRS else [folder / "damaged"]
    try:
        instance = read_instance(*files)
    except InputError as error:
        assert str(error).startswith(str(folder / "damaged"))
    else:
        assert np.isfinite(instance.cost).all()
        assert len(set(instance.nodes[:-1])) == 2 * instance.n + 1


def test_a_pairing_never_changes():
    assert generate_instance("clustered1", 4).nodes == (1, 6, 7, 8, 9, 2, 4, 3, 5, 1)


def test_a_pairing_depends_on_name_and_seed_and_is_uniform():
    assert generate_instance("grid1", 9).nodes != generate_instance("grid2", 9).nodes
    counts = Counter(generate_instance("grid1", 2, seed).nodes for seed in range(1200))
    assert len(counts) == 12  # 4! orders, less the order of the two requests
    assert min(counts.values()) > 70 and max(counts.values()) < 130


def test_from_a_matrix_and_pairs():
    cost = np.arange(25).reshape(5, 5)
    instance = instance_from_matrix(cost, [(4, 0), (1, 3)], depot=2)
    assert instance.nodes == (2, 1, 4, 3, 0, 2)
    assert (instance.cost[0, 1], instance.cost[4, 5]) == (cost[2, 1], cost[0, 2])


@pytest.mark.parametrize(
    ("cost", "pairs", "message"),
    [
        (np.ones((3, 2)), [(1, 2)], "must be square"),
        (np.ones((3, 3)), [(1, 3)], "node 3 is not a row"),
        (np.ones((3, 3)), [], "at least one request"),
        (np.full((3, 3), -np.inf), [(1, 2)], r"cost\[0\]\[1\] is not a finite"),
    ],
)
def test_a_bad_matrix_or_pair_is_refused(cost, pairs, message):
    with pytest.raises(InputError, match=message):
        instance_from_matrix(cost, pairs)
