"""Refutes targets by a tree of regions, which keeps all its cuts from one goal to the next.

A target is refuted once the cuts of every leaf exclude it. Until then it is open in some leaves.
"""

import numpy as np

from mctsp.core.arrays import Array, Floats, Mask, Vertices
from mctsp.core.constants import BEYOND, LEAST_DIVISOR
from mctsp.core.padding import padded
from mctsp.exact.relaxation.reach import best_visits
from mctsp.graph.graph import Graph
from mctsp.proof.regions.attempt import Attempt, lengths_of
from mctsp.proof.regions.region import Region
from mctsp.proof.regions.splitting import set_beyond_reach
from mctsp.proof.state import ProofState

# Counted work.
_REGION_WORK = 10_000  # of holding some targets against a region's cuts,
_TARGET_WORK = 150  # and more for each of them
_SPLIT_WORK = 100_000


def has_regions(graph: Graph) -> bool:
    """Whether a graph has a length, and vertices that can be skipped for nothing."""
    optional = graph.rules.optional
    if optional is None or not lengths_of(graph).any():
        return False
    return not np.diagonal(graph.matrices, axis1=1, axis2=2)[:, optional].any()


class RegionTree:
    """`sizes` are those of a usual step in each objective. No certificate can follow its proofs.

    Attributes:
        suspects: The stops of a leaf that needs them all, and a target that they may well reach.
    """

    def __init__(self, proof: ProofState, sizes: Floats) -> None:
        graph = proof.graph
        self._proof = proof
        self._sizes = sizes
        self._gauge = proof.by_ratio.gauge
        self._root = Region.whole(graph, self._gauge)
        self._targets = np.empty((0, graph.k))
        self._open_rows: dict[Region, Array] = {}  # the targets of each leaf that has any
        self._open_counts = np.empty(0, dtype=np.int64)  # per target, of those leaves
        self._best_visits: dict[int, Floats] = {}
        self.suspects: list[tuple[Vertices, Floats]] = []
        self.work = 0

    @property
    def has_work(self) -> bool:
        return bool(self._open_rows)

    def aim_at(self, targets: Floats) -> None:
        """Replaces its targets by these, the most urgent first."""
        graph = self._proof.graph
        limits_length = (targets[:, lengths_of(graph)] > -np.inf).any(axis=1)
        if np.count_nonzero(self._root.is_needed) == 1:  # No cut holds for the origin alone.
            alone = graph.tour_value(padded([graph.rules.origin], graph.n))
            limits_length &= (targets > alone).any(axis=1)
        self._targets = targets[limits_length]
        self._open_rows = {}
        self._open_counts = np.zeros(len(self._targets), dtype=np.int64)
        self._hand_down(self._root, np.arange(len(self._targets)))

    def next_attempt(self, busy: list[Region], neighbours: Vertices) -> Attempt | None:
        """An attempt in a leaf with the most urgent target, other than the busy ones."""
        leaves = [leaf for leaf in self._open_rows if leaf not in busy]
        if not leaves:
            return None
        leaf = min(leaves, key=lambda leaf: self._open_rows[leaf][0])
        return Attempt(self._proof, leaf, self._hardest_target(leaf), neighbours, self._sizes)

    def book(self, attempt: Attempt) -> None:
        """Takes the results of an attempt that has ended, and refutes what they allow."""
        leaf = attempt.region
        if attempt.start is None:
            return
        for direction, bound in attempt.cuts:
            leaf.cuts.add(direction, bound)
        leaf.starts = [*leaf.starts, attempt.start][-self._proof.tuning.starts_per_region :]
        if attempt.far_set is not None:
            self._split(leaf, attempt.far_set, attempt.target)
        elif leaf.cuts.undecided(attempt.target[None])[0]:
            leaf.given_up.append(attempt.target)
            self.suspects.append((leaf.vertices, attempt.target))
        if leaf in self._open_rows:
            rows = self._open_rows.pop(leaf)
            self._open_counts[rows] -= 1
            self._hand_down(leaf, rows)

    def _split(self, leaf: Region, far_set: Mask, target: Floats) -> None:
        graph = self._proof.graph
        tuning = self._proof.tuning
        for objective in np.flatnonzero(lengths_of(graph)).tolist():
            if objective not in self._best_visits:
                self._best_visits[objective], work = best_visits(graph, objective)
                self.work += work
            beyond = set_beyond_reach(leaf, self._best_visits[objective], target[objective], tuning)
            if beyond is not None:
                far_set = beyond
        leaf.split(far_set, self._gauge)
        leaf.stalled_at = target
        self.work += _SPLIT_WORK
        for objective, bounds in self._best_visits.items():
            for part in leaf.parts:
                part.bound_by_visits(np.eye(graph.k)[objective], bounds)

    def undo_needless_splits(self) -> None:
        """Joins the regions that were split for a target which a new tour reaches.

        Such a split only came of a tour that was missing, and doubles the work of other targets.
        """
        archive = self._proof.archive
        waiting = [self._root]
        while waiting:
            region = waiting.pop()
            if region.stalled_at is None:
                continue
            self.work += _REGION_WORK
            if archive.reaching(region.stalled_at) is not None:
                region.parts = []
                region.stalled_at = None
            waiting += region.parts

    def _hand_down(self, top: Region, top_rows: Array) -> None:
        """Opens some targets in the leaves under a region, and refutes those that none has."""
        waiting = [(top, top_rows)]
        while waiting:
            region, rows = waiting.pop()
            self.work += _REGION_WORK + _TARGET_WORK * len(rows)
            rows = rows[region.cuts.undecided(self._targets[rows])]
            if len(rows) == 0:
                continue
            waiting += [(part, rows) for part in region.parts]
            if not region.parts:
                self._open_in(region, rows)
        self._proof.cuts.refute(self._targets[top_rows[self._open_counts[top_rows] == 0]])

    def _open_in(self, leaf: Region, rows: Array) -> None:
        """A target that the leaf has given up, or a lower one, stays open without any attempt."""
        self._open_counts[rows] += 1
        for given_up in leaf.given_up:
            rows = rows[(self._targets[rows] > given_up).any(axis=1)]
        if len(rows) > 0:
            self._open_rows[leaf] = rows

    def _hardest_target(self, leaf: Region) -> Floats:
        """The one that lies furthest inside the leaf's cuts."""
        targets = self._targets[self._open_rows[leaf]]
        finite = targets.clip(-BEYOND).T
        directions, bounds = leaf.cuts.arrays()
        with np.errstate(over="ignore", invalid="ignore"):  # Any target will do.
            sizes = (directions @ abs(finite)).clip(LEAST_DIVISOR)
            gaps = (bounds[:, None] - directions @ finite) / sizes
        self.work += _REGION_WORK + 2 * gaps.size
        hardest: Floats = targets[gaps.min(axis=0).argmax()]
        return hardest
