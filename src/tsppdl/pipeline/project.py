"""Where the workflow lives, and setting up a project folder that uses it."""

from pathlib import Path

from tsppdl.base.atomic import write_atomically
from tsppdl.base.errors import InputError

# The rules stay in the package, so that a project keeps working when tsppdl is upgraded.
_PROJECT_SNAKEFILE = """\
# The tsppdl experiment. Edit config.yaml, then run: snakemake --cores 8
import tsppdl


include: tsppdl.snakefile()


# Add the outputs of your own rules here.
rule project:
    default_target: True
    input:
        rules.all.input,
"""


def workflow_home() -> Path:
    """The folder of the Snakefile: inside an installed package, or the root of a checkout."""
    package = Path(__file__).resolve().parents[1]
    return package / "bundled" if (package / "bundled").is_dir() else package.parents[1]


def snakefile() -> str:
    """The path of the experiment's Snakefile, to `include:` in your own."""
    return str(workflow_home() / "Snakefile")


def init_project(folder: Path) -> None:
    home = workflow_home()
    copies = [home / "config.yaml", *home.glob("profiles/*/*.yaml")]
    files = {folder / source.relative_to(home): source.read_bytes() for source in copies}
    files[folder / "Snakefile"] = _PROJECT_SNAKEFILE.encode()
    for path, content in files.items():
        if path.exists() and (not path.is_file() or path.read_bytes() != content):
            raise InputError("already exists and would be lost, so nothing was written", path)
    for path, content in files.items():
        write_atomically(path, content)
