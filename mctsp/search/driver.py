"""Hands batches of tasks to the workers, and books their results.

A batch depends only on earlier batches, and its results are merged in order. So the front is
the same for any number of threads. A task that the end of the run cuts short is dropped, so a
longer run has everything that a shorter one had.
"""

import itertools
from collections import deque
from collections.abc import Callable, Sequence

from mctsp.bounds.hull import Hull
from mctsp.branching.basis import Basis
from mctsp.core.arrays import Floats, Vertices
from mctsp.core.workers import Workers
from mctsp.pareto.archive import Archive
from mctsp.proof.ledger import Ledger
from mctsp.search.sums import Anchor, Outcome
from mctsp.search.tuning import TUNING

Task = Callable[[], Outcome]


class Driver:
    """`capacity` bounds the archive, and `on_growth` is told its size as it grows."""

    def __init__(
        self,
        ledger: Ledger,
        workers: Workers,
        seed: int,
        capacity: int,
        on_growth: Callable[[int], None],
    ) -> None:
        self.ledger, self._workers, self._on_growth = ledger, workers, on_growth
        self.graph, self.archive, self.control = ledger.graph, ledger.archive, ledger.control
        self.capacity = capacity
        self.hull = Hull(self.graph)
        self.anchors: list[Anchor] = []
        self.seeds = (
            (seed * 0xD1342543DE82EF95 + count * 0xA24BAED4963EE407) % 2**64
            for count in itertools.count(1)
        )
        self.sum_hits: deque[bool] = deque(maxlen=12)  # whether sums filled the gaps they were for
        self.task_count = 0
        self.task_work = 0

    @property
    def work(self) -> int:
        return self.task_work + self.ledger.work

    def run(self, tasks: Sequence[Task]) -> int:
        """Returns the number of new tours."""
        whole, partial = self._workers.run(tasks)
        added = sum(self.merge(outcome.found) for outcome in whole)
        for outcome in partial:
            if self.graph.k == 1 or not len(self.archive):
                added += self.merge(outcome.found)
        for _, work, anchor, reason in whole + partial:
            self.task_work += work + TUNING.task_overhead
            if anchor is not None:
                self.ledger.add_cut(anchor.direction, anchor.limit, reason)
                if len(self.anchors) * self.graph.n < TUNING.anchor_vertices:
                    self.anchors.append(anchor)
                    self.hull.add(anchor.direction, anchor.value)
        self.task_count += len(tasks)
        self.ledger.update()
        return added

    def merge(self, found: Archive) -> int:
        added = 0
        while True:
            room = min(self.capacity, len(self.archive) + TUNING.merge_step)
            added += self.archive.merge(found, room, self.control)
            self._on_growth(len(self.archive))
            if not self.archive.overflowed or self.control.check():
                return added
            if len(self.archive) >= self.capacity:
                self.ledger.coarsen(self.capacity)

    def take(self, tours: Vertices) -> None:
        """Adds tours that a proof counts on, whatever the archive's resolution."""
        for tour in tours:
            self.archive.add(tour)
        self.make_room()

    def make_room(self) -> None:
        if len(self.archive) > self.capacity:
            self.ledger.coarsen(self.capacity)
        self._on_growth(len(self.archive))

    def anchor_at(self, corner: Floats) -> Anchor:
        corner = self.ledger.within_limits(corner)
        units = self.ledger.by_ratio.gauge.units(corner).clip(max=self.ledger.spans)
        return self.anchors[self.hull.nearest(self.hull.facet(corner, units).normal).anchor]

    def edges_near(self, corner: Floats) -> Basis:
        anchor = self.anchor_at(corner)
        return Basis.of_edges(anchor.neighbours, anchor.tour)
