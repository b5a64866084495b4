from dataclasses import replace

from stack_support import stack_instance

from tsppdl.formats.plots.loading_plan import Bar, LoadingPlan

TOUR = (0, 1, 2, 3, 5, 6, 4, 7)


def test_a_bar_lies_on_the_load_beneath_it_and_is_as_thick_as_its_own():
    instance = replace(stack_instance(3, 0), loads=(4.0, 2.0, 1.0), stack_capacity=6.0)
    expected = [Bar(1, 1, 1, 6, 0, 4), Bar(2, 2, 2, 4, 0, 2), Bar(3, 1, 3, 5, 4, 1)]
    assert LoadingPlan(instance, TOUR, (1, 2, 1)).bars == expected


def test_a_load_of_zero_still_shows():
    instance = replace(stack_instance(3, 0), loads=(4.0, 0.0, 1.0), stack_capacity=6.0)
    assert [bar.thickness for bar in LoadingPlan(instance, TOUR, (1, 2, 1)).bars] == [1, 1, 1]


def test_with_no_rule_no_two_bars_overlap():
    bars = LoadingPlan(stack_instance(3, 0, vehicle="any"), (0, 1, 2, 4, 3, 5, 6, 7), ()).bars
    assert [(bar.stack, bar.bottom) for bar in bars] == [(1, 0), (2, 0), (1, 0)]


def test_with_one_stack_a_bar_lies_at_its_depth():
    bars = LoadingPlan(replace(stack_instance(3, 0), stacks=1), (0, 2, 1, 4, 5, 3, 6, 7), ()).bars
    assert bars == [Bar(2, 1, 1, 4, 0, 1), Bar(1, 1, 2, 3, 1, 1), Bar(3, 1, 5, 6, 0, 1)]
