from libc.stdint cimport int32_t, int64_t, uint32_t

from mctsp.core.control cimport Control
from mctsp.core.memory cimport Arena
from mctsp.exact.dp.completion_bounds cimport CompletionBounds
from mctsp.graph.graph cimport Gains, Graph

ctypedef struct LabelRange:
    int32_t start, end


cdef class PathFronts(Arena):
    cdef Graph graph
    cdef Control control
    cdef const Gains* g
    cdef int32_t k, width
    cdef bint backward
    cdef CompletionBounds completions
    cdef LabelRange* ranges
    cdef double* labels
    cdef int64_t label_count, label_room
    cdef double* fresh      # the labels of the state at hand
    cdef double* spare
    cdef int64_t fresh_room
    cdef int64_t work

    cdef int32_t grow(self, int32_t edges, int64_t budget, int64_t most_labels) except -1 nogil
    cdef int64_t gather(self, uint32_t visited, int32_t v) except -1 nogil
    cdef int64_t merge(self, int64_t count, LabelRange labelled, int32_t u,
                       int32_t v) noexcept nogil
    cdef int64_t sift(self, int64_t count) noexcept nogil
    cdef int32_t keep(self, int64_t count, int64_t state) except -1 nogil
    cdef void trace(self, const double* label, int32_t* last, int32_t way) noexcept nogil
