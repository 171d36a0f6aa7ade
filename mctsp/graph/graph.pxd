from libc.stdint cimport int32_t, int64_t, uint8_t

from mctsp.core.constants cimport MAX_OBJECTIVES
from mctsp.graph.kind cimport Kind
from mctsp.graph.order cimport Order
from mctsp.graph.point_data cimport PointData, point_data_gain, point_data_sum
from mctsp.graph.schedule cimport Schedule
from mctsp.graph.vector cimport Kernels


cdef extern from "<float.h>":
    const double DBL_EPSILON


# A graph in the form that code without the GIL can read.
ctypedef struct Gains:
    int32_t n, k            # the numbers of vertices and of objectives
    bint directed
    double rounding         # twice the relative error that a weighted sum over a tour can have
    int32_t edge_work       # the work of looking up all gains of one edge
    bint forbids            # whether `forbidden` or `floor` rules out any edges
    const uint8_t* forbidden    # one bit per arc, with each row starting a new byte; or NULL
    # Points have no such bits. There, an edge may need this gain in the objective `floored`.
    double floor
    int32_t floored
    const uint8_t* optional     # for each vertex, whether a tour may skip it; or NULL
    const int32_t* required     # (n, 2): the links that `graph/rules.py` describes; or NULL
    int32_t required_count      # of edges
    bint limited            # whether there are limits on the values
    # The gains are in a (k, n, n) array of one of two types, or are computed from points. The other
    # two pointers are NULL.
    const float* narrow
    const double* wide
    const PointData* point_data
    const double* zeros     # n of them, from which a sum of rows starts
    const Kernels* kernels
    bint only_sums          # whether every value is the sum of its gains
    # For each objective, what its `Scale` says.
    Kind kind[MAX_OBJECTIVES]
    double sign[MAX_OBJECTIVES]      # 1 if it is maximised, and -1 if it is minimised
    bint negative[MAX_OBJECTIVES]    # whether all gains are <= 0, rather than >= 0
    double base[MAX_OBJECTIVES]      # what ratios add to sign * value
    double whole[MAX_OBJECTIVES]     # 1 if values are exact integers, else 0
    double largest[MAX_OBJECTIVES]   # the largest |gain| of an edge
    double highest[MAX_OBJECTIVES]   # no cover's value is higher
    # The limits on each objective's value, which are infinite where there are none.
    double at_least[MAX_OBJECTIVES]
    double at_most[MAX_OBJECTIVES]


# A weighted sum of the objectives.
ctypedef struct Sum:
    const Gains* gains
    double direction[MAX_OBJECTIVES]    # the coefficients
    double bonus            # added to each required edge, so that relaxations take it
    double penalty          # subtracted from each forbidden edge, so that they do not


cdef class Graph:
    cdef Gains gains
    cdef object zeros   # owns the memory of `gains.zeros`
    cdef PointData point_data
    cdef readonly object matrices, points   # one of them is None
    cdef readonly tuple scales
    cdef readonly object rules
    cdef Order order    # None without precedences and windows
    cdef Schedule schedule  # None without objectives of time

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
    """The gain of the arc (u, v) in objective i."""
    cdef int64_t at = (<int64_t>i * g.n + u) * g.n + v
    if g.narrow != NULL:
        return g.narrow[at]
    if g.wide != NULL:
        return g.wide[at]
    return point_data_gain(g.point_data, i, u, v)


cdef inline bint joins_required(const Gains* g, int32_t u, int32_t v) noexcept nogil:
    """Whether the edge is required, in either direction."""
    return g.required != NULL and (g.required[2 * u] == v or g.required[2 * u + 1] == v)


cdef inline bint is_required(const Gains* g, int32_t u, int32_t v) noexcept nogil:
    """Whether the edge is required, and in a directed graph, from u to v."""
    return g.required != NULL and (
        g.required[2 * u] == v or (g.required[2 * u + 1] == v and not g.directed))


cdef inline bint is_forbidden(const Gains* g, int32_t u, int32_t v) noexcept nogil:
    if not g.forbids:
        return False
    if g.forbidden == NULL:
        return point_data_gain(g.point_data, g.floored, u, v) < g.floor
    cdef int64_t bytes_per_row = (g.n + 7) >> 3
    cdef uint8_t byte = g.forbidden[u * bytes_per_row + (v >> 3)]
    return (byte >> (v & 7)) & 1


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
    """The weighted gain of the arc (u, v), less the penalty if it is forbidden."""
    cdef const Gains* g = s.gains
    cdef int64_t at = <int64_t>u * g.n + v
    cdef int64_t plane = <int64_t>g.n * g.n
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
    """`sum_edge`, plus the bonus if the arc is required. `WeightedSum.row` gives the same."""
    return sum_edge(s, u, v) + (s.bonus if is_required(s.gains, u, v) else 0)


cdef inline void add_exactly(double* total, double* lost, double term) noexcept nogil:
    """Adds a term to `total`, and the rounding error of that addition to `lost` (Knuth's TwoSum).

    The compensated sum, total + lost, hardly depends on the order of its terms.
    """
    cdef double rounded = total[0] + term
    cdef double taken = rounded - total[0]
    lost[0] += (total[0] - (rounded - taken)) + (term - taken)
    total[0] = rounded


cdef inline void set_direction(Sum* s, const Gains* g, const double* direction) noexcept nogil:
    """Sets up the weighted sum with these coefficients.

    Its penalty and bonus are more than an exchange of a few edges can gain. Any other amounts would
    give valid bounds too.
    """
    cdef double penalty_factor = 16
    cdef double bonus_factor = 2.5
    cdef double largest_gain = 0    # no edge's weighted gain is larger in size
    cdef int32_t i
    s.gains = g
    for i in range(g.k):
        s.direction[i] = direction[i]
        largest_gain += direction[i] * g.largest[i]
    largest_gain = largest_gain if largest_gain > 0 else 1
    s.penalty = penalty_factor * largest_gain if g.forbids else 0
    s.bonus = bonus_factor * (largest_gain + s.penalty) if g.required != NULL else 0
