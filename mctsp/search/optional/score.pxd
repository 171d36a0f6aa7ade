# What a search maximises: the soft minimum of how far a value leads over a place.
#
#     score = -width * log(sum of exp(-lead[t] / width)),  lead[t] = rate[t] * (value - place[t])
#
# A narrow width keeps the search near the ray through the place, even where the front lies under
# its convex hull. Without any terms, the score is the weighted sum of `least_weight`. A ceiling is
# one more term, whose rate is negative.

from libc.math cimport INFINITY, exp, log
from libc.stdint cimport int32_t

from mctsp.core.constants cimport MAX_OBJECTIVES


ctypedef struct Score:
    int32_t k
    int32_t term_count
    int32_t objective[2 * MAX_OBJECTIVES]
    double rate[2 * MAX_OBJECTIVES]
    double place[2 * MAX_OBJECTIVES]
    double width
    # Each objective's gain also counts with this weight, so that it never ceases to matter.
    double least_weight[MAX_OBJECTIVES]


cdef inline double score_of(const Score* score, const double* value, double* weights
                            ) noexcept nogil:
    """Returns a value's score, and writes the score's slope in each objective into `weights`."""
    cdef double[2 * MAX_OBJECTIVES] shares
    cdef double least_lead = INFINITY
    cdef double total_share = 0
    cdef double total = 0
    cdef int32_t i, t
    for i in range(score.k):
        weights[i] = score.least_weight[i]
        total += weights[i] * value[i]
    if score.term_count == 0:
        return total
    for t in range(score.term_count):
        shares[t] = score.rate[t] * (value[score.objective[t]] - score.place[t])
        least_lead = min(least_lead, shares[t])
    for t in range(score.term_count):
        shares[t] = exp((least_lead - shares[t]) / score.width)
        total_share += shares[t]
    for t in range(score.term_count):
        weights[score.objective[t]] += score.rate[t] * shares[t] / total_share
    return total + least_lead - score.width * log(total_share)
