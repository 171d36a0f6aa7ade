"""The way in for points that are too many for matrices. Nothing here looks at every pair."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from mctsp.core.distances import across
from mctsp.core.graph import Graph
from mctsp.core.ruler import Curve, PointSet
from mctsp.core.scale import EPSILON, Scale, equal_within
from mctsp.model.alignment import common_dtype
from mctsp.model.constraints import Constraints
from mctsp.model.entries import check_size_of
from mctsp.model.geometry import Geometry
from mctsp.model.instance import Instance
from mctsp.model.route import Route
from mctsp.model.scaling import power_of_two
from mctsp.model.survey import Survey
from mctsp.model.weights import Source

# Up to here, matrices are small and let linear programs and Pareto local search do their part.
_MOST_FOR_MATRICES = 3000
_MOST_DEGREES = 720  # far beyond, TSPLIB's formula strays from the sphere that bounds it
_SAMPLED_GAPS = 10**7  # coordinates compared in the search for the best edge: milliseconds


class Geometries(tuple[Geometry, ...]):
    """Stands for weights of shape (k, n, n) where only single edges are looked up."""

    @property
    def dtype(self) -> np.dtype[Any]:
        return common_dtype(self)


def without_matrices(
    sources: Sequence[Source], constraints: Constraints, directed: bool | None
) -> Geometries | None:
    """The objectives, if they are to stay points. Refuses matrices that would be too large."""
    points = Geometries(source for source in sources if isinstance(source, Geometry))
    if not points or len(points[0]) <= _MOST_FOR_MATRICES:
        return None
    if len(points) < len(sources):
        need = "points beside a matrix become matrices"
    elif constraints.forbidden is not None:
        need = "forbidden edges need matrices"
    elif directed and constraints.required is not None:
        need = "edges that are required one way need matrices"
    elif points.dtype.kind != "f" and not all(map(_is_exact, points)):
        need = "whole distances whose sums may pass 2**53 need matrices"
    elif any(each.on_globe and abs(each.coords).max() > _MOST_DEGREES for each in points):
        need = "places far off the globe need matrices"
    else:
        return points
    check_size_of(len(sources), len(points[0]), need)
    return None


class PointInstance(Instance):
    """Gains are not shifted, and the surveys hold only bounds on the weights."""

    def __init__(
        self, points: Geometries, signs: Sequence[int], route: Route, constraints: Constraints
    ) -> None:
        self._points = points
        self.weights = points  # type: ignore[assignment]
        self.k, self.n, self.route = len(points), route.n, route
        self.integral = points.dtype.kind != "f"
        self.dtype = np.int64 if self.integral else np.float64
        self.tolerance = equal_within(self.n, self.k)
        self.constraints = constraints.for_graph(None, True)
        self.rounded, self.symmetry_loss, self.symmetry_gaps = False, 0.0, np.zeros(self.k)
        self.surveys = [_survey(each, self.dtype) for each in points]
        self._good_weights = tuple(map(_good_edge, points, signs))
        parts = zip(points, self.surveys, signs, self._good_weights, strict=True)
        self.scales = [_scale(*part, route) for part in parts]
        self.signs = np.array(signs)

    @property
    def best_weights(self) -> tuple[float, ...]:
        return self._good_weights

    def halves(self) -> None:
        return None

    def graph(self) -> Graph:
        route, hub = self.route, self.route.graph_size > self.n
        coords = np.hstack([each.places for each in self._points])
        rulers = tuple(each.ruler for each in self._points)
        points = PointSet(coords, rulers, hub, (-1, -1) if hub else route.pin)
        return Graph(points, False, self.scales, self._rules())

    def graph_ratio(self, ratio: float) -> float:
        return ratio


def _widest(points: Geometry) -> float:
    """No weight is greater."""
    return across(points.ruler, *points.box)


def _is_exact(points: Geometry) -> bool:
    """Whether the weights are whole, and floats hold their sums."""
    ruler = points.ruler
    adds_gaps = (ruler.curve, ruler.divisor, ruler.scale) == (Curve.SHARE, 1, 1)
    whole = ruler.rounding or (adds_gaps and (points.places == np.rint(points.places)).all())
    return bool(whole) and _widest(points) * points.n < 2**53


def _survey(points: Geometry, dtype: type) -> Survey:
    lows, highs = (np.broadcast_to(dtype(weight), points.n) for weight in (0, _widest(points)))
    return Survey(lows[0].item(), highs[0].item(), lows, highs, 1 if _is_exact(points) else None)


def _scale(points: Geometry, facts: Survey, sign: int, good_weight: float, route: Route) -> Scale:
    exact = facts.unit is not None
    unit = 1 if exact else _unit(points, facts.high)
    largest = facts.high / unit
    highest = largest * route.edges * (1 if exact else 1 + 4 * EPSILON) if sign > 0 else 0.0
    ideal = sign * good_weight / unit * route.edges
    return Scale(sign, facts.low, unit, facts.low, 0.0, exact, largest, highest, ideal)


def _unit(points: Geometry, widest: float) -> float:
    """A power of two whose inverse is a float, and that no gain underflows by."""
    unit = max(power_of_two(widest * points.n, widest), 2.0**-1000)
    if unit <= 1:
        return unit
    gaps = np.diff(np.sort(points.places, axis=0), axis=0)
    finest = gaps.min(where=gaps > 0, initial=1.0) * min(points.ruler.scale, 1)
    return min(unit, math.ldexp(1, max(math.frexp(finest)[1] + 990, 0)))


def _good_edge(points: Geometry, sign: int) -> float:
    """The best in some rows. That it may not be the very best only makes a step finer."""
    best, row = -math.inf, 0
    for count in range(1, min(max(_SAMPLED_GAPS // points.places.size, 2), points.n, 64) + 1):
        gains = sign * points.block(slice(row, row + 1))[0].astype(float)
        gains[row] = -math.inf
        best = max(best, float(gains.max()))
        # The far end of a long edge has longer ones.
        row = int(gains.argmax()) if sign > 0 and count % 2 else count * 7919 % points.n
    return sign * best
