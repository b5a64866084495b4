"""This module locates the workflow, and sets up a project folder that uses it."""

import shutil
from pathlib import Path

from tsppdl.base.atomic import write_atomically
from tsppdl.base.errors import InputError

CONDA_SCRIPTS = Path(".snakemake/tsppdl-scripts")
_PACKAGE = Path(__file__).resolve().parents[1]


def workflow_home() -> Path:
    """Return the folder of the Snakefile: inside an installed package, or a checkout's root."""
    return _PACKAGE / "bundled" if (_PACKAGE / "bundled").is_dir() else _PACKAGE.parents[1]


def copy_scripts_for_conda() -> None:
    """Put the scripts beside a link to this package, where Python in any environment finds it.

    The package is not on PyPI, and Snakemake clears `PYTHONPATH` for a job that it runs in conda.
    """
    shutil.rmtree(CONDA_SCRIPTS, ignore_errors=True)
    CONDA_SCRIPTS.mkdir(parents=True)
    for script in (workflow_home() / "scripts").glob("*.py"):
        shutil.copyfile(script, CONDA_SCRIPTS / script.name)
    (CONDA_SCRIPTS / _PACKAGE.name).symlink_to(_PACKAGE, target_is_directory=True)


def snakefile() -> str:
    """Return the path of the experiment's Snakefile, to `include:` in your own.

    Returns:
        An absolute path, inside the installed package.
    """
    return str(workflow_home() / "Snakefile")


def init_project(folder: Path) -> None:
    home = workflow_home()
    copies = [home / "config.yaml", *home.glob("profiles/*/*.yaml"), *home.glob("examples/*.*")]
    files = {folder / source.relative_to(home): source.read_bytes() for source in copies}
    # It includes the rules from the package, so that a project keeps working after an upgrade.
    files[folder / "Snakefile"] = (home / "workflow" / "project.smk").read_bytes()
    for path, content in files.items():
        if path.exists() and (not path.is_file() or path.read_bytes() != content):
            raise InputError("already exists and would be lost, so nothing was written", path)
    for path, content in files.items():
        write_atomically(path, content)
