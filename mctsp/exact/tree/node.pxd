from libc.stdint cimport int32_t, int64_t

from mctsp.core.constants cimport MAX_OBJECTIVES
from mctsp.core.control cimport Control
from mctsp.core.memory cimport Arena
from mctsp.exact.relaxation.dual_bound cimport DualBound
from mctsp.exact.relaxation.formulation cimport Formulation
from mctsp.exact.relaxation.passages cimport Passages
from mctsp.exact.relaxation.rounder cimport Rounder
from mctsp.exact.relaxation.separator cimport Separator
from mctsp.exact.relaxation.visits cimport Visits
from mctsp.exact.simplex.dual_simplex cimport Simplex
from mctsp.exact.simplex.program cimport Program
from mctsp.exact.tree.targets cimport Targets
from mctsp.exact.tree.trail cimport Trail
from mctsp.graph.graph cimport Graph
from mctsp.pareto.archive cimport Archive


cpdef enum Mode:
    ANSWER      # A solution that is found answers targets, and the search goes on with the rest.
    FIRST       # The search stops at the first solution that reaches a target.
    ALL         # Every solution that reaches a target is collected.


cdef enum:
    # What comes of a node, or of one target at a node.
    CLOSED      # Nothing is left to search.
    OPEN        # It takes a split.
    HALTED      # The search ends here, before it is decided.


cdef class NodeSolver(Arena):
    cdef Graph graph
    cdef Control control
    cdef Mode mode
    cdef bint of_covers
    cdef bint logging

    cdef Formulation formulation
    cdef Program program
    cdef Simplex simplex
    cdef Separator separator
    cdef Visits visits          # None without optional stops
    cdef Passages passages      # None without rules of order
    cdef DualBound dual_bound
    cdef Rounder rounder

    # The current search.
    cdef int64_t budget
    cdef bint is_brief          # whether to give up on combs soon
    cdef bint has_sought_combs  # at the root

    # The current node.
    cdef Trail trail
    cdef Targets targets
    cdef double[MAX_OBJECTIVES] target  # the one that the program is solved for
    cdef bint is_bound_logged   # whether `log` has the latest dual bound

    cdef double* answers        # (answer_count, k): the values that have answered targets
    cdef int32_t answer_count

    cdef readonly Archive found     # the best solutions that were met
    cdef readonly list reaching     # those that reach a target, unless the mode is ANSWER
    cdef readonly list cuts         # the root's dual bounds, which hold for all solutions
    cdef readonly list log

    cdef int64_t spent(self) noexcept nogil
    cdef double surplus(self) noexcept nogil
    cdef int32_t solve_for_target(self, bint at_root) except -1 nogil
    cdef int32_t pivot_within_budget(self, double cutoff) except -1 nogil
    cdef int32_t sharpen_objective(self) except -1 nogil
    cdef void drop_idle_rows(self, int32_t patience) noexcept nogil
    cdef int32_t separate(self, bint at_root, int32_t rounds, int32_t idle_rounds) except -1 nogil
    cdef int32_t seek_combs(self, bint at_root, int32_t idle_rounds) except -1 nogil
    cdef bint wants_more_combs(self, int32_t idle_rounds) noexcept nogil
    cdef int32_t load_support(self) except -1 nogil
    cdef int32_t add_found_inequalities(self) except -1 nogil
    cdef int32_t try_to_refute(self, bint at_root) except -1 nogil
    cdef int32_t find_multipliers(self) except -1 nogil
    cdef int32_t apply_multipliers(self, bint at_root) except -1 nogil
    cdef bint drop_refuted_targets(self) noexcept nogil
    cdef keep_cut(self)
    cdef int32_t take_solution(self, const double* values) except -1 nogil
    cdef int32_t answer_targets(self, const double* value) except -1 nogil
    cdef int32_t log_dual_bound(self) except -1 nogil
