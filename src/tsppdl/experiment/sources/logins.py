"""A mirror's login goes to that mirror alone, and into no message, command line or result."""

import json
import netrc
import os
import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from requests.auth import HTTPBasicAuth
from requests.utils import get_auth_from_url

_LOGIN = re.compile(r"(?<=://)([^/\s]*|[^/:\s]*:(?!\d+/)\S*)@")  # a password may hold a slash
_VARIABLE = "TSPPDL_MIRROR_LOGINS"


def without_logins(text: str) -> str:
    return _LOGIN.sub("***@", text)


def hide_logins(mirrors: Sequence[str]) -> list[str]:
    """Return the mirrors without their logins, and leave those in the environment for the jobs."""
    hidden = list(map(without_logins, mirrors))
    os.environ[_VARIABLE] = json.dumps(_hidden_mirrors() | dict(zip(hidden, mirrors, strict=True)))
    return hidden


def restore_logins(mirrors: Sequence[str]) -> list[str]:
    return [_hidden_mirrors().get(mirror, mirror) for mirror in mirrors]


def _hidden_mirrors() -> dict[str, str]:
    return dict(json.loads(os.environ.get(_VARIABLE, "{}")))


def log_in(request: Any) -> Any:
    """Add the login in the address, or else that of its host in .netrc, but never a `default`."""
    user, password = get_auth_from_url(request.url)
    if not user:
        with suppress(OSError, KeyError, UnicodeError, netrc.NetrcParseError):
            hosts = netrc.netrc(Path(os.environ.get("NETRC", "~/.netrc")).expanduser()).hosts
            user, _, password = hosts[urlsplit(request.url).hostname]
    return HTTPBasicAuth(user, password)(request) if user else request
