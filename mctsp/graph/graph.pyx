"""The complete graph as the kernels see it: every objective a gain to be maximised."""

import os

import numpy as np

from libc.math cimport INFINITY, fabs
from libc.stdint cimport int32_t, int64_t, uint8_t

from mctsp.core.constants cimport TINIEST
from mctsp.graph.point_data cimport metric_of
from mctsp.graph.vector cimport Kernels, mctsp_avx2_kernels, mctsp_portable_kernels

from mctsp.graph.metric import PointSet
from mctsp.graph.rules import Rules
from mctsp.graph.scale import rounding_of_sum


cdef const Kernels* chosen_kernels() except NULL:
    cdef const Kernels* kernels = mctsp_avx2_kernels()
    if kernels == NULL or os.environ.get("MCTSP_KERNELS") == "portable":
        return mctsp_portable_kernels()
    return kernels


cdef int32_t describe(PointData* point_data, points, scales) except -1:
    cdef const double[:, ::1] coords = points.coords
    cdef int32_t i, first = 0
    point_data.coords = &coords[0, 0]
    point_data.count, point_data.stride = coords.shape[0], coords.shape[1]
    point_data.closing[0], point_data.closing[1] = points.closing
    point_data.planar = True
    for i, (metric, scale) in enumerate(zip(points.metrics, scales)):
        point_data.metrics[i] = metric_of(metric, first, scale.sign / scale.unit)
        point_data.planar &= metric.is_planar
        first += metric.columns
    return 0


def _edge_work(gains):
    """A weight in a matrix costs more as that outgrows the caches."""
    if isinstance(gains, PointSet):
        return 4 * len(gains.metrics) + gains.coords.shape[1] // 2
    return int(len(gains) * min(max(np.log2(gains.nbytes / 2**18), 2), 6))


cdef class Graph:
    """Gains with a zero diagonal or a `PointSet`, and per objective what `Gains` lists."""

    def __init__(self, gains, bint directed, scales, rules=Rules()):
        cdef Gains* g = &self.gains
        cdef const float[:, :, ::1] narrow
        cdef const double[:, :, ::1] wide
        cdef const double[::1] zeros
        cdef const uint8_t[:, ::1] bits
        cdef const int32_t[:, ::1] links
        cdef int32_t i
        if isinstance(gains, PointSet):
            self.points, g.k, g.n = gains, len(gains.metrics), len(gains.coords) + gains.hub
        else:
            self.matrices = gains
            g.k, g.n, _ = gains.shape
        g.directed, self.scales = directed, tuple(scales)
        self.rules, g.rounding = rules, rounding_of_sum(g.n + g.k)
        if rules.forbidden is not None:
            bits = rules.forbidden
            g.forbidden = &bits[0, 0]
        if rules.required is not None:
            links = rules.required
            g.required, g.required_count = &links[0, 0], np.count_nonzero(rules.required >= 0) // 2
        self.order = rules.order
        g.limited = rules.at_least is not None
        zeros = np.zeros(g.n)
        g.zeros = &zeros[0]
        self.zeros = zeros
        if self.points is not None:
            describe(&self.point_data, gains, scales)
            g.point_data = &self.point_data
        elif gains.dtype == np.float32:
            narrow = gains
            g.narrow = &narrow[0, 0, 0]
        else:
            wide = gains
            g.wide = &wide[0, 0, 0]
        g.kernels, g.edge_work = chosen_kernels(), _edge_work(gains)
        for i, scale in enumerate(scales):
            g.sign[i], g.base[i], g.whole[i] = scale.sign, scale.base, scale.exact
            g.largest[i], g.highest[i] = scale.largest, scale.highest
            g.negative[i] = scale.negative
            g.at_least[i] = rules.at_least[i] if g.limited else -INFINITY
            g.at_most[i] = rules.at_most[i] if g.limited else INFINITY

    def __reduce__(self):
        return Graph, (self.points or self.matrices, self.directed, self.scales, self.rules)

    @property
    def n(self):
        return self.gains.n

    @property
    def k(self):
        return self.gains.k

    @property
    def directed(self):
        return self.gains.directed

    @property
    def kernels(self):
        return self.gains.kernels.name.decode()

    @property
    def rounding(self):
        return rounding(&self.gains)

    def tour_value(self, const int32_t[::1] tour):
        result = np.empty(self.gains.k)
        cdef double[::1] value = result
        self.evaluate_tour(&tour[0], &value[0])
        return result

    cdef bint keeps_all_but_limits(self, const int32_t* tour) noexcept nogil:
        cdef const Gains* g = &self.gains
        cdef int32_t at, held = 0, tail = tour[g.n - 1]
        if g.forbidden != NULL or g.required != NULL:
            for at in range(g.n):
                if is_forbidden(g, tail, tour[at]):
                    return False
                held += is_required(g, tail, tour[at])
                tail = tour[at]
        return held == g.required_count and (self.order is None or self.order.admits(tour))

    def keeps_rules(self, const int32_t[::1] tour):
        """All but the limits."""
        return self.keeps_all_but_limits(&tour[0])

    def cover_value(self, const int32_t[::1] successors):
        result = np.empty(self.gains.k)
        cdef double[::1] value = result
        self.evaluate(NULL, &successors[0], &value[0])
        return result

    cdef void evaluate(self, const int32_t* tails, const int32_t* heads, double* value
                       ) noexcept nogil:
        """The value of n edges. NULL stands for the tails 0, 1, 2, ..."""
        cdef int32_t i, e
        cdef double total, lost
        for i in range(self.gains.k):
            total = lost = 0
            for e in range(self.gains.n):
                add_exactly(&total, &lost,
                            gain(&self.gains, i, e if tails == NULL else tails[e], heads[e]))
            value[i] = total + lost

    cdef void evaluate_tour(self, const int32_t* tour, double* value) noexcept nogil:
        cdef int32_t i, at, n = self.gains.n
        cdef double total, lost
        for i in range(self.gains.k):
            total, lost = gain(&self.gains, i, tour[n - 1], tour[0]), 0
            for at in range(1, n):
                add_exactly(&total, &lost, gain(&self.gains, i, tour[at - 1], tour[at]))
            value[i] = total + lost


cdef class WeightedSum:
    """A non-negative combination of the objectives. Rows are formed on demand, never stored."""

    def __init__(self, Graph graph, const double[::1] direction):
        self.graph = graph
        set_direction(&self.sum, &graph.gains, &direction[0])

    cdef const double* row(self, int32_t u, double* buffer) noexcept nogil:
        """The gains of the edges out of u, in `buffer` or in place."""
        cdef const Gains* g = self.sum.gains
        cdef const double* base = g.zeros
        cdef int64_t at
        cdef int32_t i
        if g.k == 1 and g.wide != NULL and self.sum.direction[0] == 1 and not (
                self.sum.bonus or self.sum.penalty):
            return g.wide + <int64_t>u * g.n
        if g.point_data != NULL:
            for i in range(g.n):
                buffer[i] = point_data_sum(g.point_data, self.sum.direction, g.k, u, i)
        if g.point_data == NULL:
            for i in range(g.k):
                if self.sum.direction[i] == 0 and (i < g.k - 1 or base == buffer):
                    continue
                at = (<int64_t>i * g.n + u) * g.n
                if g.narrow != NULL:
                    g.kernels.add_float(buffer, base, g.narrow + at, self.sum.direction[i], g.n)
                else:
                    g.kernels.add_double(buffer, base, g.wide + at, self.sum.direction[i], g.n)
                base = buffer
        if g.forbidden != NULL:
            for i in range(g.n):
                buffer[i] -= self.sum.penalty * is_forbidden(g, u, i)
        if g.required != NULL:
            for i in range(2 - g.directed):
                if g.required[2 * u + i] >= 0:
                    buffer[g.required[2 * u + i]] += self.sum.bonus
        return buffer

    cdef double safe_bound(self, double bound, double magnitude) noexcept nogil:
        """Turns a computed bound on `row` sums into a true bound on the weighted sum.

        `magnitude` is the sum of the absolute terms of `bound`. Gains of opposite sign cancel
        inside a row, so the positive ones are charged as well.
        """
        cdef const Gains* g = self.sum.gains
        cdef int32_t i
        magnitude += fabs(bound) + 2 * g.required_count * self.sum.bonus
        for i in range(g.k):
            if not g.negative[i]:
                magnitude += 2 * self.sum.direction[i] * g.highest[i]
        # The last term is for products that underflow.
        return (bound - g.required_count * self.sum.bonus + rounding(g) * magnitude
                + g.n * (g.k + 2) * TINIEST)

    def of_edges(self, const int32_t[:, ::1] edges):
        result = np.empty(edges.shape[0])
        cdef double[::1] gains = result
        cdef int32_t e
        for e in range(edges.shape[0]):
            gains[e] = sum_edge(&self.sum, edges[e, 0], edges[e, 1])
        return result

    def of_tour(self, const int32_t[::1] tour):
        cdef double total = 0
        cdef int32_t at, n = self.sum.gains.n
        with nogil:
            for at in range(n):
                total += sum_edge(&self.sum, tour[at], tour[at + 1 if at + 1 < n else 0])
        return total

    @property
    def direction(self):
        return np.array([self.sum.direction[i] for i in range(self.sum.gains.k)])

    def extremes(self):
        """The least and the greatest gain of an edge."""
        cdef double[::1] buffer = np.empty(self.sum.gains.n)
        cdef double least = INFINITY, greatest = -INFINITY
        cdef const double* row
        cdef int32_t u, v
        with nogil:
            for u in range(self.sum.gains.n):
                row = self.row(u, &buffer[0])
                for v in range(self.sum.gains.n):
                    if v != u:
                        least, greatest = min(least, row[v]), max(greatest, row[v])
        return least, greatest

    @property
    def integral(self):
        """Whether every gain is a whole number."""
        return self.sum.gains.k == 1 and self.sum.gains.whole[0] == self.sum.direction[0] == 1
