"""The sums of levels that the covers of a graph have, in all objectives at once."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from mctsp.core.arrays import Floats, Vertices
from mctsp.core.control import Control
from mctsp.exact.algebra.factors import CoverSums, work_of_sums
from mctsp.exact.algebra.levels import Objective, Rounding
from mctsp.exact.algebra.memory import MOST_BYTES, bytes_of_table
from mctsp.graph.graph import Graph


class LevelTable:
    """Knows its work and its memory before it is filled. The work is infinite if it does not fit.

    One exponent holds several sums, as the digits of a number do. An objective whose levels follow
    from those of others needs no digit.
    """

    def __init__(
        self, objectives: Sequence[Objective], roundings: Sequence[Rounding], directed: bool
    ) -> None:
        self._objectives, self._roundings, self._directed = objectives, roundings, directed
        levels = self._levels()
        self._n, edges = levels.shape[1], ~np.eye(levels.shape[1], dtype=bool)
        self._lowest = levels.min(axis=2, where=edges, initial=np.inf).sum(axis=1)
        self._widths = levels.max(axis=2).sum(axis=1) - self._lowest + 1
        self._digits, self._formulas = _independent(levels[:, edges], self._widths, self._n)
        count = math.prod(int(self._widths[i]) for i in self._digits)
        self._period = 1 << (count - 1).bit_length()
        self.bytes = bytes_of_table(self._n, len(objectives), self._period, count)
        self.work = math.inf
        if self.bytes <= MOST_BYTES:
            self.work = work_of_sums(self._n, directed, self._period)
        self.is_filled = False

    def fill(self, control: Control) -> None:
        widths = self._widths[self._digits].astype(np.int64)
        places = np.cumprod([1, *widths], dtype=np.int64)[:-1]
        exponents = np.tensordot(places, self._levels()[self._digits].astype(np.int64), 1)
        self._covers = CoverSums(exponents, self._period, self._directed, control)
        self._exponents = self._covers.attained()
        lowest = self._lowest[self._digits].astype(np.int64)
        above_lowest = (self._exponents - places @ lowest) % self._period
        digits = above_lowest[:, None] // places % widths + lowest
        self._sums = np.rint(self._n * self._formulas[0] + digits @ self._formulas[1:])
        self.is_filled = not control.check()

    def row_for(self, target: Floats) -> int | None:
        """Of the rows that may reach a target, one that no other dominates."""
        each = zip(self._objectives, self._roundings, target.tolist(), strict=True)
        needed = [rounding.needed_for(objective.lifted(x)) for objective, rounding, x in each]
        rows = np.flatnonzero((self._sums >= needed).all(axis=1))
        if not len(rows):
            return None
        return int(rows[(self._sums[rows] / self._widths).sum(axis=1).argmax()])

    def value_at(self, row: int) -> Floats:
        """About the least value of a row's covers."""
        each = zip(self._objectives, self._roundings, self._sums[row], strict=True)
        return np.array([o.lowered(total * r.unit - r.under) for o, r, total in each])

    def cover_at(self, row: int) -> Vertices | None:
        """None if the run ended."""
        return self._covers.cover_with(int(self._exponents[row]))

    def _levels(self) -> Floats:
        pairs = zip(self._objectives, self._roundings, strict=True)
        return np.array([rounding.levels(objective.gains()) for objective, rounding in pairs])


class Tables:
    """The tables of one graph, each made when it is first asked for."""

    def __init__(self, graph: Graph, eps: float) -> None:
        self._graph, self._eps = graph, eps
        self._table4roundings: dict[tuple[Rounding, ...], LevelTable] = {}

    def has_filled_one(self) -> bool:
        return any(table.is_filled for table in self._table4roundings.values())

    def fill(self, table: LevelTable, control: Control) -> None:
        """First drops the filled tables, if they leave no room for this one."""
        filled = [key for key, other in self._table4roundings.items() if other.is_filled]
        held = sum(self._table4roundings[key].bytes for key in filled)
        if held + table.bytes > MOST_BYTES:
            for key in filled:
                del self._table4roundings[key]
        table.fill(control)

    def cheapest(self, target: Floats, easier: Floats) -> LevelTable | None:
        """One that fits in memory, and whose rows for `target` reach `easier`.

        If both are equal, most floats have none.
        """
        if bytes_of_table(self._graph.n, self._graph.k, period=1, sums=1) > MOST_BYTES:
            return None  # Even the levels, which tell a table's size, would be too large.
        asked = [
            (objective, objective.lifted(high), objective.lifted(low))
            for objective, high, low in zip(self._objectives, target, easier, strict=True)
        ]
        tables = []
        for roundings in (
            [objective.common_step for objective, _, _ in asked],
            [objective.rounding_for(high, low) for objective, high, low in asked],
        ):
            usable = tuple(
                rounding
                for rounding, (_, high, low) in zip(roundings, asked, strict=True)
                if rounding is not None and rounding.separates(high, low)
            )
            if len(usable) == len(asked) and (table := self._table(usable)).work < math.inf:
                tables.append(table)
        return min(tables, key=lambda table: (not table.is_filled, table.work), default=None)

    def _table(self, roundings: tuple[Rounding, ...]) -> LevelTable:
        if roundings not in self._table4roundings:
            table = LevelTable(self._objectives, roundings, self._graph.directed)
            self._table4roundings[roundings] = table
        return self._table4roundings[roundings]

    @cached_property
    def _objectives(self) -> list[Objective]:
        return [Objective(self._graph, i, self._eps) for i in range(self._graph.k)]


def _independent(levels: Floats, widths: Floats, n: int) -> tuple[list[int], Floats]:
    """Some objectives, and the coefficients on 1 and on their levels that give those of all."""
    chosen: list[int] = []
    formulas = np.zeros((len(levels) + 1, len(levels)))
    for i in np.argsort(widths, kind="stable").tolist():
        known = np.column_stack([np.ones(levels.shape[1]), *levels[chosen]])
        formula = np.linalg.lstsq(known, levels[i], rcond=None)[0]
        # Sums are whole, so errors that add up to less than a half are rounded away.
        noise = 8 * (len(chosen) + 1) * np.finfo(float).eps * (known @ abs(formula)).max()
        if n * (abs(known @ formula - levels[i]).max() + noise) < 0.25:
            formulas[: len(formula), i] = formula
        else:
            chosen.append(i)
            formulas[len(chosen), i] = 1
    return chosen, formulas[: len(chosen) + 1]
