"""`make data`: put the public files of the tests and benchmarks into their folder.

Each file is verified, and one that is already there is not fetched again. If TSPPDL_MIRROR is set,
only it and the folders beside it, such as `carrabs`, are asked.
"""

import hashlib
import os
import sys
from functools import partial
from itertools import product
from pathlib import PurePosixPath

from common.public_files import (
    CARRABS_SOURCES,
    CARRABS_VERTICES,
    pairing_name,
    public_folder,
)
from common.reference_values import file_digests, tsplib_lengths
from tsppdl.base.errors import InputError
from tsppdl.base.text import read_text
from tsppdl.experiment.config.load import load_config
from tsppdl.experiment.project import workflow_home
from tsppdl.experiment.sources.carrabs import verify_pairing
from tsppdl.experiment.sources.catalogue import verify_tsplib
from tsppdl.experiment.sources.download import Downloader
from tsppdl.formats.tsplib.sites import parse_sites
from tsppdl.formats.tsplib.syntax import parse_document

ATSP_MIRRORS = (
    "http://comopt.ifi.uni-heidelberg.de/software/TSPLIB95/atsp/{name}.atsp.gz",
    "http://elib.zib.de/pub/mp-testdata/tsp/tsplib/atsp/{name}.atsp",
)
GITHUB = "https://raw.githubusercontent.com"
# For the files that are neither TSPLIB's nor pairings, by their folder.
OTHER_MIRRORS = {
    "formats": f"{GITHUB}/grubhub/tsppdlib/ffc9e173158aecdb91a2c70b90280a6854985076"
    "/instances/grubhub/{name}.tsp",
    "carrabs": f"{GITHUB}/davidemmanuellopez/tsppdl-unicen/0b79229956d9d2e77beb92ca154a17ecab83bb03"
    "/datatest/Type%202/pr1002/{name}.tsp",
    "cvrp": "http://vrp.atd-lab.inf.puc-rio.br/media/com_vrp/instances/{series}/{name}.vrp",
    "stacks/dumitrescu": f"{GITHUB}/vidalt/PDTSP/451bc8a5d82cf5f7efd18f50cda3519d7232abbb"
    "/instances/Dumitrescu/{name}.txt",
    "stacks/petersen": f"{GITHUB}/jonatasbcchagas/ilps_brkga_dtsppl"
    "/7b896daf58ca4efbd70947171c11e103eb73d435/instances/{name}.tsp",
}


class DataFolder:
    def __init__(self):
        self._faults = []
        self._config = load_config([workflow_home() / "config.yaml"]).values
        self._downloaders = {}  # by mirrors, so that a silent mirror is remembered

    def provide_points(self, name):
        path = PurePosixPath(name)
        mirrors = ATSP_MIRRORS if path.suffix == ".atsp" else self._config["download"]["mirrors"]
        verify = partial(verify_points, path.stem, tsplib_lengths()[name])
        self._provide(name, mirrors, {"name": path.stem}, verify)

    def provide_pairing(self, source, vertices):
        mirrors = self._config["benchmark"]["mirrors"]
        fields = {"name": source, "vertices": str(vertices)}
        verify = partial(verify_pairing, source, vertices)
        self._provide(pairing_name(source, vertices), mirrors, fields, verify)

    def provide_other(self, name, digest):
        path = PurePosixPath(name)
        mirror = OTHER_MIRRORS[str(path.parent)].replace("{series}", path.name[0])
        self._provide(name, [mirror], {"name": path.stem}, partial(verify_words, digest))

    def exit_on_faults(self):
        if self._faults:
            sys.exit("\n".join(self._faults))

    def _provide(self, name, public_mirrors, fields, verify):
        """`verify` takes a text and its address, and raises InputError if it is not this file."""
        target = public_folder() / name
        if target.exists():
            try:
                verify(read_text(target), target)
            except InputError as error:
                self._faults.append(f"{error}; delete it to download it again")
            return
        subfolder = str(PurePosixPath(name).parent)
        downloader = self._downloader(own_mirrors(subfolder) or public_mirrors)
        downloader.failures.clear()
        if not downloader.fetch_file(target, fields, verify):
            self._faults.append("\n  ".join([f"cannot download {name}", *downloader.failures]))

    def _downloader(self, mirrors):
        mirrors = tuple(mirrors)
        if mirrors not in self._downloaders:
            limits = self._config["download"]
            self._downloaders[mirrors] = Downloader(mirrors, limits["timeout"], limits["attempts"])
        return self._downloaders[mirrors]


def own_mirrors(subfolder):
    mirror = os.environ.get("TSPPDL_MIRROR", "").rstrip("/")
    if not mirror:
        return []
    if subfolder == "tsplib" or "{name}" in mirror:
        return [mirror]
    parent, slash, _ = mirror.rpartition("/")
    if parent.endswith(":/"):  # the root of a server has nothing beside it
        return [mirror, f"{mirror}/{subfolder}"]
    return [mirror, f"{parent}{slash}{subfolder}"]


def verify_points(name, reference, text, address):
    """The package pins the content of only nine files, so each must have its known length too."""
    sites = parse_sites(parse_document(text, address))
    verify_tsplib(name, sites, address)
    if length_in_file_order(sites) != int(reference["length_of_tour_in_file_order"]):
        raise InputError(f"differs from TSPLIB's {name} in its distances", address)


def length_in_file_order(sites):
    """The closed tour 1, 2, ..., N, a stretch at a time, as a whole matrix may take gigabytes."""
    stretch = 100
    tour = [*range(len(sites.nodes)), 0]
    starts = range(0, len(tour), stretch)
    return sum(sites.costs(tour[k : k + stretch + 1]).trace(offset=1) for k in starts)


def verify_words(digest, text, address):
    if hashlib.sha256(" ".join(text.split()).encode()).hexdigest() != digest:
        raise InputError("differs from the published file", address)


def main():
    folder = DataFolder()
    for name in tsplib_lengths():
        folder.provide_points(name)
    for source, vertices in product(CARRABS_SOURCES, CARRABS_VERTICES):
        folder.provide_pairing(source, vertices)
    for name, digest in file_digests().items():
        folder.provide_other(name, digest)
    folder.exit_on_faults()
    print(f"The public files are in {public_folder()}")


if __name__ == "__main__":
    main()
