"""The solutions found so far that no other dominates."""

import numpy as np

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t, uint8_t, uint16_t
from libc.string cimport memcpy, memset

from mctsp.core.constants cimport MAX_OBJECTIVES
from mctsp.core.control cimport Control
from mctsp.graph.feasibility cimport obeys
from mctsp.graph.graph cimport measure, within_limits
from mctsp.pareto.gauge cimport Gauge
from mctsp.pareto.tree cimport ALIVE, Probe


cdef enum:
    SHORT = 1 << 16
    LANES = 4


@cython.final
cdef class Archive(PointTree):
    """Holds tours as vertex orders, or covers as successors.

    At a `resolution` above 0, `wants` and `merge` pass over a solution that is reached within
    that fraction and within `widest_gap`, unless it dominates one that is here. A tour that
    breaks the graph's rules is never stored.
    """

    def __init__(self, Graph graph, bint of_covers=False):
        PointTree.__init__(self, graph.gains.k)
        self.graph, self.n, self.of_covers = graph, graph.gains.n, of_covers
        self.length = <size_t>self.n * (2 if self.n <= SHORT else 4)
        self.set_resolution(0, np.full(self.k, INFINITY))

    def set_resolution(self, double resolution, const double[::1] widest_gap):
        cdef int32_t i
        self.resolution = resolution
        for i in range(self.k):
            self.widest_gap[i] = widest_gap[i]

    def sibling(self):
        """An empty archive of the same resolution."""
        cdef Archive empty = Archive(self.graph, self.of_covers)
        empty.resolution, empty.widest_gap = self.resolution, self.widest_gap
        return empty

    cdef int32_t reserve(self, int32_t capacity) except -1 nogil:
        self.solutions = <char*>self.resize(self.solutions, capacity, self.length)
        self.explored = <uint8_t*>self.resize(self.explored, capacity, LANES)
        return PointTree.reserve(self, capacity)

    cdef bint wants(self, const double* value) noexcept nogil:
        cdef double[MAX_OBJECTIVES] lowered
        cdef int32_t i
        if self.reaches(value) or not within_limits(&self.graph.gains, value):
            return False
        if self.resolution == 0:
            return True
        for i in range(self.k):
            lowered[i] = value[i] - min(
                self.resolution * measure(&self.graph.gains, i, value[i]), self.widest_gap[i])
        return not self.reaches(lowered) or self.sweep_below(0, value, False)

    cdef int32_t store(self, const double* value, const int32_t* solution) except -1 nogil:
        """Whether the solution, whose exact value is given, was new."""
        if not (self.of_covers or obeys(self.graph, value, solution)):
            return False
        cdef int32_t at, slot = self.insert(value)
        if slot < 0:
            return False
        cdef uint16_t* stored = <uint16_t*>(self.solutions + slot * self.length)
        if self.n > SHORT:
            memcpy(stored, solution, self.length)
        else:
            for at in range(self.n):
                stored[at] = <uint16_t>solution[at]
        memset(self.explored + LANES * slot, 0, LANES)
        return True

    cdef int32_t offer(self, const int32_t* solution) except -1 nogil:
        cdef double[MAX_OBJECTIVES] value
        if self.of_covers:
            self.graph.evaluate(NULL, solution, value)
        else:
            self.graph.evaluate_tour(solution, value)
        return self.store(value, solution)

    cdef void load(self, int32_t slot, int32_t* solution) noexcept nogil:
        cdef const uint16_t* stored = <uint16_t*>(self.solutions + slot * self.length)
        cdef int32_t at
        if self.n > SHORT:
            memcpy(solution, stored, self.length)
        else:
            for at in range(self.n):
                solution[at] = stored[at]

    def add(self, const int32_t[::1] solution):
        return bool(self.offer(&solution[0]))

    def best(self, const double[::1] direction):
        """The solution of the highest weighted sum, or None."""
        cdef int32_t slot, i, best = -1
        cdef double total, highest = -INFINITY
        with nogil:
            for slot in range(self.used):
                total = 0
                for i in range(self.k):
                    total += direction[i] * self.points[<int64_t>slot * self.k + i]
                if total > highest and self.next_free[slot] == ALIVE:
                    highest, best = total, slot
        return self.solution_at(best)

    def values_above(self, const double[::1] target, Gauge gauge, double goal):
        """The values that stand for some that reach the target, at the strength `goal`."""
        result = np.empty(self.size, dtype=np.int32)
        cdef int32_t[::1] slots = result
        cdef int32_t slot, i, count = 0
        for slot in range(self.used):
            for i in range(self.k):
                if self.next_free[slot] != ALIVE or gauge.lift(
                        i, self.points[<int64_t>slot * self.k + i], goal) <= target[i]:
                    break
            else:
                slots[count] = slot
                count += 1
        return self.values(result[:count])

    def reaching(self, value):
        """A solution of at least this value, or None."""
        return self.solution_at(self.slot_reaching(value))

    cdef solution_at(self, int32_t slot):
        return None if slot < 0 else self.solutions_at(np.array([slot], dtype=np.int32))[0]

    def solutions_at(self, const int32_t[::1] slots):
        result = np.empty((slots.shape[0], self.n), dtype=np.int32)
        cdef int32_t[:, ::1] solutions = result
        cdef int32_t row
        for row in range(slots.shape[0]):
            self.load(slots[row], &solutions[row, 0])
        return result

    def merge(self, Archive other, int64_t room, Control control):
        """Takes over the solutions that it wants, and returns their number.

        Stops, with `overflowed` set, rather than grow past `room`; a next call resumes there.
        Once all are merged, a next call looks at all again, since `other` may have changed.
        """
        cdef int32_t source, slot, added = 0
        cdef const double* value
        self.overflowed = self.size > room
        with nogil:
            for source in range(other.merged, other.used):
                other.merged = source
                if source % 64 == 63 and control.over():
                    break
                value = other.points + <int64_t>source * self.k
                if other.next_free[source] != ALIVE or (
                        (self.resolution > 0 or self.size >= room) and not self.wants(value)):
                    continue
                if self.size >= room and not self.sweep_below(0, value, False):
                    self.overflowed = True
                    break
                slot = self.insert(value)
                if slot >= 0:
                    memcpy(self.solutions + slot * self.length,
                           other.solutions + source * self.length, self.length)
                    memset(self.explored + LANES * slot, 0, LANES)
                    added += 1
            else:
                other.merged = 0
        return added

    def nearest(self, const double[:, ::1] places, const double[:, ::1] units,
                double least=-INFINITY):
        """For each place, the slot of the value whose least lead over it is greatest, and that.

        Where no lead is above `least`, these are -1 and `least`.
        """
        found, leads = np.empty(places.shape[0], dtype=np.int32), np.empty(places.shape[0])
        cdef int32_t[::1] slots = found
        cdef double[::1] scores = leads
        cdef double[MAX_OBJECTIVES] weight
        cdef int32_t row, i
        cdef Probe probe
        with nogil:
            for row in range(places.shape[0]):
                for i in range(self.k):
                    weight[i] = 1 / units[row, i] if places[row, i] > -INFINITY else 1
                probe.corner, probe.origin, probe.weight = NULL, &places[row, 0], &weight[0]
                probe.score, probe.slot = least, -1
                if self.size:
                    self.probe(0, &probe)
                slots[row], scores[row] = probe.slot, probe.score
        return found, leads

    def depth(self, const double[:, ::1] corners, const double[:, ::1] units,
              const double[::1] shortfalls):
        """The median lead that the mean of a corner's own tours has over it.

        It is kept between a sixteenth of the corner's shortfall and the whole.
        """
        cdef double[MAX_OBJECTIVES] origin
        cdef double[MAX_OBJECTIVES] weight
        cdef double[MAX_OBJECTIVES] mean
        cdef double lead
        cdef int32_t row, side, i, k = self.k
        cdef Probe probe
        probe.corner, probe.origin, probe.weight = NULL, &origin[0], &weight[0]
        depths = []
        for row in range(corners.shape[0]):
            for i in range(k):
                weight[i], mean[i] = 1 / units[row, i] if corners[row, i] > -INFINITY else 1, 0
            for side in range(k):
                for i in range(k):
                    origin[i] = corners[row, i] + (0 if i == side else shortfalls[row] / weight[i])
                probe.score, probe.slot = -INFINITY, -1
                self.probe(0, &probe)
                if probe.slot >= 0:
                    for i in range(k):
                        mean[i] += self.points[<int64_t>probe.slot * k + i] / k
            lead = shortfalls[row]
            if self.size:
                for i in range(k):
                    lead = min(lead, (mean[i] - corners[row, i]) * weight[i])
            depths.append(max(lead, shortfalls[row] / 16))
        return sorted(depths)[len(depths) // 2]

    def claim(self, const int32_t[::1] slots, int32_t lane, uint8_t level, int32_t most):
        """Returns up to `most` of the slots that are not explored to this level, and marks them.

        Each search that spreads from tours keeps its marks in a lane of its own.
        """
        result = np.empty(slots.shape[0], dtype=np.int32)
        cdef int32_t[::1] claimed = result
        cdef int32_t at, count = 0
        if not 0 <= lane < LANES:
            raise ValueError(f"the archive has no lane {lane}")
        for at in range(slots.shape[0]):
            if count < most and self.next_free[slots[at]] == ALIVE and (
                    self.explored[LANES * slots[at] + lane] < level):
                self.explored[LANES * slots[at] + lane] = level
                claimed[count] = slots[at]
                count += 1
        return result[:count]

    def keep_only(self, slots):
        marks = np.zeros(self.used, dtype=np.int32)
        marks[slots] = True
        cdef int32_t[::1] keep = marks
        self.retain(&keep[0])
