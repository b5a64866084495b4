"""The reference values agree with one another, and a result that contradicts them is an error."""

from itertools import product

import capacity
import confirm_references
import pytest
import tour_quality
from common.instances import CAPACITIES
from common.public_files import CARRABS_SOURCES
from common.reference_values import capacity_references, carrabs_references, our_certified_optima


def test_our_optima_are_the_tours_that_other_programs_found():
    references = carrabs_references()
    assert len(references) == 24
    for key, reference in references.items():
        assert our_certified_optima()[key] == int(reference["best_tour"]), key


def test_each_capacitated_instance_of_the_benchmark_has_a_reference():
    references = capacity_references()
    for source, family in product(CARRABS_SOURCES, capacity.TIME_LIMITS):
        reference = references[source, *family]
        assert int(reference["capacity"]) == CAPACITIES[family.loads]
        assert int(reference["best_tour"]) >= our_certified_optima()[source, family.vertices]


@pytest.mark.parametrize("loads", CAPACITIES)
def test_a_capacitated_optimum_that_is_off_by_one_is_an_error(loads):
    reference = capacity_references()["d15112", 25, loads]
    optimum = int(reference["best_tour"])
    capacity.require_agreement(reference, optimum, optimum)
    with pytest.raises(AssertionError, match="above a tour"):
        capacity.require_agreement(reference, optimum + 1, optimum + 1)
    with pytest.raises(AssertionError, match="below the optimum"):
        capacity.require_agreement(reference, optimum - 1, optimum - 1)


def test_a_tour_is_measured_against_the_optimum_and_is_never_below_it():
    optima = {"nrw1379": our_certified_optima()["nrw1379", 251]}
    rows = tour_quality.table_rows({"nrw1379": 26087}, optima)
    assert rows == [("`tour`", "26087"), ("above the optimum by", "0.47%")]
    with pytest.raises(AssertionError, match="below the optimum"):
        tour_quality.table_rows({"nrw1379": 25965}, optima)


def test_a_stored_value_that_is_not_confirmed_is_an_error():
    with pytest.raises(AssertionError, match=r"stored as 10\.5"):
        confirm_references.confirm("grid", "bound", 10.501, {"bound": "10.5"})
