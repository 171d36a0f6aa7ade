"""Bounds and tours for maximised distances, after Fekete, Meijer, Rohe and Tietze.

An edge is no longer than the way through a centre, and about as long if its ends lie on opposite
sides of that centre.
"""

import math

import numpy as np

from mctsp.candidates.kd_order import paired_order
from mctsp.core.arrays import Floats, Vertices
from mctsp.core.constants import LEAST_DIVISOR, TINIEST
from mctsp.core.control import Control
from mctsp.core.tuning import Tuning
from mctsp.graph.distances import between
from mctsp.graph.graph import Graph, WeightedSum
from mctsp.graph.metric import Join, Metric, Rounding

# A point pulls at the centre as if it were at least this share of the mean distance away.
_LEAST_RADIUS = 1e-3

# The most that rounding to a whole number adds to a distance.
_ROUNDED_UP = {Rounding.NONE: 0.0, Rounding.NEAREST: 0.5, Rounding.UP: 1.0}
# A difference whose square underflows changes a distance by at most a third of this. The triangle
# inequality has three distances.
_UNDERFLOW_PER_AXIS = 1e-161
_RELATIVE_ERROR_PER_AXIS = 2.0**-50


class Centres:
    """Holds a centre for each maximised objective whose weights are a norm between points."""

    def __init__(self, graph: Graph, tuning: Tuning) -> None:
        self._graph = graph
        self._centres: dict[int, Floats] = {}
        # Each vertex's distance from each objective's centre, in units of gain.
        self._radii = np.zeros((graph.k, graph.n))
        if graph.points is None:
            return
        for i, metric in enumerate(graph.points.metrics):
            if metric.is_norm and graph.scales[i].sign > 0:
                coords = np.ascontiguousarray(graph.points.part(i))
                centre = _geometric_median(coords, metric, tuning)
                unrounded = metric._replace(rounding=Rounding.NONE)
                radii = between(unrounded, centre[None], coords)[0]
                self._centres[i] = centre
                self._radii[i, : len(coords)] = radii / graph.scales[i].unit

    def potentials(self, direction: Floats) -> Floats:
        """Each vertex's weighted sum of distances from the centres."""
        potentials: Floats = (direction[:, None] * self._radii).sum(axis=0)
        return potentials

    def cover(self, direction: Floats) -> bool:
        """Whether all objectives of this sum have centres, as `bound` and `star_tour` need."""
        return all(i in self._centres for i in np.flatnonzero(direction))

    def bound(self, direction: Floats) -> float:
        """An upper bound on the weighted sum of every tour, by the triangle inequality."""
        graph = self._graph
        assert graph.points is not None
        total = 0.0
        for i in np.flatnonzero(direction):
            metric = graph.points.metrics[i]
            underflow = _UNDERFLOW_PER_AXIS * metric.axes * metric.scale
            excess_per_edge = _ROUNDED_UP[metric.rounding] + underflow
            through_centre = 2 * float(self._radii[i].sum())
            longest = through_centre + graph.n * excess_per_edge / graph.scales[i].unit
            longest += 2 * graph.n * TINIEST  # Each radius may have underflowed as a gain.
            total += direction[i] * longest * (1 + metric.axes * _RELATIVE_ERROR_PER_AXIS)
        return total * (1 + 2 * graph.rounding) + graph.k * TINIEST

    def star_tour(self, total: WeightedSum, control: Control) -> Vertices:
        """A tour that goes to and fro between opposite points. It ignores the graph's rules."""
        rays = self._rays(total.direction)
        widest_axis = abs(rays).sum(axis=0).argmax()
        ranked = np.argsort(rays[:, widest_axis], kind="stable")
        half = len(ranked) // 2
        both_sides = np.concatenate([ranked[:half], ranked[-half:]])
        # Once one side is mirrored in the centres, opposite points lie near each other.
        mirrored = rays[both_sides]
        mirrored[half:] *= -1
        pairs = paired_order(mirrored, control).T
        zigzag = both_sides[pairs.ravel()]
        unpaired = ranked[half:-half]
        hub = np.arange(len(ranked), self._graph.n)  # It is empty if the graph has none.
        return np.concatenate([zigzag, unpaired, hub]).astype(np.int32)

    def _rays(self, direction: Floats) -> Floats:
        """For each point, its directions from the centres of a sum's objectives, side by side.

        The squared length of each is in proportion to that objective's share of the bound.
        """
        points = self._graph.points
        assert points is not None
        shares = direction * self._radii.sum(axis=1)
        if shares.max() != 0:
            shares /= shares.max()
        rays = []
        for i in np.flatnonzero(direction).tolist():
            offsets = points.part(i) - self._centres[i]
            # With its largest coordinate at 1, an offset can be squared whatever its scale.
            offsets /= np.maximum(abs(offsets).max(axis=1, keepdims=True), LEAST_DIVISOR)
            squares = (offsets * offsets).sum(axis=1, keepdims=True)
            lengths = np.sqrt(np.maximum(squares, 1))
            rays.append(offsets * (math.sqrt(shares[i]) / lengths))
        return np.hstack(rays)


def _geometric_median(coords: Floats, metric: Metric, tuning: Tuning) -> Floats:
    """Roughly the place with the least sum of distances. Any other gives a true bound too."""
    step = coords.size // tuning.centre_sample_coordinates + 1
    sample = np.ascontiguousarray(coords[::step])
    centre: Floats = np.median(sample, axis=0)
    if metric.join == Join.SUM:  # The median of each axis is then the best place.
        return centre
    unscaled = metric._replace(rounding=Rounding.NONE, scale=1)
    for _ in range(tuning.centre_iterations):  # This is Weiszfeld's algorithm.
        radii = between(unscaled, centre[None], sample)[0]
        least_radius = radii.mean() * _LEAST_RADIUS
        if not least_radius > 0:
            break
        pulls = least_radius / np.maximum(radii, least_radius)
        centre = centre + ((sample - centre) * pulls[:, None]).sum(axis=0) / pulls.sum()
    return centre
