"""Weights that are computed from coordinates, a few rows at a time."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

import numpy as np

from mctsp.core.arrays import Array, Floats
from mctsp.graph.distances import between, paired
from mctsp.graph.metric import Curve, Join, Metric

METRICS = (
    *("euclidean", "cityblock", "chebyshev", "cosine", "correlation", "hamming"),
    *("haversine", "circular"),
)
EARTH_RADIUS = 6371.0088  # the mean, in km
_BAND = 64  # rows at a time, since copying single columns would miss the cache at every entry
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
        """Leaves out what is cached."""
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
        block = between(self.formula, self.places[rows], self.places).astype(self.dtype, copy=False)
        block[np.arange(len(block)), np.arange(*rows.indices(self.n))] = 0
        return block

    def write(self, matrix: Array) -> None:
        """Fills an (n, n) array, computing each pair once."""
        for top in range(0, self.n, _BAND):
            band = slice(top, top + _BAND)
            matrix[band, top:] = between(self.formula, self.places[band], self.places[top:])
            matrix[band.stop :, band] = matrix[band, band.stop :].T
            upper = np.triu(matrix[band, band], 1)
            matrix[band, band] = upper + upper.T

    def __getitem__(self, edges: tuple[Array, Array]) -> Array:
        """The weights of edges given by their tails and heads, as of a matrix."""
        tails, heads = (np.ascontiguousarray(ends, np.int32).ravel() for ends in edges)
        weights = np.where(tails == heads, 0, paired(self.formula, self.places, tails, heads))
        return weights.astype(self.dtype, copy=False).reshape(edges[0].shape)

    @property
    def formula(self) -> Metric:
        axes = self.coords.shape[1]
        if self.metric == "haversine":
            return Metric(3, Join.SQUARES, Curve.ARC, scale=EARTH_RADIUS)
        return Metric(
            axes, *_FORMULAS[self.metric], divisor=axes if self.metric == "hamming" else 1
        )

    @cached_property
    def box(self) -> tuple[Floats, Floats]:
        """The lowest and the highest of `places`."""
        return self.places.min(axis=0), self.places.max(axis=0)

    @cached_property
    def places(self) -> Floats:
        """What the metric measures. Angles come from unit vectors, which keep small ones exact."""
        coords = self.coords
        if self.metric == "haversine":
            return on_sphere(np.radians(coords))
        if self.metric == "correlation":
            coords = coords - coords.mean(axis=1, keepdims=True)
        if self.metric in ("cosine", "correlation"):
            coords = coords / np.abs(coords).max(axis=1, keepdims=True)
            coords /= np.linalg.norm(coords, axis=1, keepdims=True)
        return np.ascontiguousarray(coords, np.float64)


@dataclass(frozen=True, eq=False)
class CircularGeometry(Geometry):
    """The short ways round, added up over the columns. No kernel computes these."""

    period: float

    def block(self, rows: slice) -> Array:
        return self._between(self.places[rows, None], self.places)

    def write(self, matrix: Array) -> None:
        for top in range(0, self.n, _BAND):
            matrix[top : top + _BAND] = self.block(slice(top, top + _BAND))

    def __getitem__(self, edges: tuple[Array, Array]) -> Array:
        return self._between(self.places[edges[0]], self.places[edges[1]])

    def _between(self, tails: Floats, heads: Floats) -> Array:
        gaps = (abs(tails[..., at] - heads[..., at]) % self.period for at in range(heads.shape[-1]))
        return np.asarray(sum(np.minimum(gap, self.period - gap) for gap in gaps))


def on_sphere(radians: Floats) -> Floats:
    """Unit vectors, from rows of latitude and longitude."""
    latitude, longitude = radians.T
    ring = np.cos(latitude)
    return np.column_stack([ring * np.cos(longitude), ring * np.sin(longitude), np.sin(latitude)])
