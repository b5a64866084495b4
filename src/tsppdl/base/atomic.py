"""These functions write a file so that no reader ever sees half of it."""

import errno
import glob
import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from tsppdl.base.errors import InputError
from tsppdl.base.text import FilePath

_RANDOM_BYTES = 6
_MOST_LINKS = 40


def write_atomically(path: FilePath, content: str | bytes, *, durably: bool = False) -> None:
    """Replace `path` with `content` (text as UTF-8) in one step, making its folder if needed.

    If it is written `durably`, not even a power cut leaves half of it.
    """
    data = content.encode() if isinstance(content, str) else content
    with _writing_to(path):
        if (descriptor := _descriptor_named_by(path)) is not None:
            with os.fdopen(descriptor, "wb", closefd=False) as stream:
                stream.write(data)
            return
        if is_stream(path):
            Path(path).write_bytes(data)
            return
        target = Path(os.path.realpath(path))
        target.parent.mkdir(parents=True, exist_ok=True)
        draft = target.with_name(_draft_name(target))
        try:
            with draft.open("wb") as file:
                _copy_permissions(target, draft)
                file.write(data)
                if durably:
                    file.flush()
                    os.fsync(file.fileno())
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)


def require_writable(path: FilePath) -> None:
    """Raise any error that `write_atomically` can be foreseen to raise, and leave no file."""
    with _writing_to(path):
        if Path(path).is_dir():
            raise OSError(errno.EISDIR, os.strerror(errno.EISDIR))
        if (descriptor := _descriptor_named_by(path)) is not None:
            os.write(descriptor, b"")
        elif not is_stream(path):
            _probe_beside(path).unlink()
        elif not os.access(path, os.W_OK):  # to open a pipe would wait for its reader
            raise OSError(errno.EACCES, os.strerror(errno.EACCES))


def is_stream(path: FilePath) -> bool:
    """Return whether this is a device, a pipe or an open descriptor, which is never replaced."""
    is_special = Path(path).exists() and not Path(path).is_file()
    return is_special or _descriptor_named_by(path) is not None


def is_same_file(output: FilePath, other: FilePath) -> bool:
    """Return whether a writable path and another one lead to one file, which need not exist."""
    with suppress(OSError):
        return Path(output).samefile(other)
    first, second = map(os.path.realpath, (output, other))
    if first == second or first.casefold() != second.casefold():
        return first == second
    probe = _probe_beside(output)
    try:
        return probe.with_name(probe.name.swapcase()).exists()
    finally:
        probe.unlink()


def drafts_of(target: Path) -> list[Path]:
    """Return the files that writers of this one are working on, or were when they were killed."""
    return list(target.parent.glob(f".{glob.escape(target.name)}.{'?' * 2 * _RANDOM_BYTES}.part"))


def _descriptor_named_by(path: FilePath) -> int | None:
    """Return the descriptor, such as 1 for /dev/stdout, whose file may be open for appending."""
    place = Path(path)
    for _ in range(_MOST_LINKS):
        if place.name.isdecimal() and place.parent.resolve() == Path("/dev/fd").resolve():
            return int(place.name)
        if not place.is_symlink():
            break
        place = place.parent / place.readlink()
    return None


def _copy_permissions(target: Path, draft: Path) -> None:
    with suppress(OSError):  # there is no such file yet, or the file system has no permissions
        old = target.stat()
        draft.chmod(stat.S_IMODE(old.st_mode))
        if hasattr(os, "chown"):
            os.chown(draft, -1, old.st_gid)
            os.chown(draft, old.st_uid, -1)


def _probe_beside(path: FilePath) -> Path:
    """Create an empty file in the nearest folder above `path` that exists."""
    target = Path(os.path.realpath(path))
    nearest = next(folder for folder in target.parents if os.path.lexists(folder))
    probe = nearest / _draft_name(target)
    probe.write_bytes(b"")
    return probe


def _draft_name(target: Path) -> str:
    return f".{target.name}.{os.urandom(_RANDOM_BYTES).hex()}.part"


@contextmanager
def _writing_to(path: FilePath) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", path) from error
