"""This is the one place where users' files become text, however they were saved."""

import codecs
import gzip
import io
import re
import zlib
from collections.abc import Iterable, Iterator
from functools import partial
from os import PathLike
from pathlib import Path

from tsppdl.base.errors import InputError

FilePath = str | PathLike[str]

MAX_FILE_BYTES = 200 * 2**20
GUESSED_CODE_PAGE = "cp1252"

_BLOCK_BYTES = 2**20
_MAX_LINE_LENGTH = 2**20
_START_LENGTH = 100_000
_MARKED_ENCODINGS = (  # UTF-32 first: its little-endian mark begins with UTF-16's
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WIDE_ENCODINGS = ("utf-16", "utf-32")
_TOO_LARGE = f"is larger than the limit of {MAX_FILE_BYTES // 2**20} MB"
_TOO_LARGE_FOR_MEMORY = "is too large for the memory that is free"


def read_text(path: FilePath) -> str:
    return TextFile(read_bytes(path), path).whole()


def decode(data: bytes, path: FilePath) -> str:
    """Unpack gzip, detect the encoding, and end every line with a plain newline."""
    return TextFile(_unpacked(data, path), path).whole()


def read_bytes(path: FilePath) -> bytes:
    """Return the file's content, unpacked if it is gzipped."""
    try:
        if Path(path).stat().st_size > MAX_FILE_BYTES:
            raise InputError(_TOO_LARGE, path)
        with Path(path).open("rb") as file:
            return _unpacked(read_up_to_limit(file, path), path)
    except MemoryError:
        raise InputError(_TOO_LARGE_FOR_MEMORY, path) from None
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", path) from error


def is_archive(data: bytes) -> bool:
    """Return whether the data is a zip file, such as an .xlsx workbook, or an older workbook."""
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


class TextFile:
    """A text file is decoded on demand, so that a huge one can be refused by its first lines.

    `encoding` is for a file that does not show its own. `start` holds the first lines.
    """

    def __init__(self, data: bytes, path: FilePath, encoding: str | None = None) -> None:
        if is_archive(data):
            raise InputError("is a workbook or a zip archive: save it as CSV, or unpack it", path)
        self.path = path
        known = _encoding_of(data, encoding)
        self.is_guessed = known is None
        self._encoding = known or GUESSED_CODE_PAGE
        if not self._encoding.startswith(_WIDE_ENCODINGS):
            data = data.removeprefix(codecs.BOM_UTF8).replace(b"\r\r\n", b"\n")
        self._data = data
        self.start = self._read(_START_LENGTH)
        if not self.start.strip() and len(self.start) < _START_LENGTH:
            raise InputError("is empty", path)
        if re.match(r"\s*<(!doctype|html|\?xml|head|body)", self.start, re.IGNORECASE):
            raise InputError("is a web page, probably an error page saved by a download", path, 1)

    def whole(self) -> str:
        return self._read(None)

    def lines(self) -> Iterator[str]:
        """Yield each line with its newline, which only the last may lack."""
        stream = self._stream()
        number = 0
        try:
            while line := stream.readline(_MAX_LINE_LENGTH):
                number += 1
                if len(line) == _MAX_LINE_LENGTH:
                    cause = f"the line is longer than the limit of {_MAX_LINE_LENGTH:,} characters"
                    raise InputError(cause, self.path, number)
                yield self._cleaned(line, number)
        except UnicodeError as error:
            raise self._damaged() from error

    def _read(self, length: int | None) -> str:
        try:
            return self._cleaned(self._stream().read(length), 1)
        except UnicodeError as error:
            raise self._damaged() from error
        except MemoryError:
            raise InputError(_TOO_LARGE_FOR_MEMORY, self.path) from None

    def _stream(self) -> io.TextIOWrapper:
        errors = "replace" if self.is_guessed else "strict"
        return io.TextIOWrapper(io.BytesIO(self._data), self._encoding, errors)

    def _cleaned(self, text: str, first_line: int) -> str:
        text = text.lstrip("\ufeff").rstrip("\x1a\0")
        if "\0" in text:
            line = first_line + text.count("\n", 0, text.index("\0"))
            raise InputError("is not a text file", self.path, line)
        return text

    def _damaged(self) -> InputError:
        return InputError(f"is truncated or damaged {self._encoding.upper()} text", self.path)


def _unpacked(data: bytes, path: FilePath) -> bytes:
    if not data.startswith(b"\x1f\x8b"):
        return data
    try:
        return read_up_to_limit(gzip.GzipFile(fileobj=io.BytesIO(data)), path)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError("is a truncated or damaged gzip file", path) from error


def read_up_to_limit(file: io.BufferedIOBase, path: FilePath) -> bytes:
    return join_up_to_limit(iter(partial(file.read, _BLOCK_BYTES), b""), path)


def join_up_to_limit(blocks: Iterable[bytes], path: FilePath) -> bytes:
    data = io.BytesIO()  # which hands over its buffer with no copy
    for block in blocks:
        data.write(block)
        if data.tell() > MAX_FILE_BYTES:
            raise InputError(_TOO_LARGE, path)
    return data.getvalue()


def _encoding_of(data: bytes, stated: str | None) -> str | None:
    """Return the encoding that the data shows, or else the stated one, or None if unknown."""
    for mark, name in _MARKED_ENCODINGS:
        if data.startswith(mark):
            return name
    start = data[:200]
    if stated and stated.startswith(_WIDE_ENCODINGS):
        if 0 in start:
            return stated
        stated = None  # it is meant for the other file
    if 3 * start.count(0) > len(start):
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    if data.isascii():
        return stated or "utf-8"
    return "utf-8" if _is_utf8(data) else stated


def _is_utf8(data: bytes) -> bool:
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        for offset in range(0, len(data), _BLOCK_BYTES):
            decoder.decode(data[offset : offset + _BLOCK_BYTES])
        decoder.decode(b"", final=True)
    except UnicodeDecodeError:
        return False
    return True
