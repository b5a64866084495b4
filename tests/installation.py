"""A copy of the package, for tests that edit its source or need its caches cold."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import tsppdl
from tsppdl.experiment.project import workflow_home


class Installation:
    """Laid out as a wheel lays it out, with no compiled code."""

    def __init__(self, folder):
        self.package = folder / "site" / "tsppdl"
        self.cache = folder / "cache"
        no_caches = shutil.ignore_patterns("__pycache__", "bundled")
        shutil.copytree(Path(tsppdl.__file__).parent, self.package, ignore=no_caches)
        for part in ("envs", "workflow", "scripts"):
            shutil.copytree(workflow_home() / part, self.package / "bundled" / part)
        shutil.copy(tsppdl.snakefile(), self.package / "bundled")
        self.environment = {
            "PYTHONPATH": str(self.package.parent),
            "XDG_CACHE_HOME": str(self.cache),
            "NUMBA_CACHE_DIR": str(self.cache / "numba"),
        }

    def edit(self, path, old, new):
        text = (self.package / path).read_text()
        assert old in text
        (self.package / path).write_text(text.replace(old, new))

    def python(self, code, **environment):
        command = [sys.executable, "-c", code]
        variables = os.environ | self.environment | environment
        done = subprocess.run(command, env=variables, capture_output=True, text=True)
        assert (done.returncode, done.stderr) == (0, "")
        return done.stdout.strip()
