"""Runs of the pipeline in a project folder, with TSPLIB's files at hand."""

import os
import subprocess
import sys
from functools import partial

from common.public_files import points_name, public_file, public_folder


def require_sources(sources):
    """Fail if a file is missing, as generated points would otherwise stand in for it."""
    for source in sources:
        public_file(points_name(source))


def start_snakemake(project, arguments, python=sys.executable, core=None):
    """Start Snakemake, on one core if one is given. Its console goes to standard error."""
    return subprocess.Popen(
        [python, "-m", "snakemake", "--cores", "8", *arguments],
        cwd=project,
        env=os.environ | {"TSPPDL_MIRROR": str(public_folder().resolve() / "tsplib")},
        stdout=sys.stderr,
        preexec_fn=None if core is None else partial(os.sched_setaffinity, 0, {core}),
    )
