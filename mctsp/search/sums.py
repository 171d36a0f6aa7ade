"""One weighted sum through all stages: cover, decompose, join, improve, bound."""

from typing import NamedTuple

import numpy as np

from mctsp.bounds.held_karp import HeldKarp
from mctsp.core.arrays import Floats, Vertices
from mctsp.core.control import Control
from mctsp.core.graph import Graph, WeightedSum
from mctsp.covers.relaxation import relax
from mctsp.decomposition.join import Fragments
from mctsp.pareto.archive import Archive
from mctsp.proof.dossier import Potentials
from mctsp.search.improve import Improver
from mctsp.search.tuning import TUNING


class Guide(NamedTuple):
    """What a local search needs: a weighted sum, potentials, and each vertex's candidate edges."""

    direction: Floats
    potentials: Floats
    neighbours: Vertices


class Precision(NamedTuple):
    """A value may fall short by this share of its measure, and of `spans`."""

    share: float
    spans: Floats
    final: bool = False  # whether nothing better will search this sum


class Anchor(NamedTuple):
    """A solved weighted sum. Its duals and candidate edges serve all directions near it."""

    direction: Floats
    limit: float  # no tour's weighted sum is higher
    tour: Vertices  # the best that was found
    value: Floats
    gap: float  # between the two, as a share of the weighted sum of the sizes
    sizes: Floats
    prices: Floats
    potentials: Floats
    neighbours: Vertices
    trees_help: bool  # whether Held-Karp bounds are worth trying nearby

    @property
    def guide(self) -> Guide:
        return Guide(self.direction, self.potentials, self.neighbours)


class Outcome(NamedTuple):
    """What a task returns. `work` is counted, not timed; a unit is roughly a nanosecond."""

    found: Archive
    work: int
    anchor: Anchor | None = None
    reason: Potentials | None = None  # for the anchor's limit


class SumSolver:
    """Reads `known` and changes nothing shared, so that several sums can run at once."""

    def __init__(self, graph: Graph, known: Archive, control: Control) -> None:
        self._graph, self._known, self._control = graph, known, control
        self._signs = np.array([scale.sign for scale in graph.scales])
        self._highests = np.array([scale.highest for scale in graph.scales])
        self._bases = np.array([scale.base for scale in graph.scales])
        self._balanced = (
            self._signs.min() > 0 and graph.rules.partners is None and graph.rules.barred is None
        )

    def solve(
        self, direction: Floats, near: Anchor | None, precision: Precision, seed: int
    ) -> Outcome:
        graph, control = self._graph, self._control
        found = Archive(graph)
        total = WeightedSum(graph, direction)
        # Directions are scaled to make a typical value 1, so prices carry over as they are.
        relaxed = relax(
            total, near.prices if near else None, control, accuracy=precision.share / 20
        )
        if relaxed is None:
            return Outcome(found, 0)
        limit, potentials, neighbours = relaxed.limit, relaxed.potentials, relaxed.neighbours
        limit, proving = min(limit, self._trivial_limit(direction)), potentials
        work = (relaxed.scans + 4 * graph.n) * (graph.n * (graph.k + 3) // 4 + 40)

        fragments = Fragments(total, relaxed.links)
        if self._balanced:
            fragments.open_balanced(TUNING.decomposition_steps)
        improver = Improver(graph, seed, control)
        improver.start(direction, potentials, neighbours, fragments.join(potentials, control))
        rival = self._known.best(direction)
        if (
            rival is not None
            and (direction * graph.tour_value(rival)).sum() > improver.weighted_sum()
        ):
            improver.start(direction, potentials, neighbours, rival)

        measures = graph.tour_value(improver.tour) * self._signs + self._bases
        sizes = np.minimum(measures, precision.spans)
        size = float((direction * sizes).sum())
        enough = size * precision.share * TUNING.sum_accuracy
        improver.iterate(graph.n // 8, limit - enough)
        gap = limit - improver.weighted_sum()
        trees_help = near is None or near.trees_help or gap > 3 * size * near.gap
        if trees_help and gap > 2 * enough:
            trees, steps = HeldKarp(total, control), min(TUNING.ascent_steps, 3 * graph.n)
            bound = trees.ascend(potentials, neighbours, improver.tour, steps, enough)
            trees_help = limit - bound > gap / 5
            if bound < limit:
                limit, proving = bound, trees.proving
            if trees_help and (nearest := trees.alpha_nearest(neighbours.shape[1])):
                potentials, neighbours = nearest
                improver.start(direction, potentials, neighbours, improver.tour)
            work += trees.work
        improver.iterate(
            graph.n * (20 if graph.k == 1 and precision.final else 1) // 2, limit - enough
        )

        found.add(improver.tour)
        gap = (limit - improver.weighted_sum()) / size if size > 0 else 0.0
        value = graph.tour_value(improver.tour)
        anchor = Anchor(
            direction,
            limit,
            improver.tour,
            value,
            gap,
            sizes,
            relaxed.prices,
            potentials,
            neighbours,
            trees_help,
        )
        return Outcome(found, work + improver.work, anchor, Potentials(proving, graph.n - 1))

    def _trivial_limit(self, direction: Floats) -> float:
        """Where weights tie, the best edges of all vertices often make a tour."""
        terms = direction * self._highests
        return float(terms.sum() + self._graph.rounding * abs(terms).sum() + len(terms) * 5e-324)
