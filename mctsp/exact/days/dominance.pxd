from libc.stdint cimport int32_t, int64_t, uint64_t

from mctsp.core.memory cimport Arena
from mctsp.exact.days.labels cimport Labels
from mctsp.exact.dp.path_values cimport Columns

# Paths are looked at in the order of these fields.
ctypedef struct Rank:
    double first, second
    int32_t index


cdef class Dominance(Arena):
    cdef Columns columns
    cdef int32_t n, k, words
    cdef uint64_t* needed       # the set of the vertices that no tour skips
    cdef bint compares
    cdef int32_t width          # of a beam, or 0
    cdef Rank* ranks
    cdef int32_t* table         # for each hash of a vertex and a set, the last path kept, or -1
    cdef int32_t* chain         # for each path kept, the one before it with the same hash
    cdef int32_t most_rivals
    cdef int32_t* rivals        # (n, most_rivals): some kept paths to each vertex
    cdef int32_t* rival_counts
    cdef int64_t work

    cdef int32_t filter(self, Labels fresh, Labels kept) except -1 nogil
