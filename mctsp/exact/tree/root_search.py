"""Solves the relaxation at the root of a tree, and can pause on the way.

A `Task` hands on only its basis when its work runs out, which loses much of a half-solved program.
A `RootSearch` keeps the simplex method's whole state, so it stays in the process that began it.
"""

from mctsp.core.control import Control
from mctsp.core.meter import Meter, Steps
from mctsp.exact.tree.branch import Brancher
from mctsp.exact.tree.task import SETUP_WORK, Cut, Report, Task
from mctsp.graph.graph import Graph

_BYTES_PER_VERTEX = 4000  # for the program and its factors


class RootSearch:
    def __init__(self, task: Task, graph: Graph, control: Control) -> None:
        self._task = task
        self._graph = graph
        self._control = control
        self._brancher: Brancher | None = None
        self._work_taken = 0
        self.report: Report | None = None  # once it is done

    def steps(self, meter: Meter) -> Steps[None]:
        """Yields whenever the meter's work is spent, and sets `report` at the end."""
        n = self._graph.n
        edge_table_bytes = n * n // 8  # one bit per pair of vertices
        meter.memory = _BYTES_PER_VERTEX * n + edge_table_bytes
        meter.add_unsplit(SETUP_WORK)
        brancher = meter.watch(self._task.brancher(self._graph, self._control))
        self._brancher = brancher
        while True:
            pricing_before = brancher.pricing_work
            budget = brancher.work + max(meter.left, 0)
            left = brancher.search(budget, root_only=True)
            meter.unsplit += brancher.pricing_work - pricing_before
            if not brancher.halted or self._control.check():
                self.report = self._task.report(brancher, left, self._graph)
                return
            yield

    def take_work(self) -> int:
        """The work that it has done since the last call."""
        if self._brancher is None:
            return 0
        work = self._brancher.work + SETUP_WORK - self._work_taken
        self._work_taken += work
        return work

    def take_cuts(self) -> list[Cut]:
        """The cuts that were found since the last call."""
        if self._brancher is None:
            return []
        cuts = self._brancher.cuts.copy()
        self._brancher.cuts.clear()
        return cuts
