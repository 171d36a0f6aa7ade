"""Finds prices on the vertices at which the cheapest route bounds a weighted sum well.

This is the volume algorithm of Barahona and Anbil (2000): each step leaves the best prices along an
average of the recent subgradients. Vertices learn to remember those that the routes repeat.

The steps use quick passes that blur the time. Only the last pass is exact, and gives the bound.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mctsp.bounds.routes.cheapest import CheapestRoute
from mctsp.bounds.routes.state_space import Charges, StateSpace, charges_of, rounding_error
from mctsp.core.arrays import Array, Floats, Vertices
from mctsp.core.control import Control
from mctsp.core.meter import Meter, Steps
from mctsp.core.tuning import Tuning
from mctsp.graph.graph import Graph
from mctsp.pareto.archive import Archive

_STEP_WORK = 25_000  # One step counts as this much work, besides its pass.
_SORTING_WORK = 100  # For each label.


class Completions(NamedTuple):
    """The labels of a backward pass, which bound what the rest of a tour costs."""

    direction: Floats
    prices: Floats
    labels: Array  # Those of each depth and vertex are sorted by their cost.
    firsts: NDArray[np.int32]
    error: float  # This is more than all rounding.


class PricedSum(NamedTuple):
    direction: Floats
    prices: Floats
    bound: float  # No tour's weighted sum is higher.
    completions: Completions | None  # Only a backward state space has them.


class RouteAscent:
    """The ascents on one state space. They share what the vertices remember, and take turns."""

    def __init__(self, graph: Graph, space: StateSpace, tuning: Tuning, control: Control) -> None:
        self._graph = graph
        self._space = space
        self._tuning = tuning
        self._control = control
        self.cheapest = CheapestRoute(space, tuning.most_route_extensions // graph.n, control)
        self._work_of_pass = 0
        least_steps = space.steps.min(axis=1)
        self._blur = tuning.blurred_steps * float(np.median(least_steps))
        nearest = np.argsort(np.minimum(space.steps, space.steps.T), axis=1, kind="stable")
        for u, others in enumerate(nearest[:, : tuning.first_remembered].tolist()):
            for v in others:
                self.cheapest.remember(u, v)

    def probe(self, direction: Floats, most_work: float, meter: Meter) -> Steps[float]:
        """The work that a pass of an ascent would take, or inf if that is over `most_work`.

        Lateness may make an exact pass far larger than a blurred one, so that is tried too.
        """
        charges = charges_of(self._graph, self._space, direction)
        if not np.isfinite(charges.size):
            return np.inf
        self.cheapest.charge(charges)
        prices = self._first_prices(charges)
        passes = [(self._blur, 1)]
        if not self._space.is_backward:
            passes.append((0, self._tuning.passes_per_exact_pass))
        work = 0.0
        for blur, factor in passes:
            yield from self._pass(prices, blur, factor * most_work, meter)
            if self.cheapest.cost == -np.inf:
                return np.inf
            work = max(work, self._work_of_pass / factor)
        return work

    def ascend(
        self,
        direction: Floats,
        prices: Floats | None,
        best_sum: float,
        pass_work: float,
        found: Archive,
        meter: Meter,
    ) -> Steps[PricedSum | None]:
        """Returns None if the exact pass could not be made.

        `best_sum` is that of the best tour known. Vertices remember more while a pass takes
        less than `pass_work`. Routes that happen to be tours go to `found`.
        """
        charges = charges_of(self._graph, self._space, direction)
        if not np.isfinite(charges.size):
            return None
        self.cheapest.charge(charges)
        prices, estimate = yield from self._climb(
            charges, prices, best_sum, pass_work, found, meter
        )
        bound = yield from self._bound_at(prices, charges, 0, meter)
        if not np.isfinite(bound):
            return None
        if estimate - best_sum < (bound - best_sum) / 8:  # The blur has hidden most of the gap.
            self._blur /= 2
        completions = None
        if self._space.is_backward:
            completions = self._completions(direction, prices, charges, meter)
        return PricedSum(direction, prices, bound, completions)

    def _climb(
        self,
        charges: Charges,
        prices: Floats | None,
        best_sum: float,
        pass_work: float,
        found: Archive,
        meter: Meter,
    ) -> Steps[tuple[Floats, float]]:
        """The best prices that blurred passes find, and the bound that they seem to give."""
        tuning = self._tuning
        step_size = tuning.warm_route_step
        if prices is None:
            prices = self._first_prices(charges)
            step_size = tuning.first_route_step
        best_prices = prices
        best_bound = np.inf
        average = np.zeros(self._graph.n)
        for step in range(tuning.route_steps):
            bound = yield from self._bound_at(prices, charges, self._blur, meter)
            if self.cheapest.cost == np.inf:  # Only the blur can have lost all routes.
                self._blur /= 2
                continue
            if not np.isfinite(bound):
                break
            if bound < best_bound:
                best_prices = prices
                best_bound = bound
                step_size = min(step_size * tuning.route_step_growth, tuning.first_route_step)
            else:
                step_size *= tuning.route_step_decay
            route = self.cheapest.route()
            missing = 1 - np.bincount(route, minlength=self._graph.n)
            if not missing.any():
                found.add(route[::-1].copy() if self._space.is_backward else route)
                break
            if step % tuning.steps_per_memory == 0 and self._work_of_pass < pass_work:
                self._forbid_cycles(route)
            share = max(tuning.newest_route_share, 1 / (step + 1))
            average += share * (missing - average)
            gap = best_bound - best_sum
            if gap <= 0 or not average.any():
                break
            prices = best_prices + step_size * gap / (average**2).sum() * average
        return best_prices, best_bound

    def _completions(
        self, direction: Floats, prices: Floats, charges: Charges, meter: Meter
    ) -> Completions:
        """Those of the last pass."""
        labels, firsts = self.cheapest.labels()
        states = np.repeat(np.arange(len(firsts) - 1), np.diff(firsts))
        meter.add_unsplit(_SORTING_WORK * len(labels))
        error = rounding_error(self._graph, self._space, charges, prices)
        by_cost = np.lexsort([labels["cost"], states])
        return Completions(direction, prices, labels[by_cost], firsts, error)

    def _first_prices(self, charges: Charges) -> Floats:
        """What it costs at least to enter each vertex."""
        steps = self._space.steps
        is_allowed = steps < np.inf
        rate = charges.least_rates.mean()
        costs = charges.arcs + rate * np.where(is_allowed, steps, 0)
        prices: Floats = costs.min(axis=0, where=is_allowed, initial=costs.max())
        prices[self._space.origin] = 0
        return prices

    def _bound_at(
        self, prices: Floats, charges: Charges, blur: float, meter: Meter
    ) -> Steps[float]:
        """The bound from one pass. It is not finite if that was cut short, or has no route."""
        yield from self._pass(prices, blur, np.inf, meter)
        error = rounding_error(self._graph, self._space, charges, prices)
        return float(error - (self.cheapest.cost + prices.sum() + charges.start_lateness))

    def _pass(self, prices: Floats, blur: float, most_work: float, meter: Meter) -> Steps[None]:
        cheapest = self.cheapest
        cheapest.start(prices, blur)
        self._work_of_pass = 0
        is_done = False
        while not is_done and self._work_of_pass < most_work:
            yield from meter.pause()
            work_before = cheapest.work
            allowed = min(meter.left, most_work - self._work_of_pass)
            is_done = cheapest.advance(work_before + int(allowed) + 1)
            self._work_of_pass += cheapest.work - work_before
            meter.add(cheapest.work - work_before)
        meter.add(_STEP_WORK)

    def _forbid_cycles(self, route: Vertices) -> None:
        """Lets the vertices on the route's shortest cycles remember where those begin and end."""
        vertices = route.tolist()
        last_seen: dict[int, int] = {}
        cycles = []
        for at, v in enumerate(vertices):
            if v in last_seen:
                cycles.append((at - last_seen[v], at))
            last_seen[v] = at
        remembered_counts = self.cheapest.remembers.sum(axis=1)
        for length, end in sorted(cycles)[: 1 + len(vertices) // self._tuning.vertices_per_cycle]:
            between = vertices[end - length + 1 : end]
            if remembered_counts[between].max() < self._tuning.most_remembered:
                for u in between:
                    self.cheapest.remember(u, vertices[end])
