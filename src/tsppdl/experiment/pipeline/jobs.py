"""This module gives the Snakemake rules each job's inputs, params and resources."""

import json
import math
import os
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from tsppdl.base.errors import InputError
from tsppdl.base.exits import plain_errors
from tsppdl.base.settings import REFERENCE_SHARE, SWEEP_MEGABYTES
from tsppdl.base.source_digest import source_digest
from tsppdl.experiment.config.discovery import find_config
from tsppdl.experiment.pipeline.plan import (
    COMPARISON,
    EXACT_METHODS,
    EXPERIMENT,
    STUDY,
    TREES,
    WITHOUT_VARIANTS,
    Plan,
    logs_of,
)
from tsppdl.experiment.pipeline.planned_instances import PlannedInstance
from tsppdl.experiment.pipeline.resources import megabytes
from tsppdl.experiment.project import CONDA_SCRIPTS, workflow_home
from tsppdl.experiment.sources.logins import hide_logins

DOWNLOAD_OUTCOME = "results/download.json"
_TEMPLATES = Path(__file__).resolve().parents[1] / "report" / "templates"


# The rules use only this one object, so that a user's Snakefile keeps its own names.
class Jobs:
    NAME = r"[\w-]+"
    STRATEGY = r"[\w.-]+"
    FOLDER = f"{EXPERIMENT}|{STUDY}|{EXACT_METHODS}|{COMPARISON}|{WITHOUT_VARIANTS}|{TREES}"
    COMPARED_FOLDER = f"{EXPERIMENT}|{STUDY}|{TREES}"
    REPORT_FOLDER = f"{EXPERIMENT}|{STUDY}"
    PAPER_TABLES = ("table1", "table2")
    FURTHER_TABLES = ("table1_lp_flows", "table3")
    FIGURES = ("profiles", "bound_time", "bound_solves", "gap_n", "cuts", "time_split", "pool")
    COMPARISON_FIGURES = ("forest", "scatter")

    def __init__(self, workflow: Any, config: Mapping[str, Any], checkpoints: Any) -> None:
        """Plan the jobs from Snakemake's globals of these names, without writing a file."""
        self._workflow, self._checkpoints = workflow, checkpoints
        found = find_config(workflow, config)
        for section in (found.config.values["download"], found.config.values["benchmark"]):
            section["mirrors"] = hide_logins(section["mirrors"])  # Snakemake prints a job's params
        self.plan = Plan(found.config)
        self.notices = [*found.notices, *self.plan.config_notices]
        self.prefix = _module_prefix(workflow)
        self.rule_name: Callable[[str], str] = workflow.modifier.modify_rulename
        self.settings = self.plan.settings
        self.started = time.time()
        self.needs_download = not all(map(os.path.exists, self.plan.tsplib_files.values()))
        self._stand_ins: dict[str, str] | None = None if self.needs_download else {}
        self._scripts = workflow_home() / "scripts"
        # In the environment and not in params, so that moving the installation reruns nothing.
        os.environ.update(TSPPDL_PYTHON=sys.executable, TSPPDL_SCRIPTS=str(self._scripts))
        methods = workflow.deployment_settings.deployment_method
        self.uses_conda = any(method.name == "CONDA" for method in methods)
        if self.uses_conda:
            os.environ.update(TSPPDL_PYTHON="python", TSPPDL_SCRIPTS=str(CONDA_SCRIPTS))

    def code(self, script: str) -> str:
        """Return a digest of a script and its imports, so that a change reruns its rule."""
        templates = sorted(_TEMPLATES.iterdir()) if script == "write_report.py" else []
        return source_digest(self._scripts / script, *templates)

    # Inputs.

    def in_place(self, paths: Sequence[str]) -> list[str]:
        """Return files that are not results, in a form to which a module adds no prefix."""
        return [str(Path(path).absolute()) if self.prefix else path for path in paths]

    def source_files(self, wildcards: Any) -> Sequence[str]:
        source = self._instance(wildcards).source
        if source.kind == "tsplib":
            self.stand_ins()
        return self.in_place(source.files)

    def plugin_file(self, wildcards: Any) -> list[str]:
        plugin = self.plan.strategy(wildcards.strategy).plugin
        return self.in_place([plugin] if plugin else [])

    def target_files(self, wildcards: Any) -> list[str]:
        entries = self._entries(wildcards.folder)
        return [path for entry in entries for path in (entry["file"], *logs_of(entry))]

    def control_files(self, wildcards: Any) -> list[str]:
        """Return the logs of the baseline's second runs, which show the noise in the times."""
        entries = self._entries(wildcards.folder)
        return [entry["control"] for entry in entries if "control" in entry]

    def _entries(self, folder: str) -> list[dict[str, Any]]:
        with plain_errors():  # first, so that a wrong setting is refused before any download
            manifest = self.plan.manifest(folder, {})
        if stand_ins := self.stand_ins():
            manifest = self.plan.manifest(folder, stand_ins)
        return list(manifest["instances"])

    def compared(self, name: str) -> Callable[[Any], str]:
        """Return an input function for a file of the target whose runs the comparison covers.

        `compare` and the default run write the same table, but only the latter has the variants
        for the paper's claims.
        """

        def path(wildcards: Any) -> str:
            is_alone = self.rule_name("compare") in self._workflow.dag_settings.targets
            folder = COMPARISON if is_alone and wildcards.folder == EXPERIMENT else wildcards.folder
            return f"{folder}/{name}"

        return path

    def stand_ins(self) -> dict[str, str]:
        """Return the generated stand-in for each TSPLIB file that could not be downloaded."""
        if self._stand_ins is None:  # only if a file is absent, so that dry runs list all jobs
            outcome = self._checkpoints.download.get().output.outcome
            self._stand_ins = json.loads(Path(outcome).read_bytes())["stand_ins"]
        return self._stand_ins

    # Params. JSON has to come from a function, or Snakemake takes its braces for wildcards.

    def download_request(self, wildcards: Any) -> str:
        """Return the request. While a file is missing it varies by run, to force a retry."""
        attempt = self.started if self.needs_download else None
        request = {"files": self.plan.tsplib_files, "settings": self.settings["download"]}
        return json.dumps(request | {"attempt": attempt})

    def instance_request(self, wildcards: Any) -> str:
        planned = asdict(self._instance(wildcards))
        for derived in ("notices", "other_rule", "has_deadlines"):
            del planned["source"][derived]
        return json.dumps(planned)

    def bound_request(self, wildcards: Any) -> str:
        request = self._run_request(wildcards.strategy)
        if limit := self.plan.proof_time_limit(wildcards.strategy):
            request["proof_time_limit"] = limit
        return json.dumps(request)

    def control_request(self, wildcards: Any) -> str:
        return json.dumps(self._run_request(wildcards.strategy))

    def _run_request(self, strategy: str) -> dict[str, Any]:
        return self.plan.bound_parameters(strategy) | {"reference_solver": self.settings["solver"]}

    def tree_request(self, wildcards: Any) -> str:
        return json.dumps(self.plan.tree_parameters(wildcards.strategy))

    def output_folder(self, wildcards: Any) -> str:
        """Return the folder of the job's target as the scripts see it, with a module's prefix."""
        return self.prefix + str(wildcards.get("folder", EXPERIMENT))

    def bound_script(self, wildcards: Any) -> str:
        """Return the job's script. Only one with cuts to prove depends on the exact solver."""
        has_proofs = self.plan.proof_time_limit(wildcards.strategy) > 0
        return "run_and_prove_cuts.py" if has_proofs else "run_cutting_plane.py"

    def bound_code(self, wildcards: Any) -> str:
        return self.code(self.bound_script(wildcards))

    def tour_request(self, wildcards: Any) -> str:
        """Return the heuristic's settings, except the threads, which do not change the tour."""
        return json.dumps({key: self.settings["tour"][key] for key in ("seed", "iterations")})

    def exact_time_limit(self, wildcards: Any) -> float:
        return self.plan.exact_time_limit(self._instance(wildcards))

    def manifest_request(self, wildcards: Any) -> str:
        settings = {
            key: value for key, value in self.settings.items() if key not in ("user", "benchmark")
        }
        place = {"folder": wildcards.folder, "prefix": self.prefix}
        return json.dumps({"settings": settings, "stand_ins": self.stand_ins(), **place})

    # Resources.

    def threads(self, section: str) -> Callable[[Any], int]:
        """Return a function that gives a config section's threads, capped by local cores."""

        def of_job(wildcards: Any) -> int:
            asked: int = self.settings[section]["threads"]
            slots = self._workflow.global_resources["core_slots"].value
            return min(asked, int(slots)) if self._workflow.local_exec else asked

        return of_job

    def core_slots(self, wildcards: Any, threads: int) -> int:
        """Return the cores that a job takes on this machine, which is none on a cluster."""
        return threads if self._workflow.local_exec else 0

    def gurobi_tokens(self, wildcards: Any) -> int:
        return int("gurobi" in self.plan.solvers(wildcards.strategy))

    def tree_megabytes(self, wildcards: Any) -> int:
        n = self._instance(wildcards).n
        seconds = self.settings["branch_and_cut"]["time_limit"]
        return megabytes("bound", 0) + megabytes("solve", n, seconds)

    def tree_minutes(self, wildcards: Any) -> int:
        return self.minutes((1 + REFERENCE_SHARE) * self.settings["branch_and_cut"]["time_limit"])

    def bound_megabytes(self, wildcards: Any) -> int:
        n = self._instance(wildcards).n
        seconds = self.plan.proof_time_limit(wildcards.strategy)
        return megabytes("bound", n) + (megabytes("solve", n, seconds) if seconds else 0)

    def bound_minutes(self, wildcards: Any) -> int:
        run_seconds = (1 + REFERENCE_SHARE) * self.settings["time_limit"]
        return self.minutes(run_seconds + self.plan.proof_time_limit(wildcards.strategy))

    def tour_megabytes(self, wildcards: Any) -> int:
        return megabytes("tour", self._instance(wildcards).n)

    def exact_megabytes(self, wildcards: Any, threads: int) -> int:
        n = self._instance(wildcards).n
        source = self._instance(wildcards).source
        if source.other_rule or source.has_deadlines:
            return SWEEP_MEGABYTES + megabytes("tour", n)
        return megabytes("solve", n, self.exact_time_limit(wildcards), threads)

    @staticmethod
    def minutes(seconds: float) -> int:
        """Return a scheduler's limit: the run's own, plus time to start and write the log."""
        return math.ceil(1.02 * seconds / 60) + 2

    def _instance(self, wildcards: Any) -> PlannedInstance:
        if wildcards.instance not in self.plan.instances:
            raise InputError(f"defines no instance {wildcards.instance}", "config.yaml")
        return self.plan.instances[wildcards.instance]


def _module_prefix(workflow: Any) -> str:
    replace_prefix = workflow.modifier.path_modifier.replace_prefix
    prefix = str(replace_prefix("file")).removesuffix("file")
    if replace_prefix(DOWNLOAD_OUTCOME) != prefix + DOWNLOAD_OUTCOME:
        raise InputError("tsppdl's rules cannot follow a module's `replace_prefix`; use `prefix`")
    return prefix
