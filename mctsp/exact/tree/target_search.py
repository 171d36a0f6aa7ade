"""Single questions for the brancher, each begun where the last one ended."""

import math
from typing import NamedTuple

from mctsp.core.arrays import Floats, Vertices
from mctsp.core.control import Control
from mctsp.exact.evidence import Log
from mctsp.exact.relaxation.basis import Basis, Subtree
from mctsp.exact.tree.branch import Brancher, Mode
from mctsp.graph.graph import Graph
from mctsp.pareto.gauge import Gauge


class Answer(NamedTuple):
    """Decided and without a solution, it says that none reaches the target."""

    solution: Vertices | None
    is_decided: bool


UNDECIDED = Answer(None, is_decided=False)


class TargetSearch:
    def __init__(
        self, graph: Graph, gauge: Gauge, of_covers: bool, control: Control, logging: bool = False
    ) -> None:
        self._graph, self._gauge, self._of_covers, self._control = graph, gauge, of_covers, control
        self._basis: Basis | None = None
        self._logging, self.work = logging, 0
        self.log: Log = []  # of the latest search

    def find(self, target: Floats, edges: Basis, budget: float = math.inf) -> Answer:
        """A solution that reaches the target. It is left undecided if work or time runs out."""
        reaching, complete = self._search(target, edges, Mode.FIRST, int(min(budget, 2**62)))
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
        basis = self._basis.with_edges(edges) if self._basis else edges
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
        self._basis = brancher.basis().trimmed(5 * self._graph.n)
        self.work += brancher.work
        self.log = brancher.log
        return brancher.reaching, not left
