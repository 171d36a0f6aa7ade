# The numbers by which paths through the same vertices to the same end are compared, besides their
# time. More is better in each, and each is computed as `Schedule` does, to the last bit.
#
# There is a column per objective: a sum of gains, a least gain, a negated lateness, or for a
# duration the negated busy time. A finish needs none but the time. With a duration, one more column
# has the latest departure.

from libc.math cimport INFINITY
from libc.stdint cimport int32_t

from mctsp.core.constants cimport MAX_OBJECTIVES
from mctsp.graph.graph cimport Graph, gain
from mctsp.graph.kind cimport DURATION, LATENESS, WORST, is_sum
from mctsp.graph.order cimport arrival
from mctsp.graph.schedule cimport lateness_at

cdef enum:
    MOST_COLUMNS = MAX_OBJECTIVES + 1

ctypedef struct Columns:
    int32_t count
    int32_t busy        # the column of a duration, or -1
    # Where a gain has an upper limit, more of it may break that, so only the same amount will do.
    bint must_equal[MOST_COLUMNS]
    bint must_be_as_late


cdef inline void set_columns(Columns* columns, Graph graph) noexcept nogil:
    cdef int32_t k = graph.gains.k
    cdef int32_t i
    columns.busy = -1
    columns.must_be_as_late = False
    for i in range(k):
        columns.must_equal[i] = graph.gains.at_most[i] < INFINITY
        if graph.gains.kind[i] == DURATION:
            columns.busy = i
        if columns.must_equal[i] and graph.gains.kind[i] != WORST:
            columns.must_be_as_late |= not is_sum(graph.gains.kind[i])
    columns.count = k if columns.busy < 0 else k + 1
    columns.must_equal[k] = columns.must_be_as_late


cdef inline void set_first_values(Graph graph, double* values) noexcept nogil:
    """Those of the path that has only the origin."""
    cdef int32_t i
    for i in range(graph.gains.k):
        values[i] = 0
        if graph.gains.kind[i] == WORST:
            values[i] = INFINITY
        elif graph.gains.kind[i] == LATENESS:
            values[i] = -graph.schedule.start_lateness[i]
        elif graph.gains.kind[i] == DURATION:
            values[graph.gains.k] = graph.schedule.start_latest


cdef inline void extend_values(Graph graph, const double* values, int32_t u, int32_t v, double time,
                               double* extended) noexcept nogil:
    """Writes those of a path that goes on from u to v, where service begins at `time`."""
    cdef int32_t k = graph.gains.k
    cdef int32_t i
    cdef double busy
    for i in range(k):
        if is_sum(graph.gains.kind[i]):
            extended[i] = values[i] + gain(&graph.gains, i, u, v)
        elif graph.gains.kind[i] == WORST:
            extended[i] = min(values[i], gain(&graph.gains, i, u, v))
        elif graph.gains.kind[i] == LATENESS:
            extended[i] = values[i] - lateness_at(graph.schedule, i, v, time)
        elif graph.gains.kind[i] == DURATION:
            busy = arrival(graph.order, -values[i], u, v)
            extended[i] = -busy
            extended[k] = min(values[k], graph.order.latest[v] - busy)
        else:
            extended[i] = 0


cdef inline bint is_no_worse(const Columns* columns, double time, const double* values,
                             double other_time, const double* other_values) noexcept nogil:
    """Whether one path can take the place of another."""
    cdef int32_t i
    if time > other_time or (columns.must_be_as_late and time < other_time):
        return False
    for i in range(columns.count):
        if values[i] < other_values[i] or (values[i] > other_values[i] and columns.must_equal[i]):
            return False
    return True
