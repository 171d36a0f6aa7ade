"""The best values of all tours of a small graph, by extending paths a vertex at a time.

Of the paths through one set of vertices to one end, only those that no other dominates are kept.
"""

from typing import NamedTuple

import numpy as np

from .clocks import Clocks
from .columns import Columns
from .dominance import ranks_of, undominated, undominated_by_group
from .early_ends import EarlyEnds
from .facts import Facts
from .order import Order
from .question import Question
from .records import MOST_LISTED_PATHS, Array, Certificate, require


def add_all_rivals(facts: Facts, front_ticks: Array) -> None:
    """Adds the values of all non-dominated tours to the rivals.

    The front's ticks only serve to choose the weight that floats are added up from. Without any,
    that is the shift.
    """
    columns = Columns(facts.question, front_ticks, with_worst_edges=True)
    for upper_bounds in _best_tours(facts.question, columns):
        facts.add_rival(upper_bounds)


def add_listings(proof: Certificate, facts: Facts, front_ticks: Array) -> None:
    """Adds the best values of the tours that reach each of the certificate's listed premises."""
    question = facts.question
    for premise in question.in_ticks(proof.premises("listed_premises")):
        facts.listings.append((premise, _best_under(question, premise, front_ticks)))


def _best_under(question: Question, premise: Array, front_ticks: Array) -> Array:
    """Values of which one is no worse than any tour that counts and reaches a premise.

    They have the highest ticks in each worst edge, since only the other objectives are compared.
    """
    layer = Facts(question.under(premise))
    columns = Columns(question, front_ticks, with_worst_edges=False)
    for upper_bounds in _best_tours(layer.question, columns):
        layer.add_rival(upper_bounds)
    return np.array(layer.rivals, dtype=object).reshape(-1, question.k)


def _best_tours(question: Question, columns: Columns) -> Array:
    """For each tour that is left, upper bounds on its ticks in each of the question's criteria."""
    amounts: dict[int, Array] = {}  # Each tour's ticks in the objectives without a column.
    stops = np.arange(question.n)[None]  # Each tour's vertices, padded with n; or those of all.
    if question.has_optional and question.order is not None:
        sums, amounts = EarlyEnds(question, columns).best_tours()
    elif question.has_optional:
        sums, stops = _best_sums_with_skipping(question, columns)
    elif question.order is None:
        sums = _best_sums(question, columns)
    else:
        sums, times = _best_sums_in_order(question, question.order, columns)
        amounts = dict(zip(question.times, times, strict=True))
    for i, prizes in question.prizes.items():
        amounts.setdefault(i, prizes.ticks_of_tours(stops))
    known = columns.upper_bounds(sums)
    for i, ticks in amounts.items():
        known[i, 1] = ticks
        known[i, -1] = -ticks

    table = np.empty((len(sums), len(question.criteria)), dtype=object)
    for column, (i, way) in enumerate(question.criteria):
        farthest = question.highest[i] if way > 0 else -question.lowest[i]
        table[:, column] = known.get((i, way), farthest)
    table = table[columns.has_required_edges(sums)]
    return np.asarray(table[undominated(table)])


def _best_sums(question: Question, columns: Columns) -> Array:
    """The non-dominated sums of all tours.

    A path is a row of `visited`, which has a bit for each vertex, of `ends` and of `sums`.
    """
    n = question.n
    start = question.start if question.path else 0
    ends = np.arange(n) if start is None else np.array([start])
    visited = 1 << ends
    sums = columns.of_empty_paths(len(ends))
    for length in range(2, n + 1):
        extensions = []
        for v in _vertices_at(length, question):
            lacks_v = (visited & (1 << v)) == 0
            can_go = lacks_v & question.allowed[ends, v]
            new_visited = visited[can_go]
            new_sums = columns.extended(sums[can_go], ends[can_go], v)
            kept = undominated_by_group(new_sums, new_visited)
            extensions.append((new_visited[kept] | (1 << v), np.full(len(kept), v), new_sums[kept]))
        visited, ends, sums = map(np.concatenate, zip(*extensions, strict=True))
    if not question.path and n > 1:
        can_close = question.allowed[ends, 0]
        sums = columns.extended(sums, ends, 0)[can_close]
    return sums[undominated(sums)]


def _best_sums_with_skipping(question: Question, columns: Columns) -> tuple[Array, Array]:
    """As `_best_sums`, where a path may end early. Each tour's vertices come beside its sums."""
    n = question.n
    start = question.start if question.path else question.origin
    ends = np.arange(n) if start is None else np.array([start])
    visited = 1 << ends
    sums = columns.of_empty_paths(len(ends))
    finished = []
    for _ in range(n):
        finished.append(_finished(question, columns, visited, ends, sums))
        extensions = []
        for v in range(n):
            can_go = (
                ((visited & (1 << v)) == 0) & question.allowed[ends, v] & (ends != question.end)
            )
            new_visited = visited[can_go]
            new_sums = columns.extended(sums[can_go], ends[can_go], v)
            kept = undominated_by_group(new_sums, new_visited)
            extensions.append((new_visited[kept] | (1 << v), np.full(len(kept), v), new_sums[kept]))
        visited, ends, sums = map(np.concatenate, zip(*extensions, strict=True))
    all_sums, all_stops = map(np.concatenate, zip(*finished, strict=True))
    return all_sums, all_stops


def _finished(
    question: Question, columns: Columns, visited: Array, ends: Array, sums: Array
) -> tuple[Array, Array]:
    """The sums and the vertices of the tours that some paths give, if they skip all the rest."""
    n = question.n
    is_visited = (visited[:, None] >> np.arange(n)) & 1 > 0
    can_end = (is_visited | question.optional).all(axis=1)
    if question.end is not None:
        can_end &= ends == question.end
    if not question.path:
        can_end &= question.allowed[ends, question.origin] | (ends == question.origin)
        sums = columns.extended(sums, ends, question.origin)
    is_visited = is_visited[can_end]
    sums = sums[can_end]
    for v in range(n):
        skips = ~is_visited[:, v]
        sums[skips] = columns.extended(sums[skips], np.full(skips.sum(), v), v)
    return sums, np.where(is_visited, np.arange(n), n)


def _vertices_at(place: int, question: Question) -> list[int]:
    """The vertices that may stand at a place, counted from 1. A fixed end comes last."""
    if question.end is not None and place == question.n:
        return [question.end]
    return [v for v in range(question.n) if v != question.end]


class _TimedPaths(NamedTuple):
    """Paths of one length under rules of order, with one path in each row of each array."""

    sets: Array  # The row of a table of masks that has the vertices yet to be visited.
    ends: Array
    sums: Array
    clocks: Clocks

    def rows(self, chosen: Array) -> "_TimedPaths":
        return _TimedPaths(
            self.sets[chosen], self.ends[chosen], self.sums[chosen], self.clocks.rows(chosen)
        )


def _best_sums_in_order(
    question: Question, order: Order, columns: Columns
) -> tuple[Array, list[Array]]:
    """As `_best_sums`, under rules of order. It also gives the ticks in each objective of time."""
    n = question.n
    line = question.line
    before = line.before[:n, :n].astype(np.float32)  # Products of floats are faster.
    starts = np.arange(1) if n == 1 else np.flatnonzero(line.allowed[line.source, :n])
    unseen = np.arange(n) != starts[:, None]
    paths = _TimedPaths(
        sets=np.arange(len(starts)),
        ends=starts,
        sums=columns.of_empty_paths(len(starts)),
        clocks=question.timekeeper.start(starts),
    )

    listed = 0
    for _ in range(n - 1):
        unseen_predecessors = unseen.astype(np.float32) @ before
        is_ready = unseen & (unseen_predecessors == 0)
        extensions = [
            _extended_to(v, paths, is_ready[:, v], unseen, question, columns)
            for v in np.flatnonzero(is_ready.any(axis=0)).tolist()
        ]
        paths = _joined([paths.rows(np.arange(0)), *extensions])
        if len(paths.ends) == 0:
            break
        listed += len(paths.ends)
        require(listed <= MOST_LISTED_PATHS, "the rules of order leave too many paths to list")
        unseen, sets = _distinct_masks(unseen[paths.sets] & (np.arange(n) != paths.ends[:, None]))
        paths = paths._replace(sets=sets)

    if order.start is not None and order.closed and n > 1:
        return_times = order.time_at(order.start, paths.ends, paths.clocks.times)
        is_back_in_time = order.is_on_time(order.start, return_times)
        paths = paths.rows(is_back_in_time & question.allowed[paths.ends, order.start])
        paths = paths._replace(sums=columns.extended(paths.sums, paths.ends, order.start))
    return paths.sums, question.timekeeper.ticks(paths.clocks, paths.ends)


def _extended_to(
    v: int, paths: _TimedPaths, is_ready: Array, unseen: Array, question: Question, columns: Columns
) -> _TimedPaths:
    """The non-dominated extensions of the paths to v. Their `sets` are still those before v.

    `is_ready` says for each mask of `unseen` whether the precedences let v come next.
    """
    order = question.order
    assert order is not None
    is_allowed = question.line.allowed[: order.n, v] & question.allowed[:, v]
    paths = paths.rows(np.flatnonzero(is_ready[paths.sets] & is_allowed[paths.ends]))
    clocks = question.timekeeper.step(paths.clocks, paths.ends, v)
    ahead = unseen[paths.sets]
    is_viable = (
        order.is_on_time(v, clocks.times)
        & question.line.can_reach(ahead, v, clocks.times)
        & order.leaves_no_required_edge(ahead, paths.ends, v)
    )
    paths = paths._replace(clocks=clocks).rows(is_viable)
    sums = columns.extended(paths.sums, paths.ends, v)

    merits = [ranks_of(column) for column in question.timekeeper.merits(paths.clocks)]
    if not question.ceilings.keys().isdisjoint(question.times):
        # A path may then have to be late enough, so only one with the same clocks can replace it.
        merits += [-column for column in merits]
    kept = undominated_by_group(np.column_stack([sums, *merits]), paths.sets)
    return paths._replace(ends=np.full(len(sums), v), sums=sums).rows(kept)


def _joined(parts: list[_TimedPaths]) -> _TimedPaths:
    sets, ends, sums, clocks = zip(*parts, strict=True)
    joined_clocks = Clocks(*map(np.concatenate, zip(*clocks, strict=True)))
    return _TimedPaths(
        np.concatenate(sets), np.concatenate(ends), np.concatenate(sums), joined_clocks
    )


def _distinct_masks(masks: Array) -> tuple[Array, Array]:
    """The distinct rows of a table of masks, and for each of its rows the index among them."""
    packed = np.packbits(masks, axis=1)
    as_strings = packed.view(f"V{packed.shape[1]}")[:, 0]
    distinct, indices = np.unique(as_strings, return_inverse=True)
    distinct_bytes = distinct[:, None].view(np.uint8)
    return np.unpackbits(distinct_bytes, axis=1, count=masks.shape[1]) > 0, indices
