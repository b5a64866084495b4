import math

import pytest
from matplotlib.figure import Figure
from reporting.constructed import case, manifest, run

from tsppdl.reporting.data.experiment import load_experiment
from tsppdl.reporting.figures import charts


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
    ratios = charts.performance_ratios(experiment, lambda run: run.cpu_seconds)
    assert ratios.tolist() == [[1, 4], [1, 1], [math.inf, 1]]
    figure = drawn(charts.profiles, experiment)
    a, b = (line.get_ydata()[[0, -1]] * 3 for line in figure.axes[0].lines)
    assert [*a, *b] == pytest.approx([200, 200, 200, 300])
    assert [text.get_text() for text in figure.legends[0].get_texts()] == ["_a", "b"]


def test_the_mean_bound_starts_when_every_run_has_one(experiment):
    times, bounds = charts.mean_bound_curve(experiment.cases[:2], "_a")
    assert list(times) == [0.5, 1, 2]
    assert bounds == pytest.approx([(72 + 40) / 2, (90 + 40) / 2, (90 + 50) / 2])


def test_means_leave_out_an_instance_that_one_strategy_did_not_finish(experiment):
    means = drawn(charts.gap_n, experiment).axes[0].lines[1::2]
    assert [list(line.get_ydata()) for line in means] == [[30], [30]]
    bars = drawn(charts.time_split, experiment).axes[0].containers[-1]
    assert [bar.get_x() + bar.get_width() for bar in bars] == pytest.approx([1.5, 3])
    bars = drawn(charts.cuts, experiment).axes[0].containers[-1]
    assert [(bar.get_x(), bar.get_width()) for bar in bars] == [(20, 0), (20, 4)]
