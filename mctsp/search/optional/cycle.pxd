from libc.stdint cimport int16_t, int32_t, int64_t

from mctsp.core.constants cimport MAX_OBJECTIVES
from mctsp.core.memory cimport Arena
from mctsp.graph.graph cimport Gains, Graph, gain, is_forbidden, is_required


cdef enum:
    SKIPPED = -1    # the position of a vertex that is not visited

ctypedef struct Totals:
    double value[MAX_OBJECTIVES]
    int32_t faults  # the forbidden edges, and the missing required ones


cdef class Cycle(Arena):
    cdef Graph graph
    cdef const Gains* g
    cdef int32_t n
    cdef int32_t origin
    cdef int32_t least_count    # A shorter cycle would take an edge twice, or have none.
    cdef int64_t work

    # Entries of 16 bits make it quick to shift many of them.
    cdef int32_t count
    cdef int16_t* stops
    cdef int16_t* positions     # per vertex
    cdef Totals totals
    # The same, as `keep` has last seen them.
    cdef int32_t kept_count
    cdef int16_t* kept_stops
    cdef int16_t* kept_positions
    cdef Totals kept_totals

    # The objectives that are sums over edges. The others are prizes.
    cdef int32_t sum_count
    cdef int32_t[MAX_OBJECTIVES] sums
    cdef double* visit_gains    # (n, k): what a visit adds, besides its edges in `sums`
    cdef bint has_rules
    cdef const float* only_matrix   # that of the only sum, if it has floats and there are no rules

    # What moves are judged by.
    cdef double[MAX_OBJECTIVES] weights
    cdef double penalty     # per fault

    cdef void sort_objectives(self) noexcept
    cdef void load(self, const int32_t* tour) noexcept nogil
    cdef void write(self, int32_t* tour) noexcept nogil
    cdef void keep(self) noexcept nogil
    cdef void undo(self) noexcept nogil
    cdef void insert(self, int32_t v, int32_t after) noexcept nogil
    cdef void remove(self, int32_t v) noexcept nogil
    cdef void exchange(self, int32_t a, int32_t b, int32_t c, int32_t d) noexcept nogil
    cdef void swap_segments(self, int32_t a, int32_t b, int32_t c) noexcept nogil
    cdef void flip(self, int32_t first, int32_t length) noexcept nogil


cdef inline bint is_visited(Cycle cycle, int32_t v) noexcept nogil:
    return cycle.positions[v] != SKIPPED


cdef inline int32_t successor(Cycle cycle, int32_t v) noexcept nogil:
    cdef int32_t at = cycle.positions[v] + 1
    return cycle.stops[at if at < cycle.count else 0]


cdef inline int32_t predecessor(Cycle cycle, int32_t v) noexcept nogil:
    cdef int32_t at = cycle.positions[v]
    return cycle.stops[(at if at > 0 else cycle.count) - 1]


cdef inline int32_t following(Cycle cycle, int32_t v, bint forward) noexcept nogil:
    return successor(cycle, v) if forward else predecessor(cycle, v)


cdef inline int32_t steps_between(Cycle cycle, int32_t u, int32_t v, bint forward) noexcept nogil:
    """How many edges lead from u to v."""
    cdef int32_t steps = cycle.positions[v] - cycle.positions[u]
    if not forward:
        steps = -steps
    return steps if steps >= 0 else steps + cycle.count


cdef inline int32_t faults_of(Cycle cycle, int32_t u, int32_t v) noexcept nogil:
    """What an arc adds to the faults, which is -1 if it is required."""
    return is_forbidden(cycle.g, u, v) - is_required(cycle.g, u, v)


cdef inline double arc_gain(Cycle cycle, int32_t u, int32_t v) noexcept nogil:
    """An arc's weighted gain in the sums over edges, less the penalty for its faults."""
    if cycle.only_matrix != NULL:
        return cycle.weights[cycle.sums[0]] * cycle.only_matrix[u * cycle.n + v]
    cdef double total = -cycle.penalty * faults_of(cycle, u, v) if cycle.has_rules else 0
    cdef int32_t at
    for at in range(cycle.sum_count):
        total += cycle.weights[cycle.sums[at]] * gain(cycle.g, cycle.sums[at], u, v)
    return total


cdef inline double detour_gain(Cycle cycle, int32_t u, int32_t v, int32_t w) noexcept nogil:
    """What the edges gain if v comes between u and w."""
    return arc_gain(cycle, u, v) + arc_gain(cycle, v, w) - arc_gain(cycle, u, w)


cdef inline double visit_gain(Cycle cycle, int32_t v) noexcept nogil:
    """The weighted prizes of a vertex, less the gain of its loop."""
    cdef const double* gains = cycle.visit_gains + v * cycle.g.k
    cdef double total = 0
    cdef int32_t i
    for i in range(cycle.g.k):
        total += cycle.weights[i] * gains[i]
    return total


cdef inline void count_arc(Cycle cycle, Totals* totals, int32_t u, int32_t v, int32_t times
                           ) noexcept nogil:
    """Adds an arc to some totals, or with -1 times takes it out."""
    cdef int32_t at
    for at in range(cycle.sum_count):
        totals.value[cycle.sums[at]] += times * gain(cycle.g, cycle.sums[at], u, v)
    if cycle.has_rules:
        totals.faults += times * faults_of(cycle, u, v)


cdef inline void count_visit(Cycle cycle, Totals* totals, int32_t u, int32_t v, int32_t w,
                             int32_t times) noexcept nogil:
    """Adds a visit to v between u and w to some totals, or with -1 times takes it out."""
    cdef int32_t i
    count_arc(cycle, totals, u, w, -times)
    count_arc(cycle, totals, u, v, times)
    count_arc(cycle, totals, v, w, times)
    for i in range(cycle.g.k):
        totals.value[i] += times * cycle.visit_gains[v * cycle.g.k + i]
