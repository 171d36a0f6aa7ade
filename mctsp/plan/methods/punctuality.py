"""The errand of finding a first tour that keeps the windows."""

from mctsp.core.meter import Meter, Steps
from mctsp.plan.context import RunContext
from mctsp.plan.errand import OneJob
from mctsp.search.order.punctual import PunctualSearch


class Punctuality(OneJob):
    """Searches on the times alone. It can serve in several stages, and resumes its search."""

    name = "punctuality"

    def __init__(self, context: RunContext) -> None:
        super().__init__(context)
        self._first_work = context.tuning.punctual_work_per_vertex * context.graph.n
        self.allow(self._first_work)

    def allow(self, budget: float) -> None:
        """Gives it a new budget, for another stage."""
        self._budget_left = budget
        self.charged = 0.0

    def next_slice(self) -> float:
        return max(self._first_work, self.context.tuning.turn_share * self.charged)

    def steps(self, meter: Meter) -> Steps[None]:
        context = self.context
        search = PunctualSearch(
            context.graph, context.next_seed(), context.tuning, context.control, meter
        )
        tour = yield from search.find()
        if tour is not None:
            context.add_tours(tour[None])
