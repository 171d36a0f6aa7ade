from libc.stdint cimport int32_t, int64_t, uint8_t

from mctsp.core.constants cimport MAX_OBJECTIVES
from mctsp.core.memory cimport Arena
from mctsp.exact.relaxation.inequalities cimport Inequalities, Tally
from mctsp.exact.simplex.program cimport Program
from mctsp.graph.graph cimport DBL_EPSILON, Gains, Graph, gain


cdef enum:
    SMALL_SET = 6   # up to this size, a set's row holds the edges inside it, which are fewer

ctypedef struct Criterion:
    int32_t objective
    double sign         # -1 for a ceiling, which is a target for the negated gains
    double low, high    # gains are clipped to these, which no tour that reaches a target notices
    double least        # no tour's sum of clipped gains is lower
    double unit, reach  # of its row, and the surplus's entry there
    double shifted      # what `shifts` take off every tour

ctypedef struct Edge:
    int32_t tail, head


cdef class Formulation(Arena):
    cdef Graph graph
    cdef const Gains* g
    cdef readonly Program program
    cdef Inequalities inequalities
    cdef int32_t n, criteria
    cdef Criterion criterion[2 * MAX_OBJECTIVES]
    cdef double* shifts     # (criteria, n)
    # Rows: the criteria, the degrees of tails and (if directed) of heads, the inequalities.
    cdef int32_t head_rows, first_inequality
    # Columns: the surplus, then the edges.
    cdef int32_t surplus, first_edge, edge_count, edge_room
    cdef Edge* edges
    cdef uint8_t* in_use    # one bit per edge
    cdef int32_t* destination
    cdef int64_t work

    cdef choose_criteria(self, targets)
    cdef void scale_rows(self, const int32_t[:, ::1] edges) noexcept
    cdef double shifted_gain(self, int32_t c, int32_t u, int32_t v) noexcept nogil
    cdef int32_t add_edge(self, int32_t u, int32_t v) except -1 nogil
    cdef int32_t add_inequality(self, Inequalities source, int32_t item) except -1 nogil
    cdef int32_t add_row_of(self, int32_t item) except -1 nogil
    cdef double entry(self, int32_t item, int32_t u, int32_t v) noexcept nogil
    cdef double unwritten(self, int32_t item) noexcept nogil
    cdef bint expresses(self, const double* target) noexcept nogil
    cdef double wanted(self, int32_t c, const double* target) noexcept nogil
    cdef void set_target(self, const double* target) noexcept nogil
    cdef bint drop_idle(self, int32_t patience) noexcept nogil


cdef inline bint uses(Formulation form, int32_t u, int32_t v) noexcept nogil:
    cdef int64_t bit = <int64_t>u * form.n + v
    return form.in_use[bit >> 3] >> (bit & 7) & 1


cdef inline double profit_rounding(Formulation form) noexcept nogil:
    """The most that an edge's profit can be off, as a share of its terms."""
    return (form.criteria + 6) * DBL_EPSILON


cdef inline double clipped(const Gains* g, const Criterion* c, int32_t u, int32_t v
                           ) noexcept nogil:
    return min(max(c.sign * gain(g, c.objective, u, v), c.low), c.high)


cdef inline bint is_counted(const Gains* g, const Tally* tally, int32_t u, int32_t v
                            ) noexcept nogil:
    return gain(g, tally.objective, u, v) > tally.threshold
