"""A project folder in which the real workflow runs on a small configuration."""

import csv
import json
import os
import socket
import subprocess
import sys

import yaml

from tsppdl.pipeline.project import init_project

TABLES = "results/summary.txt"


def closed_port_url():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return f"http://127.0.0.1:{probe.getsockname()[1]}"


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

    def start(self, *arguments, cores=2):
        (self.folder / "config.yaml").write_text(yaml.safe_dump(self.settings, sort_keys=False))
        return subprocess.Popen(
            [sys.executable, "-m", "snakemake", "--cores", str(cores), *arguments],
            cwd=self.folder,
            env=os.environ | self.environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            start_new_session=True,
        )

    def run(self, *arguments, fails=False, cores=2):
        process = self.start(*arguments, cores=cores)
        output = process.communicate(timeout=400)[0]
        assert bool(process.returncode) == fails, output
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
