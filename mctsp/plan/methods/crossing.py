"""The memetic search on the sums in which lateness has a share."""

from collections.abc import Iterator
from functools import partial

from mctsp.bounds.routes.state_space import objectives_of
from mctsp.core.arrays import Vertices
from mctsp.core.meter import Meter, Steps
from mctsp.graph.kind import Kind
from mctsp.pareto.archive import Archive
from mctsp.plan.context import RunContext
from mctsp.plan.focus import Focus, Reason
from mctsp.plan.job import Job, Outcome
from mctsp.plan.methods.method import Method
from mctsp.plan.methods.ordering import archive_to_take, random_guide, take_tours
from mctsp.plan.traits import Traits
from mctsp.search.guide import Guide
from mctsp.search.order.ordered_search import OrderedSearch
from mctsp.search.order.population import Population

_CHILD_WORK = 50_000  # Crossing two tours and judging the child count as this much work.


class Crossing(Method):
    """Each job improves one child by iterated local search.

    The population never gets the run's best tour, which would soon draw all others to itself.
    """

    name = "crossing"
    reasons = (Reason.GAP, Reason.FEW_TOURS)
    most_effort = 8
    patience = 8  # It gains nothing until the population has caught up with the other searches.

    def __init__(self, context: RunContext) -> None:
        super().__init__(context)
        self._breeders = self.tuning.first_breeders
        if self.graph.k > 1:
            self._breeders = self.tuning.first_breeders_of_front
        self._population = self._new_population()

    @classmethod
    def supports(cls, traits: Traits) -> bool:
        return traits.has_windows

    def is_ready(self) -> bool:
        return self.context.has_tour and bool(objectives_of(self.graph, Kind.LATENESS))

    def prior_gain(self) -> float:
        fit = min(self.tuning.crossed_vertices / self.graph.n, 1)
        return self.tuning.prior_gain_of_crossing * fit**2

    def jobs(self, focus: Focus, effort: int) -> Iterator[Job]:
        context = self.context
        while not self.control.check():
            if self._population.has_converged:
                self._breeders = int(self._breeders * self.tuning.population_growth)
                self._population = self._new_population()
            context.add_work(_CHILD_WORK)
            guide = random_guide(context)
            child = self._population.child(guide.direction, context.random)
            found = archive_to_take(context)
            arguments = self._population, guide, child, context.next_seed()
            yield Job(self._improve, *arguments, found, book=partial(take_tours, context, found))

    def _new_population(self) -> Population:
        order = self.graph.rules.order
        assert order is not None
        size = self._breeders
        if self.graph.k > 1:
            size *= self.tuning.front_population_per_breeder
        return Population(order, size, self._breeders, self.tuning)

    def _improve(
        self,
        population: Population,
        guide: Guide,
        child: Vertices,
        seed: int,
        found: Archive,
        meter: Meter,
    ) -> Steps[Outcome]:
        """Its best tour is offered to the child's population, unless that breaks a rule."""
        tuning = self.tuning
        search = OrderedSearch(
            self.graph, guide, self.archive, found, seed, tuning, self.control, meter
        )
        search.begin_at(child)
        kicks = int(tuning.kicks_of_child_per_vertex * self.graph.n)
        yield from search.kick(kicks, tuning.heat_of_child)
        if not search.obeys:
            return Outcome()
        found.add(search.tour)
        value = self.graph.tour_value(search.tour)
        return Outcome(record=partial(population.offer, search.tour, value, guide.direction))
