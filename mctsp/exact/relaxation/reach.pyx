"""What a linear program with loops cannot tell about tours that stay near the origin.

It takes a short tour for a small share of a long one. So the vertices that lie too far away for a
target are left out of it. And it has no tour that takes an edge twice, or none at all.
"""

import numpy as np

from libc.math cimport INFINITY, fabs
from libc.stdint cimport int32_t, int64_t, uint8_t

from mctsp.core.constants cimport TINIEST
from mctsp.graph.graph cimport Gains, Graph, gain, is_forbidden, rounding

cdef extern from *:
    # A round trip counts as this much shorter, which is more than a checker allows for rounding.
    const double ROUND_INWARDS "(1 - 1e-9)"


def out_of_reach(Graph graph, const double[::1] least):
    """The mask of the optional vertices that no tour of at least this value visits, and the work.

    In an objective without positive gains, a tour is no better than its ways there and back.
    """
    cdef const Gains* g = &graph.gains
    cdef int32_t origin = graph.rules.origin
    cdef int64_t work = 0
    cdef double floor
    cdef int32_t i
    is_out = np.zeros(g.n, dtype=bool)
    for i in range(g.k):
        floor = least[i] / ROUND_INWARDS
        if g.negative[i] and not reaches_all_directly(g, i, origin, floor):
            gains, trip_work = round_trips(graph, i, floor)
            is_out |= gains < floor
            work += trip_work
    return is_out & graph.rules.optional, work


def best_visits(Graph graph, int32_t objective):
    """For each vertex, a bound on the tours that visit it, in an objective without positive gains.

    The work comes second.
    """
    gains, work = round_trips(graph, objective, -INFINITY)
    return gains * ROUND_INWARDS, work


cdef tuple round_trips(Graph graph, int32_t i, double floor):
    """The gain of the best way to each vertex and back, or one under `floor`, and the work."""
    cdef const Gains* g = &graph.gains
    cdef int32_t origin = graph.rules.origin
    cdef double[:, ::1] ways = np.empty((2, g.n))
    cdef uint8_t[::1] is_settled = np.empty(g.n, dtype=np.uint8)
    cdef int64_t work
    with nogil:
        if g.directed:
            work = best_ways(g, i, origin, True, floor, &ways[0, 0], &is_settled[0])
            work += best_ways(g, i, origin, False, floor, &ways[1, 0], &is_settled[0])
        else:
            work = best_ways(g, i, origin, True, floor / 2, &ways[0, 0], &is_settled[0])
            ways[1, :] = ways[0, :]
    return np.add(ways[0], ways[1]), work


cdef bint reaches_all_directly(const Gains* g, int32_t i, int32_t origin, double floor
                               ) noexcept nogil:
    """A forbidden edge has the worst gain, so this may miss a detour, which only costs strength."""
    cdef int32_t v
    for v in range(g.n):
        if v != origin and gain(g, i, origin, v) + gain(g, i, v, origin) < floor:
            return False
    return True


cdef int64_t best_ways(const Gains* g, int32_t i, int32_t origin, bint outward, double floor,
                       double* ways, uint8_t* is_settled) noexcept nogil:
    """Dijkstra's method for the best gain from the origin, or to it. Returns its work.

    A vertex whose way is worse than `floor` gets some gain that is too.
    """
    cdef int64_t work = 0
    cdef int32_t u = origin
    cdef int32_t v, tail, head, nearest
    for v in range(g.n):
        ways[v] = -INFINITY
        is_settled[v] = False
    ways[origin] = 0
    while u >= 0 and ways[u] >= floor:
        is_settled[u] = True
        nearest = -1
        for v in range(g.n):
            if is_settled[v]:
                continue
            tail = u if outward else v
            head = v if outward else u
            if not is_forbidden(g, tail, head):
                ways[v] = max(ways[v], ways[u] + gain(g, i, tail, head))
            if nearest < 0 or ways[v] > ways[nearest]:
                nearest = v
        work += g.n
        u = nearest
    return work


def best_short_sum(Graph graph, const double[::1] direction):
    """A bound on a weighted sum over the tours of `graph/short_tours.py`, or -inf."""
    cdef const Gains* g = &graph.gains
    cdef int32_t origin = graph.rules.origin
    cdef int32_t needed = g.n - 1 - np.count_nonzero(graph.rules.optional)
    cdef int32_t skipped = graph.rules.optional.argmax()
    cdef double best = -INFINITY
    cdef int32_t v
    if needed == 0 and not is_forbidden(g, origin, origin):
        best = short_sum(g, &direction[0], origin, origin, skipped)
    if needed <= 1 and not g.directed:
        for v in range(g.n):
            if v == origin or is_forbidden(g, origin, v):
                continue
            if needed == 0 or not g.optional[v]:
                best = max(best, short_sum(g, &direction[0], origin, v, skipped))
    return best


cdef double short_sum(const Gains* g, const double* direction, int32_t origin, int32_t v,
                      int32_t skipped) noexcept nogil:
    """The sum from the origin to v and back, rounded up. `skipped` is any optional vertex."""
    cdef int32_t edges = 1 if v == origin else 2
    cdef double total = 0
    cdef double magnitude = 0
    cdef double term
    cdef int32_t i
    for i in range(g.k):
        # The gains of one objective have one sign, so nothing cancels within a term.
        term = edges * gain(g, i, origin, v) + (g.n - edges) * gain(g, i, skipped, skipped)
        total += direction[i] * term
        magnitude += fabs(direction[i] * term)
    return total + rounding(g) * magnitude + g.k * TINIEST
