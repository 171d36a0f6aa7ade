"""Weighted sums for tests that call their bounds and first tours directly."""

import numpy as np
import oracle
from oracle.brute import permutations

import mctsp
from mctsp.core.meter import UNLIMITED, Meter
from mctsp.graph.graph import Graph, WeightedSum
from mctsp.graph.rules import Rules, forbidden_mask, required_arcs, required_links
from mctsp.model.constraints import Constraints
from mctsp.model.instance import Instance
from mctsp.model.point_instance import Geometries, PointInstance
from mctsp.model.route import Route


def matrix_sum(kind, n, signs, directed, rng, required=(), forbidden=()):
    """A random sum of objectives of one of the oracle's kinds, with these pairs as rules."""
    weights = oracle.instance(kind, n, len(signs), directed, rng)
    graph = Instance(weights, signs, directed=directed).graph()
    bits = None
    if forbidden:
        mask = np.zeros((n, n), bool)
        mask[tuple(np.transpose(forbidden))] = True
        bits = np.packbits(mask if directed else mask | mask.T, axis=1, bitorder="little")
    links = required_links(np.array(required, np.int32), n, directed)
    return _random_sum(Graph(graph.matrices, directed, graph.scales, Rules(bits, links)), rng)


def point_sum(geometries, signs, rng, **route):
    n = len(geometries[0].coords)
    instance = PointInstance(Geometries(geometries), signs, Route(n, False, **route), Constraints())
    return _random_sum(instance.graph(), rng)


def euclidean(coords):
    return mctsp.Problem(mctsp.Points(coords))._sources[0]


def _random_sum(graph, rng):
    sizes = [scale.largest or 1 for scale in graph.scales]
    return WeightedSum(graph, (0.1 + rng.random(graph.k)) / sizes)


def gains_of(total):
    n = total.graph.n
    pairs = np.ascontiguousarray(np.indices((n, n), np.int32).reshape(2, -1).T)
    return total.of_edges(pairs).reshape(n, n)


def best_tour(total):
    """The best of all tours that keep the rules on edges, and its sum."""
    graph = total.graph
    rest = permutations(graph.n - 1).astype(np.int32) + 1
    tours = np.hstack([np.zeros((len(rest), 1), np.int32), rest])
    heads = np.roll(tours, -1, axis=1)
    sums = gains_of(total)[tours, heads].sum(axis=1)
    if graph.rules.forbidden is not None:
        sums[forbidden_mask(graph.rules.forbidden)[tours, heads].any(axis=1)] = -np.inf
    if graph.rules.required is not None:
        for u, v in required_arcs(graph.rules.required, graph.directed):
            has_edge = (tours == u) & (heads == v)
            if not graph.directed:
                has_edge |= (tours == v) & (heads == u)
            sums[~has_edge.any(axis=1)] = -np.inf
    assert sums.max() > -np.inf
    return tours[sums.argmax()], sums.max()


def is_valid_tour(total, tour):
    return sorted(tour) == list(range(total.graph.n)) and total.graph.keeps_rules(tour)


def in_slices(start, work=UNLIMITED):
    """Runs `start(meter)` in slices of so much work. Returns its result, work and pauses."""
    meter = Meter()
    steps = start(meter)
    for pauses in range(10**5):
        meter.begin_slice(work)
        try:
            next(steps)
        except StopIteration as end:
            return end.value, meter.work, pauses
    raise AssertionError("it does not end")
