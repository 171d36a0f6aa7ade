"""Tables of the sums of levels that the covers of a graph have, in all objectives at once."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from mctsp.core.arrays import Floats, Vertices
from mctsp.core.control import Control
from mctsp.exact.algebra.factors import CoverSums, work_of_sums
from mctsp.exact.algebra.levels import Objective, Rounding
from mctsp.exact.algebra.memory import MOST_BYTES, bytes_of_table
from mctsp.graph.graph import Graph

# Gives the work of filling a table from n, whether the graph is directed, and the table's period.
WorkEstimate = Callable[[int, bool, int], float]

_NOISE_PER_TERM = 8 * np.finfo(float).eps  # relative; what evaluating a formula can lose
_HARMLESS_ERROR = 0.25  # in a sum of levels, which is whole, so that rounding removes the error


class LevelTable:
    """Has one row for each combination of sums of levels that some cover has.

    Its `bytes` and its `work` are known before it is filled. The work is infinite if it would take
    more than `most_bytes`.

    One exponent of the polynomial holds the sums of several objectives, as the digits of a number.
    An objective whose levels are an affine function of those of others needs no digit.
    """

    def __init__(
        self,
        objectives: Sequence[Objective],
        roundings: Sequence[Rounding],
        directed: bool,
        most_bytes: int,
        estimate_work: WorkEstimate,
    ) -> None:
        self._objectives = objectives
        self._roundings = roundings
        self._directed = directed
        levels = self._levels()
        k, n, _ = levels.shape
        self._n = n
        is_edge = ~np.eye(n, dtype=bool)
        self._lowest_sums = levels.min(axis=2, where=is_edge, initial=np.inf).sum(axis=1)
        highest_sums = levels.max(axis=2).sum(axis=1)
        self._sum_counts = highest_sums - self._lowest_sums + 1
        self._independent, self._formulas = _independent_objectives(
            levels[:, is_edge], self._sum_counts, n
        )
        most_rows = math.prod(int(self._sum_counts[i]) for i in self._independent)
        self._period = _power_of_two_from(most_rows)
        self.bytes = bytes_of_table(n, k, self._period, most_rows)
        self.work = math.inf
        if self.bytes <= most_bytes:
            self.work = estimate_work(n, directed, self._period)
        self.is_filled = False

    def fill(self, control: Control) -> None:
        """Finds the rows. `is_filled` stays False if the run ends first."""
        bases = self._sum_counts[self._independent].astype(np.int64)
        place_values = np.cumprod([1, *bases], dtype=np.int64)[:-1]
        self._covers = CoverSums(
            self._edge_exponents(place_values), self._period, self._directed, control
        )
        self._exponents = self._covers.attained()
        lowest = self._lowest_sums[self._independent].astype(np.int64)
        above_lowest = (self._exponents - place_values @ lowest) % self._period
        independent_sums = above_lowest[:, None] // place_values % bases + lowest
        constants = self._formulas[0]
        coefficients = self._formulas[1:]
        self._sums = np.rint(self._n * constants + independent_sums @ coefficients)
        self.is_filled = not control.check()

    def row_for(self, target: Floats) -> int | None:
        """An undominated row whose covers may reach a target, or None if no cover does."""
        needed = [
            rounding.needed_for(objective.shifted(value))
            for objective, rounding, value in zip(
                self._objectives, self._roundings, target.tolist(), strict=True
            )
        ]
        rows = np.flatnonzero((self._sums >= needed).all(axis=1))
        if len(rows) == 0:
            return None
        scores = (self._sums[rows] / self._sum_counts).sum(axis=1)
        return int(rows[scores.argmax()])

    def value_at(self, row: int) -> Floats:
        """A value that all covers of a row reach, but for the rounding of floats."""
        values = [
            objective.unshifted(rounding.least_value(total))
            for objective, rounding, total in zip(
                self._objectives, self._roundings, self._sums[row], strict=True
            )
        ]
        return np.array(values)

    def cover_at(self, row: int) -> Vertices | None:
        """One of a row's covers, as successors. None if the run ended first."""
        return self._covers.cover_with(int(self._exponents[row]))

    def _levels(self) -> Floats:
        """The (k, n, n) levels. They are not kept, since most tables are never filled."""
        pairs = zip(self._objectives, self._roundings, strict=True)
        return np.array([rounding.levels(objective.gains()) for objective, rounding in pairs])

    def _edge_exponents(self, place_values: NDArray[np.int64]) -> NDArray[np.int64]:
        """For each edge, the number whose digits are its levels in the independent objectives."""
        digits = self._levels()[self._independent].astype(np.int64)
        return np.tensordot(place_values, digits, 1)


class Tables:
    """The tables of one graph, each made when it is first asked for.

    The filled ones take at most `most_bytes` together.
    """

    def __init__(
        self,
        graph: Graph,
        eps: float,
        most_bytes: int = MOST_BYTES,
        estimate_work: WorkEstimate = work_of_sums,
    ) -> None:
        self._graph = graph
        self._eps = eps
        self._most_bytes = most_bytes
        self._estimate_work = estimate_work
        self._table_of_roundings: dict[tuple[Rounding, ...], LevelTable] = {}

    def has_filled_one(self) -> bool:
        return any(table.is_filled for table in self._table_of_roundings.values())

    def fill(self, table: LevelTable, control: Control) -> None:
        """Fills a table, after dropping all filled ones if they leave no room for it."""
        filled = [key for key, other in self._table_of_roundings.items() if other.is_filled]
        held_bytes = sum(self._table_of_roundings[key].bytes for key in filled)
        if held_bytes + table.bytes > self._most_bytes:
            for key in filled:
                del self._table_of_roundings[key]
        table.fill(control)

    def cheapest(self, target: Floats, easier: Floats) -> LevelTable | None:
        """A table that fits in memory, and in which the rows for `target` all reach `easier`.

        It is a filled one if possible, and else the one of least work. None if there is no such
        table, as with most float weights when the two values are equal.
        """
        if bytes_of_table(self._graph.n, self._graph.k, period=1, sums=1) > self._most_bytes:
            return None  # Even the levels, which tell a table's size, would be too large.
        tables = [self._table(roundings) for roundings in self._roundings_for(target, easier)]
        fitting = [table for table in tables if table.work < math.inf]
        return min(fitting, key=lambda table: (not table.is_filled, table.work), default=None)

    def _roundings_for(self, target: Floats, easier: Floats) -> list[tuple[Rounding, ...]]:
        """Up to two ways to round all objectives so that they separate two values."""
        by_common_steps = []
        by_target = []
        for objective, high, low in zip(self._objectives, target, easier, strict=True):
            shifted = (objective.shifted(high), objective.shifted(low))
            common = objective.common_step
            if common is not None and common.separates(*shifted):
                by_common_steps.append(common)
            fitted = objective.rounding_for(*shifted)
            if fitted is not None and fitted.separates(*shifted):
                by_target.append(fitted)
        return [tuple(way) for way in (by_common_steps, by_target) if len(way) == self._graph.k]

    def _table(self, roundings: tuple[Rounding, ...]) -> LevelTable:
        if roundings not in self._table_of_roundings:
            self._table_of_roundings[roundings] = LevelTable(
                self._objectives,
                roundings,
                self._graph.directed,
                self._most_bytes,
                self._estimate_work,
            )
        return self._table_of_roundings[roundings]

    @cached_property
    def _objectives(self) -> list[Objective]:
        return [Objective(self._graph, i, self._eps) for i in range(self._graph.k)]


def _independent_objectives(levels: Floats, sum_counts: Floats, n: int) -> tuple[list[int], Floats]:
    """Some objectives from whose levels those of all follow, and the affine formulas for that.

    `levels` has a row per objective and a column per edge. Objectives with few possible sums are
    preferred. Column i of the formulas holds objective i's constant, and then its coefficient on
    each of the chosen objectives.
    """
    k, edge_count = levels.shape
    chosen: list[int] = []
    formulas = np.zeros((k + 1, k))
    for i in np.argsort(sum_counts, kind="stable").tolist():
        terms = np.column_stack([np.ones(edge_count), *levels[chosen]])
        formula = np.linalg.lstsq(terms, levels[i], rcond=None)[0]
        misfit = abs(terms @ formula - levels[i]).max()
        noise = len(formula) * _NOISE_PER_TERM * (terms @ abs(formula)).max()
        if n * (misfit + noise) < _HARMLESS_ERROR:
            formulas[: len(formula), i] = formula
        else:
            chosen.append(i)
            formulas[len(chosen), i] = 1
    return chosen, formulas[: len(chosen) + 1]


def _power_of_two_from(number: int) -> int:
    """The least power of two that is at least the number."""
    return 1 << (number - 1).bit_length()
