"""The distance functions of TSPLIB95, with its rounding, and those that LKH adds."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from mctsp.core.arrays import Floats
from mctsp.graph.metric import Curve, Join, Metric, Rounding
from mctsp.inputs.geometry import SPHERE_AXES, Geometry, on_sphere

MAX_COORDINATE = 1e18  # Up to here, every distance fits into int64.
# This gives the number of coordinates for each EDGE_WEIGHT_TYPE.
AXES = {
    "EUC_2D": 2,
    "EUC_3D": 3,
    "MAN_2D": 2,
    "MAN_3D": 3,
    "MAX_2D": 2,
    "MAX_3D": 3,
    "EXACT_2D": 2,
    "EXACT_3D": 3,
    "CEIL_2D": 2,
    "ATT": 2,
    "GEO": 2,
}

# TSPLIB's published optima depend on exactly these constants, including the truncated pi.
_PI = 3.141592
_EARTH_RADIUS = 6378.388
_ATT_DIVISOR = 10
_NORMS = {"MAN": (Join.SUM, Curve.SHARE), "MAX": (Join.GREATEST, Curve.SHARE)}
_ROUNDINGS = {"EXACT": Rounding.NONE, "CEIL": Rounding.UP, "ATT": Rounding.UP}
_SAMPLED_POINTS = 16  # So many points are checked for distances that round to 0.
_MANY_POINTS = 1 / 4  # If this share of them has such a distance, the user is warned.


@dataclass(frozen=True, eq=False)
class TsplibGeometry(Geometry):
    """`metric` is an EDGE_WEIGHT_TYPE in AXES. Distances are scaled, then rounded."""

    scale: float = 1

    @property
    def dtype(self) -> np.dtype[Any]:
        return np.dtype(np.float64 if self.metric.startswith("EXACT") else np.int64)

    @property
    def on_globe(self) -> bool:
        return self.metric == "GEO"

    @property
    def degrees(self) -> Floats:
        # GEO writes DDD.MM, so a fraction counts minutes and is scaled by 100 / 60.
        whole_degrees = np.trunc(self.coords)
        return whole_degrees + (self.coords - whole_degrees) * 5 / 3

    def loses_neighbours(self) -> bool:
        """Whether rounding puts many points at distance 0 from others that lie elsewhere."""
        evenly_spread = np.linspace(0, self.n - 1, _SAMPLED_POINTS).astype(int)
        sample = np.unique(evenly_spread).tolist()
        affected = 0
        for point in sample:
            distances = self.block(slice(point, point + 1))[0]
            at_distance_zero = self.coords[distances == 0]
            if (at_distance_zero != self.coords[point]).any():
                affected += 1
        return affected >= _MANY_POINTS * len(sample)

    @property
    def formula(self) -> Metric:
        kind = self.metric.partition("_")[0]
        if kind == "GEO":
            radius = self.scale * _EARTH_RADIUS
            return Metric(SPHERE_AXES, Join.SQUARES, Curve.GEO, Rounding.NEXT, scale=radius)
        join, curve = _NORMS.get(kind, (Join.SQUARES, Curve.ROOT))
        rounding = _ROUNDINGS.get(kind, Rounding.NEAREST)
        divisor = _ATT_DIVISOR if kind == "ATT" else 1
        return Metric(AXES[self.metric], join, curve, rounding, divisor=divisor, scale=self.scale)

    @cached_property
    def places(self) -> Floats:
        """The coordinates, or for GEO a unit vector followed by the two angles in radians."""
        coords = np.ascontiguousarray(self.coords, np.float64)
        if self.metric != "GEO":
            return coords
        # This is TSPLIB's own conversion from DDD.MM, in its order of operations.
        whole_degrees = np.trunc(coords)
        radians = _PI * (whole_degrees + 5.0 * (coords - whole_degrees) / 3.0) / 180.0
        return np.hstack([on_sphere(radians), radians])
