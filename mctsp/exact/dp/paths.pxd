from libc.stdint cimport int32_t, int64_t, uint32_t

from mctsp.core.control cimport Control
from mctsp.core.memory cimport Arena
from mctsp.exact.dp.completion_bounds cimport CompletionBounds
from mctsp.exact.dp.states cimport state_of
from mctsp.graph.graph cimport Gains, Graph

ctypedef struct LabelRange:
    int32_t start, end


cdef class PathFronts(Arena):
    cdef Graph graph
    cdef Control control
    cdef const Gains* g
    cdef int32_t k
    cdef int32_t width          # The floats in a label.
    cdef bint backward
    cdef CompletionBounds completions
    cdef LabelRange* ranges     # Where each state's labels are.
    cdef double* labels
    cdef int64_t label_count, label_room
    cdef double* candidates     # The labels of the state that is being worked on.
    cdef double* scratch        # It has the same room.
    cdef int64_t candidate_room
    cdef int64_t work

    cdef int32_t grow(self, int32_t edges, int64_t budget, int64_t most_labels) except -1 nogil
    cdef int32_t fill_state(self, uint32_t visited, int32_t v) except -1 nogil
    cdef bint exceeds(self, int64_t budget, int64_t most_labels) noexcept nogil
    cdef int64_t gather(self, uint32_t visited, int32_t v) except -1 nogil
    cdef int32_t reserve_candidates(self, int64_t count) except -1 nogil
    cdef int64_t merge(self, int64_t count, LabelRange parents, int32_t u,
                       int32_t v) noexcept nogil
    cdef int64_t drop_dominated(self, int64_t count) noexcept nogil
    cdef int32_t store(self, int64_t count, int64_t state) except -1 nogil
    cdef void trace(self, const double* label, int32_t* place, int32_t stride) noexcept nogil


cdef inline LabelRange labels_of(const LabelRange* ranges, int32_t n, uint32_t visited,
                                 int32_t last) noexcept nogil:
    """The labels of a state. Only the empty path ends at vertex 0, and its label is the first."""
    if last == 0:
        return LabelRange(0, 1)
    return ranges[state_of(n, visited, last)]


cdef inline int64_t grown_room(int64_t labels) noexcept nogil:
    """The room to make for so many labels. It grows by only half, since memory limits a search."""
    cdef int64_t least_growth = 1024
    return labels * 3 // 2 + least_growth
