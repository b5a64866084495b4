"""Compiled code is cached in files. Losing or damaging one costs only a recompilation.

They are read from whichever cache folder has them, so that a read-only installation uses its own.
They are written to the first folder that takes them.
"""

import hashlib
import os
from contextlib import suppress
from pathlib import Path

from tsppdl.base.atomic import require_writable, write_atomically
from tsppdl.base.errors import InputError

_CHECKSUM_BYTES = 32
_PACKAGE = Path(__file__).resolve().parents[2]


def cache_folders() -> list[Path]:
    """Return the folders to try: `NUMBA_CACHE_DIR` if set, the installation, the user's cache."""
    # Installations must not share a folder, as each clears out the code that is not its own.
    own_name = f"tsppdl-{hashlib.sha256(os.fsencode(_PACKAGE)).hexdigest()[:12]}"
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    folders = [_PACKAGE / "__pycache__", Path(home, own_name)]
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        folders.insert(0, Path(chosen, own_name))
    return folders


def writable_cache_folder() -> Path | None:
    for folder in cache_folders():
        with suppress(InputError):
            require_writable(folder / "probe")
            return folder
    return None


def load_cached(name: str) -> bytes | None:
    """Return a file's payload, or None if it is missing or damaged, as such code must never run."""
    for folder in cache_folders():
        with suppress(OSError):
            content = (folder / name).read_bytes()
            payload = content[_CHECKSUM_BYTES:]
            if _checksum(name, payload) == content[:_CHECKSUM_BYTES]:
                return payload
    return None


def store_cached(subject: str, source: str, variant: str, payload: bytes) -> None:
    """Write the payload to the cache, and delete the subject's files from other source code."""
    name = cache_name(subject, source, variant)
    folder = writable_cache_folder()
    if folder is None:
        return
    with suppress(InputError, OSError):  # on a full disk, each process compiles for itself
        write_atomically(folder / name, _checksum(name, payload) + payload)
        for path in folder.glob(cache_name(subject, "*", "*")):
            if source not in path.name:
                path.unlink()


def cache_name(subject: str, source: str, variant: str) -> str:
    """Return the file name for these digests of the code (`source`) and its target (`variant`)."""
    return f"{subject}-{source}-{variant}.kernel"


def _checksum(name: str, payload: bytes) -> bytes:
    return hashlib.sha256(name.encode() + payload).digest()
