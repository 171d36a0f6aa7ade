"""Solves the relaxation at the root of a tree, and can pause on the way.

A task hands on only its basis when its work runs out, which loses much of a half solved program.
This keeps the whole state of the simplex method, and so it stays in the process that began it.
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
        self.report: Report | None = None  # once it is done

    def steps(self, meter: Meter) -> Steps[None]:
        n = self._graph.n
        meter.memory = _BYTES_PER_VERTEX * n + n * n // 8
        meter.add_unsplit(SETUP_WORK)
        self._brancher = brancher = meter.watch(self._task.brancher(self._graph, self._control))
        while True:
            pricing = brancher.pricing_work
            left = brancher.search(brancher.work + max(meter.left, 0), root_only=True)
            meter.unsplit += brancher.pricing_work - pricing
            if not brancher.halted or self._control.check():
                self.report = self._task.report(brancher, left, self._graph)
                return
            yield

    def take_cuts(self) -> list[Cut]:
        """Those that it has found since it was last asked."""
        if self._brancher is None:
            return []
        cuts = self._brancher.cuts.copy()
        self._brancher.cuts.clear()
        return cuts
