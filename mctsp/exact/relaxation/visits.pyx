"""Finds the subtour inequalities that a solution with loops violates.

A tour that visits a vertex of a set without the origin crosses that set's border twice:

    crossings of the border + 2 * (the loop of the witness) >= 2

For a set of two vertices this says that an edge is used no more than its ends are visited.
"""

cimport cython
from libc.stdint cimport int32_t
from libc.stdlib cimport qsort

from mctsp.exact.relaxation.support cimport Link

cdef enum:
    SORTING_WORK = 40   # per visited vertex

cdef extern from *:
    const double LEAST_VIOLATION "1e-2"     # a smaller one is not worth a row
    const double ANY_RESIDUAL "(-1.0)"      # every link has more
    const double DEGREE_GRID "1e6"          # degrees that are nearer count as equal in the order


@cython.final
cdef class Visits(Arena):
    """Adds its inequalities to those of the separator."""

    def __init__(self, Separator separator, int32_t origin):
        self.separator = separator
        self.support = separator.support
        self.origin = origin
        self.visits = <Visit*>self.take(separator.n, sizeof(Visit))

    cdef int32_t find_subtours(self) except -1 nogil:
        """Sends a flow from each vertex to the origin and to all that are visited more.

        That finds a violated set if there is one, since its best witness is visited most.
        """
        cdef int32_t* is_sink = self.separator.is_sink
        cdef int32_t at, v
        cdef double needed
        self.support.unshrink()
        self.find_overused_edges()
        cdef int32_t count = self.list_visits()
        is_sink[self.origin] = True
        for at in range(count):
            v = self.visits[at].vertex
            needed = self.support.degree[v] - LEAST_VIOLATION
            if self.support.flow(v, is_sink, needed) < needed:
                self.keep(self.support.queue, self.support.reached_count, v)
            is_sink[v] = True
        return 0

    cdef int32_t find_overused_edges(self) except -1 nogil:
        cdef const double* degree = self.support.degree
        cdef const Link* link
        cdef int32_t[2] ends
        cdef int32_t u, v, at
        for u in range(self.support.n):
            for at in range(self.support.start[u], self.support.start[u + 1]):
                link = self.support.links + at
                v = link.head
                if u > v or u == self.origin or v == self.origin:
                    continue
                if 2 * link.value > min(degree[u], degree[v]) + LEAST_VIOLATION:
                    ends[0] = u
                    ends[1] = v
                    self.keep(ends, 2, u if degree[u] >= degree[v] else v)
        return 0

    cdef int32_t list_visits(self) noexcept nogil:
        """Lists the visited vertices but the origin, those that are visited most first.

        Equals come in the order of a search, which keeps each flow short. Returns their number.
        """
        cdef int32_t at, v
        cdef int32_t count = 0
        self.separator.clear_node_flags()
        cdef int32_t length = self.separator.append_component(self.origin, 0, ANY_RESIDUAL)
        for v in range(self.support.n):
            length = self.separator.append_component(v, length, ANY_RESIDUAL)
        for at in range(1, length):
            v = self.separator.order[at]
            if self.support.degree[v] > LEAST_VIOLATION:
                self.visits[count] = Visit(
                    <int32_t>(self.support.degree[v] * DEGREE_GRID + 0.5), at, v)
                count += 1
        qsort(self.visits, count, sizeof(Visit), most_visited_first)
        self.support.work += SORTING_WORK * count
        return count

    cdef int32_t keep(self, const int32_t* vertices, int32_t count, int32_t witness
                      ) except -1 nogil:
        self.separator.found.begin()
        self.separator.add_nodes(vertices, count)
        self.separator.found.set_witnesses(witness, self.origin)
        return self.separator.keep_if_new()


cdef int most_visited_first(const void* one, const void* other) noexcept nogil:
    cdef const Visit* a = <const Visit*>one
    cdef const Visit* b = <const Visit*>other
    if a.degree != b.degree:
        return -1 if a.degree > b.degree else 1
    return a.rank - b.rank
