"""The points of GeoJSON."""

from __future__ import annotations

import re
from typing import Any

from mctsp.io.maps.found import Found
from mctsp.io.objective import ContentError, Objective, quote
from mctsp.io.options import Reading

_SHAPES = {"LineString": "line", "MultiLineString": "line", "Polygon": "area"}
_SHAPES["MultiPolygon"] = "area"
_TYPES = ("FeatureCollection", "Feature", "GeometryCollection", "Point", "MultiPoint", *_SHAPES)
_NAME_KEYS = ("name", "title", "label", "address", "id")
_DEGREES = re.compile(r"(CRS84|4326|4258|4269)$", re.IGNORECASE)


def is_geojson(document: Any) -> bool:
    return isinstance(document, dict) and document.get("type") in _TYPES


def read_geojson(document: dict[str, Any], reading: Reading) -> list[Objective]:
    found = Found(on_globe=_is_in_degrees(document.get("crs"), reading))
    is_collection = document["type"] == "FeatureCollection"
    for feature in _listed(document, "features") if is_collection else [document]:
        if not is_geojson(feature):
            raise ContentError(f"{quote(feature)} is no feature of GeoJSON")
        properties = feature.get("properties")
        properties = properties if isinstance(properties, dict) else {}
        by_key = {key.lower(): value for key, value in properties.items()}
        names = [*map(by_key.get, _NAME_KEYS), feature.get("id")]
        name = next((each for each in names if each not in (None, "")), None)
        geometry = feature.get("geometry") if feature["type"] == "Feature" else feature
        _add(geometry, name, properties, found)
    return found.objectives("GeoJSON", reading)


def _add(whole: Any, name: object, properties: dict[str, Any], found: Found) -> None:
    waiting = [whole]
    while waiting:
        geometry = waiting.pop()
        kind = geometry.get("type") if is_geojson(geometry) else None
        if geometry is None or (kind and geometry.get("coordinates") == []):
            found.leave_out("feature without a place", name)
        elif kind == "GeometryCollection":
            waiting += _listed(geometry, "geometries")[::-1]
        elif kind in _SHAPES:
            found.leave_out(_SHAPES[kind], name)
        elif kind in ("Point", "MultiPoint"):
            coordinates = _listed(geometry, "coordinates")
            for position in [coordinates] if kind == "Point" else coordinates:
                is_pair = isinstance(position, list) and len(position) > 1
                x, y = position[:2] if is_pair else (position, None)
                found.add(name, x, y, properties)
        else:
            raise ContentError(f"{quote(geometry)} is no geometry of GeoJSON")


def _listed(item: dict[str, Any], key: str) -> list[Any]:
    if not isinstance(members := item.get(key), list):
        raise ContentError(f'a {item["type"]} needs a list as its "{key}"')
    return members


def _is_in_degrees(crs: Any, reading: Reading) -> bool:
    """Files from before RFC 7946, and some programs still, name another system."""
    facts = crs.get("properties") if isinstance(crs, dict) else None
    name = str(facts.get("name", facts.get("code"))) if isinstance(facts, dict) else "CRS84"
    if _DEGREES.search(name):
        return True
    if reading.options.metric is None:
        reading.warn(
            f"the coordinates are in {quote(name)}, so distances are straight lines in its units; "
            "give metric to settle it"
        )
    return False
