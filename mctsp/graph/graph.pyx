"""The complete graph as the kernels see it: every objective a gain to be maximised."""

import os

import numpy as np

from libc.math cimport INFINITY, fabs
from libc.stdint cimport int32_t, int64_t, uint8_t
from libc.string cimport memset

from mctsp.core.constants cimport TINIEST
from mctsp.graph.kind cimport SUM, WORST, is_sum
from mctsp.graph.point_data cimport metric_of
from mctsp.graph.skipping cimport stop_count
from mctsp.graph.vector cimport Kernels, mctsp_avx2_kernels, mctsp_portable_kernels

from mctsp.graph.metric import PointSet
from mctsp.graph.rules import Rules
from mctsp.graph.scale import rounding_of_sum

# The work of computing a gain from points, besides one unit for every two coordinates.
_WORK_PER_METRIC = 4
# The work of reading a gain from a matrix grows by one whenever the matrices double in size, since
# they outgrow the caches. It would be 0 at _CACHE_BYTES, and stays between the other two numbers.
_CACHE_BYTES = 2**18
_LEAST_READING_WORK = 2
_MOST_READING_WORK = 6
# Beyond that, they outgrow the last cache too, and ever more reads have to wait for the memory.
_WORK_PER_MEMORY_DOUBLING = 4
_MOST_MEMORY_DOUBLINGS = 4

cdef enum:
    MOST_SKIPPING_VERTICES = 8192   # A graph with optional vertices has no more.


cdef const Kernels* chosen_kernels() except NULL:
    """The fastest vector loops that the processor runs, unless the environment asks otherwise."""
    cdef const Kernels* kernels = mctsp_avx2_kernels()
    if kernels == NULL or os.environ.get("MCTSP_KERNELS") == "portable":
        return mctsp_portable_kernels()
    return kernels


cdef int32_t set_points(PointData* point_data, points, scales) except -1:
    cdef const double[:, ::1] coords = points.coords
    cdef int32_t first_column = 0
    cdef int32_t i
    point_data.coords = &coords[0, 0]
    point_data.count = coords.shape[0]
    point_data.stride = coords.shape[1]
    point_data.closing[0], point_data.closing[1] = points.closing
    point_data.planar = True
    for i, (metric, scale) in enumerate(zip(points.metrics, scales)):
        point_data.metrics[i] = metric_of(metric, first_column, scale.sign / scale.unit)
        if not metric.is_planar:
            point_data.planar = False
        first_column += metric.columns
    return 0


cdef int32_t set_matrices(Gains* g, matrices) except -1:
    cdef const float[:, :, ::1] narrow
    cdef const double[:, :, ::1] wide
    if matrices.dtype == np.float32:
        narrow = matrices
        g.narrow = &narrow[0, 0, 0]
    else:
        wide = matrices
        g.wide = &wide[0, 0, 0]
    return 0


cdef int32_t set_edge_rules(Gains* g, rules) except -1:
    cdef const uint8_t[:, ::1] bits
    cdef const uint8_t[::1] flags
    cdef const int32_t[:, ::1] links
    if rules.forbidden is not None:
        bits = rules.forbidden
        g.forbidden = &bits[0, 0]
    if rules.floor is not None:
        g.floored, g.floor = rules.floor
    g.forbids = rules.forbidden is not None or rules.floor is not None
    if rules.optional is not None:
        assert g.n <= MOST_SKIPPING_VERTICES
        flags = rules.optional.view(np.uint8)
        g.optional = &flags[0]
    if rules.required is not None:
        links = rules.required
        g.required = &links[0, 0]
        # The links hold each edge at both of its ends.
        g.required_count = np.count_nonzero(rules.required >= 0) // 2
    return 0


cdef int32_t set_objectives(Gains* g, scales, rules) except -1:
    cdef int32_t i
    g.limited = rules.at_least is not None
    g.only_sums = all(is_sum(scale.kind) for scale in scales)
    for i, scale in enumerate(scales):
        g.kind[i] = scale.kind
        g.sign[i] = scale.sign
        g.negative[i] = scale.negative
        g.base[i] = scale.base
        g.whole[i] = scale.exact
        g.largest[i] = scale.largest
        g.highest[i] = scale.highest
        g.at_least[i] = rules.at_least[i] if g.limited else -INFINITY
        g.at_most[i] = rules.at_most[i] if g.limited else INFINITY
    return 0


def _edge_work(gains):
    """The work of looking up all gains of one edge."""
    if isinstance(gains, PointSet):
        return _WORK_PER_METRIC * len(gains.metrics) + gains.coords.shape[1] // 2
    doublings = np.log2(gains.nbytes / _CACHE_BYTES)
    reading_work = min(max(doublings, _LEAST_READING_WORK), _MOST_READING_WORK)
    doublings_in_memory = min(max(doublings - _MOST_READING_WORK, 0), _MOST_MEMORY_DOUBLINGS)
    reading_work += _WORK_PER_MEMORY_DOUBLING * doublings_in_memory
    return int(len(gains) * reading_work)


cdef class Graph:
    """A complete graph with k gains on each edge, their scales, and the rules that tours keep.

    `gains` is a (k, n, n) array of float32 or float64 with zero diagonals, or a `PointSet`. The
    graph keeps a reference to it and to the rules, and copies neither. With optional vertices, the
    diagonals hold the loops that `skipping.pxd` describes.
    """

    def __init__(self, gains, bint directed, scales, rules=Rules()):
        cdef Gains* g = &self.gains
        self.scales = tuple(scales)
        self.rules = rules
        self.order = rules.order
        self.schedule = rules.schedule
        if isinstance(gains, PointSet):
            self.points = gains
            g.k = len(gains.metrics)
            g.n = len(gains.coords)
            if gains.hub:
                g.n += 1
            set_points(&self.point_data, gains, scales)
            g.point_data = &self.point_data
        else:
            self.matrices = gains
            g.k, g.n, _ = gains.shape
            set_matrices(g, gains)
        g.directed = directed
        g.rounding = rounding_of_sum(g.n + g.k)
        g.kernels = chosen_kernels()
        g.edge_work = _edge_work(gains)
        set_edge_rules(g, rules)
        set_objectives(g, scales, rules)
        self.zeros = np.zeros(g.n)
        cdef const double[::1] zeros = self.zeros
        g.zeros = &zeros[0]

    def __reduce__(self):
        gains = self.matrices if self.points is None else self.points
        return Graph, (gains, self.directed, self.scales, self.rules)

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
        """The name of the vector loops in use."""
        return self.gains.kernels.name.decode()

    @property
    def rounding(self):
        """Twice the relative error that a weighted sum over a tour can have."""
        return rounding(&self.gains)

    @property
    def only_sums(self):
        """Whether every value is the sum of its gains."""
        return self.gains.only_sums

    def gains_from(self, int32_t objective, int32_t u):
        """One objective's gains on the arcs out of u, with -inf on those that no tour may take."""
        result = np.empty(self.gains.n)
        cdef double[::1] row = result
        cdef int32_t v
        with nogil:
            for v in range(self.gains.n):
                row[v] = gain(&self.gains, objective, u, v)
                if v == u or is_forbidden(&self.gains, u, v):
                    row[v] = -INFINITY
        return result

    def tour_value(self, const int32_t[::1] tour):
        """The tour's value in each objective."""
        result = np.empty(self.gains.k)
        cdef double[::1] value = result
        self.evaluate_tour(&tour[0], &value[0])
        return result

    cdef bint keeps_all_but_limits(self, const int32_t* tour) noexcept nogil:
        cdef const Gains* g = &self.gains
        cdef int32_t required_held = 0
        cdef int32_t tail = tour[g.n - 1]
        cdef int32_t at
        if g.optional != NULL:
            if not cycle_keeps_edge_rules(g, tour, stop_count(tour, g.n)):
                return False
            return self.order is None or self.order.admits(tour)
        if g.forbids or g.required != NULL:
            for at in range(g.n):
                if is_forbidden(g, tail, tour[at]):
                    return False
                if is_required(g, tail, tour[at]):
                    required_held += 1
                tail = tour[at]
        if required_held != g.required_count:
            return False
        return self.order is None or self.order.admits(tour)

    def keeps_rules(self, const int32_t[::1] tour):
        """Whether a tour keeps the rules on edges and on order. The limits are not checked."""
        return self.keeps_all_but_limits(&tour[0])

    def cover_value(self, const int32_t[::1] successors):
        """The sum of a cycle cover's gains in each objective."""
        result = np.empty(self.gains.k)
        cdef double[::1] value = result
        self.evaluate(NULL, &successors[0], &value[0])
        return result

    cdef void evaluate(self, const int32_t* tails, const int32_t* heads, double* value
                       ) noexcept nogil:
        """Writes the sums over n edges into `value`. NULL stands for the tails 0, 1, 2, ..."""
        cdef int32_t i, edge, tail
        cdef double total, lost
        for i in range(self.gains.k):
            total = 0
            lost = 0
            for edge in range(self.gains.n):
                tail = edge if tails == NULL else tails[edge]
                add_exactly(&total, &lost, gain(&self.gains, i, tail, heads[edge]))
            value[i] = total + lost

    cdef void evaluate_tour(self, const int32_t* tour, double* value) noexcept nogil:
        cdef int32_t n = self.gains.n
        cdef int32_t i, at
        cdef double total, lost
        if self.gains.optional != NULL:
            n = stop_count(tour, n)
            sum_with_loops(&self.gains, tour, n, value)
        else:
            for i in range(self.gains.k):
                total = gain(&self.gains, i, tour[n - 1], tour[0])
                lost = 0
                for at in range(1, n):
                    add_exactly(&total, &lost, gain(&self.gains, i, tour[at - 1], tour[at]))
                value[i] = total + lost
        if not self.gains.only_sums:
            replace_sums(self, tour, n, value)


cdef inline void sum_with_loops(const Gains* g, const int32_t* tour, int32_t count, double* value
                                ) noexcept nogil:
    """Writes the sums over a cycle of `count` vertices and the loops of all others."""
    cdef uint8_t[MOST_SKIPPING_VERTICES] is_visited
    cdef int32_t i, at, v
    cdef double total, lost
    memset(is_visited, 0, g.n)
    for at in range(count):
        is_visited[tour[at]] = True
    for i in range(g.k):
        total = gain(g, i, tour[count - 1], tour[0])
        lost = 0
        for at in range(1, count):
            add_exactly(&total, &lost, gain(g, i, tour[at - 1], tour[at]))
        # All these loops have the same gain, so only one is fetched from the matrix.
        for v in range(g.n):
            if not is_visited[v]:
                add_loops(&total, &lost, gain(g, i, v, v), g.n - count)
                break
        value[i] = total + lost


cdef inline void add_loops(double* total, double* lost, double loop, int32_t count) noexcept nogil:
    if loop != 0:
        for _ in range(count):
            add_exactly(total, lost, loop)


cdef inline bint cycle_keeps_edge_rules(const Gains* g, const int32_t* tour, int32_t count
                                        ) noexcept nogil:
    """Whether a cycle has all vertices and edges that it needs, and no forbidden edge."""
    cdef int32_t missing_vertices = 0
    cdef int32_t missing_edges = g.required_count
    cdef int32_t tail = tour[count - 1]
    cdef int32_t at, v
    for v in range(g.n):
        missing_vertices += not g.optional[v]
    for at in range(count):
        missing_vertices -= not g.optional[tour[at]]
        if is_forbidden(g, tail, tour[at]):
            return False
        # The way there and back takes one undirected edge twice.
        if is_required(g, tail, tour[at]) and (g.directed or count > 2 or at == 0):
            missing_edges -= 1
        tail = tour[at]
    return missing_vertices == 0 and missing_edges == 0


cdef void replace_sums(Graph graph, const int32_t* tour, int32_t count, double* value
                       ) noexcept nogil:
    """Sets the values that are no sums, for a cycle through `count` vertices."""
    cdef const Gains* g = &graph.gains
    cdef int32_t i, at
    for i in range(g.k):
        if g.kind[i] == WORST:
            value[i] = gain(g, i, tour[count - 1], tour[0])
            for at in range(1, count):
                value[i] = min(value[i], gain(g, i, tour[at - 1], tour[at]))
    if graph.schedule is not None:
        graph.schedule.evaluate(tour, count, value)


cdef inline bint equals_matrix(const Sum* s) noexcept nogil:
    """Whether the sum's rows are those of the graph's only matrix, just as it stores them."""
    if s.gains.k != 1 or s.gains.wide == NULL:
        return False
    return s.direction[0] == 1 and s.bonus == 0 and s.penalty == 0


cdef inline void sum_matrix_rows(const Sum* s, int32_t u, double* buffer) noexcept nogil:
    """Writes the weighted sum of row u of all matrices into `buffer`."""
    cdef const Gains* g = s.gains
    cdef const double* so_far = g.zeros
    cdef int64_t at
    cdef int32_t i
    for i in range(g.k):
        # If all coefficients are 0, the last objective still has to fill the buffer.
        if s.direction[i] == 0 and (i < g.k - 1 or so_far == buffer):
            continue
        at = (<int64_t>i * g.n + u) * g.n
        if g.narrow != NULL:
            g.kernels.add_float(buffer, so_far, g.narrow + at, s.direction[i], g.n)
        else:
            g.kernels.add_double(buffer, so_far, g.wide + at, s.direction[i], g.n)
        so_far = buffer


cdef inline void apply_edge_rules(const Sum* s, int32_t u, double* row) noexcept nogil:
    """Gives the forbidden arcs out of u their penalty, and the required ones their bonus."""
    cdef const Gains* g = s.gains
    cdef int32_t outgoing_links = 1 if g.directed else 2
    cdef int32_t side, v
    if g.forbids:
        for v in range(g.n):
            # This has no branch, since forbidden arcs need not follow a predictable pattern.
            row[v] -= s.penalty * is_forbidden(g, u, v)
    if g.required != NULL:
        for side in range(outgoing_links):
            v = g.required[2 * u + side]
            if v >= 0:
                row[v] += s.bonus


cdef class WeightedSum:
    """A non-negative combination of the objectives. Rows are formed on demand, never stored."""

    def __init__(self, Graph graph, const double[::1] direction):
        self.graph = graph
        set_direction(&self.sum, &graph.gains, &direction[0])

    cdef const double* row(self, int32_t u, double* buffer) noexcept nogil:
        """The gains of the edges out of u, with bonuses and penalties.

        The result points into `buffer`, or into the graph's matrix if nothing has to be computed.
        """
        cdef const Gains* g = self.sum.gains
        cdef int32_t v
        if equals_matrix(&self.sum):
            return g.wide + <int64_t>u * g.n
        if g.point_data != NULL:
            for v in range(g.n):
                buffer[v] = point_data_sum(g.point_data, self.sum.direction, g.k, u, v)
        else:
            sum_matrix_rows(&self.sum, u, buffer)
        apply_edge_rules(&self.sum, u, buffer)
        return buffer

    cdef double safe_bound(self, double bound, double magnitude) noexcept nogil:
        """Turns a computed bound on `row` sums into a true bound on the weighted sum.

        It takes the bonuses out, and adds the most that rounding can have lost. `magnitude` is the
        sum of the absolute values of the terms of `bound`. Gains of opposite sign cancel inside a
        row, so the positive ones are added to the magnitude as well.
        """
        cdef const Gains* g = self.sum.gains
        cdef int32_t i
        magnitude += fabs(bound) + 2 * g.required_count * self.sum.bonus
        for i in range(g.k):
            if not g.negative[i]:
                magnitude += 2 * self.sum.direction[i] * g.highest[i]
        cdef double bonuses = g.required_count * self.sum.bonus
        cdef double rounding_error = rounding(g) * magnitude
        cdef double underflow_error = g.n * (g.k + 2) * TINIEST
        return bound - bonuses + rounding_error + underflow_error

    def of_edges(self, const int32_t[:, ::1] edges):
        """The weighted gain of each edge, with penalties but without bonuses."""
        result = np.empty(edges.shape[0])
        cdef double[::1] gains = result
        cdef int32_t edge
        for edge in range(edges.shape[0]):
            gains[edge] = sum_edge(&self.sum, edges[edge, 0], edges[edge, 1])
        return result

    def of_tour(self, const int32_t[::1] tour):
        """The weighted sum of a tour, with penalties but without bonuses."""
        cdef int32_t n = self.sum.gains.n
        cdef double total = 0
        cdef int32_t at, following
        with nogil:
            for at in range(n):
                following = at + 1 if at + 1 < n else 0
                total += sum_edge(&self.sum, tour[at], tour[following])
        return total

    @property
    def direction(self):
        return np.array([self.sum.direction[i] for i in range(self.sum.gains.k)])

    def extremes(self):
        """The least and the greatest gain of an edge, with bonuses and penalties."""
        cdef double[::1] buffer = np.empty(self.sum.gains.n)
        cdef double least = INFINITY
        cdef double greatest = -INFINITY
        cdef const double* row
        cdef int32_t u, v
        with nogil:
            for u in range(self.sum.gains.n):
                row = self.row(u, &buffer[0])
                for v in range(self.sum.gains.n):
                    if v != u:
                        least = min(least, row[v])
                        greatest = max(greatest, row[v])
        return least, greatest

    @property
    def integral(self):
        """Whether every gain is a whole number."""
        cdef const Gains* g = self.sum.gains
        return g.k == 1 and g.kind[0] == SUM and g.whole[0] == 1 and self.sum.direction[0] == 1
