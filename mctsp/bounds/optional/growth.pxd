from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t

from mctsp.core.memory cimport Arena
from mctsp.core.structures.heap cimport Heap

cdef enum:
    ORIGIN = 0
    NO_PARENT = -1
    NO_ARC = -1
    MOST_SETS = 64  # that the tours enter

# A set of vertices with a moat round it. The first n clusters are the single vertices.
ctypedef struct Cluster:
    int32_t parent
    int32_t children[2]     # The first one was growing when they met.
    int32_t tail            # a vertex of the first child, or the cluster's only one
    int32_t arc             # from `tail` to the second child, or NO_ARC
    int32_t heir            # the cluster that was gathered when it got spent, or 0
    int32_t size
    int32_t needed_count    # of its vertices, which no tour skips
    uint64_t entered        # a bit for each entered set that it has a vertex of
    bint has_origin
    bint is_visited         # by every tour
    bint has_grown
    bint is_spent           # whether it has stopped for lack of prizes
    double birth
    double width            # That of a single vertex may be negative.
    double credit           # the width that its prizes pay for
    # `lay_out` sets these two.
    int32_t position        # of its first vertex, in an order that keeps each cluster together
    double enclosure        # the widths of all moats round it, but for that of a single vertex

# A cluster that has no parent yet. It is named after the first vertex in its list of members.
ctypedef struct Component:
    int32_t cluster
    int32_t last_member
    double rate             # 1 while it grows, and else 0
    double height           # A member lies offset + height + rate * time deep in moats.


cdef class Moats(Arena):
    cdef int32_t n
    cdef const uint8_t[::1] is_needed
    cdef const uint64_t[::1] entered
    cdef int32_t needed_count
    cdef uint64_t all_entered
    cdef uint64_t covered       # the entered sets that meet a cluster which every tour visits
    cdef int32_t[MOST_SETS] growing_counts  # per entered set, of the clusters that meet it

    # The arcs out of u are those from starts[u] to before starts[u + 1]. Each has its reverse.
    cdef const int32_t* starts
    cdef const int32_t* heads
    cdef const double* costs

    cdef Cluster* clusters
    cdef int32_t count
    cdef int32_t empty          # a cluster without vertices, beyond all others
    cdef Component* components
    # Per vertex:
    cdef int32_t* component_of
    cdef int32_t* next_member   # or -1
    cdef double* offsets
    cdef int32_t* next_arc      # the one that `time_of_next_arc` has found

    # An event is a vertex whose next arc may become tight, or n plus a cluster that gets spent.
    cdef Heap events
    cdef double* times          # per event; an entry of the heap with another time is out of date
    cdef int64_t work

    cdef int32_t grow(self, const double* penalties, const double* prizes) except -1 nogil
    cdef int32_t begin(self, const double* penalties, const double* prizes) except -1 nogil
    cdef int32_t schedule(self, int32_t event, double time) except -1 nogil
    cdef double time_of_next_arc(self, int32_t u) noexcept nogil
    cdef int32_t examine(self, int32_t u, double now) except -1 nogil
    cdef int32_t hand_over_arcs(self, int32_t u) except -1 nogil
    cdef int32_t spend(self, Cluster* cluster, double now) except -1 nogil
    cdef uint64_t count_growing(self, uint64_t sets, int32_t change) noexcept nogil
    cdef void halt(self, Component* component, double now) noexcept nogil
    cdef int32_t merge(self, int32_t u, double now) except -1 nogil
    cdef int32_t gather(self, int32_t entered_set, double now) except -1 nogil
    cdef Component* unite(self, int32_t one, int32_t other, double now) noexcept nogil
    cdef Cluster* add_parent(self, int32_t first, int32_t second) noexcept nogil
    cdef int32_t start(self, Component* component, double now) except -1 nogil
    cdef int32_t wake(self, int32_t first_member, int32_t count) except -1 nogil
    cdef Component* join_members(self, int32_t one, int32_t other) noexcept nogil
    cdef bint may_grow(self, const Cluster* cluster) noexcept nogil
    cdef void lay_out(self) noexcept nogil
