from libc.stdint cimport int32_t, int64_t

from mctsp.core.control cimport Control
from mctsp.core.memory cimport Arena
from mctsp.graph.graph cimport Gains, WeightedSum
from mctsp.graph.vector cimport Frontier

ctypedef struct Arc:
    int32_t tail, head
    double gain


cdef class DenseOneTree(Arena):
    cdef WeightedSum total
    cdef Control control
    cdef const Gains* g
    cdef int32_t n, special
    # The potentials of tails and of heads. In a directed graph, the second array follows the first
    # in memory. In an undirected one, they are the same array.
    cdef double* leaving
    cdef double* entering
    cdef int32_t potential_count    # in both together
    cdef double* buffer             # room for one row of gains
    # The state of Prim's algorithm. A vertex that it has taken gets an infinite price.
    cdef Frontier frontier          # its prices are the potentials of heads
    cdef double* tail_prices
    # The latest 1-tree, rooted at vertex 0.
    cdef Arc* tree                  # n arcs; `span_all` leaves their gains at 0
    cdef int32_t* joined            # the vertices, in the order in which Prim's algorithm took them
    cdef int32_t* parent
    cdef double* parent_cost        # for the special vertex, the higher cost of its two arcs
    cdef readonly int64_t work

    cdef const double* column(self, int32_t v) noexcept nogil
    cdef double span_all(self) noexcept nogil
    cdef void close(self, int32_t v) noexcept nogil
    cdef int32_t nearest_after(self, int32_t u) noexcept nogil
    cdef void attach(self, int32_t v, int32_t index) noexcept nogil
    cdef double attach_special(self) noexcept nogil
    cdef void find_bottlenecks(self, int32_t u, double* bottleneck, int32_t* mark) noexcept nogil
