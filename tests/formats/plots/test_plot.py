from dataclasses import replace
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
from matplotlib.text import Text
from support import random_instance

from tsppdl import generate_instance, read_instance
from tsppdl.base.errors import InputError
from tsppdl.formats.plots.plot import plot_fractional, plot_tour
from tsppdl.formats.plots.positions import positions
from tsppdl.problem.instance import Names
from tsppdl.problem.tour import on_one_stack, one_by_one

EXAMPLES = Path(__file__).parents[3] / "examples"
TOUR = (0, 2, 1, 4, 5, 3, 6, 7)


def test_a_layout_from_costs_recovers_plane_distances_despite_barred_arcs():
    instance = random_instance(5, 0, "fractional")
    barred = instance.cost.copy()
    barred[6, 1] = barred[:, 0] = 1e9
    points = positions(replace(instance, cost=barred))
    assert np.linalg.norm(points[:, None] - points, axis=2) == pytest.approx(
        instance.cost, abs=1e-6
    )


def test_longitude_runs_across():
    instance = replace(random_instance(1, 0), coordinates=np.arange(8.0).reshape(4, 2))
    assert list(positions(instance)[0]) == [0, 1]
    assert list(positions(replace(instance, weight_type="GEO"))[0]) == [1, 0]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("suffix", "start"), [("pdf", b"%PDF"), ("PNG", b"\x89PNG"), ("svg", b"<?xml")]
)
def test_the_suffix_chooses_the_format_and_a_plot_repeats(tmp_path, suffix, start):
    instance = replace(random_instance(3, 0, "asymmetric"), name="$\\x$ 東")
    first, second = tmp_path / f"a.{suffix}", tmp_path / f"b.{suffix}"
    plot_tour(instance, TOUR, first)
    plot_tour(instance, TOUR, second)
    assert first.read_bytes().startswith(start)
    assert first.read_bytes() == second.read_bytes()


def test_fractional_arcs_are_dashed(tmp_path):
    def dashes(value):
        x = np.zeros((8, 8))
        x[TOUR[:-1], TOUR[1:]] = value
        plot_fractional(random_instance(3, 0), x, tmp_path / "x.svg")
        return (tmp_path / "x.svg").read_text().count("stroke-dasharray")

    assert dashes(0.5) >= dashes(1) + 7


def test_the_map_numbers_the_calls_and_names_the_depot():
    instance = read_instance(
        EXAMPLES / "requests.csv", matrix=EXAMPLES / "minutes.csv", depot="Yard"
    )
    route, *_ = plot_tour(instance, one_by_one(instance.n), None).axes
    labels = {text.get_text() for text in route.texts}
    assert {"Yard\n0: start\n6: +crates\n10: end", "Farm\n4: \N{MINUS SIGN}bran, +eggs"} <= labels


def test_a_large_map_still_names_the_depot_and_numbers_some_calls():
    instance = generate_instance("uniform1", 251)
    names = Names(("Yard", *[""] * 502, "Yard"), tuple(map(str, range(251))))
    route, _ = plot_tour(replace(instance, names=names), one_by_one(251), None).axes
    assert {"Yard\n0, 503", "13", "26"} <= {text.get_text() for text in route.texts}


@pytest.mark.parametrize("stacks", [1, 3, "any"])
def test_every_bar_has_a_label_that_covers_no_other(stacks):
    names = Names(("",) * 62, tuple(f"order {'x' * (k % 9)}{k}" for k in range(30)))
    instance = replace(generate_instance("uniform1", 30), names=names, stacks=stacks)
    nested = (0, *range(1, 21), *range(50, 30, -1))
    tour = (*nested, *(stop for k in range(21, 31) for stop in (k, 30 + k)), 61)
    figure = plot_tour(instance, tour, None, on_one_stack(instance))
    figure.draw_without_rendering()
    _, plan = figure.axes
    assert sorted(text.get_text() for text in plan.texts) == sorted(names.requests)
    boxes = [Text.get_window_extent(text).padded(-0.5) for text in plan.texts]
    assert not any(first.overlaps(second) for first, second in combinations(boxes, 2))


def test_bad_input_is_refused(tmp_path):
    instance = random_instance(3, 0)
    with pytest.raises(InputError, match="must end in"):
        plot_tour(instance, TOUR, tmp_path / "tour.doc")
    with pytest.raises(InputError, match="is on top"):
        plot_tour(instance, range(8), tmp_path / "tour.png")
    with pytest.raises(InputError, match="shape"):
        plot_fractional(instance, np.zeros((7, 7)), tmp_path / "x.png")
    assert not list(tmp_path.iterdir())
