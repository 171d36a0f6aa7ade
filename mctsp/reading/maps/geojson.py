"""The points of GeoJSON."""

from __future__ import annotations

from typing import Any

import numpy as np

from mctsp.core.phrases import listing
from mctsp.inputs.maps.degrees import WGS84
from mctsp.reading.maps.map_points import MapPoints
from mctsp.reading.maps.place_cells import are_on_globe
from mctsp.reading.objective import ContentError, quote
from mctsp.reading.state import Reading

_SHAPES = {
    "LineString": "line",
    "MultiLineString": "line",
    "Polygon": "area",
    "MultiPolygon": "area",
}
_TYPES = ("FeatureCollection", "Feature", "GeometryCollection", "Point", "MultiPoint", *_SHAPES)
_NAME_KEYS = ("name", "title", "label", "address", "id")
_PLACE_RECORDS = ("location", "place", "tags")  # These properties describe the place itself.
_NESTED_NAME_KEYS = [f"{record}.{key}" for key in _NAME_KEYS for record in _PLACE_RECORDS]
_TAKEOUT_LINKS = ("google_maps_url", "google maps url")
_MOST_NAMED = 20  # A warning lists at most so many places without a position.


def is_geojson(document: Any) -> bool:
    return isinstance(document, dict) and document.get("type") in _TYPES


def geojson_points(document: dict[str, Any], reading: Reading) -> MapPoints:
    points = MapPoints(format_name="GeoJSON")
    unplaced = []
    is_collection = document["type"] == "FeatureCollection"
    features = _required_list(document, "features") if is_collection else [document]
    for number, feature in enumerate(features, 1):
        if not is_geojson(feature):
            raise ContentError(f"{quote(feature)} is no feature of GeoJSON")
        properties = _flat_properties(feature)
        by_lower_key = {key.lower(): value for key, value in properties.items()}
        name = _name(by_lower_key, feature.get("id"))
        geometry = feature.get("geometry") if feature["type"] == "Feature" else feature
        if _is_unplaced(geometry, by_lower_key):
            description = f"feature {number} {quote(name or _link_or_comment(by_lower_key))}"
            unplaced.append(description)
            points.omitted.append((description, "0, 0 stands for no position"))
        else:
            _add_geometry(geometry, name, properties, points)
    if unplaced:
        reading.warn(
            "places at 0, 0 are left out, as that is what Google Takeout writes for no position: "
            f"{listing(unplaced, _MOST_NAMED)}"
        )
    points.on_globe = _lie_on_globe(points, document.get("crs"), reading)
    return points


def _flat_properties(feature: dict[str, Any]) -> dict[str, Any]:
    """A feature's properties, with the members of a nested one under keys like "location.name"."""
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


def _name(by_lower_key: dict[str, Any], identifier: object) -> object:
    """The first name that a feature has, among its properties, its id and nested properties."""
    own_names = map(by_lower_key.get, _NAME_KEYS)
    nested_names = map(by_lower_key.get, _NESTED_NAME_KEYS)
    for name in (*own_names, identifier, *nested_names):
        if name not in (None, ""):
            return name
    return None


def _is_unplaced(geometry: Any, by_lower_key: dict[str, Any]) -> bool:
    """Whether Google Takeout has written 0, 0 for no position. Other files may mean that place."""
    if not isinstance(geometry, dict) or geometry.get("coordinates") != [0, 0]:
        return False
    is_dated_comment = "comment" in by_lower_key and "date" in by_lower_key
    return is_dated_comment or any(key in by_lower_key for key in _TAKEOUT_LINKS)


def _link_or_comment(by_lower_key: dict[str, Any]) -> object:
    """Something by which the user can recognise a place of Google Takeout that has no name."""
    for key in (*_TAKEOUT_LINKS, "comment"):
        if by_lower_key.get(key):
            return by_lower_key[key]
    return ""


def _add_geometry(root: Any, name: object, properties: dict[str, Any], points: MapPoints) -> None:
    """Adds the points of a geometry, which may be a nested collection, and records the rest."""
    stack = [root]
    while stack:
        geometry = stack.pop()
        kind = geometry.get("type") if is_geojson(geometry) else None
        if geometry is None or (kind and geometry.get("coordinates") == []):
            points.leave_out("feature without a place", name)
        elif kind == "GeometryCollection":
            stack += reversed(_required_list(geometry, "geometries"))
        elif kind in _SHAPES:
            points.leave_out(_SHAPES[kind], name)
        elif kind == "Point":
            x, y = _xy(_required_list(geometry, "coordinates"))
            points.add(name, x, y, properties)
        elif kind == "MultiPoint":
            for position in _required_list(geometry, "coordinates"):
                x, y = _xy(position)
                points.add(name, x, y, properties)
        else:
            raise ContentError(f"{quote(geometry)} is no geometry of GeoJSON")


def _xy(position: Any) -> tuple[Any, Any]:
    """The first two coordinates. A malformed position is passed on, to be quoted in the error."""
    if isinstance(position, list) and len(position) >= 2:
        return position[0], position[1]
    return position, None


def _required_list(item: dict[str, Any], key: str) -> list[Any]:
    members = item.get(key)
    if not isinstance(members, list):
        raise ContentError(f'a {item["type"]} needs a list as its "{key}"')
    return members


def _lie_on_globe(points: MapPoints, crs: Any, reading: Reading) -> bool:
    """Whether the coordinates are degrees. RFC 7946 demands that, but some files name a `crs`."""
    crs_properties = crs.get("properties") if isinstance(crs, dict) else None
    name = WGS84
    if isinstance(crs_properties, dict):
        name = str(
            crs_properties.get("name") or crs_properties.get("code") or crs_properties.get("href")
        )
    if are_on_globe(np.array(points.xy).reshape(-1, 2), name, reading):
        return True
    if reading.options.metric is None:
        reading.warn(
            f"the coordinates are in {quote(name)}, so distances are straight lines in its units; "
            "give metric to settle it"
        )
    return False
