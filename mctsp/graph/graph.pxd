from libc.stdint cimport int32_t, int64_t, uint8_t

from mctsp.core.constants cimport MAX_OBJECTIVES
from mctsp.graph.order cimport Order
from mctsp.graph.point_data cimport PointData, point_data_gain, point_data_sum
from mctsp.graph.vector cimport Kernels


cdef extern from "<float.h>":
    const double DBL_EPSILON


ctypedef struct Gains:
    int32_t n, k
    bint directed
    double rounding
    int32_t edge_work       # of looking up all gains of one edge
    const uint8_t* forbidden   # one bit per forbidden arc, each row from a new byte; or NULL
    const int32_t* required  # (n, 2), as `Transport.links`: the required edges; or NULL
    int32_t required_count
    bint limited            # whether any limit is finite
    const float* narrow     # one of these two holds the (k, n, n) gains,
    const double* wide
    const PointData* point_data      # or they are computed from points
    const double* zeros
    const Kernels* kernels
    # Per objective:
    double sign[MAX_OBJECTIVES]      # 1: maximised. -1: minimised.
    bint negative[MAX_OBJECTIVES]    # all gains are <= 0; else all are >= 0
    double base[MAX_OBJECTIVES]      # what ratios add to sign * value
    double whole[MAX_OBJECTIVES]      # 1 where values are exact integers, else 0
    double largest[MAX_OBJECTIVES]   # the largest |gain| of an edge
    double highest[MAX_OBJECTIVES]   # no cover's value is higher
    double at_least[MAX_OBJECTIVES]     # only values within these two count
    double at_most[MAX_OBJECTIVES]


ctypedef struct Sum:
    const Gains* gains
    double direction[MAX_OBJECTIVES]
    double bonus            # on each required edge, so that relaxations take it
    double penalty          # on each forbidden edge, so that they do not


cdef class Graph:
    cdef Gains gains
    cdef object zeros
    cdef PointData point_data
    cdef readonly object matrices, points
    cdef readonly tuple scales
    cdef readonly object rules
    cdef Order order    # or None

    cdef void evaluate(self, const int32_t* tails, const int32_t* heads, double* value
                       ) noexcept nogil
    cdef void evaluate_tour(self, const int32_t* tour, double* value) noexcept nogil
    cdef bint keeps_all_but_limits(self, const int32_t* tour) noexcept nogil


cdef class WeightedSum:
    cdef readonly Graph graph
    cdef Sum sum

    cdef const double* row(self, int32_t u, double* buffer) noexcept nogil
    cdef double safe_bound(self, double bound, double magnitude) noexcept nogil


cdef const Kernels* chosen_kernels() except NULL


cdef inline double gain(const Gains* g, int32_t i, int32_t u, int32_t v) noexcept nogil:
    cdef int64_t at = (<int64_t>i * g.n + u) * g.n + v
    if g.narrow != NULL:
        return g.narrow[at]
    return g.wide[at] if g.wide != NULL else point_data_gain(g.point_data, i, u, v)


cdef inline bint joins_required(const Gains* g, int32_t u, int32_t v) noexcept nogil:
    """Whether the edge is required, in either direction."""
    return g.required != NULL and (g.required[2 * u] == v or g.required[2 * u + 1] == v)


cdef inline bint is_required(const Gains* g, int32_t u, int32_t v) noexcept nogil:
    return g.required != NULL and (
        g.required[2 * u] == v or (g.required[2 * u + 1] == v and not g.directed))


cdef inline bint is_forbidden(const Gains* g, int32_t u, int32_t v) noexcept nogil:
    if g.forbidden == NULL:
        return False
    return g.forbidden[<int64_t>u * ((g.n + 7) >> 3) + (v >> 3)] >> (v & 7) & 1


cdef inline bint within_limits(const Gains* g, const double* value) noexcept nogil:
    cdef int32_t i
    if g.limited:
        for i in range(g.k):
            if not g.at_least[i] <= value[i] <= g.at_most[i]:
                return False
    return True


cdef inline double measure(const Gains* g, int32_t i, double value) noexcept nogil:
    """The non-negative number that ratios compare."""
    return g.sign[i] * value + g.base[i]


cdef inline double rounding(const Gains* g) noexcept nogil:
    """Twice the relative error that a weighted sum over a tour can have."""
    return g.rounding


cdef inline double sum_edge(const Sum* s, int32_t u, int32_t v) noexcept nogil:
    cdef const Gains* g = s.gains
    cdef int64_t at = <int64_t>u * g.n + v, plane = <int64_t>g.n * g.n
    cdef double total = 0
    cdef int32_t i
    if g.narrow != NULL:
        for i in range(g.k):
            total += s.direction[i] * g.narrow[at + i * plane]
    elif g.wide != NULL:
        for i in range(g.k):
            total += s.direction[i] * g.wide[at + i * plane]
    else:
        total = point_data_sum(g.point_data, s.direction, g.k, u, v)
    return total - s.penalty if is_forbidden(g, u, v) else total


cdef inline double relaxed_edge(const Sum* s, int32_t u, int32_t v) noexcept nogil:
    """One entry of `WeightedSum.row`."""
    return sum_edge(s, u, v) + (s.bonus if is_required(s.gains, u, v) else 0)


cdef inline void add_exactly(double* total, double* lost, double term) noexcept nogil:
    """A compensated sum, total + lost, which hardly depends on the order of its terms."""
    cdef double rounded = total[0] + term
    cdef double taken = rounded - total[0]
    lost[0] += (total[0] - (rounded - taken)) + (term - taken)
    total[0] = rounded


cdef inline void set_direction(Sum* s, const Gains* g, const double* direction) noexcept nogil:
    cdef double widest = 0
    cdef int32_t i
    s.gains = g
    for i in range(g.k):
        s.direction[i] = direction[i]
        widest += direction[i] * g.largest[i]
    # More than an exchange of a few edges can gain. Any amount keeps the bounds valid.
    widest = widest if widest > 0 else 1
    s.penalty = 16 * widest if g.forbidden != NULL else 0
    s.bonus = 2.5 * (widest + s.penalty) if g.required != NULL else 0
