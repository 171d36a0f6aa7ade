"""The waypoints of GPX, and the placemarks of KML and KMZ."""

from __future__ import annotations

import codecs
import os
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from typing import IO, Any

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser, ParseError

from mctsp.reading.maps.map_points import MapPoints
from mctsp.reading.objective import ContentError, quote
from mctsp.reading.state import Reading
from mctsp.reading.streams import CHUNK, check_unpacked
from mctsp.reading.text.lines import MAX_LINE, decoded

_START = re.compile(r"\s*<(\?xml\s|!--|!DOCTYPE\s|(\w+:)?(gpx|kml|graphml)\b)")
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError, NotImplementedError)
_MAX_DEPTH = 200  # Real files nest their elements about a dozen deep.
_GPX_POINTS = ("wpt", "rtept", "trkpt")
_FEATURES = {
    *_GPX_POINTS,
    "rte",
    "trk",
    "Placemark",
    "PhotoOverlay",
    "NetworkLink",
    "GroundOverlay",
}
# This is what messages call the elements that are no points.
_SHAPE_OF_TAG = {
    "rte": "route",
    "trk": "track",
    "LineString": "line",
    "Track": "track",
    "Polygon": "area",
    "Model": "model",
    "NetworkLink": "link",
    "GroundOverlay": "overlay",
}
# A file without waypoints is read from the first of these that has stops.
_STOPS_OF = {"rte": "the points of the routes", "trk": "the named points of the tracks"}
_TAGS_WITH_TEXT = {"name", "ele", "coordinates", "value", "SimpleData"}


def is_xml(start: bytes, encoding: str | None) -> bool:
    return bool(_START.match(next(decoded(iter([start]), encoding))))


def is_kmz(file: IO[bytes]) -> bool:
    with suppress(*_DAMAGE, ValueError), zipfile.ZipFile(file) as archive:
        return any(name.lower().endswith(".kml") for name in archive.namelist())
    return False


def kmz_points(file: IO[bytes], reading: Reading) -> MapPoints:
    """The points of the archive's main document, which is the first at its top level."""
    file_size = file.seek(0, os.SEEK_END)
    try:
        with zipfile.ZipFile(file) as archive:
            documents = [
                member for member in archive.infolist() if member.filename.lower().endswith(".kml")
            ]
            main = min(documents, key=lambda member: member.filename.count("/"))
            check_unpacked(main.file_size, file_size)
            for other in documents:
                if other is not main:
                    reading.warn(
                        f"only {quote(main.filename)} is read, not {quote(other.filename)}"
                    )
            with archive.open(main) as stream:
                content = iter(partial(stream.read, CHUNK), b"")
                return xml_points(content, reading)
    except _DAMAGE:
        raise ContentError("the archive is cut short, damaged or encrypted") from None


def xml_points(content: Iterator[bytes], reading: Reading) -> MapPoints:
    scan = _Scan()
    parser = DefusedXMLParser(target=scan, forbid_dtd=True)
    encoding = reading.options.encoding
    # Given bytes, the parser follows the encoding that the document declares.
    pieces = decoded(content, encoding) if encoding else _from_the_first_tag(content)
    try:
        for piece in pieces:
            parser.feed(piece)
        parser.close()
    except DefusedXmlException:
        raise ContentError("the XML has a DOCTYPE or entities, which are not read") from None
    except ParseError as error:
        fault = str(error).partition(":")[0]
        line, _ = error.position
        raise ContentError(f"the XML is cut short or damaged ({fault})", line) from None
    except ContentError:
        raise
    except (LookupError, ValueError):
        raise ContentError("the XML has an encoding that needs to be given as encoding") from None
    places = _places(scan, reading)
    places.format_name = scan.format_name
    return places


def _places(scan: _Scan, reading: Reading) -> MapPoints:
    """The waypoints or placemarks. Without any, the stops of the routes, or else of the tracks."""
    places = scan.waypoints
    fallback_tag = None
    if not places.xy:
        fallback_tag = next((tag for tag in _STOPS_OF if scan.stops[tag].xy), None)
    if fallback_tag is not None:
        reading.warn(f"there are no waypoints, so {_STOPS_OF[fallback_tag]} are read")
        places = scan.stops[fallback_tag].without_repeats()
    for feature in scan.features_with_shapes:
        is_read = feature.tag == fallback_tag and bool(feature.stops.xy)
        if not is_read:
            for shape in feature.shapes:
                places.leave_out(shape, feature.name)
    return places


def _from_the_first_tag(content: Iterator[bytes]) -> Iterator[bytes]:
    """The content without leading blanks, which scripts often write and XML forbids."""
    yield next(content, b"").removeprefix(codecs.BOM_UTF8).lstrip()
    yield from content


class _Feature:
    """An element that may have a name and a place, such as a waypoint, a route or a placemark."""

    def __init__(self, tag: str, attributes: dict[str, str]) -> None:
        self.tag = tag
        self.name = ""
        self.points: list[tuple[Any, Any]] = []
        self.shapes: list[str] = []  # These describe its parts that are no points.
        self.properties: dict[str, Any] = {}
        self.stops = MapPoints()  # Only a route or a track has stops.
        if tag in _GPX_POINTS:
            self.points.append((attributes.get("lon"), attributes.get("lat")))
        if tag in _SHAPE_OF_TAG:
            self.add_shape(_SHAPE_OF_TAG[tag])

    def add_shape(self, shape: str) -> None:
        if shape not in self.shapes:
            self.shapes.append(shape)


class _Scan:
    """The XML parser's target. It follows the elements as they come, so that no tree is built."""

    def __init__(self) -> None:
        self.format_name = ""
        self.waypoints = MapPoints()
        self.stops = {tag: MapPoints() for tag in _STOPS_OF}
        self.features_with_shapes: list[_Feature] = []
        self._open_tags: list[str] = []
        self._open_features: list[_Feature] = []
        self._text = ""
        self._property_name = ""

    def start(self, qualified_tag: str, attributes: dict[str, str]) -> None:
        tag = qualified_tag.rpartition("}")[2]
        if not self._open_tags:
            if tag == "graphml":
                raise ContentError(
                    "GraphML holds streets, and no stops; in Python, pass the graph from "
                    "networkx.read_graphml or OSMnx to mctsp.Streets, with the nodes to visit"
                )
            if tag not in ("gpx", "kml"):
                raise ContentError(f"of XML, only GPX and KML are read, and this is {quote(tag)}")
            self.format_name = tag.upper()
        if len(self._open_tags) > _MAX_DEPTH:
            raise ContentError("the XML is nested too deeply")
        self._text = ""
        self._open_tags.append(tag)
        if tag in _FEATURES or (tag == "Point" and not self._open_features):
            self._open_features.append(_Feature(tag, attributes))
        elif tag in ("Data", "SimpleData"):
            self._property_name = attributes.get("name", "")
        elif self._open_features and tag in _SHAPE_OF_TAG:
            self._open_features[-1].add_shape(_SHAPE_OF_TAG[tag])
        elif self._open_features and tag == "LinearRing" and "Polygon" not in self._open_tags:
            self._open_features[-1].add_shape("line")

    def data(self, text: str) -> None:
        tag = self._open_tags[-1]
        if tag == "coordinates" and self._open_tags[-2] != "Point":
            return  # The coordinates of lines and areas are long, and are not needed.
        if tag in _TAGS_WITH_TEXT and len(self._text) < MAX_LINE:
            self._text += text

    def end(self, _: str) -> None:
        tag = self._open_tags.pop()
        if not self._open_features:
            return
        text = self._text.strip()
        feature = self._open_features[-1]
        parent = self._open_tags[-1]
        if tag == feature.tag:
            self._finish(self._open_features.pop())
        elif tag == "name" and parent == feature.tag:
            feature.name = text
        elif tag == "coordinates" and parent == "Point":
            feature.points.append(_xy(text))
        elif tag == "ele" and parent == feature.tag:
            feature.properties[tag] = text
        elif tag == "SimpleData" or (tag == "value" and parent == "Data"):
            feature.properties[self._property_name] = text

    def close(self) -> None:
        """Does nothing. The parser calls this to get a tree, and there is none."""

    def _finish(self, feature: _Feature) -> None:
        collection = self.waypoints
        if feature.tag in ("rtept", "trkpt") and self._open_features:
            collection = self._open_features[-1].stops
        # A recorded track has thousands of points, of which only those with a name are stops.
        if feature.tag != "trkpt" or feature.name:
            for x, y in feature.points:
                collection.add(feature.name, x, y, feature.properties)
        if feature.tag in self.stops:
            _copy_stops(feature.stops, self.stops[feature.tag])
        if not feature.points and not feature.shapes:
            feature.add_shape("placemark without a place")
        if feature.shapes:
            self.features_with_shapes.append(feature)


def _xy(coordinates: str) -> tuple[str, str | None]:
    """The x and y of KML's "x,y" or "x,y,z". Other text is passed on, to be quoted in the error."""
    parts = coordinates.split(",")
    if len(parts) in (2, 3):
        return parts[0], parts[1]
    return coordinates, None


def _copy_stops(route: MapPoints, all_stops: MapPoints) -> None:
    count = len(route.xy)
    # A round trip ends where it began, though perhaps under another name.
    if count > 1 and route.xy[-1] == route.xy[0]:
        count -= 1
    for stop in range(count):
        all_stops.add(route.names[stop], *route.xy[stop], route.properties[stop])
