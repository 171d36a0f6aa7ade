"""Finds prices at which the cheapest route on a grid of time bounds a weighted sum well.

The ascent works on coarse cells. One pass on fine cells, whose steps are rounded down, then gives
the bound. Each level begins at the prices of the last, on finer cells.
"""

import math

import numpy as np

from mctsp.bounds.routes.cells import cells_of, shortest_step
from mctsp.bounds.routes.dilation import Dilation
from mctsp.bounds.routes.state_space import charges_of, rounding_error, state_space_of
from mctsp.bounds.routes.time_grid import TimeGrid
from mctsp.core.arrays import Floats, Vertices
from mctsp.core.control import Control
from mctsp.core.meter import Meter, Steps
from mctsp.core.tuning import Tuning
from mctsp.graph.graph import Graph

_STEP_WORK = 20_000  # One step counts as this much work, besides its pass and that per arc.
_STEP_WORK_PER_ARC = 4
_STATE_WORK = 16  # A state takes about this much, and half a unit for each arc.
_STATE_BYTES = 32


def work_of_level(n: int, level: int, tuning: Tuning) -> float:
    """About the work that `GridAscent.climb` takes."""
    states = _cell_count(n, level, tuning) * n
    return _step_count(n, level, tuning) * states * (_STATE_WORK + n / 2)


def _cell_count(n: int, level: int, tuning: Tuning) -> int:
    return int(tuning.first_cells_per_vertex * n * tuning.cell_growth**level)


def _step_count(n: int, level: int, tuning: Tuning) -> int:
    return int(n * (tuning.first_grid_steps if level == 0 else tuning.later_grid_steps))


class GridAscent:
    """The ascent for one sum, of which `tour` is the best one known.

    Attributes:
        level: How often it has climbed.
        is_possible: Whether its costs are finite, and a grid of affordable size has a cell for the
            shortest step.
    """

    def __init__(
        self, graph: Graph, direction: Floats, tour: Vertices, tuning: Tuning, control: Control
    ) -> None:
        order = graph.rules.order
        assert order is not None and order.timing is not None
        self.direction = direction
        self.level = 0
        self._graph = graph
        self._space = state_space_of(graph)
        self._tuning = tuning
        self._control = control
        self._timing = order.timing
        self._charges = charges_of(graph, self._space, direction)
        walk = np.append(np.roll(tour, -int((tour == order.origin).argmax())), order.origin)
        self._horizon = tuning.grid_horizon * float(np.ptp(order.timing.times(walk[None])))
        self._exact_length = self._exact_cell_length()
        with np.errstate(over="ignore", invalid="ignore"):  # It is then not possible.
            self._tour_cost = float(self._costs_of(walk[None])[0])
            self._prices = self._savings_along(walk)
        is_finite = np.isfinite(self._charges.size) and np.isfinite(self._prices).all()
        self.is_possible = bool(is_finite) and self._exact_length > 0

    def climb(self, meter: Meter) -> Steps[float]:
        """Goes up one level. No tour's weighted sum is higher than the result, which may be inf."""
        n = self._graph.n
        length = self._horizon / _cell_count(n, self.level, self._tuning)
        is_finest = length <= self._exact_length
        grid = self._grid(max(length, self._exact_length), is_finest, meter)
        yield from self._improve_prices(grid, meter)
        meter.release(grid)
        self.level += 1

        grid = self._grid(self._exact_length, is_exact=True, meter=meter)
        cost = yield from self._least_cost(grid, self._prices, meter)
        meter.release(grid)
        # A route may have an arc for each cell, and so larger partial sums than any tour.
        longest_route = 2 + self._horizon / self._exact_length / n
        error = longest_route * rounding_error(
            self._graph, self._space, self._charges, self._prices
        )
        if not np.isfinite(cost):
            return np.inf
        return float(error - (cost + self._charges.start_lateness))

    def _improve_prices(self, grid: TimeGrid, meter: Meter) -> Steps[None]:
        tuning = self._tuning
        n = self._graph.n
        prices = self._prices
        best_cost = -np.inf
        dilation = None
        for _ in range(_step_count(n, self.level, tuning)):
            cost = yield from self._least_cost(grid, prices, meter)
            if not np.isfinite(cost):
                return
            if cost > best_cost:
                best_cost = cost
                self._prices = prices
            missing = 1 - grid.visits().astype(float)
            if not missing.any():
                return
            if dilation is None:
                rise = tuning.first_grid_rise * abs(self._tour_cost - cost)
                dilation = Dilation(n, rise, tuning)
            prices = prices + dilation.step(missing)
            meter.add(_STEP_WORK + _STEP_WORK_PER_ARC * n**2)

    def _grid(self, length: float, is_exact: bool, meter: Meter) -> TimeGrid:
        cells = cells_of(self._graph, self._space.steps, self._horizon, length, is_exact)
        meter.memory = _STATE_BYTES * self._graph.n * (cells.last + int(cells.steps.max()))
        return meter.watch(TimeGrid(cells, self._charges, self._control))

    def _least_cost(self, grid: TimeGrid, prices: Floats, meter: Meter) -> Steps[float]:
        """The cost of the cheapest route, with all prices. It is not finite if there is none."""
        grid.start(prices)
        yield from meter.run(grid)
        return grid.cost + float(prices.sum())

    def _exact_cell_length(self) -> float:
        """A power of two, or 0 if the shortest step would need too many cells."""
        tuning = self._tuning
        n = self._graph.n
        least = self._horizon * n / tuning.most_grid_states
        wanted = max(self._horizon / (tuning.exact_cells_per_vertex * n), 2 * least)
        shortest = shortest_step(self._space.steps, self._space.origin)
        if not 0 < 2 * least <= shortest or wanted == np.inf:
            return 0.0
        _, exponent = math.frexp(min(wanted, shortest))
        return math.ldexp(1, exponent - 1)

    def _costs_of(self, walks: Vertices) -> Floats:
        charges = self._charges
        heads = walks[:, 1:]
        delays = self._timing.times(walks)[:, 1:] - charges.due[:, heads]
        lateness = (charges.weights[:, heads] * delays.clip(0)).sum(axis=(0, 2))
        costs: Floats = charges.arcs[walks[:, :-1], heads].sum(axis=1) + lateness
        return costs

    def _savings_along(self, walk: Vertices) -> Floats:
        """What the tour would save without each of its vertices. Those are the first prices."""
        shorter = np.array([np.delete(walk, at) for at in range(1, self._graph.n)])
        savings = np.zeros(self._graph.n)
        savings[walk[1:-1]] = self._tour_cost - self._costs_of(shorter)
        return savings
