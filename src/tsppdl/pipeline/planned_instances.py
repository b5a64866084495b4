"""The entries of `instances.sources`, and the instances that each one yields."""

import hashlib
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from tsppdl.base.errors import InputError
from tsppdl.formats.read import Unpaired, read_instance, read_sites
from tsppdl.formats.tsplib.sites import name_from_path
from tsppdl.problem.instance import Instance
from tsppdl.settings import MAX_BOUND_REQUESTS
from tsppdl.sources.catalogue import STAND_INS, verify_tsplib
from tsppdl.sources.generate import generate_instance, pair_at_random, require_nodes
from tsppdl.sources.point_sets import POINT_SETS


@dataclass(frozen=True)
class Source:
    """`kind` is tsplib, generated, nodes (a user's file to pair) or paired (one with requests)."""

    name: str
    kind: str
    files: Sequence[str] = ()
    requests: int | None = None  # of a paired file


@dataclass(frozen=True)
class PlannedInstance:
    source: Source
    n: int
    seed: int | None

    @property
    def id(self) -> str:
        """Names the instance's files, so it holds nothing that a path or a shell would mind."""
        name = self.source.name
        slug = re.sub(r"[^A-Za-z0-9_-]+", "-", name).strip("-")[:80]
        if slug != name:
            slug += "_" + hashlib.sha256(name.encode(errors="replace")).hexdigest()[:6]
        return slug if self.seed is None else f"{slug}_n{self.n}_seed{self.seed}"

    def build(self) -> Instance:
        source = self.source
        if self.seed is None:
            return replace(read_instance(*source.files), name=source.name)
        if source.kind == "generated":
            return generate_instance(source.name, self.n, self.seed)
        sites = read_sites(path := source.files[0])
        if source.kind == "tsplib":
            verify_tsplib(source.name, sites, path)
        return pair_at_random(sites, self.n, self.seed, path)


def generated(name: str) -> Source:
    return Source(name, "generated")


def named_source(name: str) -> Source | None:
    """The built-in point set or TSPLIB file of this name; None if it is a path."""
    if Path(name).is_file() or not re.fullmatch(r"[A-Za-z0-9]+", name):
        return None
    if name.lower() in POINT_SETS:
        return generated(name.lower())
    name = name.lower() if name.lower() in STAND_INS else name
    return Source(name, "tsplib", [f"data/raw/{name}.tsp"])


def resolve_source(entry: str | Mapping[str, Any], most_requests: int) -> Source:
    """Reads a user's file now, so that a bad one stops the run before any job."""
    if isinstance(entry, str):
        if source := named_source(entry):
            return source
        entry = {"path": entry}
    files = [str(Path(entry[key]).expanduser()) for key in ("path", "pairs") if key in entry]
    name = entry.get("name") or name_from_path(files[-1]).removeprefix("match_")
    try:
        requests = read_instance(*files, max_requests=MAX_BOUND_REQUESTS).n
    except Unpaired:
        require_nodes(read_sites(files[0]), most_requests, files[0])
        return Source(name, "nodes", files)
    return Source(name, "paired", files, requests)


def require_distinct(sources: Sequence[Source]) -> None:
    names = [source.name.lower() for source in sources]
    if repeated := next((name for name in names if names.count(name) > 1), None):
        raise InputError(f"two sources are named {repeated!r}; give one `{{path: ..., name: ...}}`")
