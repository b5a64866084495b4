"""Reading an instance from a file of any supported format."""

from tsppdl.base.errors import InputError
from tsppdl.base.text import FilePath, read_text
from tsppdl.formats.sheets.request_table import is_request_table, parse_request_table
from tsppdl.formats.tsplib.pairings import pairing_in, read_carrabs_pairing
from tsppdl.formats.tsplib.sites import Sites, parse_sites
from tsppdl.formats.tsplib.syntax import parse_document
from tsppdl.problem.instance import MAX_REQUESTS, Instance, require_size


class Unpaired(InputError):
    """The file holds nodes, but no requests."""


def read_instance(
    path: FilePath, pairs: FilePath | None = None, *, max_requests: int = MAX_REQUESTS
) -> Instance:
    """Read a PDTSPL, Grubhub or CSV file, or a TSPLIB file with a Carrabs `.mtc` as `pairs`."""
    text = read_text(path)
    if is_request_table(text, path):
        if pairs is not None:
            raise InputError(
                "a table of requests is already paired; leave out the pairs file", path
            )
        return parse_request_table(text, path, max_requests)
    document = parse_document(text, path)
    sites = parse_sites(document)
    pairing = pairing_in(document, sites) if pairs is None else read_carrabs_pairing(pairs, sites)
    if pairing is None:
        raise Unpaired(
            "has no pickups and deliveries: give a .mtc file with --pairs, or draw them with "
            "`tsppdl generate`",
            path,
        )
    require_size(len(pairing.requests), max_requests, pairs or path)
    return sites.instance(pairing)


def read_sites(path: FilePath) -> Sites:
    return parse_sites(parse_document(read_text(path), path))
