"""The distance functions of TSPLIB95, with its rounding, and those that LKH adds."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from mctsp.core.arrays import Floats
from mctsp.graph.metric import Curve, Join, Metric, Rounding
from mctsp.inputs.geometry import Geometry, on_sphere

MAX_COORDINATE = 1e18  # keeps every distance within int64
AXES = {f"{norm}_{axes}D": axes for norm in ("EUC", "MAN", "MAX", "EXACT") for axes in (2, 3)}
AXES |= {"CEIL_2D": 2, "ATT": 2, "GEO": 2}

# Published optima rest on these constants, the short pi included.
_PI = 3.141592
_EARTH_RADIUS = 6378.388
_NORMS = {"MAN": (Join.SUM, Curve.SHARE), "MAX": (Join.GREATEST, Curve.SHARE)}
_ROUNDINGS = {"EXACT": Rounding.NONE, "CEIL": Rounding.UP, "ATT": Rounding.UP}
_PROBES = 16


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
        whole = np.trunc(self.coords)  # from DDD.MM, degrees and minutes
        return whole + (self.coords - whole) * 5 / 3

    def loses_neighbours(self) -> bool:
        """Whether rounding puts many points at distance 0 from others that lie elsewhere."""
        rows = np.unique(np.linspace(0, self.n - 1, _PROBES).astype(int)).tolist()
        nearby = (self.block(slice(row, row + 1))[0] == 0 for row in rows)
        lost = [
            (self.coords[near] != self.coords[row]).any()
            for row, near in zip(rows, nearby, strict=True)
        ]
        return bool(4 * sum(lost) >= len(rows))

    @property
    def formula(self) -> Metric:
        kind = self.metric.partition("_")[0]
        if kind == "GEO":
            return Metric(
                3, Join.SQUARES, Curve.GEO, Rounding.NEXT, scale=self.scale * _EARTH_RADIUS
            )
        join, curve = _NORMS.get(kind, (Join.SQUARES, Curve.ROOT))
        rounding = _ROUNDINGS.get(kind, Rounding.NEAREST)
        return Metric(
            AXES[self.metric],
            join,
            curve,
            rounding,
            divisor=10 if kind == "ATT" else 1,
            scale=self.scale,
        )

    @cached_property
    def places(self) -> Floats:
        coords = np.ascontiguousarray(self.coords, np.float64)
        if self.metric != "GEO":
            return coords
        degrees = np.trunc(coords)  # from DDD.MM, degrees and minutes
        radians = _PI * (degrees + 5.0 * (coords - degrees) / 3.0) / 180.0
        return np.hstack([on_sphere(radians), radians])
