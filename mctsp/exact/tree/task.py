"""One stretch of branching. Both the task and its report can be sent to another process."""

from typing import NamedTuple

from mctsp.core.arrays import Floats, Vertices
from mctsp.core.control import Control
from mctsp.exact.evidence import Dual, Log
from mctsp.exact.relaxation.basis import Basis, Subtree, slimmed
from mctsp.exact.tree.branch import Brancher
from mctsp.graph.graph import Graph
from mctsp.pareto.gauge import Gauge

SETUP_WORK = 400_000  # of a task

Cut = tuple[Floats, float, Dual | None]  # a direction, its bound, and the reason for that


class Report(NamedTuple):
    """Each tour of the task that reaches a target is answered by `values`, or lies in `left`."""

    tours: Vertices
    values: Floats
    cuts: list[Cut]
    left: list[Subtree]
    basis: Basis
    work: int
    pricing_work: int  # the part of `work` that could not be cut short
    nodes: int
    halted: bool  # whether the budget ran out before the last node was solved
    log: Log


class Task(NamedTuple):
    subtrees: list[Subtree]
    basis: Basis
    gauge: Gauge
    goal: float
    budget: int
    kept_edges: int  # per vertex, for the next task
    root_only: bool
    logging: bool

    def run(self, graph: Graph, control: Control) -> Report:
        brancher = self.brancher(graph, control)
        return self.report(brancher, brancher.search(self.budget, self.root_only), graph)

    def brancher(self, graph: Graph, control: Control) -> Brancher:
        return Brancher(
            graph,
            self.subtrees,
            self.basis,
            gauge=self.gauge,
            goal=self.goal,
            control=control,
            logging=self.logging,
        )

    def report(self, brancher: Brancher, left: list[Subtree], graph: Graph) -> Report:
        found = brancher.found
        tours, values = found.solutions_at(found.slots()), found.values(found.slots())
        basis, left = slimmed(brancher.basis(), left, self.kept_edges * graph.n)
        return Report(
            tours=tours,
            values=values,
            cuts=brancher.cuts,
            left=left,
            basis=basis,
            work=brancher.work,
            pricing_work=brancher.pricing_work,
            nodes=brancher.nodes,
            halted=brancher.halted,
            log=brancher.log,
        )
