"""The download step gets the public files, or picks stand-ins for TSPLIB's if out of reach."""

import os
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from tsppdl.base.errors import InputError, unknown_name
from tsppdl.experiment.config.load import load_config
from tsppdl.experiment.pipeline.planned_instances import PlannedInstance, named_source
from tsppdl.experiment.project import workflow_home
from tsppdl.experiment.sources.catalogue import STAND_INS, verify_tsplib
from tsppdl.experiment.sources.download import Downloader
from tsppdl.experiment.sources.generate import generate_instance
from tsppdl.formats.read import read_sites
from tsppdl.problem.instance import MAX_REQUESTS, Instance, require_size

HOW_TO_GET_THE_FILES = (
    "To get the real files, run again with a network, set TSPPDL_MIRROR to a folder or URL "
    "that has them, or copy them into data/raw/."
)
_FAILURES_SHOWN = 6


def fetch_sources(files: Mapping[str, str], settings: Mapping[str, Any]) -> dict[str, Any]:
    """Fetch missing files. Return the `stand_ins` by TSPLIB name, and the mirrors' `failures`."""
    override = os.environ.get("TSPPDL_MIRROR")
    mirrors = [override] if override else settings["mirrors"]
    downloader = Downloader(mirrors, settings["timeout"], settings["attempts"])
    missing = []
    for name, path in files.items():
        if Path(path).exists():
            verify_tsplib(name, read_sites(path), path)
        elif not downloader.fetch(name, Path(path)):
            missing.append(name)
    reasons = _reasons(downloader)
    if unknown := [name for name in missing if name not in STAND_INS]:
        hint = unknown_name("source", unknown[0], STAND_INS)
        raise InputError(f"no mirror has {unknown[0]}, and it has no stand-in ({hint}){reasons}")
    if missing and not settings["fallback"]:
        raise InputError(f"cannot download {', '.join(missing)}. {HOW_TO_GET_THE_FILES}{reasons}")
    return {
        "stand_ins": {name: STAND_INS[name] for name in missing},
        "failures": downloader.failures,
    }


def fetch_benchmark(
    files: Sequence[tuple[str, int, str, str]], settings: Mapping[str, Any], mirrors: Sequence[str]
) -> None:
    """Fetch the missing `files`, given as (TSPLIB name, vertices, nodes' path, pairing's path)."""
    fetch_sources({name: path for name, _, path, _ in files}, {**settings, "fallback": False})
    local = os.environ.get("TSPPDL_MIRROR", "").rstrip("/")
    beside = "".join(local.rpartition("/")[:2]) + "carrabs"
    own = [local, beside] if local and "{name}" not in local else []
    downloader = Downloader([*own, *mirrors], settings["timeout"], settings["attempts"])
    for name, vertices, _, path in files:
        downloader.failures.clear()
        if not Path(path).exists() and not downloader.fetch_pairing(name, vertices, Path(path)):
            raise InputError(
                f"cannot download {Path(path).name}. {HOW_TO_GET_THE_FILES}{_reasons(downloader)}"
            )


def _reasons(downloader: Downloader) -> str:
    return "".join(f"\n  {failure}" for failure in downloader.failures[:_FAILURES_SHOWN])


def instance_from_source(name: str, requests: int, seed: int) -> Instance:
    """Build the instance for `tsppdl generate`, from data/raw/ or a download if it is TSPLIB's."""
    source = named_source(name)
    if source is None or source.kind == "generated":
        return generate_instance(name, requests, seed)
    require_size(requests, MAX_REQUESTS)
    with tempfile.TemporaryDirectory() as scratch:
        if not Path(source.files[0]).exists():
            source = replace(source, files=[f"{scratch}/{source.name}.tsp"])
            settings = load_config([workflow_home() / "config.yaml"]).values["download"]
            fetch_sources({source.name: source.files[0]}, settings | {"fallback": False})
        return PlannedInstance(source, requests, seed).build()


def stand_in_notice(outcome: Mapping[str, Any]) -> str:
    stand_ins = outcome["stand_ins"]
    return "\n".join(
        [
            f"GENERATED DATA: no mirror gave TSPLIB's {', '.join(stand_ins)}, so this run uses "
            f"the built-in point sets {', '.join(stand_ins.values())} instead.",
            *(f"  {failure}" for failure in outcome["failures"][:_FAILURES_SHOWN]),
            HOW_TO_GET_THE_FILES,
        ]
    )
