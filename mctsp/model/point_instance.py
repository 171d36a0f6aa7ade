"""The way in for points that are too many for matrices. Nothing here looks at every pair."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from mctsp.core.size_caps import MOST_DENSE, MOST_DENSE_IN_FEW_AXES
from mctsp.graph.distances import across
from mctsp.graph.graph import Graph
from mctsp.graph.metric import Curve, PointSet
from mctsp.graph.scale import EPSILON, Scale
from mctsp.inputs.alignment import common_dtype
from mctsp.inputs.entries import check_size_of
from mctsp.inputs.geometry import Geometry
from mctsp.inputs.weights import Source
from mctsp.model.constraints import Constraints
from mctsp.model.instance import Instance
from mctsp.model.route import Route
from mctsp.model.scaling import power_of_two
from mctsp.model.survey import Survey

_MOST_DEGREES = 720  # far beyond, TSPLIB's formula strays from the sphere that bounds it
_SAMPLED_GAPS = 10**7  # coordinates compared in the search for the best edge: milliseconds
_FEW_AXES_EACH = 2
_FEW_AXES_IN_ALL = 4


class Geometries(tuple[Geometry, ...]):
    """Stands for weights of shape (k, n, n) where only single edges are looked up."""

    @property
    def dtype(self) -> np.dtype[Any]:
        return common_dtype(self)


def without_matrices(
    sources: Sequence[Source], signs: Sequence[int], constraints: Constraints, directed: bool | None
) -> Geometries | None:
    """The objectives, if they are to stay points. Refuses matrices that would be too large."""
    points = Geometries(source for source in sources if isinstance(source, Geometry))
    if not points or constraints.order is not None:
        return None
    n = len(points[0])
    if n <= MOST_DENSE and not (n > MOST_DENSE_IN_FEW_AXES and _have_few_axes(points, signs)):
        return None
    if len(points) < len(sources):
        need = "points beside a matrix become matrices"
    elif any(each.metric == "circular" for each in points):
        need = "circular distances need matrices"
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


def _have_few_axes(points: Geometries, signs: Sequence[int]) -> bool:
    """Short tours use one tree over all axes, and long ones a centre for each objective."""
    if any(each.metric == "circular" or not each.formula.is_norm for each in points):
        return False
    axes = [each.formula.axes for each in points]
    if min(signs) > 0:
        return max(axes) <= _FEW_AXES_EACH
    return max(signs) < 0 and sum(axes) <= _FEW_AXES_IN_ALL


class PointInstance(Instance):
    """Gains are not shifted, and the surveys hold only bounds on the weights."""

    def __init__(
        self, points: Geometries, signs: Sequence[int], route: Route, constraints: Constraints
    ) -> None:
        self._points, self._good_weights = points, tuple(map(_good_edge, points, signs))
        surveys = [
            _survey(each, np.float64 if points.dtype.kind == "f" else np.int64) for each in points
        ]
        parts = zip(points, surveys, signs, self._good_weights, strict=True)
        self._set_up(
            weights=points,
            route=route,
            constraints=constraints.for_graph(None, symmetric=True),
            surveys=surveys,
            scales=[_scale(*part, route) for part in parts],
        )

    @property
    def best_weights(self) -> tuple[float, ...]:
        return self._good_weights

    def split_gains(self) -> None:
        return None

    def graph(self) -> Graph:
        route, hub = self.route, self.route.graph_size > self.n
        coords = np.hstack([each.places for each in self._points])
        metrics = tuple(each.formula for each in self._points)
        points = PointSet(coords, metrics, hub, (-1, -1) if hub else route.closing_edge)
        return Graph(points, False, self.scales, self._rules())

    def graph_ratio(self, ratio: float) -> float:
        return ratio


def _widest(points: Geometry) -> float:
    """A bound on all weights."""
    return across(points.formula, *points.box)


def _is_exact(points: Geometry) -> bool:
    """Whether the weights are whole, and floats hold their sums."""
    formula = points.formula
    adds_gaps = (formula.curve, formula.divisor, formula.scale) == (Curve.SHARE, 1, 1)
    whole = formula.rounding or (adds_gaps and (points.places == np.rint(points.places)).all())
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
    return Scale(
        sign=sign,
        shift=facts.low,
        unit=unit,
        offset=facts.low,
        base=0.0,
        exact=exact,
        largest=largest,
        highest=highest,
        ideal=ideal,
    )


def _unit(points: Geometry, widest: float) -> float:
    """A power of two whose inverse is a float, and that no gain underflows by."""
    unit = max(power_of_two(widest * points.n, widest), 2.0**-1000)
    if unit <= 1:
        return unit
    gaps = np.diff(np.sort(points.places, axis=0), axis=0)
    finest = gaps.min(where=gaps > 0, initial=1.0) * min(points.formula.scale, 1)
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
