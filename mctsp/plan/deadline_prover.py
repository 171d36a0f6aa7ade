"""Proves the least finish or duration, or a bound on it, by the deadline that it implies."""

import numpy as np

from mctsp.bounds.routes.state_space import objectives_of
from mctsp.core.meter import Meter, Steps
from mctsp.exact.dp.deadlines import Deadlines
from mctsp.graph.kind import Kind
from mctsp.pareto.archive import Archive
from mctsp.plan.context import RunContext

# A float is proven up to this share, which leaves room for the rounding of a deadline.
_NEAREST_SHARE = 1e-9


class DeadlineProver:
    """Its rounds change what the run shares, so only one may run at a time."""

    def __init__(self, context: RunContext) -> None:
        self._context = context
        self._objectives = objectives_of(context.graph, Kind.FINISH, Kind.DURATION)
        self._deadlines: Deadlines | None = None
        self._width = context.tuning.first_deadline_width

    def is_ready(self) -> bool:
        context = self._context
        if not context.has_tour or self._width * context.graph.n > context.tuning.most_beam_paths:
            return False
        return any(self._next_value(i) <= self._bound(i) for i in self._objectives)

    def round(self, meter: Meter) -> Steps[None]:
        """Tries to beat the best tour, and then to halve the gap between it and the bound."""
        for objective in self._objectives:
            is_better = True
            while is_better and self._next_value(objective) <= self._bound(objective):
                is_better = yield from self._try(objective, self._next_value(objective), meter)
            halfway = (self._best(objective) + self._bound(objective)) / 2
            if halfway > self._next_value(objective):
                yield from self._try(objective, halfway, meter)
        self._width *= 2

    def _try(self, objective: int, value: float, meter: Meter) -> Steps[bool]:
        """Records a cut if no tour reaches the value. Returns whether it found a better tour."""
        context = self._context
        graph = context.graph
        if self._deadlines is None:
            self._deadlines = Deadlines(graph, context.control, meter)
        best = self._best(objective)
        found = Archive(graph)
        is_refuted = yield from self._deadlines.refute(
            objective, value, best, self._width, found, meter
        )
        context.add_tours(found.solutions_at(found.slots()))
        if is_refuted:
            bound = np.ceil(value) - 1 if graph.scales[objective].exact else value
            context.proof.add_cut(np.eye(graph.k)[objective], bound, reason=None)
        return not is_refuted and self._best(objective) > best

    def _best(self, objective: int) -> float:
        _, greatest = self._context.archive.extent()
        return float(greatest[objective])

    def _next_value(self, objective: int) -> float:
        best = self._best(objective)
        if self._context.graph.scales[objective].exact:
            return best + 1
        return float(np.nextafter(best * (1 - _NEAREST_SHARE), np.inf))

    def _bound(self, objective: int) -> float:
        """A value a little under the least bound that the cuts on this objective alone give."""
        directions, bounds = self._context.proof.cuts.arrays()
        is_alone = (directions[:, objective] > 0) & (np.count_nonzero(directions, axis=1) == 1)
        bound = (bounds[is_alone] / directions[is_alone, objective]).min()
        if self._context.graph.scales[objective].exact:
            return float(bound)
        return float(np.nextafter(bound, -np.inf))
