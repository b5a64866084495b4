"""This module resolves the entries of `instances.sources`, and builds their instances."""

import hashlib
import math
import re
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from tsppdl.base.errors import InputError
from tsppdl.base.notices import Notice, notice
from tsppdl.base.settings import CAPACITY_IGNORED, MAX_BOUND_REQUESTS, TIMES_IGNORED
from tsppdl.base.text import read_text
from tsppdl.checking.check import TIMES_LEFT_OUT
from tsppdl.experiment.sources.carrabs import verify_pairing
from tsppdl.experiment.sources.catalogue import STAND_INS, verify_tsplib
from tsppdl.experiment.sources.generate import generate_instance, pair_at_random, require_nodes
from tsppdl.experiment.sources.point_sets import POINT_SETS
from tsppdl.formats.cargo import Cargo, with_cargo
from tsppdl.formats.read import read_instance, read_sites
from tsppdl.formats.tsplib.paired_file import Unpaired
from tsppdl.formats.tsplib.sites import name_from_path
from tsppdl.formats.vehicle import given_vehicle
from tsppdl.problem.instance import Instance

# These keys apply only to a file of requests, and not to nodes that are yet to be paired.
TIME_KEYS = ("windows", "service", "shift", "times", "speed")
_READING_KEYS = ("depot", "end", "columns", "decimal", "encoding", "sheet", "orders", *TIME_KEYS)
_VEHICLE_KEYS = ("capacity", "stacks", "stack_capacity")
_OPTIONS = {key: key for key in (*_READING_KEYS, *_VEHICLE_KEYS)} | {"open": "open_route"}


@dataclass(frozen=True)
class Source:
    """A source describes where the instances of one entry in the config come from.

    `kind` is tsplib, generated or carrabs, or for a user's file nodes (yet to pair) or paired.
    `options` holds the entry's arguments for `read_instance`. `other_rule` is the loading rule in
    words, if that is not one stack.
    """

    name: str
    kind: str
    files: Sequence[str] = ()
    requests: int | None = None  # of a paired file
    options: Mapping[str, Any] = field(default_factory=dict)
    notices: Sequence[str] = ()
    other_rule: str | None = None
    has_deadlines: bool = False

    def without_times(self) -> "Source":
        """Return the source, or if it has deadlines, one of another name that ignores them."""
        if not self.has_deadlines:
            return self
        name = f"{self.name}_untimed"
        reason = f"not all of the methods compared know about time, so the {TIMES_LEFT_OUT}"
        notices = [text for text in self.notices if TIMES_IGNORED not in text]
        notices.append(notice(reason, name))
        options = {**self.options, "windows": "none"}
        return replace(self, name=name, options=options, notices=notices, has_deadlines=False)


@dataclass(frozen=True)
class PlannedInstance:
    source: Source
    n: int
    seed: int | None

    @property
    def id(self) -> str:
        """The name of the instance's files, which is safe in a path and in a shell."""
        name = self.source.name
        slug = re.sub(r"[^A-Za-z0-9_-]+", "-", name).strip("-")[:80]
        if slug != name:
            slug += "_" + hashlib.sha256(name.encode(errors="replace")).hexdigest()[:6]
        return slug if self.seed is None else f"{slug}_n{self.n}_seed{self.seed}"

    def build(self) -> Instance:
        source = self.source
        if source.kind == "carrabs":
            (nodes, pairing), name = source.files, source.name.rpartition("_")[0]
            verify_tsplib(name, read_sites(nodes), nodes)
            verify_pairing(name, 2 * self.n + 1, read_text(pairing), pairing)
        if self.seed is None:
            return replace(_read_quietly(source.files[0], source.options), name=source.name)
        if source.kind == "generated":
            instance = generate_instance(source.name, self.n, self.seed)
        else:
            sites = read_sites(path := source.files[0])
            if source.kind == "tsplib":
                verify_tsplib(source.name, sites, path)
            instance = pair_at_random(sites, self.n, self.seed, path)
        return _amended(instance, source.options, source.name)


def named_source(name: str) -> Source | None:
    """Return the built-in point set or TSPLIB file of this name, or None if it is a path."""
    if Path(name).is_file() or not re.fullmatch(r"[A-Za-z0-9]+", name):
        return None
    if name.lower() in POINT_SETS:
        return Source(name.lower(), "generated")
    name = name.lower() if name.lower() in STAND_INS else name
    return Source(name, "tsplib", [f"data/raw/{name}.tsp"])


def resolve_source(entry: str | Mapping[str, Any], most_requests: int) -> Source:
    """Return an entry's source. A user's file is read here, so a bad one stops the run early."""
    entry = {"path": entry} if isinstance(entry, str) else entry
    options = {argument: entry[key] for key, argument in _OPTIONS.items() if key in entry}
    others = {
        key: str(Path(entry[key]).expanduser()) for key in ("pairs", "matrix") if key in entry
    }
    times = Path(entry.get("times", "")).expanduser()
    if times.is_file():  # and not the name of a sheet
        others["times"] = str(times)
    reading_keys = [key for key in _READING_KEYS if key in entry]
    drawn = None if others.keys() - {"times"} or "depot" in entry else named_source(entry["path"])
    if drawn and "name" in entry:
        raise InputError(f"{entry['path']} is a built-in or TSPLIB source, and keeps its own name")
    if drawn is None:
        path, options = str(Path(entry["path"]).expanduser()), options | others
        name = entry.get("name") or name_from_path(others.get("pairs", path)).removeprefix("match_")
        try:
            instance = _read_quietly(path, options)
            notices = (*instance.notices, *_cutting_plane_notices(instance.units.binds, name))
            if instance.has_deadlines:
                notices += (notice(TIMES_IGNORED, name),)
            files = list(dict.fromkeys([path, *others.values()]))
            source = Source(name, "paired", files, instance.n, options, notices)
            rule = _other_rule(instance)
            return replace(source, other_rule=rule, has_deadlines=instance.has_deadlines)
        except Unpaired:
            require_nodes(sites := read_sites(path), most_requests, path)
            drawn = Source(name, "nodes", [path], notices=sites.notices)
    if reading_keys:
        raise InputError(
            f"`{reading_keys[0]}` applies to a file of requests, and {entry['path']} has only nodes"
        )
    sample = _amended(Instance(drawn.name, np.zeros((4, 4)), (1, 2, 3, 1)), options, drawn.name)
    binds = (sample.capacity or math.inf) < most_requests
    notices = (*drawn.notices, *sample.notices, *_cutting_plane_notices(binds, drawn.name))
    return replace(drawn, options=options, notices=notices, other_rule=_other_rule(sample))


def _other_rule(instance: Instance) -> str | None:
    return None if instance.rule.nests else str(instance.rule)


def _read_quietly(path: str, options: Mapping[str, Any]) -> Instance:
    """Read an instance without warning of its notices, which the summary and captions show."""
    with warnings.catch_warnings(action="ignore", category=Notice):
        return read_instance(path, max_requests=MAX_BOUND_REQUESTS, **options)


def _amended(instance: Instance, options: Mapping[str, Any], name: str) -> Instance:
    instance = instance.opened() if options.get("open_route") else instance
    vehicle = given_vehicle(*map(options.get, _VEHICLE_KEYS))
    return with_cargo(instance, Cargo(), vehicle, name)


def _cutting_plane_notices(capacity_binds: bool, name: str) -> list[str]:
    return [notice(CAPACITY_IGNORED, name)] if capacity_binds else []


def require_distinct(sources: Sequence[Source]) -> None:
    names = [source.name.lower() for source in sources]
    if repeated := next((name for name in names if names.count(name) > 1), None):
        raise InputError(f"two sources are named {repeated!r}; give one `{{path: ..., name: ...}}`")
