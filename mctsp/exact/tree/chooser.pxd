from libc.stdint cimport int32_t, uint64_t

from mctsp.core.memory cimport Arena
from mctsp.exact.relaxation.formulation cimport Formulation
from mctsp.exact.relaxation.inequalities cimport Inequalities, Tally
from mctsp.exact.simplex.dual_simplex cimport Simplex

ctypedef struct Split:
    int32_t variable
    double below, above     # the two sides end and begin here
    bint above_first


cdef class Chooser(Arena):
    cdef Formulation form
    cdef Simplex simplex
    cdef Inequalities sets
    cdef uint64_t* bits
    cdef double* history    # per edge and side: the losses per unit so far, and their number
    cdef int32_t remembered
    cdef double[4] overall
    cdef int32_t* candidates
    cdef double* scores

    cdef int32_t make_room(self) except -1 nogil
    cdef int32_t choose(self, Split* best, const double* target, int32_t probes, bint with_sets
                        ) except -1 nogil
    cdef double expected(self, int32_t edge, int32_t side, double value) noexcept nogil
    cdef int32_t rank_edges(self) noexcept nogil
    cdef int32_t add_sets(self, int32_t count, int32_t most) except -1 nogil
    cdef int32_t add_tallies(self, int32_t count, const double* target) except -1 nogil
    cdef double heaviest_fractional(self, int32_t objective) noexcept nogil
    cdef bint is_fractional(self, const Tally* tally) noexcept nogil
    cdef double crossings(self) noexcept nogil
    cdef double probe(self, const Split* split, int32_t side, double surplus) except? -1 nogil
