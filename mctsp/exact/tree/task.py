"""One stretch of branching. Both the task and its report can be sent to another process."""

from typing import NamedTuple

from mctsp.core.arrays import Floats, Vertices
from mctsp.core.control import Control
from mctsp.exact.evidence import Dual, Log
from mctsp.exact.relaxation.basis import Basis, Subtree, on_fewer_edges
from mctsp.exact.tree.branch import Brancher
from mctsp.graph.graph import Graph
from mctsp.pareto.gauge import Gauge

SETUP_WORK = 400_000  # counted for each task, for building its program

# A direction, a bound that holds in it for every tour, and the proof of that if a log is kept.
Cut = tuple[Floats, float, Dual | None]


class Report(NamedTuple):
    """What a task has found, and the subtrees that it has `left` unsearched.

    Any other tour of the task that reaches a target is matched by one of `tours`, up to the goal.
    """

    tours: Vertices
    values: Floats  # of the tours
    cuts: list[Cut]
    left: list[Subtree]
    basis: Basis
    work: int
    pricing_work: int  # the part of `work` that could not be cut short
    nodes: int
    halted: bool  # whether the budget ran out before the last node was solved
    log: Log


class Task(NamedTuple):
    """Some subtrees to search with a `Brancher`, until `budget` is spent."""

    subtrees: list[Subtree]
    basis: Basis
    gauge: Gauge
    goal: float
    budget: int
    kept_edges: int  # per vertex, in the basis that is handed on to the next task
    root_only: bool
    logging: bool

    def run(self, graph: Graph, control: Control) -> Report:
        brancher = self.brancher(graph, control)
        left = brancher.search(self.budget, self.root_only)
        return self.report(brancher, left, graph)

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
        slots = found.slots()
        basis, left = on_fewer_edges(brancher.basis(), left, self.kept_edges * graph.n)
        return Report(
            tours=found.solutions_at(slots),
            values=found.values(slots),
            cuts=brancher.cuts,
            left=left,
            basis=basis,
            work=brancher.work,
            pricing_work=brancher.pricing_work,
            nodes=brancher.nodes,
            halted=brancher.halted,
            log=brancher.log,
        )
