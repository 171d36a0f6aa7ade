"""Single questions for the brancher, each begun where the last one ended."""

from mctsp.core.arrays import Floats, Vertices
from mctsp.core.control import Control
from mctsp.exact.evidence import Log
from mctsp.exact.relaxation.basis import Basis, Subtree
from mctsp.exact.tree.branch import Brancher, Mode
from mctsp.graph.graph import Graph
from mctsp.pareto.gauge import Gauge

_ENDLESS = 2**62
_QUICK_WORK = 30_000  # per vertex: a few nodes


class TargetSearch:
    def __init__(
        self, graph: Graph, gauge: Gauge, of_covers: bool, control: Control, logging: bool = False
    ) -> None:
        self._graph, self._gauge, self._of_covers, self._control = graph, gauge, of_covers, control
        self._basis: Basis | None = None
        self._logging, self.work = logging, 0
        self.log: Log = []  # of the latest search

    def find(self, target: Floats, edges: Basis, budget: int = _ENDLESS) -> Vertices | None:
        """A solution that reaches the target. None if there is none, or work or time ran out."""
        reaching, _ = self._search(target, edges, Mode.FIRST, budget)
        return reaching[0] if reaching else None

    def find_either(self, target: Floats, easier: Floats, edges: Basis) -> Vertices | None:
        """Works as `find`, but a solution that reaches `easier` will do if the target is hard."""
        for wanted, share in ((target, 1), (easier, 16)):
            budget = share * _QUICK_WORK * self._graph.n
            reaching, complete = self._search(wanted, edges, Mode.FIRST, budget)
            if reaching or complete:
                return reaching[0] if reaching else None
        return self.find(target, edges)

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
