"""The published records hold, and records or rows that are wrong do not."""

import gzip
import json
import shutil
from itertools import product

import pytest
import records
from common.public_files import CARRABS_SOURCES, CARRABS_VERTICES
from common.reference_values import published_rows
from support import public_instance

from tsppdl import InputError, solve

NAME = "nrw1379_51"


@pytest.fixture
def instance():
    return public_instance("nrw1379", 51)


@pytest.fixture
def row():
    return published_rows()["nrw1379", 51]


@pytest.fixture
def folder(tmp_path):
    for path in records.RECORDS.glob(f"{NAME}.*"):
        shutil.copy(path, tmp_path)
    return tmp_path


def test_each_row_has_its_records_and_they_stay_within_6_megabytes():
    rows = published_rows()
    assert set(rows) == set(product(CARRABS_SOURCES, CARRABS_VERTICES))
    assert sum(row.is_optimal for row in rows.values()) >= 30
    expected = set()
    for (source, vertices), row in rows.items():
        expected.add(records.tour_file(records.RECORDS, f"{source}_{vertices}"))
        if row.is_optimal:
            expected.add(records.log_file(records.RECORDS, f"{source}_{vertices}"))
    assert set(records.RECORDS.iterdir()) == expected
    assert sum(path.stat().st_size for path in expected) <= 6_000_000


@pytest.mark.parametrize("source", CARRABS_SOURCES)
def test_the_tours_of_the_large_instances_have_the_tables_lengths(source):
    """Their certificates take too long here. test_scripts.py checks those of the small ones."""
    for vertices in (251, 501, 751, 1001):
        row = published_rows()[source, vertices]._replace(is_optimal=False)
        name = f"{source}_{vertices}"
        records.verify(public_instance(source, vertices), row, name, records.RECORDS)


@pytest.mark.parametrize(
    ("field", "message"),
    [("tour", "has a tour of length 5055"), ("bound", "proves the bound 5055")],
)
def test_a_row_that_is_off_by_one_is_an_error(instance, row, folder, field, message):
    records.verify(instance, row, NAME, folder)
    with pytest.raises(InputError, match=message):
        records.verify(instance, row._replace(**{field: 5054}), NAME, folder)


def test_a_tour_that_is_driven_backwards_is_an_error(instance, row, folder):
    path = records.tour_file(folder, NAME)
    head, rest = path.read_text().split("TOUR_SECTION")
    depot, *stops = rest.split()[:-2]
    path.write_text("\n".join([f"{head}TOUR_SECTION", depot, *reversed(stops), "-1"]))
    with pytest.raises(InputError, match=f"{NAME}.tour: the tour is infeasible"):
        records.verify(instance, row, NAME, folder)


def test_a_star_needs_a_certificate(instance, row, folder):
    path = records.log_file(folder, NAME)
    log = json.loads(gzip.decompress(path.read_bytes()))
    path.write_text(json.dumps(log | {"certified": False, "certificate": None}))
    with pytest.raises(InputError, match="does not prove its tour optimal"):
        records.verify(instance, row, NAME, folder)
    path.unlink()
    with pytest.raises(InputError, match=f"{NAME}.json.gz: cannot be read"):
        records.verify(instance, row, NAME, folder)


def test_only_a_certified_optimum_is_published_with_its_log(instance, row, tmp_path):
    log = tmp_path / f"{NAME}.json"
    log.write_text(solve(instance).to_json())
    records.publish(tmp_path, NAME, tmp_path)
    records.verify(instance, row, NAME, tmp_path)

    log.write_text(json.dumps(json.loads(log.read_text()) | {"certified": False}))
    records.publish(tmp_path, NAME, tmp_path)
    assert not records.log_file(tmp_path, NAME).exists()
