from dataclasses import replace

import numpy as np
import pytest
from support import random_instance

from tsppdl.base.errors import InputError
from tsppdl.formats.plots.plot import plot_fractional, plot_tour
from tsppdl.formats.plots.positions import positions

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


def test_bad_input_is_refused(tmp_path):
    instance = random_instance(3, 0)
    with pytest.raises(InputError, match="must end in"):
        plot_tour(instance, TOUR, tmp_path / "tour.doc")
    with pytest.raises(InputError, match="is on top"):
        plot_tour(instance, range(8), tmp_path / "tour.png")
    with pytest.raises(InputError, match="shape"):
        plot_fractional(instance, np.zeros((7, 7)), tmp_path / "x.png")
    assert not list(tmp_path.iterdir())
