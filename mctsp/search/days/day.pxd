from libc.stdint cimport int32_t, int64_t, uint8_t

from mctsp.core.constants cimport MAX_OBJECTIVES
from mctsp.core.memory cimport Arena
from mctsp.graph.graph cimport Gains, Graph, is_forbidden
from mctsp.graph.order cimport Order, arrival

# The timetable at one position of a tour.
ctypedef struct Times:
    double begin        # of the service
    double busy         # the service and travel until then
    double departure    # the latest one that keeps the windows until then
    double due          # the latest begin that keeps all windows from there on
    double end          # The tour ends no sooner, however early the service begins.

# What one more stop would change.
ctypedef struct Change:
    double gains[MAX_OBJECTIVES]
    double busy         # the service and travel
    double delay        # the arrival at the next stop
    int32_t faults


cdef class Day(Arena):
    cdef Graph graph
    cdef const Gains* g
    cdef Order order
    cdef double loops[MAX_OBJECTIVES]   # the gains of a skipped vertex
    cdef uint8_t* is_ordered            # for each vertex, whether it has precedences
    cdef int32_t needed_count, partner_count
    cdef int32_t fetching_work          # for two entries of a matrix that may not be cached
    cdef double room                    # for the rounding of `due`

    cdef int32_t count          # of its vertices
    cdef int32_t* stops         # with the origin at 0 and at `count`
    cdef int32_t* position      # for each vertex, or -1
    cdef Times* times
    cdef double value[MAX_OBJECTIVES]
    cdef int32_t missing        # needed vertices
    cdef int32_t faults         # forbidden arcs that it has, and required edges that it lacks
    cdef int64_t work

    cdef void load(self, const int32_t* stops, int32_t count) noexcept nogil
    cdef void refresh(self) noexcept nogil
    cdef void insert(self, int32_t v, int32_t at) noexcept nogil
    cdef void find_span(self, int32_t v, int32_t* first, int32_t* last) noexcept nogil
    cdef bint try_insertion(self, int32_t v, int32_t at, Change* change) noexcept nogil
    cdef bint is_on_time_with(self, const int32_t* stretch, int32_t first, int32_t end
                              ) noexcept nogil


cdef inline int32_t faults_of(Day day, int32_t u, int32_t v) noexcept nogil:
    """What an arc adds to the faults. A required arc needs none, as its rivals are forbidden."""
    cdef const int32_t* beside = day.order.beside
    if beside != NULL and (beside[2 * u] == v or beside[2 * u + 1] == v):
        return is_forbidden(day.g, u, v) - 1
    return is_forbidden(day.g, u, v)


cdef inline double step_of(Day day, int32_t u, int32_t v) noexcept nogil:
    """The time from the service at u to the arrival at v."""
    return arrival(day.order, 0, u, v) if day.order.timed else 0
