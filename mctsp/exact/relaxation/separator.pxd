from libc.stdint cimport int32_t, uint64_t

from mctsp.core.control cimport Control
from mctsp.core.memory cimport Arena
from mctsp.exact.relaxation.inequalities cimport Inequalities
from mctsp.exact.relaxation.support cimport Support

ctypedef struct Tooth:  # a link that leaves the handle
    int32_t inner
    int32_t outer


cdef class Separator(Arena):
    cdef Support support
    cdef Control control
    cdef int32_t n
    cdef uint64_t random

    cdef readonly Inequalities found
    cdef int32_t most_found
    cdef uint64_t* fingerprints     # per inequality found
    cdef uint64_t* bits             # for one set of vertices

    cdef int32_t* order             # the nodes that `append_component` has listed
    # Per node of the support graph:
    cdef int32_t* is_listed         # in `order`
    cdef int32_t* is_sink
    cdef int32_t* parent            # in the Gomory-Hu tree
    cdef int32_t* is_inside         # the set that is being built; all False between two of them
    cdef int32_t* has_tooth         # all False outside `node_in_two_teeth`

    # The blossom that is being built. Only the nodes of `handle` that are inside belong to it.
    cdef int32_t* handle
    cdef int32_t handle_length
    cdef Tooth* teeth
    cdef int32_t tooth_count

    cdef void clear(self) noexcept nogil
    cdef int32_t find_subtours(self) except -1 nogil
    cdef int32_t keep_subtour(self, const int32_t* nodes, int32_t count) except -1 nogil
    cdef int32_t find_combs(self, int32_t shrinkings, bint thorough) except -1 nogil
    cdef bint shrink(self, double chance) noexcept nogil
    cdef void clear_node_flags(self) noexcept nogil
    cdef int32_t append_component(self, int32_t node, int32_t length, double least_residual
                                  ) noexcept nogil

    cdef int32_t find_blossoms(self, bint thorough) except -1 nogil
    cdef void set_blossom_capacities(self, int32_t node) noexcept nogil
    cdef int32_t try_minimum_cuts(self, const int32_t* nodes, int32_t count) except -1 nogil
    cdef int32_t try_handle(self, const int32_t* nodes, int32_t count) except -1 nogil
    cdef bint find_disjoint_teeth(self) noexcept nogil
    cdef bint choose_teeth(self) noexcept nogil
    cdef void toggle_tooth(self, Tooth tooth) noexcept nogil
    cdef int32_t node_in_two_teeth(self) noexcept nogil
    cdef void toggle_in_handle(self, int32_t node) noexcept nogil
    cdef void finish_handle(self) noexcept nogil

    cdef int32_t add_nodes(self, const int32_t* nodes, int32_t count) except -1 nogil
    cdef bint keep_if_new(self) noexcept nogil
    cdef bint is_worth_keeping(self, int32_t item, uint64_t fingerprint) noexcept nogil
