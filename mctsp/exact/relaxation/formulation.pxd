from libc.stdint cimport int32_t, int64_t, uint8_t

from mctsp.core.constants cimport MAX_OBJECTIVES
from mctsp.core.memory cimport Arena
from mctsp.exact.relaxation.inequalities cimport Inequalities, Tally
from mctsp.exact.simplex.program cimport Program
from mctsp.graph.graph cimport DBL_EPSILON, Gains, Graph, gain


cdef enum:
    # A set up to this size is written with the edges inside it, which are fewer than those that
    # cross its border. The degrees make the crossings 2 * size - 2 * (the edges inside).
    SMALL_SET = 6
    # How often an edge's profit is rounded, at most, besides once per criterion.
    PROFIT_ROUNDINGS = 6

# A row that asks for a least sum of one objective's gains.
ctypedef struct Criterion:
    int32_t objective
    double sign             # -1 for a ceiling, which is a target for the negated gains
    # Gains are clipped to this range, which does not change whether a tour reaches a target.
    double low
    double high
    double least_sum        # no tour's sum of clipped gains is lower
    double unit             # the gain that counts as 1 in the row
    double surplus_rate     # how many units the row asks for per unit of surplus
    double total_shift      # what the vertices' shifts take off every tour

ctypedef struct Edge:
    int32_t tail
    int32_t head


cdef class Formulation(Arena):
    cdef Graph graph
    cdef const Gains* g
    cdef int32_t n
    cdef int32_t origin     # which every tour visits
    cdef readonly Program program
    cdef Inequalities inequalities

    cdef int32_t criterion_count
    cdef Criterion criteria[2 * MAX_OBJECTIVES]
    cdef double* shifts     # (criterion_count, n): what is taken off the gains at each vertex

    # The rows are the criteria, the degrees of tails, those of heads, and the inequalities. In an
    # undirected graph, tails and heads share their rows.
    cdef int32_t first_tail_row
    cdef int32_t first_head_row
    cdef int32_t first_inequality
    cdef int32_t* destination   # per row, where `drop_idle_rows` has moved it, or -1

    # The columns are the surplus, and then the edges in use.
    cdef int32_t surplus
    cdef int32_t first_edge
    cdef int32_t edge_count
    cdef int32_t edge_capacity
    cdef Edge* edges
    cdef uint8_t* in_use        # one bit per pair of vertices
    cdef uint8_t* is_left_out   # per vertex, whether it has to be skipped; or NULL if none has

    cdef uint8_t* is_marked     # per vertex, whether it is in a set of the row that is being added

    cdef int64_t work

    cdef choose_criteria(self, targets)
    cdef Criterion criterion_for(self, int32_t objective, wanted) except *
    cdef void scale_row(self, int32_t c, const int32_t[:, ::1] edges) noexcept
    cdef begin_program(self, int32_t inequality_count)
    cdef load_edges(self, basis)
    cdef int32_t add_required_edges(self) except -1 nogil
    cdef load_inequalities(self, basis)
    cdef load_basic_rows(self, const uint8_t[::1] basic_rows)
    cdef int32_t place_in_basis(self, int32_t c) noexcept nogil

    cdef double shifted_gain(self, int32_t c, int32_t u, int32_t v) noexcept nogil
    cdef int32_t add_edge(self, int32_t u, int32_t v) except -1 nogil
    cdef int32_t append_edge(self, int32_t u, int32_t v) except -1 nogil
    cdef int32_t add_column_of(self, int32_t u, int32_t v) except -1 nogil

    cdef int32_t entry_of(self, int32_t item, int32_t u, int32_t v) noexcept nogil
    cdef void mark_sets(self, int32_t item, uint8_t is_marked) noexcept nogil
    cdef double row_offset(self, int32_t item) noexcept nogil
    cdef int32_t add_inequality(self, Inequalities source, int32_t item) except -1 nogil
    cdef int32_t add_row_of(self, int32_t item) except -1 nogil
    cdef bint drop_idle_rows(self, int32_t patience) noexcept nogil

    cdef bint can_express(self, const double* target) noexcept nogil
    cdef double required_sum(self, int32_t c, const double* target) noexcept nogil
    cdef void set_target(self, const double* target) noexcept nogil


cdef inline bint uses_edge(Formulation formulation, int32_t u, int32_t v) noexcept nogil:
    """Whether the program has a column for the edge. An undirected one needs u < v."""
    cdef int64_t bit = <int64_t>u * formulation.n + v
    return (formulation.in_use[bit >> 3] >> (bit & 7)) & 1


cdef inline bint is_left_out(Formulation formulation, int32_t v) noexcept nogil:
    return formulation.is_left_out != NULL and formulation.is_left_out[v]


cdef inline double profit_rounding(Formulation formulation) noexcept nogil:
    """The most that an edge's profit in a `DualBound` can be off, as a share of its terms."""
    return (formulation.criterion_count + PROFIT_ROUNDINGS) * DBL_EPSILON


cdef inline bint is_ceiling(const Criterion* criterion) noexcept nogil:
    return criterion.sign < 0


cdef inline bint clips_above(const Gains* g, const Criterion* criterion) noexcept nogil:
    """Whether a criterion lowers some gains, so that its sum can be below a tour's true value."""
    return 0 < criterion.high < g.largest[criterion.objective]


cdef inline double clipped_gain(const Gains* g, const Criterion* criterion, int32_t u, int32_t v
                                ) noexcept nogil:
    cdef double value = criterion.sign * gain(g, criterion.objective, u, v)
    return min(max(value, criterion.low), criterion.high)


cdef inline bint is_counted(const Gains* g, const Tally* tally, int32_t u, int32_t v
                            ) noexcept nogil:
    return gain(g, tally.objective, u, v) > tally.threshold
