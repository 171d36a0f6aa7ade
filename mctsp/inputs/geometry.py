"""Weights that are computed from coordinates, a few rows at a time."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, get_args

import numpy as np

from mctsp.core.arrays import Array, Floats
from mctsp.core.words import MetricName
from mctsp.graph.distances import between, paired
from mctsp.graph.metric import Curve, Join, Metric

METRICS = get_args(MetricName)
EARTH_RADIUS = 6371.0088  # This is the mean radius, in km.
SPHERE_AXES = 3  # A place on the globe is measured as a unit vector in space.
# A matrix is filled in bands of rows, since copying single columns would always miss the cache.
_BAND_ROWS = 64
_FORMULAS = {
    "euclidean": (Join.SQUARES, Curve.ROOT),
    "cityblock": (Join.SUM, Curve.SHARE),
    "chebyshev": (Join.GREATEST, Curve.SHARE),
    "cosine": (Join.SQUARES, Curve.HALF),
    "correlation": (Join.SQUARES, Curve.HALF),
    "hamming": (Join.COUNT, Curve.SHARE),
}


@dataclass(frozen=True, eq=False)
class Geometry:
    """One objective's weights, as checked coordinates and a metric."""

    coords: Floats
    metric: str

    def __len__(self) -> int:
        return len(self.coords)

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickles only the fields, since the cached properties can be computed again."""
        return type(self), tuple(getattr(self, field.name) for field in fields(self))

    @property
    def n(self) -> int:
        return len(self.coords)

    @property
    def dtype(self) -> np.dtype[Any]:
        return np.dtype(np.float64)

    @property
    def on_globe(self) -> bool:
        """Whether the coordinates are latitude and longitude."""
        return self.metric == "haversine"

    @property
    def degrees(self) -> Floats:
        """The latitudes and longitudes of points on the globe."""
        return self.coords

    @property
    def is_drawable(self) -> bool:
        """Whether the coordinates are places, and not categories or angles."""
        return self.metric not in ("hamming", "circular")

    def reordered(self, order: Sequence[int]) -> Geometry:
        return replace(self, coords=self.coords[order])

    def block(self, rows: slice) -> Array:
        """These rows of the matrix, with 0 on its diagonal."""
        distances = between(self.formula, self.places[rows], self.places)
        block = distances.astype(self.dtype, copy=False)
        vertices = np.arange(*rows.indices(self.n))
        block[np.arange(len(block)), vertices] = 0
        return block

    def write(self, matrix: Array) -> None:
        """Fills an (n, n) array. It computes the upper triangle, and mirrors that."""
        for top in range(0, self.n, _BAND_ROWS):
            band = slice(top, top + _BAND_ROWS)
            matrix[band, top:] = between(self.formula, self.places[band], self.places[top:])
            matrix[band.stop :, band] = matrix[band, band.stop :].T
            upper = np.triu(matrix[band, band], 1)
            matrix[band, band] = upper + upper.T

    def __getitem__(self, edges: tuple[Array, Array]) -> Array:
        """The weights of some edges, so that `geometry[tails, heads]` works as for a matrix."""
        tails = np.ascontiguousarray(edges[0], np.int32).ravel()
        heads = np.ascontiguousarray(edges[1], np.int32).ravel()
        distances = paired(self.formula, self.places, tails, heads)
        weights = np.where(tails == heads, 0, distances)
        return weights.astype(self.dtype, copy=False).reshape(edges[0].shape)

    @property
    def formula(self) -> Metric:
        """How the kernels compute a distance from two rows of `places`."""
        if self.metric == "haversine":
            return Metric(SPHERE_AXES, Join.SQUARES, Curve.ARC, scale=EARTH_RADIUS)
        axes = self.coords.shape[1]
        join, curve = _FORMULAS[self.metric]
        divisor = axes if self.metric == "hamming" else 1
        return Metric(axes, join, curve, divisor=divisor)

    @cached_property
    def box(self) -> tuple[Floats, Floats]:
        """The lower and the upper corner of the bounding box of `places`."""
        return self.places.min(axis=0), self.places.max(axis=0)

    @cached_property
    def places(self) -> Floats:
        """The coordinates as the kernels take them.

        A metric of angles gets unit vectors, whose differences keep small angles accurate.
        """
        coords = self.coords
        if self.metric == "haversine":
            return on_sphere(np.radians(coords))
        if self.metric == "correlation":
            coords = coords - coords.mean(axis=1, keepdims=True)
        if self.metric in ("cosine", "correlation"):
            # Scaling to at most 1 keeps the norm from overflowing or vanishing.
            coords = coords / np.abs(coords).max(axis=1, keepdims=True)
            coords /= np.linalg.norm(coords, axis=1, keepdims=True)
        return np.ascontiguousarray(coords, np.float64)


@dataclass(frozen=True, eq=False)
class CircularGeometry(Geometry):
    """Each column lies on a circle of length `period`, and a weight sums the shorter arcs.

    The kernels have no formula for this metric, so NumPy computes it.
    """

    period: float

    def block(self, rows: slice) -> Array:
        return self._between(self.places[rows, None], self.places)

    def write(self, matrix: Array) -> None:
        for top in range(0, self.n, _BAND_ROWS):
            band = slice(top, top + _BAND_ROWS)
            matrix[band] = self.block(band)

    def __getitem__(self, edges: tuple[Array, Array]) -> Array:
        return self._between(self.places[edges[0]], self.places[edges[1]])

    def _between(self, tails: Floats, heads: Floats) -> Array:
        columns = range(heads.shape[-1])
        arcs = (self._shorter_arc(tails[..., column], heads[..., column]) for column in columns)
        return np.asarray(sum(arcs))

    def _shorter_arc(self, starts: Floats, ends: Floats) -> Array:
        arc = abs(starts - ends) % self.period
        return np.asarray(np.minimum(arc, self.period - arc))


def on_sphere(radians: Floats) -> Floats:
    """Unit vectors, from rows of latitude and longitude."""
    latitude, longitude = radians.T
    distance_from_axis = np.cos(latitude)
    x = distance_from_axis * np.cos(longitude)
    y = distance_from_axis * np.sin(longitude)
    z = np.sin(latitude)
    return np.column_stack([x, y, z])
