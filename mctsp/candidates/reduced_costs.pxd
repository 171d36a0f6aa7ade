from libc.stdint cimport int32_t, int64_t

from mctsp.core.constants cimport MAX_OBJECTIVES
from mctsp.core.memory cimport Arena
from mctsp.graph.graph cimport Graph, WeightedSum
from mctsp.graph.schedule cimport lateness_at


cdef class ReducedCosts(Arena):
    cdef Graph graph
    cdef int32_t n
    cdef double* costs      # (n, n)
    cdef double penalty     # what a forbidden arc costs, and a required one saves
    # The typical cost of an arc that is a few places from the cheapest out of its tail.
    cdef readonly double usual
    cdef double usual_time              # that such an arc takes
    cdef readonly double time_price     # `usual` per `usual_time`; 0 without windows
    cdef bint is_flat       # whether all allowed arcs cost the same
    # Lists of the other ends of each vertex's cheapest allowed arcs, each with room for `width`.
    # List v has the arcs out of v, and list n + v those into it. With windows, the lists 2 n + v
    # and 3 n + v are the same, but count an arc's travel time as a cost too.
    cdef int32_t width
    cdef int32_t* cheapest
    cdef int32_t* counts    # of the entries in each list
    cdef int32_t* listed    # the vertices that the lists are about
    cdef int32_t listed_count
    cdef double listing_price   # what the lists that count the travel time charge for it
    cdef double median_cost
    # The costs per time of the objectives of time. The arcs' costs have all but waits and lateness.
    cdef double finish_rate, duration_rate
    cdef int32_t lateness_count     # of the objectives of lateness that have a share in the sum
    cdef int32_t[MAX_OBJECTIVES] lateness_objectives
    cdef double[MAX_OBJECTIVES] lateness_rates
    cdef bint charges_time          # whether any of these rates is positive
    cdef readonly int64_t work

    cdef void set_rates(self, const double* direction) noexcept nogil
    cdef double fill_costs(self, WeightedSum total, const double* potentials) noexcept nogil
    cdef void reward_required(self) noexcept nogil
    cdef void cap_costs(self) noexcept nogil
    cdef void fill_lists(self) noexcept nogil
    cdef void list_cheapest(self, int32_t kind, int32_t index) noexcept nogil
    cdef median_cost_and_time(self)
    cdef set_scales(self)
    cdef list quickest_steps(self)


cdef inline double cost_of(ReducedCosts table, int32_t u, int32_t v) noexcept nogil:
    return table.costs[<int64_t>u * table.n + v]


cdef inline double cost_of_lateness(ReducedCosts table, int32_t v, double time) noexcept nogil:
    """What it costs that service at v begins at this time."""
    cdef double cost = 0
    cdef int32_t index
    for index in range(table.lateness_count):
        cost += table.lateness_rates[index] * lateness_at(
            table.graph.schedule, table.lateness_objectives[index], v, time)
    return cost
