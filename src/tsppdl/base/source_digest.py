"""These functions hash source code, together with all of our modules that it imports."""

import hashlib
import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]
# A new version number alone changes no result, so it must not make any job run again.
_VERSION_FILE = _PACKAGE / "base" / "__about__.py"
# Every job pays for this search, and parsing each module would take fifty times as long.
_IMPORT = re.compile(rb"^ *(?:from (tsppdl\S*) import (\([^)]*\)|.*)|import (tsppdl\S*))", re.M)


@cache
def source_digest(*roots: Path) -> str:
    """Return a digest that changes with these files, and with any of our modules they import."""
    contents = sorted(hashlib.sha256(_content(path)).digest() for path in imported_files(*roots))
    return hashlib.sha256(b"".join(contents)).hexdigest()[:16]


def imported_files(*roots: Path) -> set[Path]:
    """Return the roots and all our files that they reach by imports, except the version file."""
    found: set[Path] = set()
    waiting = list(roots)
    while waiting:
        if (path := waiting.pop()) not in found:
            found.add(path)
            waiting += _direct_imports(path)
    return found - {_VERSION_FILE}


def module_file(name: str) -> Path:
    if (path := _find(name)) is None:
        raise ModuleNotFoundError(f"there is no source file for {name}, so it has no digest")
    return path


@cache
def _direct_imports(path: Path) -> list[Path]:
    return [module_file(name) for name in _imported_names(path)] if path.suffix == ".py" else []


def _imported_names(path: Path) -> Iterator[str]:
    for match in _IMPORT.finditer(_content(path)):
        module, members = (match[1] or match[3]).decode(), (match[2] or b"").decode()
        if module == "tsppdl" and members != "__version__":
            raise ImportError(f"{path} must import each name from its own module, to be traced")
        parts = module.split(".")
        yield from (".".join(parts[:depth]) for depth in range(2, len(parts) + 1))
        if module != "tsppdl" and module_file(module).name == "__init__.py":
            submodules = (f"{module}.{member}" for member in re.findall(r"\w+", members))
            yield from filter(_find, submodules)


@cache
def _find(name: str) -> Path | None:
    stem = _PACKAGE.joinpath(*name.split(".")[1:])
    return next(filter(Path.is_file, (stem / "__init__.py", stem.with_suffix(".py"))), None)


@cache
def _content(path: Path) -> bytes:
    return path.read_bytes().replace(b"\r\n", b"\n")
