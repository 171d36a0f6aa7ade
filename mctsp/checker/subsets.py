"""The best values of all tours of a small graph, by extending paths a vertex at a time.

Of the paths through one set of vertices to one end, only those that no other dominates are kept.
"""

import math
from fractions import Fraction

import numpy as np

from .facts import Facts
from .question import Question
from .records import MOST_PATHS, Array, require

_BLOCK = 200  # paths that are compared at a time


def add_all_rivals(facts: Facts, ticks: Array) -> None:
    """The front's `ticks` only show from where float sums keep the digits that matter."""
    question = facts.question
    origins = [
        0 if each.has_far_shift(own) else each.shift
        for each, own in zip(question.objectives, ticks.T, strict=True)
    ]
    listed = _best_sums if question.order is None else _best_sums_in_order
    for sums in listed(question, _columns(question, origins)).tolist():
        if question.pairs and sums.pop() < question.pairs:
            continue
        if question.objectives[0].is_float:
            require(all(map(math.isfinite, sums)), "a tour's sum is beyond float64")
            for at, (i, way) in enumerate(question.criteria):
                each = question.objectives[i]
                value = way * each.sign * Fraction(sums[at]) + question.edges * origins[i]
                sums[at] = math.floor(way * each.ticks_at(value))
        facts.add_rival(sums)


def _columns(question: Question, origins: list[Fraction | int]) -> Array:
    """What each arc adds to a path: the criteria, and a count of the required edges."""
    columns = []
    for i, way in question.criteria:
        each = question.objectives[i]
        if each.is_float:
            sign = float(way * each.sign)
            columns.append(_added(sign * each.weights, np.array(-sign * float(origins[i]))))
        else:
            columns.append(way * each.ticks(each.weights))
    if question.pairs:
        columns.append(question.required.astype(int))
    stacked = np.dstack(columns)
    fits = stacked.dtype == object and abs(stacked).max() * question.n < 2**63
    return stacked.astype(np.int64) if fits else stacked


def _added(sums: Array, terms: Array) -> Array:
    """Floats are rounded up, by what Knuth's two-sum shows to be lost."""
    total: Array = sums + terms
    if total.dtype.kind != "f":
        return total
    taken = total - sums
    lost = (sums - (total - taken)) + (terms - taken)
    return np.where(lost > 0, np.nextafter(total, np.inf), total)


def _best_sums(question: Question, columns: Array) -> Array:
    n, allowed = question.n, question.allowed
    start = question.start if question.path else 0
    ends = np.arange(n) if start is None else np.array([start])
    sets, sums = 1 << ends, np.zeros((len(ends), columns.shape[2]), columns.dtype)
    for length in range(2, n + 1):
        parts = []
        for v in range(n):
            fit = (sets >> v & 1 == 0) & allowed[ends, v]
            fit &= question.end is None or (v == question.end) == (length == n)
            longer = _added(sums[fit], columns[ends[fit], v])
            rows = undominated(sets[fit], longer)
            parts.append((sets[fit][rows] | 1 << v, np.full(len(rows), v), longer[rows]))
        sets, ends, sums = map(np.concatenate, zip(*parts, strict=True))
    if not question.path and n > 1:
        sums = _added(sums, columns[ends, 0])[allowed[ends, 0]]
    return sums[undominated(np.zeros(len(sums), int), sums)]


def _best_sums_in_order(question: Question, columns: Array) -> Array:
    """The same under rules of order, where a path only dominates one that is no sooner."""
    order, n, count = question.order, question.n, 0
    assert order is not None
    line = question.line
    before = line.before[:n, :n].astype(np.float32)
    ends = np.flatnonzero(line.allowed[line.source, :n] | (n == 1))
    times, sums = order.earliest[ends], np.zeros((len(ends), columns.shape[2]), columns.dtype)
    unseen, sets = np.arange(n) != ends[:, None], np.arange(len(ends))
    for _ in range(n - 1):
        ready, parts = unseen & (unseen.astype(np.float32) @ before == 0), []
        for v in np.flatnonzero(ready.any(axis=0)).tolist():
            rows = np.flatnonzero(ready[sets, v] & line.allowed[ends, v])
            later = order.time_at(v, ends[rows], times[rows])
            ahead = unseen[sets[rows]]
            fit = order.is_on_time(v, later) & line.can_reach(ahead, v, later)
            fit &= order.leaves_no_required_edge(ahead, ends[rows], v)
            rows, later = rows[fit], later[fit]
            longer = _added(sums[rows], columns[ends[rows], v])
            soonness = -np.unique(later, return_inverse=True)[1]
            kept = undominated(sets[rows], np.column_stack([longer, soonness]))
            parts.append((sets[rows][kept], np.full(len(kept), v), later[kept], longer[kept]))
        require(sum(len(part[0]) for part in parts), "the rules of order leave no tour")
        sets, ends, times, sums = map(np.concatenate, zip(*parts, strict=True))
        count += len(sets)
        require(count <= 8 * MOST_PATHS, "the rules of order leave too many paths to list")
        packed = np.packbits(unseen[sets] & (np.arange(n) != ends[:, None]), axis=1)
        distinct, sets = np.unique(packed.view(f"V{packed.shape[1]}")[:, 0], return_inverse=True)
        unseen = np.unpackbits(distinct[:, None].view(np.uint8), axis=1, count=n) > 0
    if order.start is not None and order.closed and n > 1:
        back = order.is_on_time(order.start, order.time_at(order.start, ends, times))
        sums = _added(sums, columns[ends, order.start])[back & question.allowed[ends, order.start]]
    return sums[undominated(np.zeros(len(sums), int), sums)]


def undominated(groups: Array, sums: Array) -> Array:
    """The rows that no other of their group reaches; one of each that are equal."""
    ranks = np.array([np.unique(column, return_inverse=True)[1] for column in sums.T])
    # Group by group, in an order in which no row is reached by a later one that differs from it.
    rows = np.argsort(-ranks[0] * ranks.size - ranks.sum(axis=0))
    narrow = groups[rows].astype(np.min_scalar_type(groups.max(initial=0)))  # it sorts far sooner
    rows = rows[np.argsort(narrow, kind="stable")]
    groups, ranks = groups[rows], ranks[:, rows].astype(np.int32)
    if len(ranks) <= 2:
        records = np.maximum.accumulate(groups * len(rows) + ranks[-1])
        return rows[np.diff(records, prepend=-1) > 0]
    kept = []
    for group in np.split(
        np.arange(len(rows), dtype=np.int32), np.flatnonzero(np.diff(groups)) + 1
    ):
        best = group[:0]
        for first in range(0, len(group), _BLOCK):
            block = group[first : first + _BLOCK]
            others = np.concatenate([best, block])
            reached = block[:, None] > others
            for column in ranks[1:]:
                reached &= column[block, None] <= column[others]
            best = np.concatenate([best, block[~reached.any(axis=1)]])
        kept.append(best)
    return np.asarray(rows[np.concatenate(kept)])
