import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import (
    CARGOES,
    COST_KINDS,
    carrabs,
    loaded,
    optimum_by_enumeration,
    random_instance,
    with_barred_arcs,
)

from tsppdl.base.errors import InputError
from tsppdl.problem.tour import tour_fault, tour_length
from tsppdl.solver.core.subset_programme import MAX_DP_REQUESTS, optimal_tour


@pytest.mark.parametrize("kind", COST_KINDS)
@given(n=st.integers(1, 6), seed=st.integers(0, 10**6))
def test_agrees_with_enumeration(kind, n, seed):
    instance = random_instance(n, seed, kind)
    length, tour = optimal_tour(instance.cost)
    assert tour_fault(instance, tour) is None
    assert length == pytest.approx(tour_length(instance, tour), rel=1e-12)
    assert length == pytest.approx(optimum_by_enumeration(instance), rel=1e-12)


@pytest.mark.parametrize("cargo", CARGOES)
@given(
    n=st.integers(1, 5),
    seed=st.integers(0, 10**6),
    kind=st.sampled_from(COST_KINDS),
    barred=st.sampled_from([0, 0.3]),
)
def test_agrees_with_enumeration_under_a_capacity(cargo, n, seed, kind, barred):
    instance = loaded(with_barred_arcs(random_instance(n, seed, kind), barred, seed), cargo, seed)
    length, tour = optimal_tour(instance.cost, instance.units)
    assert length == pytest.approx(optimum_by_enumeration(instance), rel=1e-12)
    assert tour_fault(instance, tour) is None if tour else length == np.inf


@pytest.mark.parametrize("source", ["d15112", "nrw1379"])
def test_finds_the_known_optima_of_twelve_requests(source):
    instance, reference = carrabs(source, 25)
    assert optimal_tour(instance.cost)[0] == float(reference["best_tour"])


def test_refuses_a_size_that_would_exhaust_memory():
    size = 2 * MAX_DP_REQUESTS + 4
    with pytest.raises(InputError, match="up to"):
        optimal_tour(np.ones((size, size)))
