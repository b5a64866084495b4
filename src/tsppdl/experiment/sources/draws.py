"""These random draws are the same on every machine and every Python and NumPy version."""

import hashlib


def draw(*key: object) -> int:
    """Return a uniform 256-bit integer that depends on the key alone."""
    return int.from_bytes(hashlib.sha256(":".join(map(str, key)).encode()).digest(), "big")
