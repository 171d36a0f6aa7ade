"""The points of GeoJSON."""

from __future__ import annotations

from typing import Any

import numpy as np

from mctsp.core.phrases import listing
from mctsp.inputs.maps.degrees import WGS84
from mctsp.reading.maps.found import Found
from mctsp.reading.maps.place_cells import are_on_globe
from mctsp.reading.objective import ContentError, Objective, quote
from mctsp.reading.options import Reading

_SHAPES = {"LineString": "line", "MultiLineString": "line", "Polygon": "area"}
_SHAPES["MultiPolygon"] = "area"
_TYPES = ("FeatureCollection", "Feature", "GeometryCollection", "Point", "MultiPoint", *_SHAPES)
_NAME_KEYS = ("name", "title", "label", "address", "id")
_PLACE_RECORDS = ("location", "place", "tags")  # properties that describe the place itself
_NESTED_NAME_KEYS = [f"{record}.{key}" for key in _NAME_KEYS for record in _PLACE_RECORDS]
_TAKEOUT_LINKS = ("google_maps_url", "google maps url")
_MOST_NAMED = 20


def is_geojson(document: Any) -> bool:
    return isinstance(document, dict) and document.get("type") in _TYPES


def read_geojson(document: dict[str, Any], reading: Reading) -> list[Objective]:
    found = Found()
    unplaced = []
    is_collection = document["type"] == "FeatureCollection"
    features = _listed(document, "features") if is_collection else [document]
    for number, feature in enumerate(features, 1):
        if not is_geojson(feature):
            raise ContentError(f"{quote(feature)} is no feature of GeoJSON")
        properties = _flat_properties(feature)
        by_key = {key.lower(): value for key, value in properties.items()}
        name = _name(by_key, feature.get("id"))
        geometry = feature.get("geometry") if feature["type"] == "Feature" else feature
        if _is_unplaced(geometry, by_key):
            hint = name or next(filter(None, map(by_key.get, [*_TAKEOUT_LINKS, "comment"])), "")
            unplaced.append(f"feature {number} {quote(hint)}")
            found.omitted.append((unplaced[-1], "0, 0 stands for no position"))
        else:
            _add(geometry, name, properties, found)
    if unplaced:
        reading.warn(
            "places at 0, 0 are left out, as that is what Google Takeout writes for no position: "
            f"{listing(unplaced, _MOST_NAMED)}"
        )
    found.on_globe = _lie_on_globe(found, document.get("crs"), reading)
    return found.objectives("GeoJSON", reading)


def _flat_properties(feature: dict[str, Any]) -> dict[str, Any]:
    """The members of a record among them get keys such as "location.name"."""
    properties = feature.get("properties")
    if not isinstance(properties, dict):
        return {}
    flat = {}
    for key, value in properties.items():
        if isinstance(value, dict):
            flat.update({f"{key}.{inner}": member for inner, member in value.items()})
        else:
            flat[key] = value
    return flat


def _name(by_key: dict[str, Any], identifier: object) -> object:
    names = [*map(by_key.get, _NAME_KEYS), identifier, *map(by_key.get, _NESTED_NAME_KEYS)]
    return next((each for each in names if each not in (None, "")), None)


def _is_unplaced(geometry: Any, by_key: dict[str, Any]) -> bool:
    """Whether this is one of Takeout's places without a position. Others may mean 0, 0."""
    if not isinstance(geometry, dict) or geometry.get("coordinates") != [0, 0]:
        return False
    is_dated_comment = "comment" in by_key and "date" in by_key
    return is_dated_comment or any(key in by_key for key in _TAKEOUT_LINKS)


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


def _lie_on_globe(found: Found, crs: Any, reading: Reading) -> bool:
    """Files from before RFC 7946, and some programs still, name another system."""
    facts = crs.get("properties") if isinstance(crs, dict) else None
    name = WGS84
    if isinstance(facts, dict):
        name = str(facts.get("name") or facts.get("code") or facts.get("href"))
    if are_on_globe(np.array(found.xy).reshape(-1, 2), name, reading):
        return True
    if reading.options.metric is None:
        reading.warn(
            f"the coordinates are in {quote(name)}, so distances are straight lines in its units; "
            "give metric to settle it"
        )
    return False
