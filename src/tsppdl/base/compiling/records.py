"""This module makes NumPy records with the fields of an annotated class.

A kernel cannot take an ordinary object. It can take a record, as a single pointer, and read and
write the record's fields by name. The class serves to declare and document those fields.
"""

from functools import cache
from typing import Annotated, Any, TypeVar, cast, get_args, get_origin, get_type_hints

import numpy as np

Fields = TypeVar("Fields")

_SCALARS: dict[type, type] = {int: np.int64, float: np.float64, bool: np.bool_}


class _Record(np.void):  # type: ignore[misc]  # NumPy derives `record` from it too
    """This replaces `np.record`, whose slow attribute look-up would delay each call of a kernel."""

    def __getattr__(self, name: str) -> Any:
        if name not in (self.dtype.names or ()):
            raise AttributeError(name)
        return self[name]

    def __setattr__(self, name: str, value: Any) -> None:
        self[name] = value


def new_record(kind: type[Fields]) -> Fields:
    """Return a zeroed record. Declare an array as `Annotated[its type, element type, length]`."""
    return cast(Fields, np.zeros(1, _layout(cast(Any, kind)))[0])


@cache
def _layout(kind: Any) -> Any:
    """Return the NumPy dtype for an annotation."""
    if get_origin(kind) is Annotated:
        _, element, *shape = get_args(kind)
        return np.dtype((_layout(element), tuple(shape)))
    if kind in _SCALARS or issubclass(kind, np.generic):
        return np.dtype(_SCALARS.get(kind, kind))
    fields = get_type_hints(kind, include_extras=True)
    layout = np.dtype([(name, _layout(field)) for name, field in fields.items()], align=True)
    return np.dtype((_Record, layout))
