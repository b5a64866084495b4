"""This module draws an instance from the first nodes of a TSPLIB file or a built-in point set."""

from numbers import Integral

from tsppdl.base.arguments import require_path, shown, whole_number
from tsppdl.base.errors import InputError
from tsppdl.base.notices import announce
from tsppdl.base.text import FilePath
from tsppdl.experiment.sources.draws import draw
from tsppdl.experiment.sources.point_sets import POINT_SETS, point_set
from tsppdl.formats.read import read_sites
from tsppdl.formats.tsplib.sites import Sites
from tsppdl.problem.instance import MAX_REQUESTS, Instance, Pairing, require_size


def generate_instance(source: FilePath, requests: int, seed: int = 0) -> Instance:
    """Make the first node the depot, and pair the next 2 x `requests` uniformly at random.

    Args:
        source: A TSPLIB file, or a built-in point set such as `uniform1` or `grid3`.
        requests: How many pairs to draw.
        seed: The seed of the pairing, which is the same on every machine.

    Returns:
        The instance. Each of its `notices` is also issued as a `Notice` warning.

    Raises:
        InputError: The source cannot be read or has too few nodes, or an argument is wrong.
    """
    require_path("the source", source)
    require_size(whole_number("the number of requests", requests, 1), MAX_REQUESTS)
    if not isinstance(seed, Integral):
        raise InputError(f"the seed must be a whole number, not {shown(seed)}")
    if isinstance(source, str) and source.lower() in POINT_SETS:
        sites = point_set(source.lower(), 2 * requests + 1)
    else:
        sites = read_sites(source)
    announce(sites.notices)
    return pair_at_random(sites, requests, seed, source)


def pair_at_random(sites: Sites, requests: int, seed: int, path: FilePath) -> Instance:
    require_nodes(sites, requests, path)
    # Some TSPLIB files begin with the same points, so the name is part of the key.
    key = (sites.name.lower(), requests, seed)
    shuffled = sorted(range(1, 2 * requests + 1), key=lambda position: draw(*key, position))
    pairs = list(zip(shuffled[::2], shuffled[1::2], strict=True))
    return sites.instance(Pairing(0, 0, pairs), f"{sites.name}_n{requests}_seed{seed}")


def require_nodes(sites: Sites, requests: int, path: FilePath) -> None:
    if 2 * requests + 1 > (size := len(sites.nodes)):
        raise InputError(
            f"has {size} nodes, enough for {(size - 1) // 2} requests but not {requests}", path
        )
