"""The search and the bound for families of jobs on one machine, under deadlines."""

from collections.abc import Iterator
from functools import cached_property, partial

import numpy as np

from mctsp.bounds.lots.ascent import LotSizing
from mctsp.bounds.lots.periods import periods_of
from mctsp.core.arrays import Floats, Vertices
from mctsp.core.meter import Meter, Steps
from mctsp.model.order.machine import Machine, machine_of
from mctsp.pareto.archive import Archive
from mctsp.plan.budget import budget_of
from mctsp.plan.context import RunContext
from mctsp.plan.focus import Focus, Reason
from mctsp.plan.job import Job, Outcome
from mctsp.plan.methods.method import Method
from mctsp.plan.methods.ordering import archive_to_take, random_guide, take_tours
from mctsp.plan.methods.timing import may_prove_by_time
from mctsp.plan.priced_directions import similar_direction, sizes_of
from mctsp.plan.traits import Traits
from mctsp.search.order.batching import Batching

_WORK_PER_ARC = 20  # For the costs of the changeovers.


class _OnMachine(Method):
    most_effort = 2  # Longer runs of annealing are no better than several of those.
    patience = 2

    @classmethod
    def supports(cls, traits: Traits) -> bool:
        return traits.has_windows

    def prior_gain(self) -> float:
        return self.tuning.prior_gain_of_batches

    @cached_property
    def _machine(self) -> Machine | None:
        machine = machine_of(self.graph)
        if machine is None:
            return None
        most_families = self.graph.n / self.tuning.least_jobs_per_family
        return machine if machine.families.size - 1 <= most_families else None


class Batches(_OnMachine):
    """Anneals the sequence of the families, for the sums at weak corners and for random ones."""

    name = "batches"
    reasons = (Reason.GAP, Reason.FEW_TOURS)

    def is_ready(self) -> bool:
        return self._machine is not None and not self._may_wait

    def least_allowance(self) -> float:
        """A run shows nothing until it has cooled. A move takes about a unit per job."""
        assert self._machine is not None
        return self.tuning.batching_moves_per_family * self._machine.families.size * self.graph.n

    def jobs(self, focus: Focus, effort: int) -> Iterator[Job]:
        context = self.context
        while not self.control.check():
            if not context.has_tour:
                yield self._job_for(None, effort)
            elif context.random.random() < self.tuning.random_batching_share:
                yield self._job_for(random_guide(context).direction, effort)
            else:
                row = context.random.integers(len(focus.places))
                facet = context.facet_at(focus.places[row], focus.units[row])
                yield self._job_for(facet.direction, effort)

    @cached_property
    def _may_wait(self) -> bool:
        order = self.graph.rules.order
        assert order is not None and order.timing is not None
        return bool(order.timing.earliest.max() > order.timing.earliest[order.origin])

    def _job_for(self, direction: Floats | None, effort: int) -> Job:
        """Without a direction, it looks for a first tour by the time of the changeovers."""
        context = self.context
        assert self.graph.rules.order is not None
        tour = None if direction is None else self.archive.best(direction)
        if tour is None:
            tour = self.graph.rules.order.by_deadlines()
        found = archive_to_take(context)
        heat = float(context.random.choice(self.tuning.batching_heats))
        arguments = direction, tour, effort, heat, context.next_seed()
        return Job(self._anneal, *arguments, found, book=partial(take_tours, context, found))

    def _anneal(
        self,
        direction: Floats | None,
        tour: Vertices,
        effort: int,
        heat: float,
        seed: int,
        found: Archive,
        meter: Meter,
    ) -> Steps[None]:
        machine = self._machine
        assert machine is not None
        meter.add_unsplit(_WORK_PER_ARC * self.graph.n**2)
        costs = machine.set_ups
        if direction is not None:
            changeovers = machine.changeover_costs(self.graph, direction)
            if changeovers is None:
                return
            _, costs = changeovers
        usual_cost = _usual(costs)
        families = machine.families.of_vertices()[tour]
        moves = self.tuning.batching_moves_per_family * len(costs) * 2**effort
        batching = Batching(self.graph, machine, costs, seed, self.control)
        from_origin = np.roll(families, -int(families.argmin()))
        price = usual_cost / _usual(machine.set_ups)
        batching.start(from_origin, moves, heat * usual_cost, price, found)
        yield from meter.run(meter.watch(batching))


class Lots(_OnMachine):
    """Bounds each objective by lot sizing, and then the sums that face the weak corners."""

    name = "lot sizing"
    reasons = (Reason.GAP, Reason.FEW_CUTS)

    def __init__(self, context: RunContext) -> None:
        super().__init__(context)
        self._directions: list[Floats] = []

    def is_ready(self) -> bool:
        context = self.context
        if not (context.has_tour and may_prove_by_time(context)) or self._lot_sizing is None:
            return False
        return bool(self.queue.suspended) or self.graph.k > 1 or not self._directions

    def prior_gain(self) -> float:
        """Mixtures add little to the bounds of the objectives themselves."""
        return self.tuning.prior_gain_of_timing if self._directions else super().prior_gain()

    def least_allowance(self) -> float:
        """The first turn bounds all objectives, since the ratio is that of the weakest."""
        assert self._lot_sizing is not None
        return self._lot_sizing.work * (1 if self._directions else self.graph.k)

    def jobs(self, focus: Focus, effort: int) -> Iterator[Job]:
        context = self.context
        if not self._directions:
            for axis in np.diag(1 / sizes_of(context)):
                yield self._job_for(axis)
            return
        for place, units in zip(focus.places, focus.units, strict=True):
            direction = context.facet_at(place, units).direction
            if similar_direction(context, direction, self._directions) is None:
                yield self._job_for(direction)
                return

    @cached_property
    def _lot_sizing(self) -> LotSizing | None:
        if self._machine is None:
            return None
        periods = periods_of(self._machine, self.tuning.lot_periods)
        if periods is None:
            return None
        lot_sizing = LotSizing(self.graph, self._machine, periods, self.tuning, self.control)
        most_work = self.tuning.most_lot_share * budget_of(self.context)
        return lot_sizing if lot_sizing.work <= most_work else None

    def _job_for(self, direction: Floats) -> Job:
        self._directions.append(direction)
        return Job(self._bound, direction, self.context.best_sum(direction))

    def _bound(self, direction: Floats, best_sum: float, meter: Meter) -> Steps[Outcome]:
        assert self._lot_sizing is not None
        bound = yield from self._lot_sizing.bound(direction, best_sum, meter)
        if not np.isfinite(bound):
            return Outcome()
        return Outcome(record=partial(self.context.proof.add_cut, direction, bound, reason=None))


def _usual(changeovers: Floats) -> float:
    """The median size of those that are not 0."""
    sizes = abs(changeovers[changeovers != 0])
    return float(np.median(sizes)) if len(sizes) > 0 else 1.0
