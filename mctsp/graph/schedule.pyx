"""The objectives of time as the kernels see them."""

cimport cython
from libc.stdint cimport int32_t

from mctsp.core.constants cimport MAX_OBJECTIVES
from mctsp.graph.kind cimport DURATION, FINISH, LATENESS


@cython.final
cdef class Schedule:
    """Gives a tour its value in each objective of time, as a gain.

    Args:
        order: It has the windows and the travel times.
        scales: One for each of the graph's objectives.
        ends: The latest time of a path's fixed start, and the earliest time and the service of its
            fixed end. Where there is none, these are inf, -inf and 0.
        due, weight: For each objective and vertex. The origin has those of the return, or the end.
        start_lateness: For each objective, what a path's fixed start adds to its lateness.
    """

    def __init__(self, Order order, scales, ends, due, weight, start_lateness):
        cdef const double[:, ::1] due_view = due
        cdef const double[:, ::1] weight_view = weight
        cdef const double[::1] start_lateness_view = start_lateness
        cdef int32_t i
        self.arguments = order, scales, ends, due, weight, start_lateness
        self.order = order
        self.k = len(scales)
        for i, scale in enumerate(scales):
            self.kind[i] = scale.kind
            self.unit[i] = scale.unit
        self.start_latest, self.end_earliest, self.end_service = ends
        self.due = &due_view[0, 0]
        self.weight = &weight_view[0, 0]
        self.start_lateness = &start_lateness_view[0]

    def __reduce__(self):
        return Schedule, self.arguments

    @property
    def ends(self):
        return self.start_latest, self.end_earliest, self.end_service

    @property
    def lateness_terms(self):
        """The arguments `due`, `weight` and `start_lateness`."""
        *_, due, weight, start_lateness = self.arguments
        return due, weight, start_lateness

    def of_objectives(self, objectives):
        """The same for a graph that has only the objectives in this list."""
        order, scales, ends, due, weight, start_lateness = self.arguments
        return Schedule(order, [scales[i] for i in objectives], ends, due[objectives],
                        weight[objectives], start_lateness[objectives])

    cdef void evaluate(self, const int32_t* tour, int32_t count, double* value) noexcept nogil:
        """Sets the entries of time in `value`, for a cycle of `count` vertices with the origin."""
        cdef double[MAX_OBJECTIVES] lateness
        cdef Clocks clocks = first_clocks(self)
        cdef int32_t u = self.order.origin
        cdef int32_t at = 0
        cdef int32_t i, v
        for i in range(self.k):
            lateness[i] = self.start_lateness[i]
        while tour[at] != u:
            at += 1
        for _ in range(count):
            at = at + 1 if at + 1 < count else 0
            v = tour[at]
            clocks = clocks_after(self, clocks, u, v)
            for i in range(self.k):
                if self.kind[i] == LATENESS:
                    lateness[i] += lateness_at(self, i, v, clocks.time)
            u = v
        for i in range(self.k):
            if self.kind[i] == FINISH:
                value[i] = gain_of_time(self, i, time_to_finish(self, clocks))
            elif self.kind[i] == DURATION:
                value[i] = gain_of_time(self, i, duration_of(self, clocks))
            elif self.kind[i] == LATENESS:
                value[i] = gain_of_time(self, i, lateness[i])
