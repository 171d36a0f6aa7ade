"""The values that a tour might still reach in a branch, and that the front would then miss.

A target stands for all values that are nowhere below it. A known tour answers those values that it
reaches up to the goal, and the rest are described by higher targets.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t
from libc.string cimport memcpy, memmove

from mctsp.core.constants cimport MAX_OBJECTIVES
from mctsp.pareto.tree cimport at_least

cdef enum:
    FIRST_CAPACITY = 64


@cython.final
cdef class Targets(Arena):
    """A stack of lists of targets. The methods work on the last list."""

    def __init__(self, targets, Gauge gauge, double goal):
        self.gauge = gauge
        self.goal = goal
        self.k = gauge.k
        self.push_list(targets)

    def after(self, const double[:, ::1] values):
        """What is left of the targets once tours of these values are known."""
        self.answer_by(values)
        return self.as_array()

    def answer_by(self, const double[:, ::1] values):
        """Takes out what tours of these values answer. Returns how many targets it has compared."""
        cdef int32_t row
        self.comparisons = 0
        with nogil:
            for row in range(values.shape[0]):
                self.answer(&values[row, 0])
        return self.comparisons

    cpdef as_array(self):
        cdef int64_t count = self.end - self.start
        if count == 0:
            return np.empty((0, self.k))
        return np.array(<double[:count, :self.k]>target_at(self, self.start))

    cdef push_list(self, const double[:, ::1] targets):
        """Goes on with a new list, about whose surpluses nothing is known."""
        cdef int32_t row
        self.start = self.end
        for row in range(targets.shape[0]):
            self.append(&targets[row, 0], INFINITY)

    cdef int32_t push_copy(self) except -1 nogil:
        """Goes on with a copy of the current list."""
        cdef double[MAX_OBJECTIVES] target  # a copy, since appending may move the rows
        cdef int64_t old_start = self.start
        cdef int64_t row
        self.start = self.end
        for row in range(old_start, self.start):
            memcpy(target, target_at(self, row), self.k * sizeof(double))
            self.append(target, self.surpluses[row])
        return 0

    cdef int32_t append(self, const double* target, double surplus) except -1 nogil:
        cdef int64_t capacity
        if self.end == self.capacity:
            capacity = 2 * self.capacity + FIRST_CAPACITY
            self.values = <double*>self.resize(self.values, capacity * self.k, sizeof(double))
            self.surpluses = <double*>self.resize(self.surpluses, capacity, sizeof(double))
            self.capacity = capacity
        memcpy(target_at(self, self.end), target, self.k * sizeof(double))
        self.surpluses[self.end] = surplus
        self.end += 1
        return 0

    cdef void remove(self, int64_t row) noexcept nogil:
        """Removes a target by moving the last one into its row."""
        self.end -= 1
        memmove(target_at(self, row), target_at(self, self.end), self.k * sizeof(double))
        self.surpluses[row] = self.surpluses[self.end]

    cdef inline void lift(self, const double* value, double* lifted) noexcept nogil:
        """Writes, per objective, the least value that a tour of this value does not answer."""
        cdef int32_t i
        for i in range(self.k):
            lifted[i] = self.gauge.lift(i, value[i], self.goal)

    cdef bint is_answered_by(self, const double* target, const double* value) noexcept nogil:
        cdef double[MAX_OBJECTIVES] lifted
        self.lift(value, lifted)
        return is_everywhere_below(target, lifted, self.k)

    cdef int32_t answer(self, const double* value) except -1 nogil:
        """Takes out what a tour of this value answers, and returns whether that was anything."""
        cdef double[MAX_OBJECTIVES] lifted
        cdef int64_t row
        cdef bint is_changed = False
        self.lift(value, lifted)
        self.comparisons += self.end - self.start
        # Going backwards, the rows that get moved or appended are never met again.
        for row in range(self.end - 1, self.start - 1, -1):
            if is_everywhere_below(target_at(self, row), lifted, self.k):
                self.replace_by_raised(row, lifted)
                is_changed = True
        return is_changed

    cdef int32_t replace_by_raised(self, int64_t row, const double* lifted) except -1 nogil:
        """Replaces a target by up to k others, each raised to `lifted` in one objective.

        One is left out if no tour can be that good, or if another target includes it.
        """
        cdef double[MAX_OBJECTIVES] target
        cdef double surplus = self.surpluses[row]
        cdef double original
        cdef int32_t i
        memcpy(target, target_at(self, row), self.k * sizeof(double))
        self.remove(row)
        self.comparisons += self.k * (self.end - self.start)
        for i in range(self.k):
            original = target[i]
            target[i] = lifted[i]
            if target[i] <= self.gauge.highest[i] and not self.reaches_any(target):
                self.append(target, surplus)
            target[i] = original
        return 0

    cdef inline bint reaches_any(self, const double* value) noexcept nogil:
        cdef int64_t row
        for row in range(self.start, self.end):
            if at_least(value, target_at(self, row), self.k):
                return True
        return False

    cdef int64_t hardest(self) noexcept nogil:
        """The row of the target that seems hardest to refute: that with the greatest surplus."""
        cdef int64_t row
        cdef int64_t best = self.start
        for row in range(self.start + 1, self.end):
            if self.surpluses[row] > self.surpluses[best]:
                best = row
        return best


cdef inline bint is_everywhere_below(const double* value, const double* other, int32_t k
                                     ) noexcept nogil:
    cdef int32_t i
    for i in range(k):
        if value[i] >= other[i]:
            return False
    return True
