"""Small graphs for the search kernels, and judges in plain Python that share no code with them."""

import itertools

import numpy as np
import pytest

from mctsp.core.control import Control
from mctsp.core.meter import UNLIMITED
from mctsp.model.constraints import Constraints
from mctsp.model.instance import Instance
from mctsp.pareto.archive import Archive
from mctsp.search.guide import Guide
from mctsp.search.lin_kernighan import LinKernighan

both_kinds = pytest.mark.parametrize("directed", [False, True], ids=["undirected", "directed"])

# Paths of edges that no search would choose for their weights.
REQUIRED = [(0, 1), (1, 2), (5, 9), (12, 7)]
USUAL = 100  # the weight of the first tour's edges, in a planted landscape


def vertices(tour):
    return np.array(tour, dtype=np.int32)


def arcs(tour):
    tour = [int(v) for v in tour]
    return list(zip(tour, tour[1:] + tour[:1], strict=True))


def reaches(value, other):
    return all(a >= b for a, b in zip(value, other, strict=True))


class Landscape:
    """Minimised weights. Values are in the graph's gains, so that higher is better."""

    def __init__(self, weights, directed, required=()):
        self.k, self.n, _ = weights.shape
        self.directed = directed
        self.required = required
        constraints = Constraints(required=vertices(required)) if required else None
        instance = Instance(weights, [-1] * self.k, directed=directed, constraints=constraints)
        self.graph = instance.graph()
        self.gains = self.graph.matrices.tolist()

    def guide(self, width=8, direction=None):
        if direction is None:
            direction = np.full(self.k, 1 / self.k)
        sums = np.tensordot(direction, self.gains, 1)
        np.fill_diagonal(sums, -np.inf)
        neighbours = np.argsort(-sums, kind="stable")[:, : min(width, self.n - 1)]
        return Guide(np.array(direction, float), np.zeros(self.n), vertices(neighbours))

    def value(self, tour):
        return [sum(gains[u][v] for u, v in arcs(tour)) for gains in self.gains]

    def total(self, tour):
        return sum(self.value(tour))

    def edge(self, u, v):
        return (u, v) if self.directed else (min(u, v), max(u, v))

    def edges(self, tour):
        return frozenset(self.edge(u, v) for u, v in arcs(tour))

    def is_tour(self, tour):
        """Whether it visits each vertex once, and has the required edges."""
        required = {self.edge(u, v) for u, v in self.required}
        return sorted(tour) == list(range(self.n)) and required <= self.edges(tour)

    def archive(self, *tours):
        archive = Archive(self.graph)
        for tour in tours:
            archive.add(vertices(tour))
        return archive

    def edges_in(self, archive):
        return {self.edges(tour) for tour in tours_in(archive)}

    def three_opt_neighbours(self, tour):
        """All tours that differ in two or three edges, and reverse nothing if directed."""
        tour = [int(v) for v in tour]
        for i, j, end in itertools.combinations(range(1, self.n + 1), 3):
            rest, first, second = tour[end:] + tour[:i], tour[i:j], tour[j:end]
            yield rest + second + first
            if not self.directed:
                for one, other in itertools.product((first, first[::-1]), (second, second[::-1])):
                    yield rest + one + other
                    yield rest + other + one

    def local_optima(self, count, direction=None, seed=0):
        search = LinKernighan(self.graph, seed, Control())
        guide = self.guide(direction=direction)
        tours = []
        for _ in range(count):
            search.start_anywhere(*guide)
            finish(search)
            tours.append(search.tour)
        return tours

    def rough_front(self):
        """An archive of local optima of a few sums of two objectives."""
        shares = np.linspace(0.2, 0.8, 7)
        return self.archive(*(self.local_optima(1, [share, 1 - share])[0] for share in shares))

    def check_additions(self, known, found):
        """There are some, and each is a tour of the stored value that no other tour reaches."""
        tours = tours_in(found)
        assert tours
        values = [self.value(tour) for tour in tours]
        known_values = [self.value(tour) for tour in tours_in(known)]
        assert all(self.is_tour(tour) for tour in tours)
        assert np.allclose(found.values(found.slots()), values, rtol=1e-12, atol=0)
        for i, value in enumerate(values):
            others = known_values + values[:i] + values[i + 1 :]
            assert not any(reaches(other, value) for other in others)


def scattered(n, k, directed, seed=0, required=(), floats=False):
    """Distances between random points, which are others in each objective."""
    rng = np.random.default_rng(seed)
    points = rng.random((k, n, 2))
    weights = 10**5 * np.linalg.norm(points[:, :, None] - points[:, None], axis=3)
    if directed:
        weights += 3 * 10**4 * rng.random((k, n, n))
    return Landscape(weights if floats else weights.astype(np.int64), directed, required)


def planted(n, directed, *others):
    """Two objectives in which the tour 0, 1, 2, ... has USUAL edges, and most weigh far more.

    Each of `others` is a tour, and the two weights of those of its edges that are new.
    """
    weights = np.random.default_rng(n).integers(2000, 3000, (2, n, n))
    if not directed:
        weights = np.minimum(weights, weights.transpose(0, 2, 1))
    for tour, pair in [*others, (range(n), (USUAL, USUAL))]:
        for u, v in arcs(tour):
            weights[:, u, v] = pair
            if not directed:
                weights[:, v, u] = pair
    return Landscape(weights, directed)


def with_swaps(n, swaps):
    """The tour 0, 1, 2, ... with some of its independent segment swaps, numbered from 0, made."""
    tour = list(range(n))
    for swap in swaps:
        at = 8 * swap + 1
        tour[at : at + 6] = tour[at + 3 : at + 6] + tour[at : at + 3]
    return tour


def with_segments(n, order, cuts=None):
    """The tour 0, 1, 2, ... cut into segments, by default equal ones, and put in another order."""
    segments = np.array_split(np.arange(n), len(order) if cuts is None else cuts)
    return np.concatenate([segments[i] for i in order]).tolist()


def trading(directed, trades):
    """A planted landscape in which each swap makes the first objective better and the second worse.

    A trade says by how much, for each of the swap's three new edges.
    """
    n = 8 * len(trades) + 2
    swaps = [
        (with_swaps(n, [swap]), (USUAL - better, USUAL + worse))
        for swap, (better, worse) in enumerate(trades)
    ]
    return planted(n, directed, *swaps)


def tours_in(archive):
    return archive.solutions_at(archive.slots()).tolist()


def finish(kernel):
    assert kernel.advance(UNLIMITED)


def check_slicing(begin):
    """Checks that slices change neither the result nor the work, and that none overshoots much.

    `begin(control)` returns a kernel that is ready to advance, and a function for its result. It
    also checks that a stopped run leaves most of its work undone.
    """
    kernel, result = begin(Control())
    work_before = kernel.work
    finish(kernel)
    whole_work = kernel.work
    whole_result = result()
    most_overshoot = (whole_work - work_before) / 20

    for slice_work in (1, 777, (whole_work - work_before) // 3):
        kernel, result = begin(Control())
        is_done = False
        while not is_done:
            until = kernel.work + slice_work
            is_done = kernel.advance(until)
            assert kernel.work - until <= most_overshoot
            assert is_done or kernel.work >= until
        assert kernel.work == whole_work
        assert result() == whole_result

    control = Control()
    kernel, _ = begin(control)
    control.stop()
    finish(kernel)
    assert kernel.work - work_before <= (whole_work - work_before) / 5
