"""Where the workflow lives, and setting up a project folder that uses it."""

from pathlib import Path

from tsppdl.base.atomic import write_atomically
from tsppdl.base.errors import InputError


def workflow_home() -> Path:
    """The folder of the Snakefile: inside an installed package, or the root of a checkout."""
    package = Path(__file__).resolve().parents[1]
    return package / "bundled" if (package / "bundled").is_dir() else package.parents[1]


def snakefile() -> str:
    """The path of the experiment's Snakefile, to `include:` in your own.

    Returns:
        An absolute path, inside the installed package.
    """
    return str(workflow_home() / "Snakefile")


def init_project(folder: Path) -> None:
    home = workflow_home()
    copies = [home / "config.yaml", *home.glob("profiles/*/*.yaml")]
    files = {folder / source.relative_to(home): source.read_bytes() for source in copies}
    # It includes the rules from the package, so that a project keeps working after an upgrade.
    files[folder / "Snakefile"] = (home / "workflow" / "project.smk").read_bytes()
    for path, content in files.items():
        if path.exists() and (not path.is_file() or path.read_bytes() != content):
            raise InputError("already exists and would be lost, so nothing was written", path)
    for path, content in files.items():
        write_atomically(path, content)
