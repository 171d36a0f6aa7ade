from libc.stdint cimport int32_t

from mctsp.graph.graph cimport Graph, within_limits


cdef inline int32_t obeys(Graph graph, const double* value, const int32_t* tour) except -1 nogil:
    """Whether a tour of this value keeps all rules.

    If the value lies within rounding of a limit, the judge decides in the user's own numbers.
    """
    cdef int32_t i
    if not (within_limits(&graph.gains, value) and graph.keeps_all_but_limits(tour)):
        return False
    if graph.gains.limited:
        with gil:
            judge = graph.rules.judge
            if judge is not None and judge.doubts([value[i] for i in range(graph.gains.k)]):
                return judge.admits([tour[i] for i in range(graph.gains.n)])
    return True
