# How an objective's value follows from a tour, and what its gains on the edges stand for.
cpdef enum Kind:
    SUM         # The value is the sum of the gains.
    PRIZES      # The same, but the gains come from the vertices, so that an edge may have a half.
    WORST       # The value is the least gain of an edge.
    # These three values come from a `Schedule`. The sum of the gains is only a bound on them.
    FINISH
    DURATION
    LATENESS


cdef inline bint is_sum(Kind kind) noexcept nogil:
    return kind == SUM or kind == PRIZES
