"""Long tours, after Fekete, Meijer, Rohe and Tietze: an edge is no longer than the way through a
centre, and about as long if its ends lie opposite each other."""

import math

import numpy as np

from mctsp.candidates.boxes import paired_order
from mctsp.core.arrays import Floats, Vertices
from mctsp.core.constants import LEAST_DIVISOR, TINIEST
from mctsp.core.control import Control
from mctsp.graph.distances import between
from mctsp.graph.graph import Graph, WeightedSum
from mctsp.graph.metric import Join, Metric, Rounding

_SAMPLE = 100_000  # coordinates that a centre is fitted to; its error then costs under 0.01%
_FITTING_ITERATIONS = 16  # of Weiszfeld's iteration
_ROUNDED_UP = {Rounding.NONE: 0.0, Rounding.NEAREST: 0.5, Rounding.UP: 1.0}
_UNDERFLOW = 1e-161  # the most that a gap whose square underflows adds to a distance, thrice over


class Centres:
    """Holds a centre for each maximised objective whose weights are a norm between points."""

    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._radii = np.zeros((graph.k, graph.n))  # in gains
        self._centres: dict[int, Floats] = {}
        if graph.points is None:
            return
        for i, metric in enumerate(graph.points.metrics):
            if metric.is_norm and graph.scales[i].sign > 0:
                coords = np.ascontiguousarray(graph.points.part(i))
                self._centres[i] = centre = _centre(coords, metric)
                radii = between(metric._replace(rounding=Rounding.NONE), centre[None], coords)[0]
                self._radii[i, : len(coords)] = radii / graph.scales[i].unit

    def potentials(self, direction: Floats) -> Floats:
        potentials: Floats = (direction[:, None] * self._radii).sum(axis=0)
        return potentials

    def cover(self, direction: Floats) -> bool:
        """Whether `bound` and `star_tour` serve this sum."""
        return all(i in self._centres for i in np.flatnonzero(direction))

    def bound(self, direction: Floats) -> float:
        """No tour's weighted sum is higher, by the triangle inequality."""
        graph, total = self._graph, 0.0
        assert graph.points is not None
        for i in np.flatnonzero(direction):
            metric = graph.points.metrics[i]
            extra = _ROUNDED_UP[metric.rounding] + _UNDERFLOW * metric.axes * metric.scale
            reach = 2 * float(self._radii[i].sum()) + graph.n * extra / graph.scales[i].unit
            total += direction[i] * (reach + 2 * graph.n * TINIEST) * (1 + metric.axes * 2.0**-50)
        return total * (1 + 2 * graph.rounding) + graph.k * TINIEST

    def star_tour(self, total: WeightedSum, control: Control) -> Vertices:
        """A tour to and fro between points that lie opposite each other. It obeys no rules."""
        graph, direction = self._graph, total.direction
        assert graph.points is not None
        used: list[int] = np.flatnonzero(direction).tolist()
        rays = []
        shares = direction * self._radii.sum(axis=1)
        for i in used:
            ray = graph.points.part(i) - self._centres[i]
            ray /= np.maximum(abs(ray).max(axis=1, keepdims=True), LEAST_DIVISOR)
            lengths = np.sqrt(np.maximum((ray * ray).sum(axis=1, keepdims=True), 1))
            rays.append(ray * (math.sqrt(shares[i] / (shares.max() or 1)) / lengths))
        joint = np.hstack(rays)
        ranked = np.argsort(joint[:, abs(joint).sum(axis=0).argmax()], kind="stable")
        half = len(ranked) // 2
        sides = np.concatenate([ranked[:half], ranked[-half:]])
        folded = joint[sides]
        folded[half:] *= -1
        zigzag = sides[paired_order(folded, control).T.ravel()]
        rest = [ranked[half:-half], np.arange(len(ranked), graph.n)]
        return np.concatenate([zigzag, *rest]).astype(np.int32)


def _centre(coords: Floats, metric: Metric) -> Floats:
    """Approaches the place with the least sum of distances. Any other gives a true bound too."""
    sample = np.ascontiguousarray(coords[:: coords.size // _SAMPLE + 1])
    centre: Floats = np.median(sample, axis=0)
    plain = metric._replace(rounding=Rounding.NONE, scale=1)
    if metric.join != Join.SUM:
        for _ in range(_FITTING_ITERATIONS):
            radii = between(plain, centre[None], sample)[0]
            if not (nearest := radii.mean() * 1e-3) > 0:
                break
            pulls = nearest / np.maximum(radii, nearest)
            centre = centre + ((sample - centre) * pulls[:, None]).sum(axis=0) / pulls.sum()
    return centre
