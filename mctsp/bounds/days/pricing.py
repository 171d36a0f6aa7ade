"""Bounds on what the rest of a tour can add to a weighted sum, from a price for each vertex.

An arc's profit is its weighted gain, less that of skipping its head, less its head's price. The
rest of a tour then adds no more than the best profit of a relaxed way back, plus the prices of all
vertices that it may visit. That needs the price of an optional vertex to be at least 0.
"""

from typing import NamedTuple

import numpy as np

from mctsp.bounds.days.network import Network
from mctsp.core.arrays import Floats
from mctsp.core.constants import TINIEST
from mctsp.core.meter import Meter, Steps

_BISECTIONS = 10  # for the rate of time
_RATE_RANGE = 2.0**-12  # The least rate that is tried is this share of the greatest.
_WORK_PER_ARC = 3  # of one pass over a matrix
_WORK_PER_VERTEX = 6000  # of Dijkstra's algorithm, in the interpreter
_ROUNDINGS = 8  # A bound has at most so many times the roundings of a sum over a tour.


class Pricing(NamedTuple):
    direction: Floats
    prices: Floats
    rests: Floats  # [v, period] bounds the profit of the way back from a service at v.
    bound: float  # No tour has a higher weighted sum, but perhaps the origin alone.


class ArcGains:
    """One weighted sum, as what each arc adds to the tour that skips its head.

    Attributes:
        of_loops: The sum of the loops of all vertices but the origin.
    """

    def __init__(self, network: Network, direction: Floats) -> None:
        graph = network.graph
        self.network = network
        self.direction = direction
        self._loops = (direction[:, None] * graph.matrices.diagonal(axis1=1, axis2=2)).sum(axis=0)
        self._loops[network.origin] = 0
        self.of_loops = float(self._loops.sum())
        self._largest = float((direction * abs(graph.matrices).max(axis=(1, 2))).sum())

    def matrix(self) -> Floats:
        """It is -inf where an arc is not allowed. It is made anew, since it may be large."""
        matrix = np.where(self.network.allowed, -self._loops, -np.inf)
        for coefficient, gains in zip(self.direction, self.network.graph.matrices, strict=True):
            if coefficient != 0:
                matrix += np.multiply(gains, coefficient, dtype=float)
        return matrix

    def pricing(self, prices: Floats, rests: Floats, profit: float, size: float = 0) -> Pricing:
        """Adds room for rounding. `size` is that of any terms besides gains and prices."""
        graph = self.network.graph
        size += graph.n * (2 * self._largest + abs(prices).max())
        underflow = graph.n * (graph.k + 2) * TINIEST * (1 + self.direction.max())
        room = _ROUNDINGS * (graph.rounding * size + underflow)
        bound = self.of_loops + prices.sum() + profit + room
        return Pricing(self.direction, prices, rests + room, float(bound))


def plain_pricing(gains: ArcGains, meter: Meter) -> Steps[Pricing]:
    """Charges a rate for time, and prices each vertex so that no arc into it has a profit."""
    network = gains.network
    origin = network.origin
    n = network.graph.n
    matrix = gains.matrix()
    rate = yield from _best_rate(matrix, network, meter)
    profits = matrix - rate * network.steps
    prices = _prices_for(profits.max(axis=0), network)
    profits -= prices
    ways_back = _best_ways_back(profits, origin)
    meter.add_unsplit(n * (_WORK_PER_VERTEX + 4 * _WORK_PER_ARC * n))

    of_time = rate * network.time_left()
    profit = (profits[origin] + ways_back).max() + of_time[0]
    size = rate * (n * network.steps.max() + network.time_left()[0])
    return gains.pricing(prices, ways_back[:, None] + of_time, profit, size)


def _prices_for(best_profits: Floats, network: Network) -> Floats:
    prices = np.where(
        network.optional | (best_profits == -np.inf), best_profits.clip(0), best_profits
    )
    prices[network.origin] = 0
    return prices


def _best_rate(matrix: Floats, network: Network, meter: Meter) -> Steps[float]:
    """About the least rate at which the best arcs that pay for their time fit into the day."""
    day = network.last_time - network.first_time
    if not network.is_timed or _time_taken(matrix, network, 0, meter) <= day:
        return 0.0
    allowed_gains = matrix[network.allowed]
    high = network.graph.n * float(max(allowed_gains.max(), np.ptp(allowed_gains))) / day
    low = high * _RATE_RANGE / network.graph.n
    for _ in range(_BISECTIONS):
        middle = float(np.sqrt(low) * np.sqrt(high))
        if _time_taken(matrix, network, middle, meter) > day:
            low = middle
        else:
            high = middle
        yield from meter.pause()
    return high


def _time_taken(matrix: Floats, network: Network, rate: float, meter: Meter) -> float:
    """That of the best arc into each vertex that is needed, or that pays for its time."""
    profits = matrix - rate * network.steps
    tails = profits.argmax(axis=0)
    heads = np.arange(len(tails))
    is_taken = (profits[tails, heads] > 0) | ~network.optional
    meter.add_unsplit(_WORK_PER_ARC * profits.size + _WORK_PER_VERTEX)
    return float(network.steps[tails, heads][is_taken].sum())


def _best_ways_back(profits: Floats, origin: int) -> Floats:
    """Dijkstra's algorithm, since only a last arc can have a profit."""
    into = profits.T.copy()
    best: Floats = into[origin].copy()
    is_open = np.arange(len(best)) != origin
    for _ in range(len(best) - 1):
        v = np.where(is_open, best, -np.inf).argmax()
        if not is_open[v]:
            break
        is_open[v] = False
        np.maximum(best, into[v] + best[v], out=best)
    best[origin] = -np.inf
    return best
