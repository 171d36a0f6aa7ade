"""The bounds that the present branch has narrowed, in an order that can be undone."""

import numpy as np

cimport cython
from libc.stdint cimport int32_t

from mctsp.exact.relaxation.inequalities cimport Inequality


@cython.final
cdef class Trail(Arena):

    def __init__(self, Formulation form):
        self.form = form

    cdef int32_t narrow(self, int32_t variable, double lower, double upper, bint chosen
                        ) except -1 nogil:
        cdef double* lowers = self.form.program.lower
        cdef double* uppers = self.form.program.upper
        if self.size == self.room:
            self.changes = <Change*>self.resize(self.changes, 2 * self.room + 256, sizeof(Change))
            self.room = 2 * self.room + 256
        lower, upper = max(lower, lowers[variable]), min(upper, uppers[variable])
        self.changes[self.size] = Change(
            variable, chosen, lower, upper, lowers[variable], uppers[variable])
        self.choices += chosen
        self.size += 1
        lowers[variable], uppers[variable] = lower, upper
        self.hold(variable, 1)
        return 0

    cdef void undo(self, int32_t size) noexcept nogil:
        cdef const Change* change
        while self.size > size:
            self.size -= 1
            change = self.changes + self.size
            self.form.program.lower[change.variable] = change.old_lower
            self.form.program.upper[change.variable] = change.old_upper
            self.choices -= change.chosen
            self.hold(change.variable, -1)

    cdef void hold(self, int32_t variable, int32_t change) noexcept nogil:
        cdef Inequality* items = self.form.inequalities.items
        if variable < self.form.surplus:
            items[variable - self.form.first_inequality].holders += change

    cdef void follow_rows(self) noexcept nogil:
        """Renumbers the rows in the trail, after `Formulation.drop_idle`."""
        cdef int32_t at
        for at in range(self.size):
            if self.changes[at].variable < self.form.surplus:
                self.changes[at].variable = self.form.destination[self.changes[at].variable]

    cdef replay(self, const double[:, ::1] decisions):
        cdef int32_t at, index
        for at in range(decisions.shape[0]):
            index = <int32_t>decisions[at, 0]
            self.narrow(self.form.first_edge + index if index >= 0
                        else self.form.first_inequality + ~index,
                        decisions[at, 1], decisions[at, 2], decisions[at, 3] > 0)

    cdef decisions(self, int32_t size):
        """The first changes, as a `Subtree` holds them."""
        result = np.empty((size, 4))
        cdef double[:, ::1] rows = result
        cdef int32_t at, variable
        for at in range(size):
            variable = self.changes[at].variable
            rows[at, 0] = (variable - self.form.first_edge if variable > self.form.surplus
                           else ~(variable - self.form.first_inequality))
            rows[at, 1], rows[at, 2] = self.changes[at].lower, self.changes[at].upper
            rows[at, 3] = self.changes[at].chosen
        return result

    cdef bytes node(self):
        """The present branch's name in a `Log`."""
        cdef int32_t at
        return bytes([self.changes[at].lower > self.changes[at].old_lower
                      for at in range(self.size) if self.changes[at].chosen])
