"""The values that a tour might still reach in a branch, and that the front would then miss."""

import numpy as np

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t
from libc.string cimport memcpy, memmove

from mctsp.core.constants cimport MAX_OBJECTIVES
from mctsp.pareto.tree cimport at_least


@cython.final
cdef class Targets(Arena):
    """A stack of lists, of which the rows from `start` to `end` are the current one."""

    def __init__(self, const double[:, ::1] targets, Gauge gauge, double goal):
        cdef int32_t row
        self.gauge, self.goal, self.k = gauge, goal, gauge.k
        for row in range(targets.shape[0]):
            self.append(&targets[row, 0], INFINITY)

    def after(self, const double[:, ::1] values):
        """What is left of the targets once tours of these values are known."""
        cdef int32_t row
        with nogil:
            for row in range(values.shape[0]):
                self.answer(&values[row, 0])
        return self.array_of(self.start, self.end)

    cdef array_of(self, int64_t start, int64_t end):
        if start == end:
            return np.empty((0, self.k))
        return np.array(<double[:end, :self.k + 1]>self.rows)[start:, :self.k].copy()

    cdef int32_t append(self, const double* target, double surplus) except -1 nogil:
        if self.end == self.room:
            self.rows = <double*>self.resize(self.rows, (2 * self.room + 64) * (self.k + 1), 8)
            self.room = 2 * self.room + 64
        memcpy(target_at(self, self.end), target, self.k * sizeof(double))
        target_at(self, self.end)[self.k] = surplus
        self.end += 1
        return 0

    cdef void remove(self, int64_t row) noexcept nogil:
        self.end -= 1
        memmove(target_at(self, row), target_at(self, self.end), (self.k + 1) * sizeof(double))

    cdef int64_t push(self) except -1 nogil:
        """Goes on with a copy of the list, and returns where the original starts."""
        cdef double[MAX_OBJECTIVES + 1] copy
        cdef int64_t row, start = self.start
        self.start = self.end
        for row in range(start, self.start):
            memcpy(copy, target_at(self, row), (self.k + 1) * sizeof(double))
            self.append(copy, copy[self.k])
        return start

    cdef int32_t answer(self, const double* value) except -1 nogil:
        """Cuts out what a tour of this value stands for. Returns whether that was anything."""
        cdef double[MAX_OBJECTIVES] lifted
        cdef double[MAX_OBJECTIVES + 1] child
        cdef int64_t row = self.end - 1, other
        cdef int32_t i, changed = False
        for i in range(self.k):
            lifted[i] = self.gauge.lift(i, value[i], self.goal)
        while row >= self.start:
            memcpy(child, target_at(self, row), (self.k + 1) * sizeof(double))
            for i in range(self.k):
                if child[i] >= lifted[i]:
                    break
            else:
                self.remove(row)
                changed = True
                for i in range(self.k):
                    child[i], lifted[i] = lifted[i], child[i]
                    if child[i] <= self.gauge.highest[i]:
                        for other in range(self.start, self.end):
                            if at_least(child, target_at(self, other), self.k):
                                break
                        else:
                            self.append(child, child[self.k])
                    child[i], lifted[i] = lifted[i], child[i]
            row -= 1
        return changed

    cdef int64_t hardest(self) noexcept nogil:
        cdef int64_t row, best = self.start
        for row in range(self.start + 1, self.end):
            if target_at(self, row)[self.k] > target_at(self, best)[self.k]:
                best = row
        return best
