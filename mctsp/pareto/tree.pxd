from libc.stdint cimport int32_t, int64_t

from mctsp.core.memory cimport Arena


cdef enum:
    LEAF_SIZE = 10
    ROOT = 0    # The branch that holds all points.
    ALIVE = -2  # Stands in `next_free` for a slot that holds a point.

ctypedef struct Branch:
    int32_t low, high           # The children, or -1 in a leaf. `high` also links free branches.
    int32_t axis
    int32_t insertions_left     # After so many more, the subtree is rebuilt.
    double split
    int32_t count               # Only a leaf has slots.
    int32_t slots[LEAF_SIZE]

# A search for the point of highest score, which is the least of weight[i] * (point[i] - origin[i]).
ctypedef struct Probe:
    # Unless this is NULL, only points above it in every objective count. It is the corner of a box,
    # whose top follows it in memory.
    const double* corner
    const double* origin
    const double* weight
    double score            # The best score so far.
    int32_t slot            # The point that has this score.


cdef class PointTree(Arena):
    cdef readonly int32_t k, size
    cdef int32_t used, capacity     # These count slots. A point keeps its slot until it is dropped.
    cdef double* points
    cdef int32_t* next_free         # For each slot, ALIVE or the next free slot.
    cdef int32_t first_free
    cdef int32_t* gathered          # The slots of the subtree that is being rebuilt.
    cdef Branch* branches
    cdef double* boxes              # For each branch, the k least and the k greatest coordinates.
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


cdef inline double* point_at(PointTree tree, int32_t slot) noexcept nogil:
    return tree.points + <int64_t>slot * tree.k


cdef inline bint is_alive(PointTree tree, int32_t slot) noexcept nogil:
    return tree.next_free[slot] == ALIVE


cdef inline double* least_in(PointTree tree, int32_t branch) noexcept nogil:
    """The lower corner of a branch's bounding box."""
    return tree.boxes + 2 * <int64_t>branch * tree.k


cdef inline double* greatest_in(PointTree tree, int32_t branch) noexcept nogil:
    """The upper corner of a branch's bounding box."""
    return least_in(tree, branch) + tree.k


cdef inline Probe new_probe(const double* origin, const double* weight, double score_to_beat
                            ) noexcept nogil:
    """A probe for which all points count, and which has found none yet."""
    cdef Probe probe
    probe.corner = NULL
    probe.origin = origin
    probe.weight = weight
    probe.score = score_to_beat
    probe.slot = -1
    return probe


cdef inline bint at_least(const double* first, const double* second, int32_t k) noexcept nogil:
    """Whether the first value is at least as high as the second in every objective."""
    cdef int32_t i
    for i in range(k):
        if first[i] < second[i]:
            return False
    return True
