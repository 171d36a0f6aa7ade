"""Turns points that are too many for matrices into a graph. Nothing here looks at every pair."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from mctsp.core.tuning import Tuning
from mctsp.graph.distances import across
from mctsp.graph.graph import Graph
from mctsp.graph.kind import Kind
from mctsp.graph.metric import Curve, PointSet, Rounding
from mctsp.graph.scale import FEW_ROUNDINGS, Scale
from mctsp.inputs.alignment import common_dtype
from mctsp.inputs.entries import check_size_of
from mctsp.inputs.geometry import Geometry
from mctsp.inputs.objectives import Definitions
from mctsp.inputs.weights import Source
from mctsp.model.constraints import Constraints
from mctsp.model.instance import Instance
from mctsp.model.objectives.valuation import Valuation
from mctsp.model.objectives.worst import WorstEdge
from mctsp.model.route import NO_EDGE, Route
from mctsp.model.scaling import greatest_divisor, power_of_two
from mctsp.model.survey import EXACT_IN_FLOAT64, Survey

_MOST_DEGREES = 720  # far beyond, TSPLIB's formula strays from the sphere that bounds it

_LEAST_UNIT = 2.0**-1000  # its inverse is still a float
_LEAST_GAIN_EXPONENT = -990  # of two; a smaller gain would be close to underflow

# The search for a good edge looks at some rows: as many as take milliseconds, within these bounds.
_SAMPLED_COORDINATES = 10**7
_LEAST_SAMPLED_ROWS = 2
_MOST_SAMPLED_ROWS = 64
_ROW_STRIDE = 7919  # a prime, which scatters the rows


class Geometries(tuple[Geometry, ...]):
    """Stands for weights of shape (k, n, n) where only single edges are looked up."""

    @property
    def dtype(self) -> np.dtype[Any]:
        return common_dtype(self)


def without_matrices(
    sources: Sequence[Source],
    signs: Sequence[int],
    constraints: Constraints,
    directed: bool | None,
    tuning: Tuning,
    worst: Sequence[int] = (),
    path: bool = False,
) -> Geometries | None:
    """The objectives, if they are to stay points. Refuses matrices that would be too large.

    `worst` lists the objectives that are a worst edge.
    """
    geometries = Geometries(source for source in sources if isinstance(source, Geometry))
    if not geometries or constraints.order is not None or constraints.optional is not None:
        return None
    n = len(geometries[0])
    if not _are_quicker_as_points(geometries, signs, tuning):
        return None
    need = _need_for_matrices(geometries, len(sources), constraints, directed)
    if need is None and worst:
        need = _need_of_worst_edges(geometries, signs, worst, path)
    if need is None:
        return geometries
    check_size_of(len(sources), n, need)
    return None


def _need_for_matrices(
    geometries: Geometries, k: int, constraints: Constraints, directed: bool | None
) -> str | None:
    """Why the k objectives cannot stay points, in the words of an error. None if they can."""
    if len(geometries) < k:
        return "points beside a matrix become matrices"
    if any(points.metric == "circular" for points in geometries):
        return "circular distances need matrices"
    if constraints.forbidden is not None:
        return "forbidden edges need matrices"
    if directed and constraints.required is not None:
        return "edges that are required one way need matrices"
    if geometries.dtype.kind != "f" and not all(map(_is_exact, geometries)):
        return "whole distances whose sums may pass 2**53 need matrices"
    if any(points.on_globe and abs(points.coords).max() > _MOST_DEGREES for points in geometries):
        return "places far off the globe need matrices"
    return None


def _need_of_worst_edges(
    geometries: Geometries, signs: Sequence[int], worst: Sequence[int], path: bool
) -> str | None:
    """Between points, a threshold can only be set on one of the distances that are added up."""
    if len(worst) > 1:
        return "several worst edges need matrices"
    (i,) = worst
    if path and signs[i] > 0:
        return "the shortest edge of a path needs a matrix"
    sums = [j for j in range(len(geometries)) if j != i]
    if sums and not any(geometries[j] is geometries[i] and signs[j] == signs[i] for j in sums):
        return "a worst edge needs a matrix unless it names a sum of the same sense"
    return None


def _are_quicker_as_points(geometries: Geometries, signs: Sequence[int], tuning: Tuning) -> bool:
    n = len(geometries[0])
    if n > tuning.most_points_as_matrix:
        return True
    if n <= tuning.most_points_as_matrix_in_few_axes:
        return False
    return _have_few_axes(geometries, signs, tuning)


def _have_few_axes(geometries: Geometries, signs: Sequence[int], tuning: Tuning) -> bool:
    """Whether the methods for points are at their best.

    Short tours use one k-d tree over all axes, and long ones a centre for each objective.
    """
    if any(points.metric == "circular" or not points.formula.is_norm for points in geometries):
        return False
    axes = [points.formula.axes for points in geometries]
    if all(sign > 0 for sign in signs):
        return max(axes) <= tuning.few_axes_per_objective
    if all(sign < 0 for sign in signs):
        return sum(axes) <= tuning.few_axes_in_all
    return False


class PointInstance(Instance):
    """An instance whose weights are computed from points whenever they are needed.

    Its gains are not shifted, and its surveys hold only bounds on the weights.
    """

    def __init__(
        self,
        points: Geometries,
        signs: Sequence[int],
        route: Route,
        constraints: Constraints,
        definitions: Definitions = (),
    ) -> None:
        self._geometries = points
        self._good_weights = tuple(map(_good_weight, points, signs))
        dtype = np.float64 if points.dtype.kind == "f" else np.int64
        surveys = [_survey(geometry, dtype) for geometry in points]
        scales = [
            _scale(geometry, survey, sign, good_weight, route)
            for geometry, survey, sign, good_weight in zip(
                points, surveys, signs, self._good_weights, strict=True
            )
        ]
        others = {}
        for i, definition in enumerate(definitions):
            if definition is not None:
                scales[i] = _as_worst(scales[i], route)
                others[i] = WorstEdge(points[i], surveys[i], scales[i], route)
        valuation = Valuation(points, route, others)
        self._set_up(valuation, constraints.for_weights(None, symmetric=True), surveys, scales)

    @property
    def best_weights(self) -> tuple[float, ...]:
        return self._good_weights

    def split_gains(self) -> None:
        return None

    def graph(self) -> Graph:
        point_set = PointSet(
            coords=np.hstack([points.places for points in self._geometries]),
            metrics=tuple(points.formula for points in self._geometries),
            hub=self.route.has_hub,
            # All edges of the hub have gain 0 anyway.
            closing=NO_EDGE if self.route.has_hub else self.route.closing_edge,
        )
        return Graph(point_set, False, self.scales, self._rules())

    def graph_ratio(self, ratio: float) -> float:
        return ratio


def _diameter(points: Geometry) -> float:
    """The diameter of the points' bounding box, which no weight exceeds."""
    return across(points.formula, *points.box)


def _is_exact(points: Geometry) -> bool:
    """Whether the weights are whole, and floats hold their sums."""
    return _has_whole_weights(points) and _diameter(points) * points.n < EXACT_IN_FLOAT64


def _has_whole_weights(points: Geometry) -> bool:
    formula = points.formula
    if formula.rounding != Rounding.NONE:
        return True
    keeps_integers = formula.curve == Curve.SHARE and formula.divisor == 1 and formula.scale == 1
    return keeps_integers and bool((points.places == np.rint(points.places)).all())


def _survey(points: Geometry, dtype: type) -> Survey:
    lows = np.broadcast_to(dtype(0), points.n)
    highs = np.broadcast_to(dtype(_diameter(points)), points.n)
    unit = 1 if _is_exact(points) else None
    return Survey(lows[0].item(), highs[0].item(), lows, highs, unit)


def _scale(points: Geometry, survey: Survey, sign: int, good_weight: float, route: Route) -> Scale:
    exact = survey.unit is not None
    unit = 1 if exact else _unit(points, survey.high)
    largest = survey.high / unit
    highest = 0.0
    if sign > 0:
        highest = largest * route.edges
        if not exact:
            highest *= 1 + FEW_ROUNDINGS
    return Scale(
        sign=sign,
        shift=survey.low,
        unit=unit,
        offset=survey.low,
        base=0.0,
        exact=exact,
        largest=largest,
        highest=highest,
        ideal=sign * good_weight / unit * route.edges,
    )


def _as_worst(scale: Scale, route: Route) -> Scale:
    """The scale of the worst edge, given that of the sum."""
    highest = scale.largest if scale.sign > 0 else 0.0
    return scale._replace(highest=highest, ideal=scale.ideal / route.edges, kind=Kind.WORST)


def _unit(points: Geometry, diameter: float) -> float:
    """A power of two that suits the size of a long tour, and by which no gain underflows."""
    unit = max(power_of_two(diameter * points.n, diameter), _LEAST_UNIT)
    if unit <= 1:
        return unit
    gaps = np.diff(np.sort(points.places, axis=0), axis=0)
    finest = gaps.min(where=gaps > 0, initial=1.0) * min(points.formula.scale, 1)
    return min(unit, greatest_divisor(finest, _LEAST_GAIN_EXPONENT))


def _good_weight(points: Geometry, sign: int) -> float:
    """The best weight in a sample of rows.

    It takes the place of the very best. If it is worse, that only makes a front's steps finer.
    """
    affordable_rows = max(_SAMPLED_COORDINATES // points.places.size, _LEAST_SAMPLED_ROWS)
    row_count = min(affordable_rows, points.n, _MOST_SAMPLED_ROWS)
    best = -math.inf
    row = 0
    for count in range(1, row_count + 1):
        gains = sign * points.block(slice(row, row + 1))[0].astype(float)
        gains[row] = -math.inf
        best = max(best, float(gains.max()))
        # The far end of a long edge tends to have longer ones, so every other row is such an end.
        follows_edge = sign > 0 and count % 2 == 1
        row = int(gains.argmax()) if follows_edge else count * _ROW_STRIDE % points.n
    return sign * best
