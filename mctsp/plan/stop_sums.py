"""The solver of weighted sums for tours that may skip vertices."""

import numpy as np

from mctsp.core.arrays import Floats
from mctsp.core.meter import Meter, Steps
from mctsp.graph.rules import any_tour
from mctsp.plan.job import Job, Outcome
from mctsp.plan.solved_sum import SolvedSum
from mctsp.plan.sums import Sums
from mctsp.search.guide import Guide


class StopSums(Sums):
    """Its bounds are only those of each vertex's best edge."""

    def job(
        self,
        direction: Floats,
        near: SolvedSum | None,
        level: int,
        enough: float,
        seed: int,
        replaces: int | None = None,
    ) -> Job:
        return Job(self._solve, direction, level, replaces, subject=replaces)

    def _solve(
        self, direction: Floats, level: int, replaces: int | None, meter: Meter
    ) -> Steps[Outcome]:
        yield from ()
        graph = self.graph
        tour = any_tour(graph.rules.required, graph.n, graph.directed)
        neighbours = np.roll(np.arange(graph.n, dtype=np.int32), -1)[:, None]
        solved = SolvedSum(
            guide=Guide(direction, np.zeros(graph.n), neighbours),
            bound=float(direction @ [scale.highest for scale in graph.scales]),
            tour=tour,
            value=graph.tour_value(tour),
            level=level,
            prices=None,
            trees_help=False,
            rows=None,
        )
        return Outcome(best=tour, solved=solved, replaces=replaces)
