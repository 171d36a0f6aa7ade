"""Multipliers and prices. Whatever they are, they turn the gains of a tour into edges' profits:

profit = multiplied gains - the prices of both ends + the prices of the borders crossed
         + the prices of the tallies and passages that count the edge
"""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from .graph import Graph
from .objective import bits_of, integers
from .records import Array, Certificate, require

_PASSAGE = 2  # the sets of a passage: the tails and the heads of the arcs that it counts


class Duals:
    """All duals of a certificate, and the inequalities that they put prices on."""

    def __init__(self, graph: Graph, proof: Certificate) -> None:
        self.graph, self.arrays, self.count = graph, proof.arrays, len(proof.arrays["prices"])
        self.first_terms = [0, *np.cumsum(self.arrays["term_counts"]).tolist()]
        self._first_sets = [0, *np.cumsum(self.arrays["set_counts"]).tolist()]
        without_sets = np.flatnonzero(self.arrays["set_counts"] == 0).tolist()
        self.tallies = dict(zip(without_sets, self.arrays["tallies"].tolist(), strict=True))
        # For each inequality, a tour's crossings of its borders or its tally: at least, at most.
        self.crossings = list(map(self._crossings, range(len(self._first_sets) - 1)))
        # Binary places that are enough for every gain, and for every profit.
        clips, ticks = self.arrays["clips"], [o.gain_per_tick for o in graph.question.objectives]
        self.gain_bits = bits_of(*graph.gains.values(), clips[np.isfinite(clips)])
        self.gain_bits = max(self.gain_bits, *(tick.denominator.bit_length() for tick in ticks))
        self.grain = Fraction(1, 2**self.gain_bits)
        prices = bits_of(self.arrays["prices"], self.arrays["term_prices"])
        self.bits = max(self.gain_bits + bits_of(self.arrays["multipliers"]), prices)

    def __getitem__(self, index: int) -> "Dual":
        return Dual(self, index)

    def sets_of(self, inequalities: list[int]) -> Array:
        rows = [row for q in inequalities for row in range(*self._first_sets[q : q + 2])]
        bits = self.arrays["sets"][rows]
        return np.unpackbits(bits, axis=1, count=self.graph.size, bitorder="little") > 0

    def step_of(self, q: int) -> int:
        """A tour crosses a border an even number of times."""
        return 1 if self.arrays["set_counts"][q] in (0, _PASSAGE) else 2

    def counted_by(self, q: int) -> Array:
        objective, threshold = self.tallies[q]
        return np.asarray(self.graph.gains[int(objective), 1] > threshold)

    def _crossings(self, q: int) -> tuple[int, int]:
        if q in self.tallies:
            return 0, self.graph.size
        sets = self.sets_of([q])
        if len(sets) == _PASSAGE:
            require(self.graph.is_passage(*sets), f"inequality {q} is not a passage")
            return 1, self.graph.size
        handle, teeth, most = sets[0], sets[1:], len(sets) * self.graph.size
        if not len(teeth):
            require(handle.any() and not handle.all(), f"the set of inequality {q} has no border")
            return 2, most
        straddle = (teeth & handle).any(axis=1) & (teeth & ~handle).any(axis=1)
        odd_and_disjoint = len(teeth) % 2 and len(teeth) >= 3 and teeth.sum(axis=0).max() == 1
        require(odd_and_disjoint and straddle.all(), f"inequality {q} is not a comb")
        return 3 * len(teeth) + 1, most


class _Part(NamedTuple):
    objective: int
    way: int
    multiplier: float
    low: float
    high: float

    def clipped(self, gains: Array) -> Array:
        return np.asarray(np.minimum(np.maximum(gains, self.low), self.high))


class Dual:
    """One dual, whose exact numbers are integers, in parts of 2**-bits."""

    def __init__(self, duals: Duals, index: int) -> None:
        self._duals, self._graph, arrays = duals, duals.graph, duals.arrays
        multipliers, clips = arrays["multipliers"][index].tolist(), arrays["clips"][index].tolist()
        self.direction, self.bits, self._prices = (
            multipliers[0],
            duals.bits,
            arrays["prices"][index],
        )
        self._parts = [
            _Part(i, way, multiplier, *(clip if way > 0 else (-math.inf, math.inf)))
            for way, row in zip((1, -1), multipliers, strict=True)
            for i, (multiplier, *clip) in enumerate(zip(row, *clips, strict=True))
            if multiplier
        ]
        known = all(part[:2] in self._graph.gains for part in self._parts)
        require(known, f"dual {index} counts on a limit that is not there")
        self.lowers_gains = any(part.high < math.inf for part in self._parts)
        terms = slice(*duals.first_terms[index : index + 2])
        self._terms = arrays["term_inequalities"][terms].tolist()
        prices, counts = arrays["term_prices"][terms], arrays["set_counts"][self._terms]
        sets, are_borders = duals.sets_of(self._terms), (counts != _PASSAGE).repeat(counts)
        self._sets, self._set_prices = sets[are_borders], prices.repeat(counts)[are_borders]
        self._tails, self._heads = sets[~are_borders][::2], sets[~are_borders][1::2]
        self._passage_prices = prices[counts == _PASSAGE]
        self._exact_prices = integers(self._prices, self.bits)
        self._exact_term_prices = integers(prices, self.bits)
        self._exact_set_prices = self._exact_term_prices.repeat(counts)[are_borders]
        self._exact_passage_prices = self._exact_term_prices[counts == _PASSAGE]
        self._tallies = [
            (duals.counted_by(q), price, exact_price)
            for q, price, exact_price in zip(
                self._terms, prices, self._exact_term_prices, strict=True
            )
            if q in duals.tallies
        ]

    def profits(self, tails: Array, heads: Array) -> Array:
        """The exact profits of some edges."""
        total: Array = -self._exact_prices[0][tails] - self._exact_prices[-1][heads]
        for part in self._parts:
            gains = part.clipped(self._graph.gains[part[:2]][tails, heads])
            total += integers(gains, self._duals.gain_bits) * self._times(part, self._duals.grain)
        sets, edges = np.nonzero(self._sets[:, tails] != self._sets[:, heads])
        np.add.at(total, edges, self._exact_set_prices[sets])
        passages, edges = np.nonzero(self._tails[:, tails] & self._heads[:, heads])
        np.add.at(total, edges, self._exact_passage_prices[passages])
        for counted, _, exact_price in self._tallies:
            total[counted[tails, heads]] += exact_price
        return total

    def rough_profits(self) -> Array:
        """The profits of all edges, as floats that are no lower than the exact ones."""
        terms = [p.multiplier * p.clipped(self._graph.gains[p[:2]]) for p in self._parts]
        terms += [price * counted for counted, price, _ in self._tallies]
        terms += [-self._prices[0][:, None], -self._prices[-1]]
        total, size = sum(terms), sum(map(abs, terms)) + abs(self._set_prices).sum()
        if len(self._sets):
            leaving = (self._sets.T * self._set_prices) @ (1.0 - self._sets)
            total = total + (leaving + leaving.T)
        if len(self._tails):
            total = total + (self._tails.T * self._passage_prices) @ self._heads.astype(float)
            size = size + abs(self._passage_prices).sum()
        # Twice what so many operations can lose.
        error = (len(terms) + len(self._sets) + len(self._tails) + 2) * (size * 2.0**-52 + 5e-324)
        return np.where(size < 1e307, total + error, np.inf)

    def prices_paid(self, crossings: dict[int, tuple[int, int]]) -> int:
        """The most by which a tour's multiplied gains exceed its profits."""
        paid: int = self._exact_prices[0].sum() + self._exact_prices[-1].sum()
        for q, price in zip(self._terms, self._exact_term_prices, strict=True):
            least, most = crossings.get(q, self._duals.crossings[q])
            paid -= price * (least if price > 0 else most)
        question = self._graph.question
        for part in (part for part in self._parts if part.way < 0):
            ceiling = question.ceilings[part.objective] + question.flattery[part.objective]
            paid += ceiling * self._per_tick(part)
        return paid

    def least_sums(self, targets: Array) -> Array:
        """The least sum of multiplied, clipped gains of a tour that reaches each row of ticks."""
        total = np.zeros(len(targets), dtype=object)
        for part in (part for part in self._parts if part.way > 0):
            sums = targets[:, part.objective] * self._per_tick(part)
            if part.high < math.inf:  # no gain is negative, so one clipped edge brings that much
                sums = np.minimum(sums, np.array(self._times(part, part.high), object))
            if part.low > -math.inf:
                least = self._graph.size * self._times(part, part.low)
                sums = np.maximum(sums, np.array(least, object))
            total += sums
        return total

    def _per_tick(self, part: _Part) -> int:
        return self._times(part, self._graph.question.objectives[part.objective].gain_per_tick)

    def _times(self, part: _Part, gain: float | Fraction) -> int:
        (a, b), (c, d) = part.multiplier.as_integer_ratio(), gain.as_integer_ratio()
        return (a * c << self.bits) // (b * d)  # without a remainder
