"""One tour through places, as GeoJSON (RFC 7946) or as GPX 1.1."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import numpy as np

from mctsp.core.arrays import Floats, Vertices
from mctsp.core.padding import padded
from mctsp.inputs.clock import Clock
from mctsp.inputs.maps.places import Places
from mctsp.model.order.visits import earliest_visits, latest_visits
from mctsp.writing.atomic import FilePath, replacing
from mctsp.writing.record import Record
from mctsp.writing.scene import clocks_of

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


class Trip(NamedTuple):
    """One tour, with all that a map shows of it."""

    places: Places
    tour: Vertices  # It has no padding.
    closed: bool
    labels: Sequence[str]  # One per vertex.
    values: Mapping[str, float]  # By objective, and empty for a tour that is not on the front.
    title: str
    # If there are windows: when service can begin at each stop, and when it does in the timetable.
    earliest_times: Sequence[float] | None
    times: Sequence[float] | None
    clock: Clock

    def skipped(self) -> list[int]:
        vertices: list[int] = np.delete(np.arange(len(self.labels)), self.tour).tolist()
        return vertices

    def clock_time(self, stop: int) -> str | None:
        """When service begins at a stop, if people read that from a clock."""
        if self.times is None or not self.clock.is_shown or self.times[stop] == np.inf:
            return None
        return self.clock.moment_text(self.times[stop])

    def line(self) -> Floats:
        """The longitudes and latitudes along the tour, by the streets if there are any."""
        return _wrapped(self.places.line_of(self.tour, self.closed))


def trip_of(record: Record, places: Places, tour: Vertices) -> Trip:
    """The trip along any tour through a front's places, whether or not it is on the front."""
    rows = np.flatnonzero((record.tours == padded(tour, len(places.xy))).all(axis=1))
    values = {}
    if len(rows) > 0:
        values = dict(zip(record.names, record.values[rows[0]].tolist(), strict=True))
    return Trip(
        places=places,
        tour=tour,
        closed=not record.path,
        labels=record.label_texts(),
        values=values,
        title=_title(record, values),
        earliest_times=_earliest_times(record, tour),
        times=_service_times(record, tour),
        clock=record.scenery.clock,
    )


def _title(record: Record, values: Mapping[str, float]) -> str:
    if not values:
        return "tour"
    phrases = []
    for (name, value), clock in zip(values.items(), clocks_of(record), strict=True):
        phrases.append(f"{name} {value:.10g}" if clock is None else f"{name} {clock.text(value)}")
    return ", ".join(phrases)


def _earliest_times(record: Record, tour: Vertices) -> list[float] | None:
    timing = record.scenery.timing
    if timing is None:
        return None
    times: list[float] = timing.times(tour[None])[0].tolist()
    return times


def _service_times(record: Record, tour: Vertices) -> list[float] | None:
    """The times of the tour's timetable. They are infinite after a leg that a saved front lacks."""
    timing = record.scenery.timing
    if timing is None:
        return None
    visits = earliest_visits(timing, tour, not record.path)
    if visits.begins[-1] < np.inf:
        visits = latest_visits(timing, record.scenery.due, tour, not record.path)
    times: list[float] = visits.begins[: len(tour)].tolist()
    return times


def require_globe(places: Places | None, file_format: str) -> Places:
    """The places, if they are latitudes and longitudes. Otherwise it raises ValueError."""
    if places is None or not places.on_globe:
        instead = "no places" if places is None else "places in a plane"
        raise ValueError(
            f"{file_format} needs latitudes and longitudes, and the vertices have {instead}"
        )
    return places


def write_geojson(file: FilePath, trip: Trip) -> None:
    """Writes the tour's line as the first feature, and then a point for each vertex."""
    features = []
    if len(trip.tour) > 1:
        parts = list(_cut_at_the_antimeridian(trip.line()))
        if len(parts) == 1:
            features.append(_feature("LineString", parts[0], trip.values))
        else:
            features.append(_feature("MultiLineString", parts, trip.values))
    positions = _wrapped(trip.places.xy).tolist()
    for stop, vertex in enumerate(trip.tour.tolist()):
        properties: dict[str, Any] = {"name": trip.labels[vertex], "stop": stop}
        for key, times in (("time", trip.earliest_times), ("begin", trip.times)):
            if times is not None:
                properties[key] = times[stop] if times[stop] < np.inf else None
        if clock_time := trip.clock_time(stop):
            properties["clock"] = clock_time
        features.append(_feature("Point", positions[vertex], properties))
    for vertex in trip.skipped():
        properties = {"name": trip.labels[vertex], "skipped": True}
        features.append(_feature("Point", positions[vertex], properties))
    with replacing(file) as stream:
        stream.write(json.dumps({"type": "FeatureCollection", "features": features}).encode())


def write_gpx(file: FilePath, trip: Trip) -> None:
    """Writes all vertices as waypoints, the visited ones as a route, and any streets as a track."""
    root = Element("gpx", version="1.1", creator="mctsp", xmlns="http://www.topografix.com/GPX/1/1")
    stops = trip.tour.tolist()
    positions = _wrapped(trip.places.xy).tolist()
    for stop, vertex in enumerate(stops):
        waypoint = _add_point(root, "wpt", positions[vertex], trip.labels[vertex])
        if clock_time := trip.clock_time(stop):
            SubElement(waypoint, "desc").text = clock_time
    for vertex in trip.skipped():
        waypoint = _add_point(root, "wpt", positions[vertex], trip.labels[vertex])
        # Devices show the description, and programs filter by the type.
        SubElement(waypoint, "desc").text = "skipped"
        SubElement(waypoint, "type").text = "skipped"

    route = SubElement(root, "rte")
    _add_name(route, trip.title)
    if trip.closed and len(stops) > 1:
        stops.append(stops[0])
    for vertex in stops:
        _add_point(route, "rtept", positions[vertex], trip.labels[vertex])

    has_streets = trip.places.ways is not None
    if has_streets:
        track = SubElement(root, "trk")
        _add_name(track, trip.title)
        SubElement(track, "trkseg")
    indent(root)
    document = tostring(root, encoding="UTF-8", xml_declaration=True)
    if has_streets:
        # The segment is put in as text, since an element per point would take seconds.
        document = document.replace(b"<trkseg />", _track_segment(trip.line()).encode())
    with replacing(file) as stream:
        stream.write(document)


def _track_segment(line: Floats) -> str:
    longitudes, latitudes = line.T.tolist()
    pairs = zip(map(_decimal, latitudes), map(_decimal, longitudes), strict=True)
    points = "".join(f'      <trkpt lat="{lat}" lon="{lon}" />\n' for lat, lon in pairs)
    return f"<trkseg>\n{points}    </trkseg>"


def _feature(kind: str, coordinates: Any, properties: Mapping[str, Any]) -> dict[str, Any]:
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": dict(properties)}


def _wrapped(xy: Floats) -> Floats:
    """The same places with longitudes from -180 up to 180, as both formats require."""
    x, y = xy.T
    is_in_range = (x >= -180) & (x < 180)
    return np.column_stack([np.where(is_in_range, x, (x + 180) % 360 - 180), y])


def _cut_at_the_antimeridian(line: Floats) -> Iterator[list[list[float]]]:
    """The parts of a line between its crossings of longitude 180, as GeoJSON asks for them."""
    # A step of over 180 degrees is shorter the other way round the globe.
    after_crossings = np.flatnonzero(abs(np.diff(line[:, 0])) > 180) + 1
    entry: list[list[float]] = []  # After a crossing, a part begins with that point.
    start = 0
    for end in after_crossings.tolist():
        x, y = line[end - 1].tolist()
        next_x, next_y = line[end].tolist()
        edge_x = 180.0 if x > 0 else -180.0
        unwrapped_next_x = next_x + 2 * edge_x
        crossing_y = y + (next_y - y) * (edge_x - x) / (unwrapped_next_x - x)
        yield [*entry, *line[start:end].tolist(), [edge_x, crossing_y]]
        entry = [[-edge_x, crossing_y]]
        start = end
    yield entry + line[start:].tolist()


def _add_point(parent: Element, tag: str, position: Sequence[float], name: str) -> Element:
    lon, lat = map(_decimal, position)
    point = SubElement(parent, tag, lat=lat, lon=lon)
    _add_name(point, name)
    return point


def _add_name(parent: Element, name: str) -> None:
    SubElement(parent, "name").text = _NOT_IN_XML.sub("\ufffd", name)


def _decimal(angle: float) -> str:
    """The angle as text without an exponent, which the schema of GPX does not allow."""
    text = repr(angle)
    return np.format_float_positional(angle, trim="0") if "e" in text else text
