"""Collects the points of a map's file, and turns them into objectives."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from mctsp.core.arrays import Labels
from mctsp.core.phrases import listing
from mctsp.inputs.maps.zeros import warn_of_zero_places
from mctsp.inputs.points import checked_geometry
from mctsp.reading.account import POINTS
from mctsp.reading.objective import ContentError, Objective, check_size_at, quote
from mctsp.reading.state import Reading
from mctsp.reading.tables.reader import read_table
from mctsp.reading.text.lines import label, typed_labels
from mctsp.reading.text.table import table_of


@dataclass
class MapPoints:
    """The points that the reader of a map has found so far.

    Attributes:
        names: Each point's name, which is blank if it has none.
        xy: Each point's coordinates, east and then north.
        properties: Each point's other fields.
        non_points: A description of each feature that is left out because it is no point.
        omitted: Each other feature that is left out, with the reason. The reader warns of these.
        on_globe: Whether the coordinates are longitudes and latitudes.
        format_name: What messages call the file's format.
    """

    names: list[str] = field(default_factory=list)
    xy: list[tuple[float, float]] = field(default_factory=list)
    properties: list[dict[str, Any]] = field(default_factory=list)
    non_points: list[str] = field(default_factory=list)
    omitted: list[tuple[str, str]] = field(default_factory=list)
    on_globe: bool = True
    format_name: str = ""

    def add(self, name: object, x: Any, y: Any, properties: dict[str, Any] | None = None) -> None:
        self.names.append("" if name is None else label(str(name), 0))
        position = _position(x, y)
        if position is None:
            point = self._point_text(len(self.xy))
            raise ContentError(f"{point} has {quote(x)} and {quote(y)} for its coordinates")
        self.xy.append(position)
        self.properties.append(properties or {})
        check_size_at(1, len(self.xy), points=True)

    def without_repeats(self) -> MapPoints:
        """Each place once. Two points are one place if they agree in name and position."""
        distinct = MapPoints()
        seen = set()
        for name, xy, properties in zip(self.names, self.xy, self.properties, strict=True):
            if (name, xy) not in seen:
                seen.add((name, xy))
                distinct.add(name, *xy, properties)
        return distinct

    def leave_out(self, kind: str, name: object) -> None:
        """Records a feature that is no point, such as a line."""
        description = f"the {kind} {quote(str(name))}" if name else f"an unnamed {kind}"
        self.non_points.append(description)

    def objectives(self, reading: Reading) -> list[Objective]:
        """The distances between the points, or the objectives that the user's options choose."""
        if not self.xy:
            only = f", only {listing(self.non_points)}" if self.non_points else ""
            raise ContentError(f"the {self.format_name} holds no points{only}")
        if self.non_points:
            reading.warn(f"only points are read, which leaves out {listing(self.non_points)}")
        if reading.options.choices or reading.options.labels is not None:
            objectives = read_table(table_of(self.rows), reading)
        else:
            account = reading.begin(POINTS, f"it is {self.format_name}")
            account.omit("heights and other properties", "columns does not choose them")
            objectives = [self._distances(reading)]
        for feature in self.non_points:
            reading.accounts[-1].omit(feature, "it is no point")
        for feature, reason in self.omitted:
            reading.accounts[-1].omit(feature, reason)
        return objectives

    def _distances(self, reading: Reading) -> Objective:
        metric = reading.metric_for(reading.default_name)
        if metric is None:
            metric = "haversine" if self.on_globe else "euclidean"
        coords = np.array(self.xy)
        unit = None
        if metric == "haversine":
            coords = coords[:, ::-1].copy()  # This metric takes the latitude first.
            unit = "km"

        def name_rows(rows: list[int]) -> str:
            return listing([self._point_text(row) for row in rows])

        try:
            points = checked_geometry(coords, metric, name_rows, reading.period)
        except ValueError as error:
            raise ContentError(str(error).replace(" in row ", " at ")) from None
        warn_of_zero_places(points, name_rows, reading.warn)
        return Objective.of(None, points, self._labels(reading), unit=unit)

    def _labels(self, reading: Reading) -> Labels | None:
        if not any(self.names):
            return None
        counts = Counter(self.names)
        if len(counts) == len(self.names) and "" not in counts:
            return typed_labels(self.names)
        reading.warn("some points have the same name, or none, so their numbers are added to it")
        labels = []
        for number, name in enumerate(self.names, start=1):
            is_unique = bool(name) and counts[name] == 1
            labels.append(name if is_unique else f"{name} (point {number})".strip())
        return tuple(labels)

    def rows(self) -> Iterator[list[Any]]:
        """The points as a table with a header, in which `columns` and `labels` can choose."""
        titles = ["name", "lon", "lat"] if self.on_globe else ["name", "x", "y"]
        all_keys = dict.fromkeys(key for properties in self.properties for key in properties)
        keys = [key for key in all_keys if key not in titles]
        yield titles + keys
        for name, xy, properties in zip(self.names, self.xy, self.properties, strict=True):
            yield [name, *xy, *map(properties.get, keys)]

    def _point_text(self, point: int) -> str:
        """What a message calls a point."""
        name = self.names[point]
        return quote(name) if name else f"point {point + 1}"


def _position(x: Any, y: Any) -> tuple[float, float] | None:
    """The two coordinates as floats, or None unless both are numbers."""
    try:
        # float() would accept True, and text such as "1_000".
        if isinstance(x, bool) or isinstance(y, bool) or "_" in f"{x}{y}":
            return None
        return float(x), float(y)
    except (TypeError, ValueError, OverflowError):
        return None
