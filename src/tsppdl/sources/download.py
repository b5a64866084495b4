"""Fetching TSPLIB files from mirrors, accepting only the right content."""

import http.client
import threading
import time
import urllib.error
import urllib.request
from collections.abc import Sequence
from concurrent.futures import Future
from pathlib import Path

from tsppdl.base.atomic import write_atomically
from tsppdl.base.errors import InputError
from tsppdl.base.text import MAX_FILE_BYTES, decode, read_text
from tsppdl.formats.tsplib.sites import parse_sites
from tsppdl.formats.tsplib.syntax import parse_document
from tsppdl.sources.catalogue import verify_tsplib

_TIMEOUTS_A_TRANSFER = 6  # a mirror that drips bytes never trips the socket's own timeout
_PAUSE_SECONDS = 0.2
_FAULTS = (OSError, ValueError, http.client.HTTPException)


class Downloader:
    """A mirror is a folder, a base URL, or either with {name} where the file's name goes."""

    def __init__(self, mirrors: Sequence[str], timeout: float, attempts: int) -> None:
        self._mirrors, self._timeout, self._attempts = list(mirrors), timeout, attempts
        self.failures: list[str] = []

    def fetch(self, name: str, target: Path) -> bool:
        """Put the file at `target`, if any mirror has it."""
        for mirror in list(self._mirrors):
            for address in _addresses(mirror, name):
                try:
                    text = self._verified_text(name, address)
                except _FAULTS as fault:
                    cause = fault.cause if isinstance(fault, InputError) else _root_cause(fault)
                    self.failures.append(f"{address}: {cause}")
                    if _is_unreachable(fault, address):
                        self._mirrors.remove(mirror)  # do not wait for it again on each file
                        break
                else:
                    write_atomically(target, text)
                    return True
        return False

    def _verified_text(self, name: str, address: str) -> str:
        for attempt in range(1, self._attempts):
            try:
                return self._attempt(name, address)
            except _FAULTS as fault:
                if not _may_pass(fault, address):
                    raise
                time.sleep(_PAUSE_SECONDS * attempt)
        return self._attempt(name, address)

    def _attempt(self, name: str, address: str) -> str:
        text = decode(self._get(address), address) if _is_url(address) else read_text(address)
        verify_tsplib(name, parse_sites(parse_document(text, address)), address)
        return text

    def _get(self, url: str) -> bytes:
        """In a thread that can be abandoned, because a name look-up obeys no timeout."""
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
                body.set_exception(fault)
            answered.set()

        threading.Thread(target=transfer, daemon=True).start()
        if not answered.wait(self._timeout):
            raise TimeoutError
        return body.result(_TIMEOUTS_A_TRANSFER * self._timeout)


def _addresses(mirror: str, name: str) -> list[str]:
    if "{name}" in mirror:
        return [mirror.replace("{name}", name)]
    return [f"{mirror.rstrip('/')}/{name}{suffix}" for suffix in (".tsp", ".tsp.gz")]


def _is_url(address: str) -> bool:
    return "://" in address


def _root_cause(fault: Exception) -> object:
    cause = fault.reason if type(fault) is urllib.error.URLError else fault
    return "timed out" if isinstance(cause, TimeoutError) else cause


def _may_pass(fault: Exception, address: str) -> bool:
    """Whether trying again is worth it. A silent mirror has already cost a whole timeout."""
    if isinstance(fault, urllib.error.HTTPError):
        return fault.code >= 500 or fault.code in (408, 429)
    return _is_url(address) and _root_cause(fault) != "timed out"


def _is_unreachable(fault: Exception, address: str) -> bool:
    no_answer = type(fault) is urllib.error.URLError or isinstance(fault, TimeoutError)
    return no_answer and not address.startswith("file:")
