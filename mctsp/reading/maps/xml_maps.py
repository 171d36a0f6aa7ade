"""The waypoints of GPX, and the placemarks of KML and KMZ."""

from __future__ import annotations

import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from typing import IO, Any

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser, ParseError

from mctsp.reading.maps.found import Found
from mctsp.reading.objective import ContentError, Objective, quote
from mctsp.reading.options import Reading
from mctsp.reading.streams import CHUNK, check_unpacked
from mctsp.reading.text.lines import MAX_LINE, decoded

_START = re.compile(r"\s*<(\?xml\s|!--|!DOCTYPE\s|(\w+:)?(gpx|kml)\b)")
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError, NotImplementedError)
_DEEPEST = 200  # elements within each other; real files have a dozen
_GPX_POINTS = ("wpt", "rtept", "trkpt")
_FEATURES = {
    *(*_GPX_POINTS, "rte", "trk"),
    *("Placemark", "PhotoOverlay", "NetworkLink", "GroundOverlay"),
}
_NO_POINTS = {
    "rte": "route",
    "trk": "track",
    "LineString": "line",
    "Track": "track",
    "Polygon": "area",
    "Model": "model",
    "NetworkLink": "link",
    "GroundOverlay": "overlay",
}
_STOPS_OF = {"rte": "the points of the routes", "trk": "the named points of the tracks"}
_TEXTS = {"name", "ele", "coordinates", "value", "SimpleData"}


def is_xml(start: bytes, encoding: str | None) -> bool:
    return bool(_START.match(next(decoded(iter([start]), encoding))))


def is_kmz(file: IO[bytes]) -> bool:
    with suppress(*_DAMAGE, ValueError), zipfile.ZipFile(file) as archive:
        return any(name.lower().endswith(".kml") for name in archive.namelist())
    return False


def read_kmz(file: IO[bytes], reading: Reading) -> list[Objective]:
    """The main document is the first at the top of the archive. The others are linked from it."""
    size = file.seek(0, 2)
    try:
        with zipfile.ZipFile(file) as archive:
            members = [x for x in archive.infolist() if x.filename.lower().endswith(".kml")]
            main = min(members, key=lambda member: member.filename.count("/"))
            check_unpacked(main.file_size, size)
            for other in (member for member in members if member is not main):
                reading.warn(f"only {quote(main.filename)} is read, not {quote(other.filename)}")
            with archive.open(main) as stream:
                return read_xml(iter(partial(stream.read, CHUNK), b""), reading)
    except _DAMAGE:
        raise ContentError("the archive is cut short, damaged or encrypted") from None


def read_xml(content: Iterator[bytes], reading: Reading) -> list[Objective]:
    scan, encoding = _Scan(), reading.options.encoding
    parser = DefusedXMLParser(target=scan, forbid_dtd=True)
    try:
        for chunk in decoded(content, encoding) if encoding else _from_the_first_tag(content):
            parser.feed(chunk)
        parser.close()
    except DefusedXmlException:
        raise ContentError("the XML has a DOCTYPE or entities, which are not read") from None
    except ParseError as error:
        fault = str(error).partition(":")[0]
        raise ContentError(
            f"the XML is cut short or damaged ({fault})", error.position[0]
        ) from None
    except ContentError:
        raise
    except (LookupError, ValueError):
        raise ContentError("the XML has an encoding that needs to be given as encoding") from None
    return _places(scan, reading).objectives(scan.form, reading)


def _places(scan: _Scan, reading: Reading) -> Found:
    """The waypoints or placemarks. Without any, the stops of the routes, or else of the tracks."""
    found = scan.found
    source = None
    if not found.xy:
        source = next((tag for tag in _STOPS_OF if scan.stops[tag].xy), None)
    if source is not None:
        reading.warn(f"there are no waypoints, so {_STOPS_OF[source]} are read")
        found = scan.stops[source].without_repeats()
    for feature in scan.shapes:
        if feature.tag != source or not feature.stops.xy:
            for shape in feature.shapes:
                found.leave_out(shape, feature.name)
    return found


def _from_the_first_tag(content: Iterator[bytes]) -> Iterator[bytes]:
    """Scripts often write a blank line first, which XML forbids before its declaration."""
    yield next(content, b"").removeprefix(b"\xef\xbb\xbf").lstrip()
    yield from content


class _Feature:
    def __init__(self, tag: str, attributes: dict[str, str]) -> None:
        self.tag, self.name = tag, ""
        self.points: list[tuple[Any, Any]] = []
        self.shapes = {_NO_POINTS[tag]: None} if tag in _NO_POINTS else {}
        self.properties: dict[str, Any] = {}
        self.stops = Found()  # of a route or a track
        if tag in _GPX_POINTS:
            self.points.append((attributes.get("lon"), attributes.get("lat")))


class _Scan:
    """Follows the elements as they are parsed, so that no tree is built."""

    def __init__(self) -> None:
        self.form = ""
        self.found = Found()
        self.stops = {tag: Found() for tag in _STOPS_OF}
        self.shapes: list[_Feature] = []  # the features that are more than points, or less
        self._tags: list[str] = []
        self._features: list[_Feature] = []
        self._text, self._key = "", ""

    def start(self, qualified: str, attributes: dict[str, str]) -> None:
        tag = qualified.rpartition("}")[2]
        if not self._tags and tag not in ("gpx", "kml"):
            raise ContentError(f"of XML, only GPX and KML are read, and this is {quote(tag)}")
        if len(self._tags) > _DEEPEST:
            raise ContentError("the XML is nested too deeply")
        self.form, self._text = self.form or tag.upper(), ""
        self._tags.append(tag)
        if tag in _FEATURES or (tag == "Point" and not self._features):
            self._features.append(_Feature(tag, attributes))
        elif tag in ("Data", "SimpleData"):
            self._key = attributes.get("name", "")
        elif self._features and tag in _NO_POINTS:
            self._features[-1].shapes[_NO_POINTS[tag]] = None
        elif self._features and tag == "LinearRing" and "Polygon" not in self._tags:
            self._features[-1].shapes["line"] = None

    def data(self, text: str) -> None:
        is_of_a_shape = self._tags[-1] == "coordinates" and self._tags[-2] != "Point"
        if self._tags[-1] in _TEXTS and not is_of_a_shape and len(self._text) < MAX_LINE:
            self._text += text

    def end(self, _: str) -> None:
        tag, text = self._tags.pop(), self._text.strip()
        if not self._features:
            return
        feature, parent = self._features[-1], self._tags[-1]
        if tag == feature.tag:
            self._finish(self._features.pop())
        elif tag == "name" and parent == feature.tag:
            feature.name = text
        elif tag == "coordinates" and parent == "Point":
            parts = text.split(",")
            feature.points.append((parts[0], parts[1]) if len(parts) in (2, 3) else (text, None))
        elif tag == "ele" and parent == feature.tag:
            feature.properties[tag] = text
        elif tag == "SimpleData" or (tag, parent) == ("value", "Data"):
            feature.properties[self._key] = text

    def close(self) -> None:
        """The parser asks for a tree, and there is none."""

    def _finish(self, feature: _Feature) -> None:
        found = self.found
        if feature.tag in ("rtept", "trkpt") and self._features:
            found = self._features[-1].stops
        # A recorded track has thousands of points, of which only those with a name are stops.
        if feature.tag != "trkpt" or feature.name:
            for x, y in feature.points:
                found.add(feature.name, x, y, feature.properties)
        if feature.tag in self.stops:
            self._keep_stops(feature.stops, self.stops[feature.tag])
        if not feature.points and not feature.shapes:
            feature.shapes["placemark without a place"] = None
        if feature.shapes:
            self.shapes.append(feature)

    @staticmethod
    def _keep_stops(stops: Found, kept: Found) -> None:
        count = len(stops.xy)
        # A round trip ends where it began, though perhaps under another name.
        if count > 1 and stops.xy[-1] == stops.xy[0]:
            count -= 1
        for at in range(count):
            kept.add(stops.names[at], *stops.xy[at], stops.properties[at])
