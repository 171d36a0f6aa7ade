"""One weighted sum through all stages: cover, decompose, join, improve, bound."""

from typing import NamedTuple

import numpy as np

from mctsp.bounds.dense_held_karp import DenseHeldKarp
from mctsp.core.arrays import Floats, Vertices
from mctsp.core.constants import TINIEST
from mctsp.core.control import Control
from mctsp.covers.relaxation import relax
from mctsp.decomposition.join import Fragments
from mctsp.graph.graph import Graph, WeightedSum
from mctsp.pareto.archive import Archive
from mctsp.plan.tuning import TUNING
from mctsp.proof.log import Potentials
from mctsp.search.lin_kernighan import LinKernighan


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


class SolvedSum(NamedTuple):
    """A solved weighted sum. Its duals and candidate edges serve all directions near it."""

    direction: Floats
    bound: float  # no tour's weighted sum is higher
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
    solved: SolvedSum | None = None
    reason: Potentials | None = None  # for the solved sum's bound


class DenseSums:
    """Reads `known` and changes nothing shared, so that several sums can run at once."""

    def __init__(self, graph: Graph, known: Archive, control: Control) -> None:
        self._graph, self._known, self._control = graph, known, control
        self._signs = np.array([scale.sign for scale in graph.scales])
        self._highests = np.array([scale.highest for scale in graph.scales])
        self._bases = np.array([scale.base for scale in graph.scales])
        self._balanced = (
            self._signs.min() > 0 and graph.rules.required is None and graph.rules.forbidden is None
        )

    def solve(
        self, direction: Floats, near: SolvedSum | None, precision: Precision, seed: int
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
        bound, potentials, neighbours = relaxed.bound, relaxed.potentials, relaxed.neighbours
        bound, proving = min(bound, self._trivial_bound(direction)), potentials
        work = (relaxed.scans + 4 * graph.n) * (graph.n * (graph.k + 3) // 4 + 40)

        fragments = Fragments(total, relaxed.links)
        if self._balanced:
            fragments.open_balanced(TUNING.decomposition_steps)
        lin_kernighan = LinKernighan(graph, seed, control)
        lin_kernighan.start(direction, potentials, neighbours, fragments.join(potentials, control))
        rival = self._known.best(direction)
        if (
            rival is not None
            and (direction * graph.tour_value(rival)).sum() > lin_kernighan.weighted_sum()
        ):
            lin_kernighan.start(direction, potentials, neighbours, rival)

        measures = graph.tour_value(lin_kernighan.tour) * self._signs + self._bases
        sizes = np.minimum(measures, precision.spans)
        size = float((direction * sizes).sum())
        enough = size * precision.share * TUNING.sum_accuracy
        lin_kernighan.iterate(graph.n // 8, bound - enough)
        gap = bound - lin_kernighan.weighted_sum()
        trees_help = near is None or near.trees_help or gap > 3 * size * near.gap
        if trees_help and gap > 2 * enough:
            trees, steps = DenseHeldKarp(total, control), min(TUNING.ascent_steps, 3 * graph.n)
            by_trees = trees.ascend(potentials, neighbours, lin_kernighan.tour, steps, enough)
            trees_help = bound - by_trees > gap / 5
            if by_trees < bound:
                bound, proving = by_trees, trees.proving
            if trees_help and (nearest := trees.alpha_nearest(neighbours.shape[1])):
                potentials, neighbours = nearest
                lin_kernighan.start(direction, potentials, neighbours, lin_kernighan.tour)
            work += trees.work
        lin_kernighan.iterate(
            graph.n * (20 if graph.k == 1 and precision.final else 1) // 2, bound - enough
        )

        found.add(lin_kernighan.tour)
        gap = (bound - lin_kernighan.weighted_sum()) / size if size > 0 else 0.0
        value = graph.tour_value(lin_kernighan.tour)
        solved = SolvedSum(
            direction,
            bound,
            lin_kernighan.tour,
            value,
            gap,
            sizes,
            relaxed.prices,
            potentials,
            neighbours,
            trees_help,
        )
        return Outcome(found, work + lin_kernighan.work, solved, Potentials(proving, graph.n - 1))

    def _trivial_bound(self, direction: Floats) -> float:
        """Where weights tie, the best edges of all vertices often make a tour."""
        terms = direction * self._highests
        return float(terms.sum() + self._graph.rounding * abs(terms).sum() + len(terms) * TINIEST)
