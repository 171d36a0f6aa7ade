"""One tour through places, as GeoJSON (RFC 7946) or as GPX 1.1."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import numpy as np

from mctsp.core.arrays import Floats, Vertices
from mctsp.inputs.maps.places import Places
from mctsp.writing.atomic import FilePath, replacing

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


class Trip(NamedTuple):
    places: Places
    tour: Vertices
    closed: bool
    labels: Sequence[str]  # by vertex
    values: Mapping[str, float]  # by objective; empty for a tour that the front lacks
    times: Sequence[float] | None  # by stop


def require_globe(places: Places | None, what: str) -> Places:
    if places is None or not places.on_globe:
        has = "no places" if places is None else "places in a plane"
        raise ValueError(f"{what} needs latitudes and longitudes, and the vertices have {has}")
    return places


def write_geojson(file: FilePath, trip: Trip) -> None:
    """The line first, and then the stops in their order."""
    features = []
    if len(trip.tour) > 1:
        parts = list(
            _cut_at_the_antimeridian(_wrapped(trip.places.line_of(trip.tour, trip.closed)))
        )
        kind, line = ("MultiLineString", parts) if parts[1:] else ("LineString", parts[0])
        features.append(_feature(kind, line, trip.values))
    positions = _wrapped(trip.places.xy[trip.tour]).tolist()
    for at, (vertex, position) in enumerate(zip(trip.tour.tolist(), positions, strict=True)):
        facts: dict[str, Any] = {"name": trip.labels[vertex], "stop": at}
        if trip.times is not None:
            facts["time"] = trip.times[at] if trip.times[at] < np.inf else None
        features.append(_feature("Point", position, facts))
    with replacing(file) as stream:
        stream.write(json.dumps({"type": "FeatureCollection", "features": features}).encode())


def write_gpx(file: FilePath, trip: Trip) -> None:
    """The stops as waypoints and as a route, and the streets as a track."""
    root = Element("gpx", version="1.1", creator="mctsp", xmlns="http://www.topografix.com/GPX/1/1")
    stops, xy = trip.tour.tolist(), _wrapped(trip.places.xy).tolist()
    name = ", ".join(f"{objective} {value:.10g}" for objective, value in trip.values.items())
    for vertex in stops:
        _named(_point(root, "wpt", xy[vertex]), trip.labels[vertex])
    route = _named(SubElement(root, "rte"), name or "tour")
    for vertex in stops + (stops[:1] if trip.closed and stops[1:] else []):
        _named(_point(route, "rtept", xy[vertex]), trip.labels[vertex])
    if trip.places.ways is not None:
        SubElement(_named(SubElement(root, "trk"), name or "tour"), "trkseg")
    indent(root)
    document = tostring(root, encoding="UTF-8", xml_declaration=True)
    if trip.places.ways is not None:
        segment = _segment(_wrapped(trip.places.line_of(trip.tour, trip.closed)))
        document = document.replace(b"<trkseg />", segment.encode())
    with replacing(file) as stream:
        stream.write(document)


def _segment(line: Floats) -> str:
    """Written as text, since an element for each of a long track's points would take seconds."""
    longitudes, latitudes = line.T.tolist()
    pairs = zip(map(_decimal, latitudes), map(_decimal, longitudes), strict=True)
    points = "".join(f'      <trkpt lat="{lat}" lon="{lon}" />\n' for lat, lon in pairs)
    return f"<trkseg>\n{points}    </trkseg>"


def _feature(kind: str, coordinates: Any, properties: Mapping[str, Any]) -> dict[str, Any]:
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": dict(properties)}


def _wrapped(xy: Floats) -> Floats:
    """Both formats want longitudes from -180 up to 180."""
    x, y = xy.T
    return np.column_stack([np.where((x >= -180) & (x < 180), x, (x + 180) % 360 - 180), y])


def _cut_at_the_antimeridian(line: Floats) -> Iterator[list[list[float]]]:
    entry: list[list[float]] = []
    start = 0
    for end in (np.flatnonzero(abs(np.diff(line[:, 0])) > 180) + 1).tolist():
        (x, y), (next_x, next_y) = line[end - 1 : end + 1].tolist()
        side = 180.0 if x > 0 else -180.0
        crossing = y + (next_y - y) * (side - x) / (next_x + 2 * side - x)
        yield [*entry, *line[start:end].tolist(), [side, crossing]]
        entry = [[-side, crossing]]
        start = end
    yield entry + line[start:].tolist()


def _point(parent: Element, tag: str, position: Sequence[float]) -> Element:
    lon, lat = map(_decimal, position)
    return SubElement(parent, tag, lat=lat, lon=lon)


def _decimal(angle: float) -> str:
    """The schema's decimals have no exponent."""
    text = repr(angle)
    return np.format_float_positional(angle, trim="0") if "e" in text else text


def _named(element: Element, name: str) -> Element:
    SubElement(element, "name").text = _NOT_IN_XML.sub("\ufffd", name)
    return element
