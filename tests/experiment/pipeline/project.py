"""A project folder in which the real workflow runs on a small configuration."""

import csv
import json
import multiprocessing
import os
import socket
import subprocess
import sys
import tempfile
import time

import yaml

from tsppdl.experiment.project import init_project

TABLES = "results/summary.txt"
RUNS = "results/manifest.json"  # all the solving, with no tables


def closed_port_url():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return f"http://127.0.0.1:{probe.getsockname()[1]}"


def wait_for(condition):
    for _ in range(4000):
        if condition():
            return
        time.sleep(0.1)
    raise TimeoutError


# Importing Snakemake takes longer than most of these runs, so they fork from a process that has.
_FORKS = multiprocessing.get_context("forkserver")
_FORKS.set_forkserver_preload(["snakemake.cli", "snakemake_executor_plugin_slurm", "yaml"])


def run_forked(folder, arguments, environment):
    """Snakemake's output and exit code."""
    with tempfile.NamedTemporaryFile("r") as output:
        setting = folder, dict(os.environ) | environment, os.sched_getaffinity(0), output.name
        process = _FORKS.Process(target=_snakemake, args=(arguments, *setting), daemon=True)
        process.start()
        process.join(timeout=400)
        assert process.exitcode is not None, "Snakemake did not end"
        return output.read(), process.exitcode


def _snakemake(arguments, folder, environment, cores, output):
    from snakemake.cli import main

    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    os.sched_setaffinity(0, cores)
    for stream in (1, 2):
        os.dup2(os.open(output, os.O_WRONLY | os.O_APPEND), stream)
    sys.argv = ["snakemake", *arguments]
    main()


class Project:
    def __init__(self, folder, **settings):
        self.folder = folder
        self.environment = {"TSPPDL_MIRROR": closed_port_url()}
        self.settings = {
            "instances": {"sources": ["uniform1"], "requests": [6]},
            "strategies": {"s1": {}, "s2": {"exhaust": ["sec", "prec"]}},
            "exact": {"time_limit": 0},
        } | settings
        init_project(folder)

    def _arguments(self, arguments, cores):
        (self.folder / "config.yaml").write_text(yaml.safe_dump(self.settings, sort_keys=False))
        return ["--cores", str(cores), *arguments]

    def start(self, *arguments, cores=2):
        return subprocess.Popen(
            [sys.executable, "-m", "snakemake", *self._arguments(arguments, cores)],
            cwd=self.folder,
            env=os.environ | self.environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            start_new_session=True,
        )

    def run(self, *arguments, fails=False, cores=2):
        if "PYTHONPATH" in self.environment:
            process = self.start(*arguments, cores=cores)
            output, code = process.communicate(timeout=400)[0], process.returncode
        else:
            output, code = run_forked(
                self.folder, self._arguments(arguments, cores), self.environment
            )
        assert bool(code) == fails, output
        return output

    def text(self, path):
        return (self.folder / "results" / path).read_text(encoding="utf-8")

    def rows(self, path):
        return list(csv.DictReader(self.text(path).lstrip("\ufeff").splitlines()))

    def logs(self):
        """Each run's log by INSTANCE/STRATEGY. Its times make it differ whenever it is rerun."""
        paths = self.folder.glob("results/runs/*/*.json")
        return {f"{path.parent.name}/{path.stem}": json.loads(path.read_text()) for path in paths}

    def rerun_by(self, *arguments):
        """The runs that Snakemake computes on these arguments."""
        before = self.logs()
        self.run(*arguments)
        return {key for key, log in self.logs().items() if before.get(key) != log}
