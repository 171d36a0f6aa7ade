"""The search for a first tour that keeps the windows. It knows nothing of the objectives."""

import numpy as np

from mctsp.candidates.reduced_costs import ReducedCosts
from mctsp.core.arrays import Vertices
from mctsp.core.control import Control
from mctsp.core.meter import Meter, Steps
from mctsp.core.tuning import Tuning
from mctsp.exact.dp.extension import PathExtension
from mctsp.graph.graph import Graph, WeightedSum
from mctsp.graph.travel import travel_graph
from mctsp.pareto.archive import Archive
from mctsp.search.order.annealing import Annealing

_REPAIR_WORK = 20_000  # Setting up a repair counts as this much work, besides that per vertex.
_REPAIR_WORK_PER_VERTEX = 30


class PunctualSearch:
    """Takes the vertices by their deadlines, and repairs that tour from its first fault onwards.

    A repair anneals the stretch around the fault, on the warp and the travel time. While a fault
    resists, the stretch and the effort grow.
    """

    def __init__(
        self, graph: Graph, seed: int, tuning: Tuning, control: Control, meter: Meter
    ) -> None:
        assert graph.rules.order is not None
        self._graph = travel_graph(graph)
        self._tuning = tuning
        self._random = np.random.default_rng(seed)
        self._control = control
        self._meter = meter
        total = WeightedSum(self._graph, np.ones(1))
        self._costs = meter.watch(ReducedCosts(total, np.zeros(graph.n)))
        meter.unsplit += self._costs.work
        self._annealing = meter.watch(Annealing(self._costs, seed, control))
        self._beam_work = 0
        self._tour = graph.rules.order.by_deadlines()

    def find(self) -> Steps[Vertices | None]:
        """Goes on until it has a tour that keeps the rules, or the run ends."""
        fault = self._first_fault(self._tour)
        failures = 0
        beam_count = 0
        goal = fault  # Failures count until the fault lies beyond this position.
        while not self._graph.keeps_rules(self._tour):
            if self._control.check():
                return None
            # The beams get no more work than the repairs, since wide windows make them slow.
            if failures >= beam_count // 2 and self._beam_work <= self._annealing.work:
                beamed = yield from self._beam(beam_count)
                beam_count += 1
                if beamed is not None:
                    return beamed
            repaired = yield from self._repair(fault, failures)
            new_fault = self._first_fault(repaired)
            if new_fault >= fault:
                self._tour = repaired
                fault = new_fault
            failures += 1
            if fault > goal:
                failures = 0
                goal = fault + self._tuning.repaired_vertices // 4
        return self._tour

    def _repair(self, fault: int, failures: int) -> Steps[Vertices]:
        tuning = self._tuning
        n = self._graph.n
        growth = 2 ** (failures / 2)
        reach = int(tuning.repaired_vertices * growth)
        first = max(fault - reach, 1)
        # Later vertices may have to be drawn forward, but their own faults distract the search.
        end = min(fault + 1 + int(self._random.integers(min(reach, fault + reach // 4))), n)
        length = end - first
        moves = int(tuning.repair_moves_per_vertex * growth * reach)
        heat = tuning.repair_heats[failures % len(tuning.repair_heats)]
        # On a large graph, the cheapest arcs of all lead out of the stretch, and are far cheaper.
        self._costs.confine(self._tour[first - 1 : end])
        price = tuning.repair_prices[failures % len(tuning.repair_prices)]
        self._annealing.start_repair(self._tour, moves, heat, price, first, length)
        self._meter.add(_REPAIR_WORK + _REPAIR_WORK_PER_VERTEX * n)
        yield from self._meter.run(self._annealing)
        return self._annealing.tour

    def _beam(self, doublings: int) -> Steps[Vertices | None]:
        """Narrow windows and few allowed arcs suit a beam search better than they suit moves."""
        found = Archive(self._graph)
        width = min(self._tuning.first_beam_width * 2**doublings, self._tuning.widest_first_beam)
        beam = PathExtension(self._graph, self._tour, 1, self._graph.n - 1, self._control)
        beam.beam(self._costs, width, time_price=1, found=found)
        yield from self._meter.run(self._meter.watch(beam))
        self._meter.release(beam)
        self._beam_work += beam.work
        return found.best(np.ones(1))

    def _first_fault(self, tour: Vertices) -> int:
        """The first position that is entered too late or by a forbidden arc, or else n + 1."""
        rules = self._graph.rules
        assert rules.order is not None and rules.forbidden is not None
        heads = np.roll(tour, -1)
        is_forbidden = (rules.forbidden[tour, heads // 8] >> (heads % 8)) & 1
        return int((1 + np.flatnonzero(is_forbidden)).min(initial=rules.order.first_late(tour)))
