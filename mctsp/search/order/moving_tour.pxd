from libc.stdint cimport int32_t, int64_t, uint64_t

from mctsp.candidates.reduced_costs cimport ReducedCosts, cost_of
from mctsp.core.constants cimport MAX_OBJECTIVES
from mctsp.core.control cimport Control
from mctsp.core.memory cimport Arena
from mctsp.graph.graph cimport Graph
from mctsp.graph.order cimport Order
from mctsp.pareto.archive cimport Archive
from mctsp.search.order.moves cimport Move, Piece
from mctsp.search.order.timeline cimport Timeline

cdef extern from *:
    # A tour is only better if it saves this share of the usual cost, which is more than rounding.
    const double LEAST_SAVING "1e-9"
    # The price of warp stays between these multiples of the usual cost per usual time.
    const double LEAST_PRICE "0.0625"
    const double GREATEST_PRICE "1e6"


cdef class MovingTour(Arena):
    cdef ReducedCosts costs
    cdef Graph graph
    cdef Order order
    cdef Control control
    cdef Archive known, found
    cdef uint64_t random
    cdef int32_t n
    cdef bint tracks_value      # whether other tours count than the one with the best sum
    cdef bint repairs           # whether the aim is only to be on time up to `end`
    cdef int32_t first, end     # moves change the positions from `first` to before `end`

    cdef int32_t* vertices      # the current tour, with the origin at 0 and at n
    cdef int32_t* position      # per vertex
    cdef double[MAX_OBJECTIVES] value
    # Costs, per position:
    cdef double* arc_cost       # of the arc into it
    cdef double* forward_cost   # of the path up to it
    cdef double* backward_cost  # of that path, reversed
    cdef Timeline times

    cdef int32_t* new_stretch   # as the move at hand would leave it
    cdef int64_t* marks         # per vertex; equal to `stamp` if it is in `new_stretch`
    cdef int64_t stamp

    cdef int32_t* best          # of the tours so far that keep the rules
    cdef double best_cost       # infinite while there is none
    cdef double usual           # cost
    cdef double usual_price     # of a unit of warp
    cdef double price
    cdef int64_t own_work

    cdef lay_out(self, const int32_t[::1] tour, int32_t first, int32_t end)
    cdef double usual_rise(self) except -1
    cdef bint keeps_precedences(self, const Move* move) noexcept nogil
    cdef void replace(self, int32_t low, int32_t high, const int32_t* stretch) noexcept nogil
    cdef int32_t record(self) except -1 nogil
    cdef bint is_new(self) noexcept nogil


cdef inline int32_t position_as_head(MovingTour tour, int32_t v) noexcept nogil:
    """The position at which the tour enters v, which is n for the origin."""
    return tour.n if v == tour.order.origin else tour.position[v]


cdef inline double cost_change(MovingTour tour, const Move* move) noexcept nogil:
    """By how much a move raises the cost of the arcs."""
    cdef Piece piece
    cdef int32_t index
    cdef int32_t u = tour.vertices[move.low - 1]
    cdef double total = -tour.arc_cost[move.high + 1]
    for index in range(move.count):
        piece = move.pieces[index]
        total += cost_of(tour.costs, u, tour.vertices[piece.first])
        total -= tour.arc_cost[min(piece.first, piece.last)]
        if piece.first > piece.last:
            total += tour.backward_cost[piece.first] - tour.backward_cost[piece.last]
            total -= tour.forward_cost[piece.first] - tour.forward_cost[piece.last]
        u = tour.vertices[piece.last]
    return total + cost_of(tour.costs, u, tour.vertices[move.high + 1])


cdef inline double penalties(MovingTour tour) noexcept nogil:
    """What the tour costs besides its arcs."""
    return tour.price * tour.times.warp + tour.times.surcharge
