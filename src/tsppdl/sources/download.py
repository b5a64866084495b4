"""Fetching TSPLIB files and pairings from mirrors, accepting only the right content."""

import email.utils
import http.client
import os
import threading
import time
import urllib.error
import urllib.request
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Future
from functools import partial
from pathlib import Path
from typing import NamedTuple

from tsppdl.base.atomic import write_atomically
from tsppdl.base.errors import InputError
from tsppdl.base.text import MAX_FILE_BYTES, decode, read_text
from tsppdl.formats.tsplib.sites import parse_sites
from tsppdl.formats.tsplib.syntax import parse_document
from tsppdl.sources.carrabs import pairing_file, verify_pairing
from tsppdl.sources.catalogue import verify_tsplib

_PAUSE_SECONDS = 0.2
_LONGEST_PAUSE = 120  # seconds; a mirror that asks for more is passed over
_FAULTS = (OSError, ValueError, http.client.HTTPException)


class _Wanted(NamedTuple):
    """`verify` takes a text and its address, and raises InputError if it is not this file."""

    fields: Mapping[str, str]
    file_names: Sequence[str]
    verify: Callable[[str, str], None]


class Downloader:
    """A mirror is a folder, a base URL, or a whole address with {name}, and {vertices}, in it."""

    def __init__(self, mirrors: Sequence[str], timeout: float, attempts: int) -> None:
        self._mirrors, self._timeout, self._attempts = list(mirrors), timeout, attempts
        self._silences = dict.fromkeys(mirrors, 0)  # requests in a row that got no answer
        self.failures: list[str] = []

    def fetch(self, name: str, target: Path) -> bool:
        """Put the TSPLIB file at `target`, if any mirror has it."""

        def verify(text: str, address: str) -> None:
            verify_tsplib(name, parse_sites(parse_document(text, address)), address)

        return self._fetch(
            _Wanted({"name": name}, [f"{name}.tsp", f"{name}.tsp.gz"], verify), target
        )

    def fetch_pairing(self, name: str, vertices: int, target: Path) -> bool:
        fields, verify = (
            {"name": name, "vertices": str(vertices)},
            partial(verify_pairing, name, vertices),
        )
        return self._fetch(_Wanted(fields, [pairing_file(name, vertices)], verify), target)

    def _fetch(self, wanted: _Wanted, target: Path) -> bool:
        for mirror in filter(self._worth_asking, self._mirrors):
            for address in _addresses(mirror, wanted):
                try:
                    text = self._verified_text(wanted, mirror, address)
                except _FAULTS as fault:
                    cause = fault.cause if isinstance(fault, InputError) else _root_cause(fault)
                    self.failures.append(f"{address}: {cause}")
                    if self._silences[mirror]:
                        break
                else:
                    write_atomically(target, text)
                    return True
        return False

    def _worth_asking(self, mirror: str) -> bool:
        """A mirror is struck off once it is silent on every attempt at one file, and on another."""
        return self._silences[mirror] <= self._attempts

    def _verified_text(self, wanted: _Wanted, mirror: str, address: str) -> str:
        attempt = 0
        while True:
            attempt += 1
            silences, self._silences[mirror] = self._silences[mirror], 0
            try:
                text = (
                    decode(self._get(address), address) if _is_url(address) else read_text(address)
                )
                wanted.verify(text, address)
                return text
            except _FAULTS as fault:
                if _is_silence(fault, address):
                    self._silences[mirror] = silences + 1
                pause = max(_PAUSE_SECONDS * attempt, _pause_asked(fault))
                if pause > _LONGEST_PAUSE:
                    raise ConnectionError(
                        f"{fault}; it asks for a wait of {pause:.0f} s"
                    ) from fault
                may_try = attempt < self._attempts and self._worth_asking(mirror)
                if not (may_try and _may_pass(fault, address)):
                    raise
            time.sleep(pause)

    def _get(self, url: str) -> bytes:
        """The timeout is for each silence, so a slow but steady transfer finishes.

        It runs in a thread that can be abandoned, because a name look-up obeys no timeout.
        """
        answered, body = threading.Event(), Future[bytes]()

        def transfer() -> None:
            try:
                with urllib.request.urlopen(url, timeout=self._timeout) as response:
                    answered.set()
                    content = response.read(MAX_FILE_BYTES)
                    if len(content) < int(response.headers.get("Content-Length", 0)):
                        raise ConnectionError("the transfer broke off")
                    body.set_result(content)
            except Exception as fault:
                if isinstance(fault, urllib.error.HTTPError):
                    fault.close()  # it holds the connection open
                body.set_exception(fault)
            answered.set()

        threading.Thread(target=transfer, daemon=True).start()
        if not answered.wait(self._timeout):
            raise TimeoutError
        return body.result()


def _addresses(mirror: str, wanted: _Wanted) -> list[str]:
    mirror = os.path.expanduser(mirror)  # noqa: PTH111 - Path would mangle a URL
    if "{name}" not in mirror:
        return [f"{mirror.rstrip('/')}/{name}" for name in wanted.file_names]
    for field, value in wanted.fields.items():
        mirror = mirror.replace(f"{{{field}}}", value)
    return [mirror]


def _is_url(address: str) -> bool:
    return "://" in address


def _root_cause(fault: Exception) -> object:
    cause = fault.reason if type(fault) is urllib.error.URLError else fault
    return "timed out" if isinstance(cause, TimeoutError) else cause


def _may_pass(fault: Exception, address: str) -> bool:
    """Whether trying again is worth it."""
    if isinstance(fault, urllib.error.HTTPError):
        return fault.code >= 500 or fault.code in (408, 429)
    return _is_url(address)


def _pause_asked(fault: Exception) -> float:
    """The seconds of a Retry-After header, which holds a number of them or a date."""
    asked = (
        fault.headers.get("Retry-After", "") if isinstance(fault, urllib.error.HTTPError) else ""
    )
    if asked.strip().isdecimal():
        return float(asked)
    date = email.utils.parsedate_tz(asked)
    return email.utils.mktime_tz(date) - time.time() if date else 0.0


def _is_silence(fault: Exception, address: str) -> bool:
    no_answer = type(fault) is urllib.error.URLError or isinstance(fault, TimeoutError)
    return no_answer and not address.startswith("file:")
