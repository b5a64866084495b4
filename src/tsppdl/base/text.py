"""The one place where users' files become text, however they were saved."""

import codecs
import gzip
import io
import re
import zlib
from os import PathLike
from pathlib import Path

from tsppdl.base.errors import InputError

FilePath = str | PathLike[str]

MAX_FILE_BYTES = 200 * 2**20

_MARKED_ENCODINGS = (  # UTF-32 first: its little-endian mark begins with UTF-16's
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_TOO_LARGE = f"is larger than the limit of {MAX_FILE_BYTES // 2**20} MB"


def read_text(path: FilePath) -> str:
    try:
        if Path(path).stat().st_size > MAX_FILE_BYTES:
            raise InputError(_TOO_LARGE, path)
        with Path(path).open("rb") as file:
            return decode(_read_up_to_limit(file, path), path)
    except MemoryError:
        raise InputError("is too large for the memory that is free", path) from None
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", path) from error


def decode(data: bytes, path: FilePath) -> str:
    """Unpack gzip, detect the encoding, and end every line with a plain newline."""
    if data.startswith(b"\x1f\x8b"):
        try:
            data = _read_up_to_limit(gzip.GzipFile(fileobj=io.BytesIO(data)), path)
        except (OSError, EOFError, zlib.error) as error:
            raise InputError("is a truncated or damaged gzip file", path) from error
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError("is a workbook or a zip archive: save it as CSV, or unpack it", path)
    text = _characters(data, path).lstrip("\ufeff").rstrip("\x1a\0")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if "\0" in text:
        raise InputError("is not a text file", path, text.count("\n", 0, text.index("\0")) + 1)
    if not text.strip():
        raise InputError("is empty", path)
    if re.match(r"\s*<(!doctype|html|\?xml|head|body)", text, re.IGNORECASE):
        raise InputError("is a web page, probably an error page saved by a download", path, 1)
    return text


def _read_up_to_limit(file: io.BufferedIOBase, path: FilePath) -> bytes:
    data = bytearray()
    while block := file.read(2**20):
        data += block
        if len(data) > MAX_FILE_BYTES:
            raise InputError(_TOO_LARGE, path)
    return bytes(data)


def _characters(data: bytes, path: FilePath) -> str:
    encoding = next((name for mark, name in _MARKED_ENCODINGS if data.startswith(mark)), None)
    start = data[:200]
    if encoding is None and 3 * start.count(0) > len(start):
        encoding = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(f"is truncated or damaged {encoding.upper()} text", path) from error
        # Only names and comments can hold such bytes, so a wrong guess changes no number.
        return data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
