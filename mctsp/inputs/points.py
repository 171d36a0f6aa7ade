"""Coordinates or features that stand for one objective's matrix."""

from __future__ import annotations

import numbers
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mctsp.core.arrays import Array, Floats, Labels
from mctsp.core.phrases import listing
from mctsp.core.size_caps import check_size
from mctsp.core.words import MetricName
from mctsp.inputs.entries import REAL_KINDS
from mctsp.inputs.frames.frame import Frame, frame_of, in_memory, is_frame, is_series
from mctsp.inputs.frames.geo_frames import has_geometry, plain_points
from mctsp.inputs.frames.xarrays import labelled_by_xarray
from mctsp.inputs.geometry import METRICS, CircularGeometry, Geometry
from mctsp.inputs.maps.degrees import FULL_TURN, POLE
from mctsp.inputs.maps.places import places_of
from mctsp.inputs.naming import distinct
from mctsp.inputs.titles import globe_columns, is_longitude_first
from mctsp.inputs.weights import Matrix

_MAX_COORDINATE = 1e150  # Up to here, the square of a coordinate is finite.
_RAGGED = "coords has rows of different lengths"


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Points:
    """One objective whose weights are the distances between the rows of `coords`.

    Args:
        coords: (n, d), or (n,) for one feature. A DataFrame's index gives the labels. Of a
            GeoDataFrame or GeoSeries, the points count.
        metric: "euclidean", "cityblock", "chebyshev", "cosine", "correlation" or "hamming", as in
            SciPy, or "haversine": km between latitudes and longitudes in degrees; or "circular":
            the short way round, added up over the columns. By default "euclidean", or "haversine"
            for GeoPandas' points in degrees.
        period: The length of a full circle, for "circular" only: 12 for keys, 360 for hues, 24 for
            hours.

    Attributes:
        coords: (n, d), as floats.
        metric, period: As given or chosen.
        labels: One per row, or None.

    Example:
        >>> import mctsp
        >>> corners = mctsp.Points([[0, 0], [3, 4], [3, 0], [0, 4]])
        >>> mctsp.solve(corners, sense="min").values.tolist()
        [[14.0]]
    """

    coords: Floats
    metric: MetricName
    labels: Labels | None
    period: float | None = None

    def __init__(
        self, coords: ArrayLike, metric: MetricName | None = None, period: float | None = None
    ) -> None:
        coords = in_memory(coords)
        if has_geometry(coords):
            coords, metric = plain_points(coords, metric)
        if metric is None:
            metric = "euclidean"
        check_metric(metric)
        period = checked_period(period)
        if period is not None and metric != "circular":
            raise ValueError(f'period is only for the metric "circular", not {metric!r}')

        labels = None
        titles = []
        coords = labelled_by_xarray(coords)
        if is_frame(coords) or is_series(coords):
            frame = frame_of(coords)
            coords, labels = _from_frame(frame, metric)
            titles = [title for title in frame.titles if isinstance(title, str)]
        array = as_coordinates(coords, metric)

        def name_rows(rows: list[int]) -> str:
            if labels:
                return listing([repr(labels[row]) for row in rows])
            return listing(rows)

        geometry = checked_geometry(array, metric, name_rows, period)
        # A frozen dataclass refuses plain assignments.
        vars(self).update(
            coords=geometry.coords, metric=metric, labels=labels, period=period, _titles=titles
        )

    def _matrix(self, source: str) -> Matrix:
        points = _geometry(self.coords, self.metric, self.period)
        titles = vars(self).get("_titles", ())  # Old pickles have no titles.
        places = places_of(points, titles)
        unit = "km" if points.on_globe else None
        return Matrix(points, self.labels, source, places=places, unit=unit)

    def __repr__(self) -> str:
        n, d = self.coords.shape
        labelled = ", labelled" if self.labels else ""
        return f"Points(n={n}, d={d}, metric={self.metric!r}{labelled})"


def check_metric(metric: object) -> None:
    if not isinstance(metric, str) or metric not in METRICS:
        raise ValueError(f"metric must be one of {', '.join(METRICS)}, not {metric!r:.40}")


def checked_period(period: Any) -> float | None:
    if period is None:
        return None
    if isinstance(period, bool) or not isinstance(period, numbers.Real):
        raise TypeError(f"period must be a number, not {period!r:.40}")
    if not 0 < float(period) <= _MAX_COORDINATE:
        raise ValueError(f"period must be positive and finite, not {period}")
    return float(period)


def checked_geometry(
    coords: Floats, metric: str, name_rows: Callable[[list[int]], str], period: float | None
) -> Geometry:
    """The geometry of `coords`, which become read-only and are not copied.

    Raises unless the metric is defined between all rows. `name_rows` words the faulty ones.
    """
    if metric == "circular" and period is None:
        raise ValueError('the metric "circular" needs a period, such as 12, 24 or 360')
    if metric == "haversine" and coords.shape[1] != 2:
        raise ValueError(
            f"haversine needs a latitude and a longitude, not {coords.shape[1]} columns"
        )
    for bad, fault, remedy in _faults(coords, metric):
        if bad.any():
            rows = name_rows(np.flatnonzero(bad).tolist())
            raise ValueError(f"{fault} in row {rows}; {remedy}")
    coords.flags.writeable = False
    return _geometry(coords, metric, period)


def _geometry(coords: Floats, metric: str, period: float | None) -> Geometry:
    if metric == "circular" and period is not None:
        return CircularGeometry(coords, metric, period)
    return Geometry(coords, metric)


def _faults(coords: Floats, metric: str) -> Iterator[tuple[Any, str, str]]:
    """For each possible fault: a mask of the rows that have it, its wording, and a remedy."""
    least = coords.min(axis=1)
    greatest = coords.max(axis=1)
    yield np.isnan(least), "a coordinate has no value", "drop or fill such rows, as by dropna()"
    is_too_large = np.maximum(-least, greatest) > _MAX_COORDINATE
    yield is_too_large, "a coordinate is infinite or past 1e150", "scale it"
    if metric == "haversine":
        is_outside = (np.abs(coords) > [POLE, FULL_TURN]).any(axis=1)
        yield is_outside, "a place is off the globe", "give latitude, then longitude, in degrees"
    elif metric == "cosine":
        is_zero = (least == 0) & (greatest == 0)
        yield is_zero, "all coordinates are 0", "cosine needs a direction"
    elif metric == "correlation":
        yield least == greatest, "all coordinates are equal", "correlation needs some that differ"


def _from_frame(frame: Frame, metric: str) -> tuple[Array, Labels | None]:
    """A frame's coordinates, with the latitude first for "haversine", and its labels."""
    n, width = frame.shape
    if n == 0 or width == 0:
        raise ValueError("coords is empty")
    labels = None if frame.index is None else distinct(frame.index, n, "the index of coords")
    if labels == tuple(range(n)):
        labels = None

    titles = frame.texts
    order = list(range(width))
    if metric == "haversine" and (globe_columns(titles) == [(1, 0)] or is_longitude_first(titles)):
        order.reverse()
    columns = []
    for column in order:
        values = frame.numbers(column)
        if values is None:
            source = f"column {titles[column]!r} of coords"
            columns.append(_column_as_floats(frame.cells(column), metric, source))
        else:
            columns.append(np.ma.filled(values.astype(np.float64), np.nan))
    return np.column_stack(columns), labels


def as_coordinates(coords: Any, metric: str) -> Floats:
    """The coordinates as a new (n, d) array, with NaN where one is absent."""
    array = _as_array(coords)
    if array.ndim not in (1, 2) or not array.size:
        raise ValueError(f"coords must have shape (n, d), not {array.shape}")
    n = len(array)
    check_size(1, n, points=True)
    if array.dtype.kind in REAL_KINDS:
        floats = array.astype(np.float64, order="C").reshape(n, -1)
    else:
        columns = array.reshape(n, -1).T
        converted = [_column_as_floats(cells.tolist(), metric, "coords") for cells in columns]
        floats = np.column_stack(converted).reshape(n, -1)
    if np.ma.isMaskedArray(coords):
        absent = np.ma.getmaskarray(coords).reshape(floats.shape)
        floats[absent] = np.nan
    return floats


def _as_array(coords: Any) -> Array:
    if isinstance(coords, list | tuple):
        # NumPy before 1.24 only warns of rows of different lengths.
        lengths = {len(row) for row in coords if isinstance(row, list | tuple)}
        if len(lengths) > 1:
            raise ValueError(_RAGGED)
    try:
        return np.asarray(coords.toarray() if hasattr(coords, "toarray") else coords)
    except ValueError:
        raise ValueError(_RAGGED) from None


def _column_as_floats(cells: Any, metric: str, source: str) -> Floats:
    """Python objects as floats. For "hamming", which only compares, categories get numbers."""
    cells = [np.nan if cell is None or cell != cell else cell for cell in cells]
    non_numbers = (
        cell for cell in cells if isinstance(cell, complex) or not hasattr(cell, "__float__")
    )
    non_number = next(non_numbers, None)
    if non_number is None:
        return np.array(cells, np.float64)
    if metric != "hamming":
        raise TypeError(f"{source} holds {non_number!r:.40}, not a real number")
    # The categories are numbered from 0 as they appear, and an absent one stays NaN.
    codes: dict[Any, float] = {np.nan: np.nan}
    for cell in cells:
        if cell not in codes:
            codes[cell] = len(codes) - 1
    return np.array([codes[cell] for cell in cells], np.float64)
