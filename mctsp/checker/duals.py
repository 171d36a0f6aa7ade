"""Multipliers and prices. Whatever they are, they turn the gains of a tour into edges' profits:

profit = multiplied gains - the prices of both ends + the prices of the borders crossed
         + the prices of the tallies and passages that count the edge
         + twice the prices of the borders that a loop is a witness of
"""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from .fixed_point import binary_places, to_fixed_point
from .graph import Graph
from .inequalities import PASSAGE_SETS, CrossingRange, Inequalities
from .records import Array, Certificate, require

# One operation on floats loses at most half of this share, or half of the least float.
_EPSILON = 2.0**-52
_LEAST_FLOAT = 5e-324
_NEAR_OVERFLOW = 1e307


class Duals:
    """All duals of a certificate, and the inequalities that they put prices on."""

    def __init__(self, graph: Graph, proof: Certificate) -> None:
        arrays = proof.arrays
        self.graph = graph
        self.arrays = arrays
        self.count = len(arrays["prices"])
        self.first_terms = [0, *np.cumsum(arrays["term_counts"]).tolist()]
        self.inequalities = Inequalities(graph, proof)
        # So many binary places write every gain exactly, and so many every profit.
        self.gain_bits = _places_of_gains(graph, arrays["clips"])
        product_bits = self.gain_bits + binary_places(arrays["multipliers"])
        self.bits = max(product_bits, binary_places(arrays["prices"], arrays["term_prices"]))
        self.gain_unit = Fraction(1, 2**self.gain_bits)

    def __getitem__(self, index: int) -> "Dual":
        return Dual(self, index)


def _places_of_gains(graph: Graph, clips: Array) -> int:
    """Enough binary places for every gain, every clip and the gain of a single tick."""
    places = binary_places(*graph.gains.values(), clips[np.isfinite(clips)])
    for objective in graph.question.objectives:
        places = max(places, objective.gain_per_tick.denominator.bit_length())
    return places


class _WeightedGain(NamedTuple):
    """A multiplier on one objective's gains, clipped, or on their negation if `way` is -1."""

    objective: int
    way: int
    multiplier: float
    low: float = -math.inf
    high: float = math.inf

    @property
    def criterion(self) -> tuple[int, int]:
        return self.objective, self.way

    def clipped(self, gains: Array) -> Array:
        return np.asarray(np.minimum(np.maximum(gains, self.low), self.high))


class _PricedTally(NamedTuple):
    heavy_edges: Array
    price: float
    exact_price: int


def _weighted_gains(multipliers: Array, clips: Array) -> list[_WeightedGain]:
    """Lists those of a dual's multipliers that are not 0."""
    on_gains, on_negated_gains = multipliers.tolist()
    lows, highs = clips.tolist()
    weighted = []
    for i, multiplier in enumerate(on_gains):
        if multiplier != 0:
            weighted.append(_WeightedGain(i, 1, multiplier, lows[i], highs[i]))
    for i, multiplier in enumerate(on_negated_gains):
        if multiplier != 0:
            weighted.append(_WeightedGain(i, -1, multiplier))
    return weighted


class Dual:
    """One dual. Its exact numbers are integers, in units of 2**-bits."""

    def __init__(self, duals: Duals, index: int) -> None:
        arrays = duals.arrays
        self._duals = duals
        self._graph = duals.graph
        self.bits = duals.bits

        multipliers = arrays["multipliers"][index]
        self.direction = multipliers[0].tolist()
        self._weighted = _weighted_gains(multipliers, arrays["clips"][index])
        require(
            all(weighted.criterion in self._graph.gains for weighted in self._weighted),
            f"dual {index} counts on a limit that is not there",
        )
        self.lowers_gains = any(weighted.high < math.inf for weighted in self._weighted)

        # An undirected graph has one row of prices, for both leaving and entering a vertex.
        prices = arrays["prices"][index]
        exact_prices = to_fixed_point(prices, self.bits)
        self._leaving = prices[0]
        self._entering = prices[-1]
        self._exact_leaving = exact_prices[0]
        self._exact_entering = exact_prices[-1]

        terms = slice(duals.first_terms[index], duals.first_terms[index + 1])
        self._read_terms(arrays["term_inequalities"][terms].tolist(), arrays["term_prices"][terms])

    def _read_terms(self, terms: list[int], prices: Array) -> None:
        """Sorts the priced inequalities into borders of sets, passages and tallies."""
        inequalities = self._duals.inequalities
        exact_prices = to_fixed_point(prices, self.bits)
        self._terms = terms
        self._exact_term_prices = exact_prices

        sets = inequalities.sets_of(terms)
        set_counts = inequalities.set_counts[terms]
        is_passage = set_counts == PASSAGE_SETS
        is_border = (~is_passage).repeat(set_counts)
        self._borders = sets[is_border]
        self._border_prices = prices.repeat(set_counts)[is_border]
        self._exact_border_prices = exact_prices.repeat(set_counts)[is_border]

        witnesses = inequalities.witnesses_of(terms)[is_border]
        self._witnessed, sides = np.nonzero(witnesses >= 0)
        self._witnesses = witnesses[self._witnessed, sides]

        passage_sets = sets[~is_border]
        self._passage_tails = passage_sets[::2]
        self._passage_heads = passage_sets[1::2]
        self._passage_prices = prices[is_passage]
        self._exact_passage_prices = exact_prices[is_passage]

        self._tallies = [
            _PricedTally(inequalities.heavy_edges(q), prices[at], exact_prices[at])
            for at, q in enumerate(terms)
            if inequalities.is_tally(q)
        ]

    def profits(self, tails: Array, heads: Array) -> Array:
        """The exact profits of the edges from `tails` to `heads`."""
        total: Array = -self._exact_leaving[tails] - self._exact_entering[heads]
        for weighted in self._weighted:
            gains = weighted.clipped(self._graph.gains[weighted.criterion][tails, heads])
            exact_gains = to_fixed_point(gains, self._duals.gain_bits)
            total += exact_gains * self._multiplied(weighted, self._duals.gain_unit)

        borders, edges = np.nonzero(self._borders[:, tails] != self._borders[:, heads])
        np.add.at(total, edges, self._exact_border_prices[borders])
        passages, edges = np.nonzero(self._passage_tails[:, tails] & self._passage_heads[:, heads])
        np.add.at(total, edges, self._exact_passage_prices[passages])
        if len(self._witnesses):
            loop_prices = np.zeros(self._graph.size, dtype=object)
            np.add.at(loop_prices, self._witnesses, 2 * self._exact_border_prices[self._witnessed])
            total[tails == heads] += loop_prices[tails[tails == heads]]
        for tally in self._tallies:
            total[tally.heavy_edges[tails, heads]] += tally.exact_price
        return total

    def rough_profits(self) -> tuple[Array, Array]:
        """The profits of all edges as floats, and how much too high each of them may be.

        None is lower than the exact profit.
        """
        summands = []
        for weighted in self._weighted:
            gains = weighted.clipped(self._graph.gains[weighted.criterion])
            summands.append(weighted.multiplier * gains)
        for tally in self._tallies:
            summands.append(tally.price * tally.heavy_edges)
        summands.append(-self._leaving[:, None])
        summands.append(-self._entering)
        total: Array = np.asarray(sum(summands))
        magnitude = sum(map(abs, summands)) + abs(self._border_prices).sum()

        if len(self._borders):
            outward = (self._borders.T * self._border_prices) @ (1.0 - self._borders)
            total = total + (outward + outward.T)
        if len(self._witnesses):
            doubled = 2 * self._border_prices[self._witnessed]
            total = total + np.diag(np.bincount(self._witnesses, doubled, self._graph.size))
            magnitude = magnitude + abs(doubled).sum()
        if len(self._passage_tails):
            priced_tails = self._passage_tails.T * self._passage_prices
            total = total + priced_tails @ self._passage_heads.astype(float)
            magnitude = magnitude + abs(self._passage_prices).sum()

        # The error allowed for is twice what so many operations can lose.
        operations = len(summands) + len(self._borders) + len(self._passage_tails) + 2
        operations += len(self._witnesses)
        error = operations * (magnitude * _EPSILON + _LEAST_FLOAT)
        return np.where(magnitude < _NEAR_OVERFLOW, total + error, np.inf), 2 * error

    def prices_paid(self, crossings: dict[int, CrossingRange]) -> int:
        """The most by which a tour's multiplied gains exceed its profits.

        `crossings` has the ranges that a branch has narrowed, by inequality.
        """
        paid: int = self._exact_leaving.sum() + self._exact_entering.sum()
        for q, price in zip(self._terms, self._exact_term_prices, strict=True):
            least, most = crossings.get(q, self._duals.inequalities.crossings[q])
            paid -= price * (least if price > 0 else most)
        question = self._graph.question
        for weighted in self._weighted:
            if weighted.way < 0:
                i = weighted.objective
                ceiling = question.ceilings[i] + question.symmetrisation_errors[i]
                paid += ceiling * self._multiplied_tick(weighted)
        return paid

    def least_sums(self, targets: Array) -> Array:
        """The least sum of multiplied, clipped gains of a tour that reaches each row of ticks."""
        total = np.zeros(len(targets), dtype=object)
        for weighted in self._weighted:
            if weighted.way < 0:
                continue
            sums = targets[:, weighted.objective] * self._multiplied_tick(weighted)
            if weighted.high < math.inf:
                # No clipped gain is negative, so a tour with an edge lowered to `high` has as much.
                one_lowered_edge = self._multiplied(weighted, weighted.high)
                sums = np.minimum(sums, np.array(one_lowered_edge, object))
            if weighted.low > -math.inf:
                all_edges_raised = self._graph.size * self._multiplied(weighted, weighted.low)
                sums = np.maximum(sums, np.array(all_edges_raised, object))
            total += sums
        return total

    def _multiplied_tick(self, weighted: _WeightedGain) -> int:
        objective = self._graph.question.objectives[weighted.objective]
        return self._multiplied(weighted, objective.gain_per_tick)

    def _multiplied(self, weighted: _WeightedGain, gain: float | Fraction) -> int:
        """The multiplier times a gain. `bits` is so large that the division has no remainder."""
        multiplier_numerator, multiplier_denominator = weighted.multiplier.as_integer_ratio()
        gain_numerator, gain_denominator = gain.as_integer_ratio()
        numerator = (multiplier_numerator * gain_numerator) << self.bits
        return numerator // (multiplier_denominator * gain_denominator)
