"""These functions check the arguments of the public functions. Each error says what to pass."""

import os
import reprlib
from numbers import Integral, Real

from tsppdl.base.errors import InputError

MAX_THREADS = 256


def whole_number(what: str, value: object, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{what} must be a whole number of at least {least}, not {shown(value)}")
    return int(value)


def thread_count(value: object) -> int:
    if (threads := whole_number("the number of threads", value, 1)) > MAX_THREADS:
        raise InputError(f"the number of threads must be at most {MAX_THREADS}, not {shown(value)}")
    return threads


def percentage(what: str, value: object) -> float | None:
    if value is None:
        return None
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 <= float(value) < 100:
        raise InputError(f"{what} must be a percentage from 0 to below 100, not {shown(value)}")
    return float(value)


def require_path(what: str, value: object) -> None:
    if not isinstance(value, str | os.PathLike) or "\0" in str(value):
        raise InputError(f"{what} must be the path of a file, not {shown(value)}")


def require_progress(value: object) -> None:
    if value is not None and not callable(value):
        raise InputError(
            f"progress must be a function of seconds, lower and upper bound, not {shown(value)}"
        )


def shown(value: object) -> str:
    return " ".join(reprlib.repr(value).split())
