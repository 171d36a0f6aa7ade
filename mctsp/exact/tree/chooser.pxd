from libc.stdint cimport int32_t, uint64_t

from mctsp.core.memory cimport Arena
from mctsp.exact.relaxation.formulation cimport Formulation
from mctsp.exact.relaxation.inequalities cimport Inequalities, Tally
from mctsp.exact.simplex.dual_simplex cimport Simplex
from mctsp.exact.simplex.program cimport Program

ctypedef struct Split:
    int32_t variable
    double below        # its upper bound on the side down
    double above        # its lower bound on the side up
    bint is_up_first    # which side is searched first

ctypedef struct Pseudocost:     # what probes of one side of a split have cost the surplus
    double total                # of the losses per unit that the variable had to move
    double count

ctypedef struct Pseudocosts:    # laid out as a row of `Basis.pseudocosts`
    Pseudocost down
    Pseudocost up


cdef class Chooser(Arena):
    cdef Formulation formulation
    cdef Program program
    cdef Simplex simplex

    cdef Pseudocosts* pseudocosts   # per edge
    cdef int32_t edge_capacity
    cdef Pseudocosts overall        # of all edges together

    # The variables that may be split on: edges, then the rows of sets, then those of tallies.
    cdef int32_t* candidates
    cdef int32_t candidate_count
    cdef double* scores             # of the edges among them
    cdef Inequalities offered       # the sets and tallies, on their way into the program
    cdef uint64_t* bits             # for one set of vertices

    cdef int32_t reserve(self) except -1 nogil
    cdef pseudocost_array(self)
    cdef int32_t choose(self, Split* best, const double* target, int32_t probes, bint with_sets
                        ) except -1 nogil
    cdef int32_t probe_candidates(self, Split* best, int32_t edges_end, int32_t sets_end,
                                  int32_t edge_probes, double surplus) except -1 nogil
    cdef double probe(self, double* bound, double new_bound, double surplus) except? -1 nogil
    cdef bint is_reliable(self, int32_t variable) noexcept nogil
    cdef void learn(self, int32_t variable, double value, double down_loss, double up_loss
                    ) noexcept nogil

    cdef int32_t rank_edges(self) noexcept nogil
    cdef int32_t offer(self, int32_t item) except -1 nogil
    cdef int32_t offer_sets(self, int32_t most) except -1 nogil
    cdef int32_t offer_set_within(self, double tolerance) except -1 nogil
    cdef int32_t offer_tallies(self, const double* target) except -1 nogil
    cdef double heaviest_fractional(self, int32_t objective) noexcept nogil
    cdef bint has_fractional_count(self, const Tally* tally) noexcept nogil
