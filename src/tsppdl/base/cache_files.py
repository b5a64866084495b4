"""Files of compiled code. Losing or damaging one costs a recompilation, and no more."""

import hashlib
from contextlib import suppress
from pathlib import Path

from tsppdl.base.atomic import write_atomically
from tsppdl.base.errors import InputError

_CHECKSUM_BYTES = 32


def load_cached(path: Path) -> bytes | None:
    """None unless the file is there and whole: damaged machine code must never run."""
    try:
        content = path.read_bytes()
    except OSError:
        return None
    checksum, payload = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
    return payload if _checksum(path, payload) == checksum else None


def store_cached(path: Path, payload: bytes) -> None:
    with suppress(InputError):  # on a full or read-only disk, each process compiles for itself
        write_atomically(path, _checksum(path, payload) + payload)


def _checksum(path: Path, payload: bytes) -> bytes:
    return hashlib.sha256(path.name.encode() + payload).digest()
