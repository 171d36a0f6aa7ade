"""Asks branch and cut about one target at a time, each time starting from the last basis."""

import math
from typing import NamedTuple

from mctsp.core.arrays import Floats, Vertices
from mctsp.core.control import Control
from mctsp.exact.evidence import Log
from mctsp.exact.relaxation.basis import Basis, Subtree
from mctsp.exact.tree.branch import Brancher
from mctsp.exact.tree.node import Mode
from mctsp.graph.graph import Graph
from mctsp.pareto.gauge import Gauge

_MOST_WORK = 2**62  # stands in for an infinite budget, and fits into 64 bits
_KEPT_EDGES = 5  # per vertex, from one search to the next


class Answer(NamedTuple):
    """A solution that reaches a target. A decided answer without one proves that none does."""

    solution: Vertices | None
    is_decided: bool


UNDECIDED = Answer(None, is_decided=False)


class TargetSearch:
    """Searches tours, or covers. Each search adds the `edges` it is given to the kept basis."""

    def __init__(
        self, graph: Graph, gauge: Gauge, of_covers: bool, control: Control, logging: bool = False
    ) -> None:
        self._graph = graph
        self._gauge = gauge
        self._of_covers = of_covers
        self._control = control
        self._logging = logging
        self._basis: Basis | None = None
        self.work = 0
        self.log: Log = []  # of the latest search

    def find(self, target: Floats, edges: Basis, budget: float = math.inf) -> Answer:
        """A solution that reaches the target. It is left undecided if work or time runs out."""
        finite_budget = int(min(budget, _MOST_WORK))
        reaching, complete = self._search(target, edges, Mode.FIRST, finite_budget)
        if reaching:
            return Answer(reaching[0], is_decided=True)
        return Answer(None, is_decided=complete and not self._control.check())

    def find_all(self, target: Floats, edges: Basis, budget: int) -> list[Vertices] | None:
        """All solutions that reach the target, some perhaps twice; None if work or time ran out."""
        reaching, complete = self._search(target, edges, Mode.ALL, budget)
        return reaching if complete else None

    def _search(
        self, target: Floats, edges: Basis, mode: Mode, budget: int
    ) -> tuple[list[Vertices], bool]:
        """The solutions found that reach the target, and whether the whole tree was searched."""
        basis = edges if self._basis is None else self._basis.with_edges(edges)
        root = [Subtree.root(target[None])]
        brancher = Brancher(
            self._graph,
            root,
            basis,
            gauge=self._gauge,
            goal=1,
            control=self._control,
            mode=mode,
            of_covers=self._of_covers,
            logging=self._logging,
        )
        left = brancher.search(budget)
        self._basis = brancher.basis().trimmed(_KEPT_EDGES * self._graph.n)
        self.work += brancher.work
        self.log = brancher.log
        return brancher.reaching, not left
