"""This module writes a route's rows, which have latitudes and longitudes, as GeoJSON and GPX."""

import json
import re
from collections.abc import Mapping, Sequence
from itertools import groupby
from operator import itemgetter
from typing import Any
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import numpy as np

_GPX_NAMESPACE = "http://www.topografix.com/GPX/1/1"
_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")

_Rows = Sequence[Mapping[str, Any]]


def to_geojson(name: str, rows: _Rows) -> str:
    """Return a collection with the route as a line, and then each stop as a point."""
    points = [[row["longitude"], row["latitude"]] for row in rows]
    totals = {column: rows[-1][column] for column in ("cost", "cost_unit") if column in rows[-1]}
    features = [_feature("LineString", points, {"name": name, **totals})]
    features += [_feature("Point", point, row) for point, row in zip(points, rows, strict=True)]
    lines = ",\n".join(map(json.dumps, features))
    return f'{{"type": "FeatureCollection", "features": [\n{lines}\n]}}\n'


def _feature(kind: str, coordinates: object, properties: Mapping[str, Any]) -> dict[str, Any]:
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def to_gpx(name: str, rows: _Rows) -> str:
    """Return a GPX 1.1 document with each call as a waypoint, and as a point of its one route."""
    calls = [list(stops) for _, stops in groupby(rows, key=itemgetter("call"))]
    gpx = Element("gpx", version="1.1", creator="tsppdl", xmlns=_GPX_NAMESPACE)
    for call in calls:
        _add_call(gpx, "wpt", call)
    route = SubElement(gpx, "rte")
    _add_text(route, "name", name)
    for call in calls:
        _add_call(route, "rtept", call)
    indent(gpx)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(gpx, encoding="unicode")}\n'


def _add_call(parent: Element, tag: str, stops: _Rows) -> None:
    first = stops[0]
    point = SubElement(parent, tag)
    for attribute, column in (("lat", "latitude"), ("lon", "longitude")):
        point.set(attribute, np.format_float_positional(first[column], trim="0"))  # never 1e-05
    places = dict.fromkeys(stop["place"] for stop in stops if stop["place"])
    _add_text(point, "name", f"{first['call']} {', '.join(places)}".strip())
    _add_text(point, "desc", "; ".join(map(_task, stops)))


def _task(stop: Mapping[str, Any]) -> str:
    stack = f" (stack {stop['stack']})" if stop.get("stack") else ""
    return f"{stop['action']} {stop['request']}{stack}".strip()


def _add_text(parent: Element, tag: str, text: str) -> None:
    SubElement(parent, tag).text = _NOT_IN_XML.sub("\N{REPLACEMENT CHARACTER}", text)
