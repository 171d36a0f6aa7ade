"""The bounds that the current branch has narrowed, in an order that can be undone."""

import numpy as np

cimport cython
from libc.stdint cimport int32_t

from mctsp.exact.relaxation.inequalities cimport Inequality
from mctsp.exact.simplex.program cimport is_row

cdef enum:
    FIRST_CAPACITY = 256

cdef enum:
    # The columns of `Subtree.decisions`.
    VARIABLE, LOWER, UPPER, IS_SPLIT, COLUMN_COUNT


@cython.final
cdef class Trail(Arena):

    def __init__(self, Formulation formulation):
        self.formulation = formulation
        self.program = formulation.program

    cdef int32_t narrow(self, int32_t variable, double lower, double upper, bint is_split
                        ) except -1 nogil:
        """Intersects a variable's bounds with these, and notes that decision."""
        cdef double old_lower = self.program.lower[variable]
        cdef double old_upper = self.program.upper[variable]
        cdef int32_t capacity
        if self.size == self.capacity:
            capacity = 2 * self.capacity + FIRST_CAPACITY
            self.decisions = <Decision*>self.resize(self.decisions, capacity, sizeof(Decision))
            self.capacity = capacity
        lower = max(lower, old_lower)
        upper = min(upper, old_upper)
        self.program.lower[variable] = lower
        self.program.upper[variable] = upper
        self.decisions[self.size] = Decision(variable, is_split, lower, upper, old_lower, old_upper)
        self.size += 1
        if is_split:
            self.split_count += 1
        self.count_decision(variable, 1)
        return 0

    cdef void undo(self, int32_t size) noexcept nogil:
        """Takes back all but the first `size` decisions."""
        cdef const Decision* decision
        while self.size > size:
            self.size -= 1
            decision = self.decisions + self.size
            self.program.lower[decision.variable] = decision.old_lower
            self.program.upper[decision.variable] = decision.old_upper
            if decision.is_split:
                self.split_count -= 1
            self.count_decision(decision.variable, -1)

    cdef void count_decision(self, int32_t variable, int32_t change) noexcept nogil:
        """Keeps count of the decisions on an inequality, which protect it from being dropped."""
        cdef Inequality* inequalities = self.formulation.inequalities.items
        if is_row(self.program, variable):
            inequalities[variable - self.formulation.first_inequality].decision_count += change

    cdef void follow_rows(self) noexcept nogil:
        """Renumbers the rows in the trail, after `Formulation.drop_idle_rows` has moved them."""
        cdef int32_t at, variable
        for at in range(self.size):
            variable = self.decisions[at].variable
            if is_row(self.program, variable):
                self.decisions[at].variable = self.formulation.destination[variable]

    cdef replay(self, const double[:, ::1] decisions):
        """Takes the decisions of a `Subtree`."""
        cdef const double* row
        cdef int32_t at, index, variable
        for at in range(decisions.shape[0]):
            row = &decisions[at, 0]
            index = <int32_t>row[VARIABLE]
            if index >= 0:
                variable = self.formulation.first_edge + index
            else:
                variable = self.formulation.first_inequality + ~index
            self.narrow(variable, row[LOWER], row[UPPER], row[IS_SPLIT] > 0)

    cdef as_array(self):
        """The decisions, as a `Subtree` holds them."""
        result = np.empty((self.size, COLUMN_COUNT))
        cdef double[:, ::1] rows = result
        cdef const Decision* decision
        cdef double* row
        cdef int32_t at
        for at in range(self.size):
            decision = self.decisions + at
            row = &rows[at, 0]
            if is_row(self.program, decision.variable):
                row[VARIABLE] = ~(decision.variable - self.formulation.first_inequality)
            else:
                row[VARIABLE] = decision.variable - self.formulation.first_edge
            row[LOWER] = decision.lower
            row[UPPER] = decision.upper
            row[IS_SPLIT] = decision.is_split
        return result

    cdef bytes node_name(self):
        """The current node's name in a `Log`: per split, 1 for the side up and 0 for down."""
        cdef const Decision* decision
        cdef int32_t at
        sides = []
        for at in range(self.size):
            decision = self.decisions + at
            if decision.is_split:
                sides.append(1 if decision.lower > decision.old_lower else 0)
        return bytes(sides)
