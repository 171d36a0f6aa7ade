"""Hands batches of tasks to the workers, and books their results.

A batch depends only on earlier batches, and its results are merged in order. So the front is
the same for any number of threads. A task that the end of the run cuts short is dropped, so a
longer run has everything that a shorter one had.
"""

import itertools
from collections import deque
from collections.abc import Callable, Sequence

from mctsp.bounds.hull import Hull
from mctsp.core.arrays import Floats, Vertices
from mctsp.core.workers import Workers
from mctsp.exact.relaxation.basis import Basis
from mctsp.pareto.archive import Archive
from mctsp.plan.dense_sums import Outcome, SolvedSum
from mctsp.plan.tuning import TUNING
from mctsp.proof.state import ProofState

Task = Callable[[], Outcome]


class Driver:
    """`capacity` bounds the archive, and `on_growth` is told its size as it grows."""

    def __init__(
        self,
        proof: ProofState,
        workers: Workers,
        seed: int,
        capacity: int,
        on_growth: Callable[[int], None],
    ) -> None:
        self.proof, self._workers, self._on_growth = proof, workers, on_growth
        self.graph, self.archive, self.control = proof.graph, proof.archive, proof.control
        self.capacity = capacity
        self.hull = Hull(self.graph)
        self.solved_sums: list[SolvedSum] = []
        self.seeds = (
            (seed * 0xD1342543DE82EF95 + count * 0xA24BAED4963EE407) % 2**64
            for count in itertools.count(1)
        )
        self.sum_hits: deque[bool] = deque(maxlen=12)  # whether sums filled the gaps they were for
        self.task_count = 0
        self.task_work = 0

    @property
    def work(self) -> int:
        return self.task_work + self.proof.work

    def run(self, tasks: Sequence[Task]) -> int:
        """Returns the number of new tours."""
        whole, partial = self._workers.run(tasks)
        added = sum(self.merge(outcome.found) for outcome in whole)
        for outcome in partial:
            if self.graph.k == 1 or not len(self.archive):
                added += self.merge(outcome.found)
        for _, work, solved, reason in whole + partial:
            self.task_work += work + TUNING.task_overhead
            if solved is not None:
                self.proof.add_cut(solved.direction, solved.bound, reason)
                if len(self.solved_sums) * self.graph.n < TUNING.solved_vertices:
                    self.solved_sums.append(solved)
                    self.hull.add(solved.direction, solved.value)
        self.task_count += len(tasks)
        self.proof.update()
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
                self.proof.coarsen(self.capacity)

    def take(self, tours: Vertices) -> None:
        """Adds tours that a proof counts on, whatever the archive's resolution."""
        for tour in tours:
            self.archive.add(tour)
        self.make_room()

    def make_room(self) -> None:
        if len(self.archive) > self.capacity:
            self.proof.coarsen(self.capacity)
        self._on_growth(len(self.archive))

    def solved_at(self, corner: Floats) -> SolvedSum:
        corner = self.proof.within_limits(corner)
        units = self.proof.by_ratio.gauge.units(corner).clip(max=self.proof.spans)
        return self.solved_sums[self.hull.nearest(self.hull.facet(corner, units).normal).solved]

    def edges_near(self, corner: Floats) -> Basis:
        solved = self.solved_at(corner)
        return Basis.of_edges(solved.neighbours, solved.tour)
