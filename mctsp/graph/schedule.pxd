from libc.stdint cimport int32_t, int64_t

from mctsp.core.constants cimport MAX_OBJECTIVES
from mctsp.graph.kind cimport Kind
from mctsp.graph.order cimport Order, arrival


# The three numbers from which the finish and the duration of a path follow.
ctypedef struct Clocks:
    double time         # when service begins at its last vertex
    double busy         # its service and travel until then, without any wait
    double departure    # the latest one that keeps all its windows


cdef class Schedule:
    cdef Order order
    cdef tuple arguments    # of the constructor, which own the memory of the arrays below
    cdef int32_t k
    cdef Kind kind[MAX_OBJECTIVES]
    cdef double unit[MAX_OBJECTIVES]
    # The origin of a path stands for both ends, so its own times cannot say these three.
    cdef double start_latest
    cdef double end_earliest
    cdef double end_service
    # Only an objective of lateness has entries in these.
    cdef const double* due              # (k, n)
    cdef const double* weight           # (k, n)
    cdef const double* start_lateness   # (k,): that of a path's fixed start

    cdef void evaluate(self, const int32_t* tour, int32_t count, double* value) noexcept nogil


# Every value of time is computed by these functions, so that all kernels agree to the last bit.
# `model/objectives/times.py` and the checker add in the same order.

cdef inline Clocks first_clocks(Schedule schedule) noexcept nogil:
    """Those of the path that has only the origin."""
    return Clocks(schedule.order.earliest[schedule.order.origin], 0, schedule.start_latest)


cdef inline Clocks clocks_after(Schedule schedule, Clocks clocks, int32_t u, int32_t v
                                ) noexcept nogil:
    """Those of a path that goes on from u to v. The origin is entered as the end."""
    cdef double earliest = schedule.order.earliest[v]
    if v == schedule.order.origin:
        earliest = schedule.end_earliest
    clocks.time = max(arrival(schedule.order, clocks.time, u, v), earliest)
    clocks.busy = arrival(schedule.order, clocks.busy, u, v)
    clocks.departure = min(clocks.departure, schedule.order.latest[v] - clocks.busy)
    return clocks


cdef inline double lateness_at(Schedule schedule, int32_t i, int32_t v, double time
                               ) noexcept nogil:
    """What v adds to objective i if it is served at that time. A tour adds these up in order."""
    cdef int64_t at = <int64_t>i * schedule.order.n + v
    return schedule.weight[at] * max(time - schedule.due[at], 0)


cdef inline double time_to_finish(Schedule schedule, Clocks last) noexcept nogil:
    """The time from the origin's earliest to the finish, given the clocks of a whole tour."""
    return (last.time + schedule.end_service) - schedule.order.earliest[schedule.order.origin]


cdef inline double duration_of(Schedule schedule, Clocks last) noexcept nogil:
    """A later departure saves waiting, until none is left or a window would be missed."""
    cdef double finish = last.time + schedule.end_service
    return max(last.busy + schedule.end_service, finish - last.departure)


cdef inline double gain_of_time(Schedule schedule, int32_t i, double amount) noexcept nogil:
    """The value of objective i, given its time to finish, its duration or its lateness."""
    return 0.0 - amount / schedule.unit[i]
