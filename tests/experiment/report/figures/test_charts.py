import math

import numpy as np
import pytest
from experiment.report.constructed import case, manifest, run
from matplotlib.figure import Figure

from tsppdl.experiment.report.data.experiment import load_experiment
from tsppdl.experiment.report.figures import charts
from tsppdl.formats.plots.canvas import line_style


@pytest.fixture
def experiment(tmp_path):
    cases = [
        case({"_a": run(cpu=1), "b": run(cpu=4, lb=800, cuts={"comb": 8})}),
        case({"_a": run(cpu=2, lb=1000), "b": run(cpu=2, lb=1200)}, ub=2000),
        case({"_a": run(cpu=1, status="time_limit"), "b": run(cpu=9)}, n=13),
    ]
    return load_experiment(manifest(tmp_path, cases))


def drawn(chart, experiment):
    figure = Figure(layout="constrained")
    chart(figure, experiment)
    return figure


def test_a_time_out_is_within_no_factor_and_is_nobodys_best(experiment):
    ratios = charts.performance_ratios(experiment, "time")
    assert ratios.tolist() == [[1, 4], [1, 1], [math.inf, 1]]
    figure = drawn(charts.profiles, experiment)
    a, b = (line.get_ydata()[[0, -1]] * 3 for line in figure.axes[0].lines)
    assert [*a, *b] == pytest.approx([200, 200, 200, 300])
    assert [text.get_text() for text in figure.legends[0].get_texts()] == ["_a", "b"]


def test_the_mean_bound_starts_when_every_run_has_one(experiment):
    times, bounds = charts.mean_bound_curve(experiment.cases[:2], "_a", "time")
    assert list(times) == [0.5, 1, 2]
    assert bounds == pytest.approx([(72 + 40) / 2, (90 + 40) / 2, (90 + 50) / 2])


def test_means_leave_out_an_instance_that_one_strategy_did_not_finish(experiment):
    means = drawn(charts.gap_n, experiment).axes[0].lines[1::2]
    assert [list(line.get_ydata()) for line in means] == [[30], [30]]
    bars = drawn(charts.time_split, experiment).axes[0].containers[-1]
    assert [bar.get_x() + bar.get_width() for bar in bars] == pytest.approx([1.5, 3])
    bars = drawn(charts.cuts, experiment).axes[0].containers[-1]
    assert [(bar.get_x(), bar.get_width()) for bar in bars] == [(20, 0), (20, 4)]


def test_the_bound_against_lp_solves_ignores_the_times(experiment):
    solves, bounds = charts.mean_bound_curve(experiment.cases[:2], "_a", "solves")
    assert list(solves) == [1, 2]
    assert bounds == pytest.approx([(72 + 40) / 2, (90 + 50) / 2])


def test_the_pools_part_of_the_bound_the_rows_and_the_time(tmp_path):
    first = run(cpu=4, pool_seconds=1, trace=[{"lower_bound": 855}])
    mixed = run(cpu=4, pool_seconds=0.1, change={"pool": "with_cuts"})
    experiment = load_experiment(manifest(tmp_path, [case({"first": first, "mixed": mixed})]))
    panels = drawn(charts.pool, experiment).axes
    widths = [[[bar.get_width() for bar in bars] for bars in axes.containers] for axes in panels]
    assert np.array(widths) == pytest.approx(
        np.array(
            [
                [[13.5, 0], [4.5, 0], [0, 18]],
                [[30, 30], [20, 20], [0, 0]],
                [[1, 0], [3, 0], [0, 4]],
            ]
        )
    )


def test_ten_strategies_differ_in_colour_and_in_marker():
    styles = [line_style(index) for index in range(10)]
    assert all(len({style[key] for style in styles}) == 10 for key in ("color", "marker"))
