"""Which public files the tests and benchmarks need, and where they are kept."""

import os
import sys
from pathlib import Path

from tsppdl.experiment.sources.carrabs import pairing_file
from tsppdl.experiment.sources.catalogue import STAND_INS

REPOSITORY = Path(__file__).parents[2]
EXPERIMENT_SOURCES = tuple(STAND_INS)
CARRABS_SOURCES = ("brd14051", "d15112", "d18512", "fnl4461", "nrw1379", "pr1002")
CARRABS_VERTICES = (25, 51, 75, 101, 251, 501, 751, 1001)
GRUBHUB_INSTANCE = "formats/grubhub-04-0.tsp"
CARRABS_OWN_POINTS = "carrabs/pr1002_25.tsp"  # it lists more nodes than it declares


def public_folder():
    return Path(os.environ.get("TSPPDL_TEST_DATA") or REPOSITORY / "data" / "public").resolve()


def points_name(source):
    return f"tsplib/{source}.tsp"


def pairing_name(source, vertices):
    return f"carrabs/{pairing_file(source, vertices)}"


def cvrp_name(name):
    return f"cvrp/{name}.vrp"


def why_missing(name):
    """None if the folder has the file."""
    if (public_folder() / name).is_file():
        return None
    return f"{name} is not in {public_folder()}: run `make data`, or set TSPPDL_TEST_DATA"


def public_file(name):
    """The file's path. A benchmark cannot go on without it."""
    reason = why_missing(name)
    if reason:
        sys.exit(reason)
    return public_folder() / name
