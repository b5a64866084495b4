from itertools import combinations

import pytest
from matplotlib.text import Text

from tsppdl import generate_instance
from tsppdl.formats.plots import labels, plot
from tsppdl.problem.tour import one_by_one


@pytest.mark.parametrize(("source", "requests"), [("clustered1", 10), ("clustered2", 25)])
def test_no_label_of_a_drawn_tour_covers_another(tmp_path, monkeypatch, source, requests):
    boxes = []

    def measuring(axes, *arguments):
        labels.draw_labels(axes, *arguments)
        axes.get_figure().draw_without_rendering()
        boxes.extend(Text.get_window_extent(text) for text in axes.texts)

    monkeypatch.setattr(plot, "draw_labels", measuring)
    plot.plot_tour(generate_instance(source, requests), one_by_one(requests), tmp_path / "a.png")
    assert len(boxes) >= 2 * requests
    assert not any(first.overlaps(second) for first, second in combinations(boxes, 2))
