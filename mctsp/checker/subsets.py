"""The best values of all tours of a small graph, by extending paths a vertex at a time.

Of the paths through one set of vertices to one end, only those that no other dominates are kept.
"""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from .dominance import ranks_of, undominated, undominated_by_group
from .facts import Facts
from .line import Line
from .order import Order
from .question import Question
from .records import MOST_PATHS, Array, require

# The checker may keep more paths than the solver did, since it prunes them in its own way.
_MOST_LISTED_PATHS = 8 * MOST_PATHS
_BEYOND_INT64 = 2**63


def add_all_rivals(facts: Facts, front_ticks: Array) -> None:
    """Adds the values of all non-dominated tours to the rivals.

    The front's ticks only serve to choose the weight that floats are added up from: the shift, or
    0 if the shift is so far from the tours that their sums would lose digits that matter.
    """
    question = facts.question
    origins = [
        0 if objective.has_far_shift(ticks) else objective.shift
        for objective, ticks in zip(question.objectives, front_ticks.T, strict=True)
    ]
    arc_terms = _arc_terms(question, origins)
    if question.order is None:
        best_sums = _best_sums(question, arc_terms)
    else:
        best_sums = _best_sums_in_order(question, question.order, arc_terms)
    for sums in best_sums.tolist():
        if question.required_count > 0:
            required_taken = sums.pop()
            if required_taken < question.required_count:
                continue
        if question.is_float:
            sums = _floats_as_ticks(sums, question, origins)
        facts.add_rival(sums)


def _floats_as_ticks(
    sums: list[float], question: Question, origins: list[Fraction | int]
) -> list[int]:
    """Turns upper bounds on a tour's sums of floats into upper bounds on its ticks."""
    require(all(map(math.isfinite, sums)), "a tour's sum is beyond float64")
    ticks = []
    for total, (i, way) in zip(sums, question.criteria, strict=True):
        objective = question.objectives[i]
        value = way * objective.sign * Fraction(total) + question.edges * origins[i]
        ticks.append(math.floor(way * objective.ticks_at(value)))
    return ticks


def _arc_terms(question: Question, origins: list[Fraction | int]) -> Array:
    """[u, v]: what an arc adds to each criterion, and then to the count of required edges."""
    layers = []
    for i, way in question.criteria:
        objective = question.objectives[i]
        if objective.is_float:
            sign = float(way * objective.sign)
            negated_origin = np.array(-sign * float(origins[i]))
            layers.append(_add_rounding_up(sign * objective.weights, negated_origin))
        else:
            layers.append(way * objective.ticks(objective.weights))
    if question.required_count > 0:
        layers.append(question.required.astype(int))
    terms = np.dstack(layers)
    if terms.dtype == object and abs(terms).max() * question.n < _BEYOND_INT64:
        return terms.astype(np.int64)
    return terms


def _add_rounding_up(sums: Array, terms: Array) -> Array:
    """Adds two arrays. A float is rounded up wherever Knuth's two-sum shows a loss."""
    total: Array = sums + terms
    if total.dtype.kind != "f":
        return total
    added = total - sums
    lost = (sums - (total - added)) + (terms - added)
    return np.where(lost > 0, np.nextafter(total, np.inf), total)


def _best_sums(question: Question, arc_terms: Array) -> Array:
    """The non-dominated sums of all tours.

    A path is a row of `visited`, which has a bit for each vertex, of `ends` and of `sums`.
    """
    n = question.n
    start = question.start if question.path else 0
    ends = np.arange(n) if start is None else np.array([start])
    visited = 1 << ends
    sums = np.zeros((len(ends), arc_terms.shape[2]), arc_terms.dtype)
    for length in range(2, n + 1):
        extensions = []
        for v in _vertices_at(length, question):
            lacks_v = (visited & (1 << v)) == 0
            can_go = lacks_v & question.allowed[ends, v]
            new_visited = visited[can_go]
            new_sums = _add_rounding_up(sums[can_go], arc_terms[ends[can_go], v])
            kept = undominated_by_group(new_sums, new_visited)
            extensions.append((new_visited[kept] | (1 << v), np.full(len(kept), v), new_sums[kept]))
        visited, ends, sums = map(np.concatenate, zip(*extensions, strict=True))
    if not question.path and n > 1:
        can_close = question.allowed[ends, 0]
        sums = _add_rounding_up(sums, arc_terms[ends, 0])[can_close]
    return sums[undominated(sums)]


def _vertices_at(place: int, question: Question) -> list[int]:
    """The vertices that may stand at a place, counted from 1. A fixed end comes last."""
    if question.end is not None and place == question.n:
        return [question.end]
    return [v for v in range(question.n) if v != question.end]


class _TimedPaths(NamedTuple):
    """Paths of one length under rules of order, with one path in each row of each array."""

    sets: Array  # The row of a table of masks that has the vertices yet to be visited.
    ends: Array
    times: Array  # When service begins at the end.
    sums: Array


def _best_sums_in_order(question: Question, order: Order, arc_terms: Array) -> Array:
    """As `_best_sums`, under rules of order: a path only dominates one that is no sooner."""
    n = question.n
    line = question.line
    before = line.before[:n, :n].astype(np.float32)  # Products of floats are faster.
    starts = np.arange(1) if n == 1 else np.flatnonzero(line.allowed[line.source, :n])
    unseen = np.arange(n) != starts[:, None]
    paths = _TimedPaths(
        sets=np.arange(len(starts)),
        ends=starts,
        times=order.earliest[starts],
        sums=np.zeros((len(starts), arc_terms.shape[2]), arc_terms.dtype),
    )
    listed = 0
    for _ in range(n - 1):
        unseen_predecessors = unseen.astype(np.float32) @ before
        is_ready = unseen & (unseen_predecessors == 0)
        extensions = [
            _extended_to(v, paths, is_ready[:, v], unseen, order, line, arc_terms)
            for v in np.flatnonzero(is_ready.any(axis=0)).tolist()
        ]
        count = sum(len(extension.ends) for extension in extensions)
        require(count > 0, "the rules of order leave no tour")
        listed += count
        require(listed <= _MOST_LISTED_PATHS, "the rules of order leave too many paths to list")
        paths = _TimedPaths(*map(np.concatenate, zip(*extensions, strict=True)))
        unseen, sets = _distinct_masks(unseen[paths.sets] & (np.arange(n) != paths.ends[:, None]))
        paths = paths._replace(sets=sets)

    sums = paths.sums
    if order.start is not None and order.closed and n > 1:
        return_times = order.time_at(order.start, paths.ends, paths.times)
        is_back_in_time = order.is_on_time(order.start, return_times)
        can_close = is_back_in_time & question.allowed[paths.ends, order.start]
        sums = _add_rounding_up(sums, arc_terms[paths.ends, order.start])[can_close]
    return sums[undominated(sums)]


def _extended_to(
    v: int,
    paths: _TimedPaths,
    is_ready: Array,
    unseen: Array,
    order: Order,
    line: Line,
    arc_terms: Array,
) -> _TimedPaths:
    """The non-dominated extensions of the paths to v. Their `sets` are still those before v.

    `is_ready` says for each mask of `unseen` whether the precedences let v come next.
    """
    rows = np.flatnonzero(is_ready[paths.sets] & line.allowed[paths.ends, v])
    times = order.time_at(v, paths.ends[rows], paths.times[rows])
    ahead = unseen[paths.sets[rows]]
    is_viable = (
        order.is_on_time(v, times)
        & line.can_reach(ahead, v, times)
        & order.leaves_no_required_edge(ahead, paths.ends[rows], v)
    )
    rows = rows[is_viable]
    times = times[is_viable]
    sets = paths.sets[rows]
    sums = _add_rounding_up(paths.sums[rows], arc_terms[paths.ends[rows], v])
    earliness = -ranks_of(times)
    kept = undominated_by_group(np.column_stack([sums, earliness]), sets)
    return _TimedPaths(sets[kept], np.full(len(kept), v), times[kept], sums[kept])


def _distinct_masks(masks: Array) -> tuple[Array, Array]:
    """The distinct rows of a table of masks, and for each of its rows the index among them."""
    packed = np.packbits(masks, axis=1)
    as_strings = packed.view(f"V{packed.shape[1]}")[:, 0]
    distinct, indices = np.unique(as_strings, return_inverse=True)
    distinct_bytes = distinct[:, None].view(np.uint8)
    return np.unpackbits(distinct_bytes, axis=1, count=masks.shape[1]) > 0, indices
