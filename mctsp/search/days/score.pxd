# A `Request` in the form that code without the GIL can read, and the scores that it gives.

from libc.stdint cimport int32_t

from mctsp.core.constants cimport MAX_OBJECTIVES
from mctsp.graph.graph cimport Gains

cdef enum:
    # A missed goal costs so many steps of the score at once, and so many more for each step.
    FINE = 8
    FINE_PER_STEP = 1000
    LIMIT_FACTOR = 8    # A missed limit costs so many times that.

ctypedef struct Scoring:
    const Gains* g
    double weights[MAX_OBJECTIVES]
    double goals[MAX_OBJECTIVES]
    double steps[MAX_OBJECTIVES]
    double rates[MAX_OBJECTIVES]
    double time_rate, thrift


cdef inline int32_t set_scoring(Scoring* scoring, const Gains* g, request) except -1:
    cdef int32_t i
    scoring.g = g
    for i in range(g.k):
        scoring.weights[i] = request.weights[i]
        scoring.goals[i] = request.goals[i]
        scoring.steps[i] = request.steps[i]
        scoring.rates[i] = request.rates[i]
    scoring.time_rate = request.time_rate
    scoring.thrift = request.thrift
    return 0


cdef inline double score_of(const Scoring* scoring, const double* value) noexcept nogil:
    cdef const Gains* g = scoring.g
    cdef double score = 0
    cdef double beyond
    cdef int32_t i
    for i in range(g.k):
        score += scoring.weights[i] * value[i]
        score -= fine_for(scoring.goals[i] - value[i], scoring.steps[i])
        if g.limited:
            beyond = max(g.at_least[i] - value[i], value[i] - g.at_most[i])
            score -= LIMIT_FACTOR * fine_for(beyond, scoring.steps[i])
    return score


cdef inline double fine_for(double shortfall, double step) noexcept nogil:
    return FINE + FINE_PER_STEP * shortfall / step if shortfall > 0 else 0
