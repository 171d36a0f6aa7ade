"""Turns any nested moats into a bound, which is checked on all edges and rounded upwards.

A tour pays twice for the moat of each vertex that it visits, and of each cluster that it enters. So
it gains no more than the best choice of vertices would, with their prizes less those moats. Where
the moats overfill an edge, both of its ends give up half of the excess.

The bound does not hold for the origin alone, which has no edge.
"""

cimport cython
from libc.math cimport INFINITY, fabs
from libc.stdint cimport int32_t, int64_t

from mctsp.bounds.optional.costs cimport cost_of
from mctsp.bounds.optional.growth cimport NO_PARENT, Cluster
from mctsp.graph.graph cimport DBL_EPSILON, Gains

cdef enum:
    VERTICES_PER_POLL = 32
    ROUNDINGS_PER_TERM = 16     # A generous count of what one vertex or objective adds to an arc.
    CLUSTER_WORK = 4

cdef extern from *:
    const double UNDERFLOW "1e-321"     # more than an arc can lose when its terms underflow


@cython.final
cdef class MoatBound(Arena):
    """Bounds the sum that `costs` has, by the moats that were grown last."""

    def __init__(self, Moats moats, Costs costs, Control control):
        self.moats = moats
        self.costs = costs
        self.control = control
        self.best_gains = self.doubles(moats.empty + 1, 0)
        self.vertex_at = self.ints(moats.n, 0)
        self.depths = self.doubles(moats.n, 0)
        self.shared = self.doubles(moats.n, 0)
        self.excesses = self.doubles(moats.n, 0)
        self.partners = self.ints(moats.n, 0)

    cdef double on_candidates(self) noexcept nogil:
        """What the bound is if no other edge is overfilled."""
        return self.best_gain(self.costs.sum.gains.zeros)

    cdef double on_all_edges(self) noexcept nogil:
        """The bound, which is infinite if the run is stopped. It sets `excesses` and `partners`."""
        cdef const Gains* g = self.costs.sum.gains
        cdef int32_t n = self.moats.n
        cdef int32_t position
        self.order_vertices()
        for position in range(n):
            if (position + 1) % VERTICES_PER_POLL == 0 and self.control.over():
                return INFINITY
            self.check_arcs(position, 1)
            if g.directed:
                self.check_arcs(position, -1)
        self.moats.work += <int64_t>n * n * (1 + g.k) // (1 if g.directed else 2)

        cdef double bound = self.best_gain(self.excesses) + self.rounding_error()
        return bound if fabs(bound) < INFINITY else INFINITY

    cdef void order_vertices(self) noexcept nogil:
        cdef const Cluster* cluster
        cdef const Cluster* second
        cdef int32_t at
        for at in range(self.moats.n):
            cluster = self.moats.clusters + at
            self.vertex_at[cluster.position] = at
            self.depths[cluster.position] = cluster.width + cluster.enclosure
            self.shared[at] = 0
            self.excesses[at] = 0
            self.partners[at] = at
        for at in range(self.moats.n, self.moats.count):
            cluster = self.moats.clusters + at
            second = self.moats.clusters + cluster.children[1]
            if second.size > 0:
                self.shared[second.position] = cluster.enclosure

    cdef inline void check_arcs(self, int32_t position, int32_t step) noexcept nogil:
        """Checks the arcs to all later positions, or with a step of -1 to all earlier ones."""
        cdef int32_t u = self.vertex_at[position]
        cdef int32_t other = position + step
        cdef double shared = INFINITY
        cdef double crossed, excess
        while 0 <= other < self.moats.n:
            shared = min(shared, self.shared[other + (step < 0)])
            crossed = self.depths[position] + self.depths[other] - 2 * shared
            excess = crossed - cost_of(self.costs, u, self.vertex_at[other])
            if excess > 0:
                self.note_excess(u, self.vertex_at[other], excess)
                self.note_excess(self.vertex_at[other], u, excess)
            other += step

    cdef inline void note_excess(self, int32_t u, int32_t v, double excess) noexcept nogil:
        if excess > self.excesses[u]:
            self.excesses[u] = excess
            self.partners[u] = v

    cdef double best_gain(self, const double* excesses) noexcept nogil:
        """The most that any vertices gain, if each pays for its moats and gets its excess back."""
        cdef const Cluster* cluster
        cdef double total = 0
        cdef double gained
        cdef int32_t at
        for at in range(self.moats.count):
            cluster = self.moats.clusters + at
            if at < self.moats.n:
                gained = self.costs.prizes[at] + excesses[at]
            else:
                gained = self.best_gains[cluster.children[0]] + self.best_gains[cluster.children[1]]
            gained -= 2 * cluster.width
            if not cluster.is_visited:
                gained = max(gained, 0)
            self.best_gains[at] = gained
            if cluster.parent == NO_PARENT:
                total += gained
        self.moats.work += CLUSTER_WORK * self.moats.count
        return total

    cdef double rounding_error(self) noexcept nogil:
        """Bounds what rounding changes on the arcs of a tour, and in `best_gain`.

        An arc whose cost is far above the magnitude here has far more room than its error.
        """
        cdef const Gains* g = self.costs.sum.gains
        cdef int32_t n = self.moats.n
        cdef double magnitude = 0
        cdef int32_t at
        for at in range(self.moats.count):
            magnitude += fabs(self.moats.clusters[at].width)
        for at in range(n):
            magnitude += fabs(self.costs.prizes[at]) + self.excesses[at]
        for at in range(g.k):
            if not g.negative[at]:
                magnitude += self.costs.sum.direction[at] * g.largest[at]
        return n * (ROUNDINGS_PER_TERM * (n + g.k) * DBL_EPSILON * magnitude + UNDERFLOW)
