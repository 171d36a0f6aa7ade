from libc.stdint cimport int32_t, int64_t, uint32_t, uint64_t

from mctsp.core.control cimport Control
from mctsp.core.memory cimport Arena
from mctsp.graph.graph cimport WeightedSum


cdef enum:
    NO_PARENT = -1

ctypedef struct Edge:
    int32_t tail, head
    double gain

# An edge between two components.
ctypedef struct Crossing:
    int32_t first, second   # the components
    int32_t edge
    uint32_t merit          # rises with the edge's profit


cdef class RestrictedTree(Arena):
    cdef WeightedSum total
    cdef Control control
    cdef int32_t n, special
    cdef double* potential
    cdef double* special_gains      # of the edges from each other vertex to the special one
    cdef Edge* edges                # none of which is at the special vertex
    cdef int32_t edge_count
    # The latest tree.
    cdef int32_t* tree              # its edges between the other vertices
    cdef int32_t tree_size
    cdef int32_t[2] special_heads
    cdef int32_t* excess            # each vertex's degree, less 2
    cdef double low_profit          # few of its edges had less
    # The state of Boruvka's algorithm.
    cdef Crossing* crossings
    cdef uint64_t* best             # each component's best crossing: its merit, and then its index
    cdef int32_t* leader
    # The components of all rounds, each after those that it has merged.
    cdef int32_t* parent
    cdef int32_t* exit_edge         # the best edge out of each that has a parent
    cdef int32_t node_count
    cdef readonly int64_t work

    cdef double span(self, double good_profit) noexcept nogil
