"""This module fetches TSPLIB files and pairings from mirrors, and verifies their content."""

import http.client
import os
import ssl
import urllib.error
import urllib.request
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import requests
from requests.adapters import HTTPAdapter
from urllib3 import BaseHTTPResponse, Retry, exceptions

from tsppdl.base.atomic import write_atomically
from tsppdl.base.errors import InputError
from tsppdl.base.text import decode, join_up_to_limit, read_text, read_up_to_limit
from tsppdl.experiment.sources.carrabs import pairing_file, verify_pairing
from tsppdl.experiment.sources.catalogue import verify_tsplib
from tsppdl.experiment.sources.logins import log_in, restore_logins, without_logins
from tsppdl.formats.tsplib.sites import parse_sites
from tsppdl.formats.tsplib.syntax import parse_document

_PAUSE_SECONDS = 0.2
_LONGEST_PAUSE = 120  # seconds; a mirror that asks for more is passed over
_PASSING_STATUSES = frozenset({408, 429, *range(500, 600)})
_SILENT_FILES = 2  # in a row, after which a mirror is struck off
_BLOCK_BYTES = 2**16
_FAULTS = (OSError, ValueError, http.client.HTTPException, exceptions.HTTPError)
# urllib3's TimeoutError also covers a refused connection and an unknown host.
_SILENCES = (TimeoutError, exceptions.TimeoutError, exceptions.SSLError, urllib.error.URLError)


class _Wanted(NamedTuple):
    """This names a file to fetch. `verify(text, address)` raises InputError for any other file."""

    fields: Mapping[str, str]
    file_names: Sequence[str]
    verify: Callable[[str, str], None]


class _MirrorRetry(Retry):
    def get_retry_after(self, response: BaseHTTPResponse) -> float | None:
        try:
            seconds = super().get_retry_after(response)
        except exceptions.InvalidHeader:
            return None
        if seconds is not None and seconds > _LONGEST_PAUSE:
            raise ConnectionError(f"HTTP {response.status}; it asks for a wait of {seconds:.0f} s")
        return seconds


class Downloader:
    """A downloader tries mirrors: folders, base URLs, or addresses with {name} and {vertices}."""

    def __init__(self, mirrors: Sequence[str], timeout: float, attempts: int) -> None:
        self._mirrors = restore_logins(mirrors)
        self._timeout = timeout
        self._attempts = attempts
        self._silent_files = dict.fromkeys(self._mirrors, 0)
        self.failures: list[str] = []

    def fetch(self, name: str, target: Path) -> bool:
        """Put the TSPLIB file at `target`, and return whether any mirror had it."""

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

    def fetch_file(
        self, target: Path, fields: Mapping[str, str], verify: Callable[[str, str], None]
    ) -> bool:
        """Fetch a file with the name of `target`. `verify(text, address)` may refuse it."""
        return self._fetch(_Wanted(fields, [target.name, f"{target.name}.gz"], verify), target)

    def _fetch(self, wanted: _Wanted, target: Path) -> bool:
        for mirror in self._mirrors:
            if self._silent_files[mirror] >= _SILENT_FILES:
                continue
            if (text := self._from_mirror(wanted, mirror)) is not None:
                write_atomically(target, text)
                return True
        return False

    def _from_mirror(self, wanted: _Wanted, mirror: str) -> str | None:
        for address in _addresses(mirror, wanted):
            silent_files = self._silent_files[mirror]
            self._silent_files[mirror] = 0
            try:
                text = self._read(address, self._retry(was_silent=silent_files > 0))
                wanted.verify(text, address)
            except _FAULTS as fault:
                self.failures.append(without_logins(f"{address}: {_cause(fault)}"))
                if _is_silence(fault, address):
                    self._silent_files[mirror] = silent_files + 1
                    return None
            else:
                return text
        return None

    def _retry(self, *, was_silent: bool) -> Retry:
        """Return the retry policy. A mirror that was silent on the last file gets one chance."""
        after_silence = 0 if was_silent else None
        return _MirrorRetry(
            total=self._attempts - 1,
            connect=after_silence,
            read=after_silence,
            status_forcelist=_PASSING_STATUSES,
            backoff_factor=_PAUSE_SECONDS,
            raise_on_status=False,
        )

    def _read(self, address: str, retry: Retry) -> str:
        if "://" not in address:
            return read_text(address)
        if address.lower().startswith(("http://", "https://")):
            return decode(self._get(address, retry), address)
        # requests knows neither file: nor ftp: addresses.
        with urllib.request.urlopen(address, timeout=self._timeout) as response:
            return decode(read_up_to_limit(response, address), address)

    def _get(self, url: str, retry: Retry) -> bytes:
        """Download the URL. The timeout is for each connection and each silence, not the whole."""
        while True:
            with _session(retry) as session:
                response = session.get(url, timeout=self._timeout, stream=True)
                with response:
                    if not response.ok:
                        raise ConnectionError(f"HTTP {response.status_code} {response.reason}")
                    try:
                        blocks = response.raw.stream(_BLOCK_BYTES, decode_content=True)
                        return join_up_to_limit(blocks, url)
                    except (exceptions.ProtocolError, exceptions.ReadTimeoutError) as fault:
                        # urllib3 retries only up to the headers. This raises if no try is left.
                        retry = (response.raw.retries or retry).increment("GET", url, error=fault)
            retry.sleep()


class _MirrorSession(requests.Session):
    def rebuild_auth(self, prepared_request: Any, response: Any) -> None:
        if self.should_strip_auth(response.request.url, prepared_request.url):
            prepared_request.headers.pop("Authorization", None)
        log_in(prepared_request)


def _session(retry: Retry) -> requests.Session:
    session = _MirrorSession()
    session.auth = log_in
    session.headers["Accept-Encoding"] = "identity"
    # The system's certificates, which may include those of an institution's proxy.
    session.verify = ssl.get_default_verify_paths().cafile or True
    for scheme in ("http://", "https://"):
        session.mount(scheme, HTTPAdapter(max_retries=retry))
    return session


def _addresses(mirror: str, wanted: _Wanted) -> list[str]:
    mirror = os.path.expanduser(mirror)  # noqa: PTH111 - Path would mangle a URL
    if "{name}" not in mirror:
        return [f"{mirror.rstrip('/')}/{name}" for name in wanted.file_names]
    for field, value in wanted.fields.items():
        mirror = mirror.replace(f"{{{field}}}", value)
    return [mirror]


def _chain(fault: BaseException | None) -> Iterator[BaseException]:
    """Yield the fault and those behind it, as each library wraps the one that it met."""
    while fault is not None:
        yield fault
        fault = fault.__cause__ or fault.__context__


def _cause(fault: Exception) -> str:
    if isinstance(fault, InputError):
        return fault.cause
    if "SOCKS" in str(fault):
        return "a SOCKS proxy needs `pip install pysocks`; or unset ALL_PROXY, or set https_proxy"
    *_, root = _chain(fault)
    if isinstance(root, exceptions.IncompleteRead):
        return "the transfer broke off"
    return "timed out" if isinstance(root, TimeoutError) else str(root)


def _is_silence(fault: Exception, address: str) -> bool:
    is_remote = "://" in address and not address.startswith("file:")
    return is_remote and any(isinstance(link, _SILENCES) for link in _chain(fault))
