import json
import math
import shlex
import sys
import time
from dataclasses import asdict
from functools import cache
from pathlib import Path

from tsppdl.base.atomic import write_atomically
from tsppdl.exits import plain_errors
from tsppdl.pipeline.config import load_config
from tsppdl.pipeline.plan import COMPARISON, EXPERIMENT, STUDY, Plan, logs_of
from tsppdl.provenance import code_digest

# Read here and not by `configfile:`, which would let a duplicate key pass and name no line.
with plain_errors():
    own_file = ["config.yaml"] if Path("config.yaml").exists() else []
    config_files = [*own_file, *workflow.overwrite_configfiles]
    plan = Plan(load_config(config_files or ["config.yaml"], config))
config.update(plan.settings)

# Shell variables and not params, so that moving the environment reruns nothing.
scripts = Path(workflow.current_basedir.get_path_or_uri(secret_free=True)).parents[1] / "scripts"
shell.prefix(f"set -eu; PYTHON={shlex.quote(sys.executable)} SCRIPTS={shlex.quote(str(scripts))}; ")

DOWNLOAD_REQUEST, DOWNLOAD_OUTCOME = ".snakemake/download_request", "results/download.json"
needs_download = not all(Path(path).exists() for path in plan.tsplib_files.values())
if needs_download and workflow.is_main_process:
    # A fresh request makes every run try the mirrors again, even if its tables are up to date.
    write_atomically(DOWNLOAD_REQUEST, str(time.time()))
    Path(DOWNLOAD_OUTCOME).unlink(missing_ok=True)


wildcard_constraints:
    instance=r"[\w-]+",
    strategy=r"[\w.-]+",
    method=r"[\w-]+",
    folder=f"{EXPERIMENT}|{STUDY}|{COMPARISON}",


@cache
def download_outcome():
    """Waits for the download checkpoint only if a file is absent, so dry runs list every job."""
    if not needs_download:
        return {"stand_ins": {}}
    return json.loads(Path(checkpoints.download.get().output.outcome).read_text())


def as_json(settings):
    """A param for a script. It must be a function, or Snakemake takes braces for wildcards."""
    return lambda wildcards: json.dumps(settings(wildcards) if callable(settings) else settings)


def planned(wildcards):
    if wildcards.instance not in plan.instances:
        raise WorkflowError(f"config.yaml defines no instance {wildcards.instance}")
    return plan.instances[wildcards.instance]


def source_files(wildcards):
    source = planned(wildcards).source
    if source.kind == "tsplib":
        download_outcome()
    return source.files


@cache
def bound_parameters(strategy):
    return plan.bound_parameters(strategy)


def plugin_file(wildcards):
    return bound_parameters(wildcards.strategy)["strategy"]["plugin"] or []


def target_files(wildcards):
    entries = plan.manifest(wildcards.folder, download_outcome()["stand_ins"])["instances"]
    return [path for entry in entries for path in (entry["file"], *logs_of(entry))]


def minutes_for(seconds):
    """A scheduler's time limit: the run's own, with room to start up and to write the log."""
    return math.ceil(1.02 * seconds / 60) + 2


def megabytes_for(wildcards, per_square):
    return 500 + math.ceil(per_square * planned(wildcards).n ** 2)
