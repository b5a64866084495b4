"""This module gives the rules of the `benchmark` target their inputs, params and resources."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Any

from tsppdl.base.errors import InputError
from tsppdl.experiment.pipeline.jobs import Jobs
from tsppdl.experiment.pipeline.planned_instances import PlannedInstance, Source
from tsppdl.experiment.pipeline.resources import megabytes
from tsppdl.experiment.sources.carrabs import pairing_file


class BenchmarkJobs:
    def __init__(self, jobs: Jobs, checkpoints: Any) -> None:
        self._checkpoints = checkpoints
        self._jobs, self._settings = jobs, jobs.settings["benchmark"]
        self._instances = {
            f"{name}_{vertices}": (name, vertices)
            for vertices in sorted(self._settings["vertices"])
            for name in self._settings["sources"]
        }
        self.names = list(self._instances)
        self._missing = {
            path
            for each in self._instances.values()
            for path in _files(*each)
            if not Path(path).exists()
        }

    def source_files(self, wildcards: Any) -> list[str]:
        """Return the files, awaiting a download only if one is absent, so dry runs list jobs."""
        if self._missing.intersection(files := _files(*self._instance(wildcards))):
            self._checkpoints.carrabs_download.get()
        return self._jobs.in_place(files)

    def download_request(self, wildcards: Any) -> str:
        """Return the request. While a file is missing it varies by run, to force a retry."""
        files = [(*each, *_files(*each)) for each in self._instances.values()]
        return json.dumps(
            {
                "files": files,
                "settings": self._jobs.settings["download"],
                "mirrors": self._settings["mirrors"],
                "attempt": self._jobs.started if self._missing else None,
            }
        )

    def instance_request(self, wildcards: Any) -> str:
        name, vertices = self._instance(wildcards)
        files, n = _files(name, vertices), vertices // 2
        source = Source(wildcards.instance, "carrabs", files, n, {"pairs": files[1]})
        return json.dumps(asdict(PlannedInstance(source, n, None)))

    def time_limit(self, wildcards: Any) -> float:
        return float(self._settings["time_limits"][str(self._instance(wildcards)[1])])

    def minutes(self, wildcards: Any) -> int:
        return Jobs.minutes(self.time_limit(wildcards))

    def solve_megabytes(self, wildcards: Any, threads: int) -> int:
        n = self._instance(wildcards)[1] // 2
        return megabytes("solve", n, self.time_limit(wildcards), threads)

    def check_megabytes(self, wildcards: Any) -> int:
        return self.solve_megabytes(wildcards, self._settings["threads"])

    def _instance(self, wildcards: Any) -> tuple[str, int]:
        if wildcards.instance not in self._instances:
            raise InputError(f"`benchmark` has no instance {wildcards.instance}", "config.yaml")
        return self._instances[wildcards.instance]


def _files(name: str, vertices: int) -> list[str]:
    return [f"data/raw/{name}.tsp", f"data/raw/{pairing_file(name, vertices)}"]
