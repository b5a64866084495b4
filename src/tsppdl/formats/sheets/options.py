"""This module validates the options with which the user says how to read a table."""

import codecs
import re
from collections.abc import Mapping
from dataclasses import dataclass

from tsppdl.base.arguments import shown
from tsppdl.base.errors import InputError, unknown_name
from tsppdl.formats.stated_day import GivenDay
from tsppdl.formats.vehicle import Vehicle

ENDS = ("pickup", "delivery", "depot")
MATRIX_ROLES = ("origin", "destination", "cost", "reverse_cost")
TIME_ROLES = tuple(
    f"{end}_{kind}" for end in ENDS[:2] for kind in ("earliest", "latest", "window", "service")
)
ROLES = (
    *ENDS,
    *(f"{end}_{axis}" for end in ENDS for axis in ("x", "y", "lat", "lon")),
    *("name", "load", "count", "capacity", "stack_load", "stack_capacity", "stacks"),
    *TIME_ROLES,
    *MATRIX_ROLES,
)
NO_COLUMN = "none"  # as in `--column load=none`
_OTHER_WORDS = {"from": "pickup", "to": "delivery"}


@dataclass(frozen=True)
class TableOptions:
    """These options say how to read a table."""

    columns: Mapping[str, str]  # the header for each role
    decimal: str | None
    encoding: str | None
    sheets: tuple[str, ...]
    depot: str | None
    end: str | None
    vehicle: Vehicle
    max_requests: int
    day: GivenDay


def given_columns(columns: object) -> dict[str, str]:
    if columns is None:
        return {}
    if not isinstance(columns, Mapping):
        raise InputError(
            f"columns must map roles to headers, as {{'load': 'kg'}} does, not {shown(columns)}"
        )
    headers: dict[str, str] = {}
    for word, header in columns.items():
        spelling = re.sub(r"[\s-]", "_", str(word).strip().lower())
        role = _OTHER_WORDS.get(spelling, spelling)
        if role not in ROLES:
            raise InputError(unknown_name("role of a column", word, ROLES))
        if role in headers:
            raise InputError(f"two columns are named for the role {role!r}")
        if not isinstance(header, str | int) or not str(header).strip():
            raise InputError(f"the column for {role!r} must be a header, not {shown(header)}")
        headers[role] = str(header).strip()
    return headers


def given_decimal(decimal: object) -> str | None:
    if decimal is None or (isinstance(decimal, str) and decimal in (".", ",")):
        return decimal
    raise InputError(f"the decimal mark must be '.' or ',', not {shown(decimal)}")


def given_encoding(encoding: object) -> str | None:
    if encoding is None:
        return None
    try:
        "a".encode(str(encoding))  # which refuses codecs that are not for text
        return codecs.lookup(str(encoding)).name
    except (LookupError, ValueError):
        raise InputError(
            f"unknown encoding {shown(encoding)}; use a name such as utf-8, cp1251 or shift_jis"
        ) from None


def given_sheets(sheet: object) -> tuple[str, ...]:
    if sheet is None:
        return ()
    names = sheet if isinstance(sheet, list | tuple) else [sheet]
    if len(names) > 2 or not all(isinstance(name, str | int) for name in names):
        raise InputError(
            "sheet must be the name of a sheet, or two names, for the requests and for the "
            f"matrix, not {shown(sheet)}"
        )
    return tuple(map(str, names))
