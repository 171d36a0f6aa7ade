"""One job of the search with optional stops: towards a place on the front, and on from there."""

from enum import Enum, auto

import numpy as np

from mctsp.core.arrays import Floats, Vertices
from mctsp.core.meter import Meter, Steps
from mctsp.core.padding import visited
from mctsp.plan.context import RunContext
from mctsp.plan.job import Job
from mctsp.plan.stop_sums import StopSums
from mctsp.search.optional.cooling import CoolingSchedule
from mctsp.search.optional.stop_search import StopSearch


class Opening(Enum):
    """Where a search for a place begins. Good tours often differ in whole regions."""

    NEAREST = auto()  # At the nearest tour of the front.
    MOVED = auto()  # At that tour, with some of its stops moved to another region.
    DISTANT = auto()  # At another tour of the front, which is swept to the place.
    OF_A_SUM = auto()  # The same for the tour of a weighted sum, which need not keep the limits.


class PlaceSearch:
    """Its methods that return a `Job` make their random choices at once, so that jobs need none."""

    def __init__(self, context: RunContext, place: Floats) -> None:
        assert isinstance(context.sums, StopSums)
        self._context = context
        self._tuning = context.tuning
        self._sums = context.sums
        self._steps = context.sums.steps
        self._found = context.archive.sibling()
        self._seed = context.next_seed()
        near = context.solved_sums[context.facet_at(place, self._steps.sizes).nearest_sum]
        self._neighbours = near.guide.neighbours
        slots, _ = context.archive.nearest(place[None], self._steps.sizes[None])
        self._nearest = context.archive.solutions_at(slots)[0] if slots[0] >= 0 else near.tour
        # Where the place sets no condition, the nearest tour may lose a little.
        slack = self._tuning.sweep_width * self._steps.sizes
        loose = context.graph.tour_value(self._nearest) - slack
        self._place = np.where(place > -np.inf, place, loose)

    @property
    def is_on_limit(self) -> bool:
        at_least = self._context.graph.rules.at_least
        return at_least is not None and bool((self._place == at_least).any())

    def sweeping_job(self, start: Vertices) -> Job:
        """Only sweeps a tour to the place, and quickly."""
        return Job(self._only_sweep, start, found=self._found)

    def reordering_job(self, start: Vertices) -> Job:
        """Seeks the best order of some stops, which may reach the place."""
        return Job(self._reorder, start, found=self._found)

    def exploring_job(self, tours: Vertices) -> Job:
        """Offers the neighbours of some tours, which have one stop more or less."""
        return Job(self._explore, tours, found=self._found)

    def annealing_job(self, opening: Opening, effort: int) -> Job:
        context = self._context
        stop_count = len(visited(self._nearest))
        start = self._nearest
        moved = 0
        if opening == Opening.MOVED:
            moved = 1 + int(stop_count * context.random.random() ** 2 / 2)
        elif opening == Opening.DISTANT and context.has_tour:
            start = self._distant_tour()
        elif opening != Opening.NEAREST:
            start = context.solved_sums[context.random.integers(len(context.solved_sums))].tour
        kicked_stops = max(stop_count, self._tuning.least_kicked_stops)
        kicks = self._tuning.kicks_per_stop * kicked_stops * 2**effort
        return Job(
            self._anneal, start, moved, self._annealing(kicks), self._ends(), found=self._found
        )

    def _annealing(self, kicks: int) -> CoolingSchedule:
        """On a limit, the best tour is the one that fills it best, and seldom a local optimum."""
        tuning = self._tuning
        places = (self._place, self._place)
        schedule = self._schedule(kicks, places, tuning.stop_heats, tuning.stop_widths)
        filling_share = tuning.most_filled_stops / len(visited(self._nearest))
        if not self.is_on_limit or self._context.random.random() > filling_share:
            return schedule
        narrowing = tuning.most_narrowing_on_limit ** self._context.random.random()
        first_width, last_width = schedule.widths
        return schedule._replace(
            widths=(first_width / narrowing, last_width / narrowing),
            reordering_share=tuning.reordering_share,
        )

    def _distant_tour(self) -> Vertices:
        """A tour on the way from the place to a random one of the front."""
        archive = self._context.archive
        random = self._context.random
        other = archive.values(random.choice(archive.slots(), 1))
        between = self._place + random.random() * (other - self._place)
        slots, _ = archive.nearest(between, self._steps.sizes[None])
        tour: Vertices = archive.solutions_at(slots)[0]
        return tour

    def _ends(self) -> list[Floats]:
        """The value of each objective's best tour, towards which good tours are spread."""
        context = self._context
        if not (context.has_tour and context.traits.has_trade_off):
            return []
        values = context.archive.values(context.archive.slots())
        context.add_work(values.size)
        return list(values[values.argmax(axis=0)])

    # The steps of the jobs

    def _search(self, meter: Meter) -> StopSearch:
        context = self._context
        search = StopSearch(
            context.graph,
            self._neighbours,
            context.archive,
            self._found,
            self._seed,
            context.control,
        )
        return meter.watch(search)

    def _only_sweep(self, start: Vertices, meter: Meter) -> Steps[None]:
        kicks_per_step = self._tuning.first_sweep_kicks_per_step
        yield from self._sweep(self._search(meter), start, self._place, kicks_per_step, meter)

    def _reorder(self, start: Vertices, meter: Meter) -> Steps[None]:
        search = self._search(meter)
        kicks = self._tuning.kicks_per_stop * len(visited(start))
        heats = self._sums.heats(*self._tuning.stop_heats)
        search.reorder(start, CoolingSchedule(kicks, heats, self._steps.rates))
        yield from meter.run(search)

    def _explore(self, tours: Vertices, meter: Meter) -> Steps[None]:
        search = self._search(meter)
        schedule = CoolingSchedule(kicks=0, heats=(1, 1), least_weights=self._steps.rates)
        for tour in tours:
            search.explore(tour, schedule)
            yield from meter.run(search)

    def _anneal(
        self,
        start: Vertices,
        moved: int,
        schedule: CoolingSchedule,
        ends: list[Floats],
        meter: Meter,
    ) -> Steps[None]:
        tuning = self._tuning
        search = self._search(meter)
        if start is not self._nearest:
            start = yield from self._sweep(
                search, start, self._place, tuning.sweep_kicks_per_step, meter
            )
        taken_before = search.taken
        search.anneal(start, schedule, moved=moved)
        yield from meter.run(search)
        if search.taken > taken_before:
            best = search.tour
            for end in ends:
                yield from self._spread(search, best, end, meter)

    def _spread(self, search: StopSearch, tour: Vertices, end: Floats, meter: Meter) -> Steps[None]:
        """Sweeps a good tour towards an end of the front, as long as that improves the front."""
        tuning = self._tuning
        stride = max(tuning.spreading_share * len(visited(tour)), tuning.sweep_width)
        place = self._context.graph.tour_value(tour)
        while (distance := self._steps_between(place, end)) >= 1:
            place = place + min(stride / distance, 1) * (end - place)
            taken_before = search.taken
            tour = yield from self._sweep(search, tour, place, tuning.sweep_kicks_per_step, meter)
            if search.taken == taken_before:
                return

    def _sweep(
        self, search: StopSearch, tour: Vertices, place: Floats, kicks_per_step: int, meter: Meter
    ) -> Steps[Vertices]:
        """Returns the tour that has arrived at the place."""
        tuning = self._tuning
        value = self._context.graph.tour_value(tour)
        steps = max(self._steps_between(value, place), tuning.sweep_width)
        schedule = self._schedule(
            kicks=int(kicks_per_step * steps),
            places=(value, place),
            heats=(tuning.sweep_heat, tuning.sweep_heat),
            widths=(tuning.sweep_width, tuning.sweep_width),
        )
        search.anneal(tour, schedule)
        yield from meter.run(search)
        return search.tour

    def _steps_between(self, one: Floats, other: Floats) -> float:
        """No two tours are further apart than there are vertices to add or to drop."""
        steps = float((abs(one - other) * self._steps.rates).max())
        return min(steps, self._context.graph.n)

    def _schedule(
        self,
        kicks: int,
        places: tuple[Floats, Floats],
        heats: tuple[float, float],
        widths: tuple[float, float],
    ) -> CoolingSchedule:
        rates = self._steps.rates
        least_weights = self._tuning.least_rate_share * rates
        return CoolingSchedule(
            kicks, self._sums.heats(*heats), least_weights, rates, places, widths
        )
