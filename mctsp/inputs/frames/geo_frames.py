"""The points of a GeoDataFrame or a GeoSeries. GeoPandas is used only if the caller has used it."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from mctsp.core.extras import require
from mctsp.core.phrases import listing
from mctsp.core.warning import warn
from mctsp.core.words import MetricName
from mctsp.inputs.frames.frame import is_a
from mctsp.inputs.maps.degrees import WGS84, judge_coordinates


class PlainPoints(NamedTuple):
    frame: Any  # This is a pandas DataFrame with the columns x and y, and the original index.
    metric: MetricName


def has_geometry(value: object) -> bool:
    if is_a(value, "geopandas", "GeoDataFrame"):
        return hasattr(value, "geometry")
    return is_a(value, "geopandas", "GeoSeries")


def plain_points(table: Any, metric: MetricName | None) -> PlainPoints:
    """The points' coordinates and their metric. If none is given, their crs chooses it."""
    shapes = table.geometry
    _check_points(shapes)
    xy = shapes.get_coordinates()
    verdict = judge_coordinates(xy.to_numpy(), shapes.crs)
    if metric == "haversine" and shapes.crs is not None and not verdict.are_degrees:
        return PlainPoints(shapes.to_crs(WGS84).get_coordinates(), metric)
    if metric is not None:
        return PlainPoints(xy, metric)
    # Without a crs, GeoPandas itself measures in a plane, so degrees may come as a surprise.
    if shapes.crs is None and verdict.are_degrees:
        verdict = verdict._replace(doubt="though they have no crs")
    if verdict.warning:
        warn(verdict.warning)
    return PlainPoints(xy, "haversine" if verdict.are_degrees else "euclidean")


def _check_points(shapes: Any) -> None:
    shapely = require("shapely", "a GeoSeries")
    counts = shapely.get_num_coordinates(np.asarray(shapes))
    faults = (
        (counts == 0, "no place", "drop such rows"),
        (counts > 1, "a shape that is not one point", "use representative_point() or explode()"),
    )
    for is_bad, fault, remedy in faults:
        if is_bad.any():
            rows = listing([repr(label) for label in shapes.index[is_bad].tolist()])
            raise ValueError(f"coords has {fault} in row {rows}; {remedy}")
