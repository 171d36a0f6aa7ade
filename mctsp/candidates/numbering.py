"""Numbers points so that neighbours in a weighted sum are neighbours in memory, and in a tree."""

from typing import NamedTuple

import numpy as np

from mctsp.candidates.boxes import leaf_order
from mctsp.core.arrays import Floats, Vertices
from mctsp.core.control import Control
from mctsp.graph.graph import Graph
from mctsp.graph.metric import Curve, PointSet


class Numbering(NamedTuple):
    graph: Graph
    old: Vertices  # each vertex's number in the graph that it came from
    new: Vertices  # the reverse


def renumbered(graph: Graph, direction: Floats, control: Control) -> Numbering:
    """The same graph. A matrix keeps its numbers, and a hub stays last."""
    old = np.arange(graph.n, dtype=np.int32)
    if (points := graph.points) is None:
        return Numbering(graph, old, old)
    new, count = old.copy(), len(points.coords)
    old[:count] = leaf_order(points.coords, _stretch(graph, points, direction), control)
    new[old] = new.copy()
    first, second = (-1 if end < 0 else int(new[end]) for end in points.closing)
    points = points._replace(coords=points.coords.take(old[:count], 0), closing=(first, second))
    rules = graph.rules._replace(judge=None)  # it knows the old numbers only
    if rules.required is not None:
        links = rules.required[old]
        rules = rules._replace(required=np.where(links < 0, links, new[links]))
    return Numbering(Graph(points, False, graph.scales, rules), old, new)


def among(graph: Graph, vertices: Vertices) -> Graph:
    """Some of the points, under no rules."""
    assert graph.points is not None
    return Graph(PointSet(graph.points.coords[vertices], graph.points.metrics), False, graph.scales)


def _stretch(graph: Graph, points: PointSet, direction: Floats) -> Floats:
    """Estimates what a unit along each axis adds to the weighted sum."""
    stretch: list[float] = []
    for metric, scale, share in zip(points.metrics, graph.scales, direction.tolist(), strict=True):
        slope = share / scale.unit * metric.scale
        slope /= metric.divisor**0.5 if metric.curve == Curve.ROOT else metric.divisor
        stretch += [slope] * metric.axes + [0] * (metric.columns - metric.axes)
    return np.array(stretch)
