"""The best values of all tours with optional stops under rules of order, by extending paths.

A path bars the vertices that it has visited, and those that can no longer follow. Of equally long
paths to one end that bar the same, only those that no other dominates are kept.
"""

from typing import NamedTuple

import numpy as np

from .clocks import Clocks
from .columns import Columns
from .dominance import ranks_of, undominated_by_group
from .question import Question
from .records import MOST_LISTED_PATHS, Array, require
from .skipping_line import SkippingLine


class _Paths(NamedTuple):
    """Paths of one length, with one path in each row of each array."""

    barred: Array
    ends: Array
    sums: Array
    prizes: Array  # It has the ticks of each objective of prizes.
    clocks: Clocks

    def rows(self, chosen: Array) -> "_Paths":
        barred, ends, sums, prizes, clocks = self
        return _Paths(
            barred[chosen], ends[chosen], sums[chosen], prizes[chosen], clocks.rows(chosen)
        )


class EarlyEnds:
    def __init__(self, question: Question, columns: Columns) -> None:
        assert question.order is not None and isinstance(question.line, SkippingLine)
        self._question = question
        self._order = question.order
        self._line = question.line
        self._columns = columns
        self._prizes = np.zeros((question.n, len(question.prizes)), dtype=object)
        for column, prizes in enumerate(question.prizes.values()):
            self._prizes[:, column] = prizes.ticks_of_tours(np.arange(question.n)[:, None])

    def best_tours(self) -> tuple[Array, dict[int, Array]]:
        """Each tour's row of the columns, and its ticks in each objective of prizes or of time."""
        question = self._question
        paths = self._first_paths()
        finished = [self._finished(paths, length=1)]
        listed = 0
        while len(paths.ends) > 0:
            heads = np.flatnonzero(~paths.barred.all(axis=0)).tolist()
            none = paths.rows(np.arange(0))
            paths = _joined([none, *(self._extended_to(v, paths) for v in heads)])
            listed += len(paths.ends)
            require(listed <= MOST_LISTED_PATHS, "the rules of order leave too many paths to list")
            finished.append(self._finished(paths, length=len(finished) + 1))
        tours = _joined(finished)
        ticks = [*tours.prizes.T, *question.timekeeper.ticks(tours.clocks, tours.ends)]
        return tours.sums, dict(zip([*question.prizes, *question.times], ticks, strict=True))

    def _first_paths(self) -> _Paths:
        n = self._question.n
        firsts = np.flatnonzero(self._line.allowed[self._line.source, :n])
        if self._order.start is not None:
            firsts = np.array([self._order.start])
        paths = _Paths(
            barred=np.zeros((len(firsts), n), dtype=bool),
            ends=firsts,
            sums=self._columns.of_empty_paths(len(firsts)),
            prizes=self._prizes[firsts],
            clocks=self._question.timekeeper.start(firsts),
        )
        viable = [self._arrived_at(v, paths.rows(firsts == v)) for v in firsts.tolist()]
        return _joined([paths.rows(np.arange(0)), *viable])

    def _extended_to(self, v: int, paths: _Paths) -> _Paths:
        question = self._question
        is_allowed = self._line.allowed[: question.n, v] & question.allowed[:, v]
        paths = paths.rows(np.flatnonzero(~paths.barred[:, v] & is_allowed[paths.ends]))
        paths = paths.rows(self._order.leaves_no_required_edge(~paths.barred, paths.ends, v))
        longer = _Paths(
            barred=paths.barred,
            ends=np.full(len(paths.ends), v),
            sums=self._columns.extended(paths.sums, paths.ends, v),
            prizes=paths.prizes + self._prizes[v],
            clocks=question.timekeeper.step(paths.clocks, paths.ends, v),
        )
        return self._undominated(self._arrived_at(v, longer))

    def _arrived_at(self, v: int, paths: _Paths) -> _Paths:
        """Bars what cannot follow v. It drops the paths that are late, or bar a needed vertex."""
        paths = paths.rows(self._order.is_on_time(v, paths.clocks.times))
        paths.barred[:, v] = True
        newly_barred = self._line.barred_after(v, paths.clocks.times) & ~paths.barred
        is_viable = ~np.asarray(newly_barred[:, ~self._question.optional].any(axis=1))
        return paths._replace(barred=paths.barred | newly_barred).rows(is_viable)

    def _undominated(self, paths: _Paths) -> _Paths:
        question = self._question
        merits = question.timekeeper.merits(paths.clocks) + list(paths.prizes.T)
        ranks = [ranks_of(column) for column in merits]
        if not question.ceilings.keys().isdisjoint([*question.times, *question.prizes]):
            # A path may then have to be bad enough, so only an equal one can replace it.
            ranks += [-column for column in ranks]
        packed = np.packbits(paths.barred, axis=1)
        groups = ranks_of(packed.view(f"V{packed.shape[1]}")[:, 0])
        return paths.rows(undominated_by_group(np.column_stack([paths.sums, *ranks]), groups))

    def _finished(self, paths: _Paths, length: int) -> _Paths:
        """The paths that may end here, with the sums of their tours, and without their masks."""
        question = self._question
        order = self._order
        can_end = np.asarray((paths.barred | question.optional).all(axis=1))
        if order.end is not None:
            can_end &= paths.ends == order.end
        sums = paths.sums
        if order.start is not None and order.closed:
            returns = order.time_at(order.start, paths.ends, paths.clocks.times)
            can_end &= order.is_on_time(order.start, returns)
            can_end &= question.allowed[paths.ends, order.start] | (length == 1)
            sums = self._columns.extended(sums, paths.ends, order.start)
        tours = paths._replace(barred=paths.barred[:, :0].copy(), sums=sums).rows(can_end)
        sums = tours.sums
        loops = np.zeros(len(sums), dtype=int)  # All loops weigh the same.
        for _ in range(question.n - length):
            sums = self._columns.extended(sums, loops, 0)
        return tours._replace(sums=sums)


def _joined(parts: list[_Paths]) -> _Paths:
    *arrays, clocks = zip(*parts, strict=True)
    barred, ends, sums, prizes = map(np.concatenate, arrays)
    joined_clocks = Clocks(*map(np.concatenate, zip(*clocks, strict=True)))
    return _Paths(barred, ends, sums, prizes, joined_clocks)
