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
    cdef double* leaving    # potentials of tails
    cdef double* entering   # potentials of heads; the same array if undirected
    cdef int32_t potentials  # how many there are, from `leaving` on
    cdef double* buffer
    cdef Frontier frontier
    cdef double* open_leaving
    cdef Arc* tree          # n arcs, the last two at the special vertex
    cdef int32_t* joined    # vertices in the order that Prim's algorithm took them
    cdef int32_t* parent
    cdef double* parent_cost
    cdef readonly int64_t work

    cdef double span_all(self) noexcept nogil
    cdef const double* column(self, int32_t v) noexcept nogil
    cdef double attach_special(self) noexcept nogil
