from libc.stdint cimport int32_t, int64_t

from mctsp.core.control cimport Control
from mctsp.core.memory cimport Arena
from mctsp.graph.graph cimport WeightedSum


cdef class Transport(Arena):
    cdef WeightedSum total
    cdef Control control
    cdef int32_t n
    cdef int32_t degree         # the arcs that each row sends and each column receives
    cdef double* price          # the dual value of each column
    cdef double* buffer         # room for one row of gains
    # Row or column i has the slots 2 i and 2 i + 1, which hold -1 while they are empty.
    # A directed graph uses only the first.
    cdef int32_t* column_of_row
    cdef int32_t* row_of_column
    cdef readonly int64_t scans  # how often a whole row of gains has been read
    cdef object price_array     # owns the memory of `price`

    cdef void clear_slots(self) noexcept nogil


cdef inline bint holds(const int32_t* slots, int32_t owner, int32_t item) noexcept nogil:
    """Whether one of the owner's two slots holds the item. The item -1 asks for an empty slot."""
    return slots[2 * owner] == item or slots[2 * owner + 1] == item


cdef inline int32_t slot_holding(const int32_t* slots, int32_t owner, int32_t item) noexcept nogil:
    """The index of the owner's slot that holds the item, given that one does."""
    cdef int32_t offset = 0 if slots[2 * owner] == item else 1
    return 2 * owner + offset


cdef inline void swap_slot(int32_t* slots, int32_t owner, int32_t old, int32_t new) noexcept nogil:
    """Replaces `old`, which one of the owner's two slots must hold, by `new`."""
    slots[slot_holding(slots, owner, old)] = new
