from libc.stdint cimport int32_t

from mctsp.core.memory cimport Arena


cdef enum:
    LEAF_SIZE = 10

ctypedef struct Branch:
    int32_t low, high   # children, or -1 in a leaf
    int32_t axis
    int32_t credit      # insertions left before this subtree is rebuilt
    double split
    int32_t count
    int32_t slots[LEAF_SIZE]

ctypedef struct Probe:
    const double* corner    # only points above this in every objective count
    const double* origin
    const double* weight
    double score            # min over i of weight[i] * (point[i] - origin[i])
    int32_t slot


cdef class PointTree(Arena):
    cdef readonly int32_t k, size
    cdef int32_t used, capacity     # of slots, which stay fixed while a point lives
    cdef double* points
    cdef int32_t* next_free         # per slot: ALIVE, or the next free slot
    cdef int32_t first_free
    cdef int32_t* gathered
    cdef Branch* branches
    cdef double* boxes              # per branch: k least, then k greatest coordinates
    cdef int32_t branches_used, branch_capacity, first_free_branch

    cdef int32_t reserve(self, int32_t capacity) except -1 nogil
    cdef bint reaches(self, const double* point) noexcept nogil
    cdef int32_t insert(self, const double* point) except -2 nogil
    cdef void retain(self, const int32_t* keep) noexcept nogil
    cdef int32_t new_branch(self) except -1 nogil
    cdef int32_t gather(self, int32_t branch, int32_t count) noexcept nogil
    cdef int32_t build(self, int32_t branch, int32_t* slots, int32_t count) except -1 nogil
    cdef void select_median(self, int32_t* slots, int32_t count, int32_t axis) noexcept nogil
    cdef void widen(self, int32_t branch, const double* point) noexcept nogil
    cdef int32_t reacher(self, int32_t branch, const double* point) noexcept nogil
    cdef bint sweep_below(self, int32_t branch, const double* point, bint remove) noexcept nogil
    cdef void release(self, Branch* leaf, int32_t at) noexcept nogil
    cdef void probe(self, int32_t branch, Probe* probe) noexcept nogil


cdef enum:
    ALIVE = -2


cdef inline bint at_least(const double* first, const double* second, int32_t k) noexcept nogil:
    cdef int32_t i
    for i in range(k):
        if first[i] < second[i]:
            return False
    return True
