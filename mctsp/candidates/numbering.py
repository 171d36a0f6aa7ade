"""Renumbers points, so that neighbours in a weighted sum are near in memory and in a k-d tree."""

from typing import NamedTuple

import numpy as np

from mctsp.candidates.kd_order import leaf_order
from mctsp.core.arrays import Floats, Vertices
from mctsp.core.control import Control
from mctsp.graph.graph import Graph
from mctsp.graph.metric import Curve, PointSet
from mctsp.graph.rules import Rules


class Numbering(NamedTuple):
    """A renumbered graph, and the maps between its numbers and those of the original."""

    graph: Graph
    old: Vertices  # old[v] is the original number of this graph's vertex v.
    new: Vertices  # The inverse of `old`.


def renumbered(graph: Graph, direction: Floats, control: Control) -> Numbering:
    """The graph with its points in k-d order. A hub stays last, and matrices stay as they are."""
    old = np.arange(graph.n, dtype=np.int32)
    points = graph.points
    if points is None:
        return Numbering(graph, old, old)
    count = len(points.coords)
    old[:count] = leaf_order(points.coords, _stretch(graph, points, direction), control)
    new = np.empty_like(old)
    new[old] = np.arange(graph.n, dtype=np.int32)
    first, second = (-1 if end < 0 else int(new[end]) for end in points.closing)
    points = points._replace(coords=points.coords.take(old[:count], 0), closing=(first, second))
    rules = _renumbered_rules(graph.rules, old, new)
    return Numbering(Graph(points, directed=False, scales=graph.scales, rules=rules), old, new)


def subgraph(graph: Graph, vertices: Vertices) -> Graph:
    """The graph of these points alone, without any rules."""
    assert graph.points is not None
    points = PointSet(graph.points.coords[vertices], graph.points.metrics)
    return Graph(points, directed=False, scales=graph.scales)


def _renumbered_rules(rules: Rules, old: Vertices, new: Vertices) -> Rules:
    rules = rules._replace(judge=None)  # A judge only knows the old numbers.
    if rules.required is None:
        return rules
    links = rules.required[old]
    return rules._replace(required=np.where(links < 0, links, new[links]))


def _stretch(graph: Graph, points: PointSet, direction: Floats) -> Floats:
    """For each column of coordinates, about how much a unit along it adds to the weighted sum."""
    stretch: list[float] = []
    for metric, scale, share in zip(points.metrics, graph.scales, direction.tolist(), strict=True):
        divisor = metric.divisor**0.5 if metric.curve == Curve.ROOT else metric.divisor
        slope = share / scale.unit * metric.scale / divisor
        stretch += [slope] * metric.axes
        # Any further columns are a latitude and a longitude, which only repeat the axes.
        stretch += [0] * (metric.columns - metric.axes)
    return np.array(stretch)
