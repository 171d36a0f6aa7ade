"""The best values of all tours of a small graph, by extending paths a vertex at a time.

Of the paths through one set of vertices to one end, only those that no other dominates are kept.
"""

import math
from fractions import Fraction

import numpy as np

from .facts import Facts
from .objective import EPSILON
from .question import Question
from .records import Array


def add_all_rivals(facts: Facts) -> None:
    question = facts.question
    for sums in _best_sums(question, _columns(question)).tolist():
        if question.pairs and sums.pop() < question.pairs:
            continue
        if question.objectives[0].is_float:
            # Gains have one sign, so rounding has taken at most this share of a sum.
            rates = (question.objectives[i].gain_per_tick for i, _ in question.criteria)
            highs = (x + abs(x) * question.n * EPSILON / 2 for x in map(Fraction, sums))
            sums = [math.floor(high / rate) for high, rate in zip(highs, rates, strict=True)]
        facts.add_rival(sums)


def _columns(question: Question) -> Array:
    """What each arc adds to a path: the criteria, and a count of the required edges."""
    columns = []
    for i, way in question.criteria:
        each = question.objectives[i]
        exact = not each.is_float
        columns.append(way * each.ticks(each.weights) if exact else each.gains(each.weights, way))
    stacked = np.dstack(columns + [question.required.astype(int)] * bool(question.pairs))
    fits = stacked.dtype == object and abs(stacked).max() * question.n < 2**63
    return stacked.astype(np.int64) if fits else stacked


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
            longer = sums[fit] + columns[ends[fit], v]
            rows = _undominated(sets[fit], longer)
            parts.append((sets[fit][rows] | 1 << v, np.full(len(rows), v), longer[rows]))
        sets, ends, sums = map(np.concatenate, zip(*parts, strict=True))
    if not question.path and n > 1:
        sums = (sums + columns[ends, 0])[allowed[ends, 0]]
    return sums[_undominated(np.zeros(len(sums), int), sums)]


def _undominated(groups: Array, sums: Array) -> Array:
    """The rows that no other of their group reaches; one of each that are equal."""
    ranks = np.array([np.unique(column, return_inverse=True)[1] for column in sums.T])
    if len(ranks) <= 2:
        rows = np.lexsort((-ranks[-1], -ranks[0], groups))
        keys = (groups * len(sums) + ranks[-1])[rows]
        return rows[np.diff(np.maximum.accumulate(keys), prepend=-1) > 0]
    rows, kept = np.lexsort((-ranks.sum(axis=0), groups)), [np.empty(0, int)]
    groups, ranks = groups[rows], ranks[:, rows]
    while len(rows):  # each group's first row is undominated, and removes all that it reaches
        firsts = np.flatnonzero(np.diff(groups, prepend=-1))
        kept.append(rows[firsts])
        leaders = np.repeat(ranks[:, firsts], np.diff(firsts, append=len(rows)), axis=1)
        stay = (ranks > leaders).any(axis=0)
        rows, groups, ranks = rows[stay], groups[stay], ranks.compress(stay, axis=1)
    return np.concatenate(kept)
