from libc.stdint cimport int32_t, int64_t

from mctsp.candidates.reduced_costs cimport ReducedCosts
from mctsp.core.memory cimport Arena
from mctsp.graph.order cimport Order
from mctsp.graph.schedule cimport Schedule
from mctsp.search.order.moves cimport Move, Piece

# What a path from the origin amounts to.
ctypedef struct Head:
    double time         # when service begins at its last vertex
    double warp
    double waiting
    double slack        # by how much its departure can be put off
    double lateness     # as a cost

# What a path to the end amounts to, whenever it is reached.
ctypedef struct Tail:
    double ready        # an earlier arrival only adds to the waiting
    double due          # a later one only adds to the warp
    double warp         # what it cannot avoid
    double waiting      # likewise

# Sums over a path from the origin, by which lateness is estimated.
ctypedef struct Rates:
    double late_weight  # the cost per time of delaying all its late vertices
    double backward     # its time without waiting, if it is reversed
    double moment       # the sum of weight * (time + backward) over its late vertices


cdef class Timeline(Arena):
    cdef ReducedCosts costs
    cdef Order order
    cdef Schedule schedule
    cdef const int32_t* vertices    # the tour, with the origin at 0 and at n
    cdef int32_t first, end         # only the positions between these are kept up to date
    cdef Head* heads                # per position
    cdef Tail* tails
    cdef Rates* rates

    # Of the whole tour:
    cdef double warp
    cdef double surcharge           # as moves are judged
    cdef double true_surcharge
    cdef int64_t work

    cdef void lay_out(self, const int32_t* vertices, int32_t end) noexcept nogil
    cdef void confine(self, int32_t first, int32_t end) noexcept nogil
    cdef void update(self, int32_t low, int32_t high) noexcept nogil
    cdef double least_surcharge(self, const Move* move) noexcept nogil
    cdef bint is_within(self, const Move* move, double price, double most) noexcept nogil
