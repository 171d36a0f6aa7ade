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
from mctsp.pareto.tree cimport ROOT, Probe, is_alive, new_probe, point_at


cdef enum:
    MOST_SHORT_VERTICES = 65536  # Up to so many vertices, each is stored in two bytes.
    LANES = 4  # So many kinds of search can each mark the solutions that they have explored.
    SLOTS_PER_POLL = 64

cdef double LEAST_DEPTH_SHARE = 1.0 / 16  # A corner's depth is at least this much of its shortfall.


@cython.final
cdef class Archive(PointTree):
    """Holds tours as vertex orders, or covers as successors.

    A tour that breaks the graph's rules is never stored.

    A value's lead over a place is the least of (value[i] - place[i]) / units[i]. A coordinate of
    -inf in a place sets no condition.
    """

    def __init__(self, Graph graph, bint of_covers=False):
        PointTree.__init__(self, graph.gains.k)
        self.graph = graph
        self.n = graph.gains.n
        self.of_covers = of_covers
        if self.n <= MOST_SHORT_VERTICES:
            self.solution_bytes = self.n * sizeof(uint16_t)
        else:
            self.solution_bytes = self.n * sizeof(int32_t)
        self.set_resolution(0, np.full(self.k, INFINITY))

    def set_resolution(self, double resolution, const double[::1] widest_gap):
        """Lets `wants` and `merge` pass over a value that one in the archive nearly reaches.

        Nearly means within the share `resolution` of each measure, and within `widest_gap`.
        A value that dominates one in the archive is still wanted.
        """
        cdef int32_t i
        self.resolution = resolution
        for i in range(self.k):
            self.widest_gap[i] = widest_gap[i]

    def sibling(self):
        """An empty archive of the same resolution."""
        cdef Archive empty = Archive(self.graph, self.of_covers)
        empty.resolution = self.resolution
        empty.widest_gap = self.widest_gap
        return empty

    cdef int32_t reserve(self, int32_t capacity) except -1 nogil:
        self.solutions = <char*>self.resize(self.solutions, capacity, self.solution_bytes)
        self.explored = <uint8_t*>self.resize(self.explored, capacity, LANES)
        return PointTree.reserve(self, capacity)

    cdef bint wants(self, const double* value) noexcept nogil:
        """Whether a value meets the limits, and adds something at the archive's resolution."""
        cdef double[MAX_OBJECTIVES] lowered
        cdef double gap
        cdef int32_t i
        if self.reaches(value) or not within_limits(&self.graph.gains, value):
            return False
        if self.resolution == 0:
            return True
        for i in range(self.k):
            gap = self.resolution * measure(&self.graph.gains, i, value[i])
            lowered[i] = value[i] - min(gap, self.widest_gap[i])
        return not self.reaches(lowered) or would_replace_one(self, value)

    cdef int32_t store(self, const double* value, const int32_t* solution) except -1 nogil:
        """Adds a solution whose exact sums are given. Returns whether it was taken."""
        cdef double[MAX_OBJECTIVES] true_value
        if not self.graph.gains.only_sums:
            # Most searches know only the sums that bound the other objectives.
            self.graph.evaluate_tour(solution, true_value)
            value = true_value
        if not self.of_covers and not obeys(self.graph, value, solution):
            return False
        cdef int32_t slot = self.insert(value)
        if slot < 0:
            return False
        save(self, slot, solution)
        mark_unexplored(self, slot)
        return True

    cdef int32_t offer(self, const int32_t* solution) except -1 nogil:
        """Evaluates a solution and adds it. Returns whether it was taken."""
        cdef double[MAX_OBJECTIVES] value
        if self.of_covers:
            self.graph.evaluate(NULL, solution, value)
        else:
            self.graph.evaluate_tour(solution, value)
        return self.store(value, solution)

    cdef void load(self, int32_t slot, int32_t* solution) noexcept nogil:
        """Copies the solution in a slot to `solution`."""
        cdef const uint16_t* stored = <uint16_t*>bytes_at(self, slot)
        cdef int32_t at
        if self.n > MOST_SHORT_VERTICES:
            memcpy(solution, stored, self.solution_bytes)
        else:
            for at in range(self.n):
                solution[at] = stored[at]

    def add(self, const int32_t[::1] solution):
        """Returns whether the solution was taken."""
        return bool(self.offer(&solution[0]))

    def best(self, const double[::1] direction):
        """The solution of the highest weighted sum, or None."""
        cdef int32_t best_slot = -1
        cdef double highest = -INFINITY
        cdef const double* value
        cdef double total
        cdef int32_t slot, i
        with nogil:
            for slot in range(self.used):
                value = point_at(self, slot)
                total = 0
                for i in range(self.k):
                    total += direction[i] * value[i]
                if total > highest and is_alive(self, slot):
                    highest = total
                    best_slot = slot
        return self.solution_at(best_slot)

    def values_above(self, const double[::1] target, Gauge gauge, double goal):
        """The values that come within the strength `goal` of the target in every objective."""
        result = np.empty(self.size, dtype=np.int32)
        cdef int32_t[::1] slots = result
        cdef int32_t count = 0
        cdef int32_t slot
        for slot in range(self.used):
            if is_alive(self, slot) and comes_within(point_at(self, slot), &target[0], gauge, goal):
                slots[count] = slot
                count += 1
        return self.values(result[:count])

    def reaching(self, value):
        """A solution of at least this value, or None."""
        return self.solution_at(self.slot_reaching(value))

    cdef solution_at(self, int32_t slot):
        """The solution in a slot, or None for the slot -1."""
        if slot < 0:
            return None
        return self.solutions_at(np.array([slot], dtype=np.int32))[0]

    def solutions_at(self, const int32_t[::1] slots):
        """The solutions in these slots, one in each row."""
        result = np.empty((slots.shape[0], self.n), dtype=np.int32)
        cdef int32_t[:, ::1] solutions = result
        cdef int32_t row
        for row in range(slots.shape[0]):
            self.load(slots[row], &solutions[row, 0])
        return result

    def merge(self, Archive other, int64_t room, Control control):
        """Takes over the solutions that it wants, and returns their number.

        Rather than grow past `room`, it sets `overflowed` and stops. The next call resumes there.
        Once all are merged, the next call looks at all again, since `other` may have changed.
        """
        cdef int32_t added = 0
        cdef int32_t source, slot
        cdef const double* value
        cdef bint is_full
        self.overflowed = self.size > room
        with nogil:
            for source in range(other.first_unmerged, other.used):
                other.first_unmerged = source
                if (source + 1) % SLOTS_PER_POLL == 0 and control.over():
                    break
                if not is_alive(other, source):
                    continue
                value = point_at(other, source)
                is_full = self.size >= room
                # In the other cases, `insert` refuses all that is not wanted.
                if (self.resolution > 0 or is_full) and not self.wants(value):
                    continue
                if is_full and not would_replace_one(self, value):
                    self.overflowed = True
                    break
                slot = self.insert(value)
                if slot >= 0:
                    memcpy(bytes_at(self, slot), bytes_at(other, source), self.solution_bytes)
                    mark_unexplored(self, slot)
                    added += 1
            else:
                other.first_unmerged = 0
        return added

    def nearest(self, const double[:, ::1] places, const double[:, ::1] units,
                double least=-INFINITY):
        """For each place, the slot of the value that has the greatest lead over it, and that lead.

        Where no lead is above `least`, these are -1 and `least`.
        """
        slot_array = np.empty(places.shape[0], dtype=np.int32)
        lead_array = np.empty(places.shape[0])
        cdef int32_t[::1] slots = slot_array
        cdef double[::1] leads = lead_array
        cdef double[MAX_OBJECTIVES] weight
        cdef int32_t row
        cdef Probe probe
        with nogil:
            for row in range(places.shape[0]):
                set_weights(weight, &places[row, 0], &units[row, 0], self.k)
                probe = new_probe(&places[row, 0], weight, least)
                if self.size > 0:
                    self.probe(ROOT, &probe)
                slots[row] = probe.slot
                leads[row] = probe.score
        return slot_array, lead_array

    def depth(self, const double[:, ::1] corners, const double[:, ::1] units,
              const double[::1] shortfalls):
        """How deep the notches of the front are at these corners, as a median.

        A corner's depth is the lead that the mean of the values next to it has over it. It is
        kept between a small share of the corner's shortfall and the whole.
        """
        cdef int32_t row
        depths = [
            depth_at(self, &corners[row, 0], &units[row, 0], shortfalls[row])
            for row in range(corners.shape[0])
        ]
        return sorted(depths)[len(depths) // 2]

    def claim(self, const int32_t[::1] slots, int32_t lane, uint8_t level, int32_t most):
        """Returns up to `most` of the slots that are not explored to this level, and marks them.

        Each kind of search keeps its marks in a lane of its own.
        """
        result = np.empty(slots.shape[0], dtype=np.int32)
        cdef int32_t[::1] claimed = result
        cdef int32_t count = 0
        cdef int32_t at, slot
        if not 0 <= lane < LANES:
            raise ValueError(f"the archive has no lane {lane}")
        for at in range(slots.shape[0]):
            if count >= most:
                break
            slot = slots[at]
            if is_alive(self, slot) and self.explored[LANES * slot + lane] < level:
                self.explored[LANES * slot + lane] = level
                claimed[count] = slot
                count += 1
        return result[:count]

    def keep_only(self, slots):
        """Drops the solutions in all other slots."""
        marks = np.zeros(self.used, dtype=np.int32)
        marks[slots] = True
        cdef int32_t[::1] keep = marks
        self.retain(&keep[0])


cdef inline char* bytes_at(Archive archive, int32_t slot) noexcept nogil:
    return archive.solutions + slot * archive.solution_bytes


cdef inline void save(Archive archive, int32_t slot, const int32_t* solution) noexcept nogil:
    cdef uint16_t* stored = <uint16_t*>bytes_at(archive, slot)
    cdef int32_t at
    if archive.n > MOST_SHORT_VERTICES:
        memcpy(stored, solution, archive.solution_bytes)
    else:
        for at in range(archive.n):
            stored[at] = <uint16_t>solution[at]


cdef inline void mark_unexplored(Archive archive, int32_t slot) noexcept nogil:
    memset(archive.explored + LANES * slot, 0, LANES)


cdef inline bint would_replace_one(Archive archive, const double* value) noexcept nogil:
    """Whether a value is at least as high in every objective as one in the archive."""
    return archive.sweep_below(ROOT, value, remove=False)


cdef inline bint comes_within(const double* value, const double* target, Gauge gauge, double goal
                              ) noexcept nogil:
    """Whether a value is close enough to the target for the strength `goal`, or above it."""
    cdef int32_t i
    for i in range(gauge.k):
        if gauge.lift(i, value[i], goal) <= target[i]:
            return False
    return True


cdef inline void set_weights(double* weight, const double* place, const double* units, int32_t k
                             ) noexcept nogil:
    """Sets the weights that make a probe's score the lead over a place."""
    cdef int32_t i
    for i in range(k):
        weight[i] = 1 / units[i] if place[i] > -INFINITY else 1


cdef double depth_at(Archive archive, const double* corner, const double* units, double shortfall
                     ) noexcept nogil:
    cdef double[MAX_OBJECTIVES] weight
    cdef double[MAX_OBJECTIVES] mean
    cdef double lead = shortfall
    cdef int32_t i
    if archive.size > 0:
        set_weights(weight, corner, units, archive.k)
        average_neighbours(archive, corner, weight, shortfall, mean)
        for i in range(archive.k):
            lead = min(lead, (mean[i] - corner[i]) * weight[i])
    return max(lead, shortfall * LEAST_DEPTH_SHARE)


cdef void average_neighbours(Archive archive, const double* corner, const double* weight,
                             double shortfall, double* mean) noexcept nogil:
    """Writes the mean of k values next to a corner, one on each of its sides.

    A side's value is the nearest to the corner once that is raised in all the other objectives.
    """
    cdef double[MAX_OBJECTIVES] origin
    cdef int32_t k = archive.k
    cdef int32_t side, i
    cdef Probe probe
    for i in range(k):
        mean[i] = 0
    for side in range(k):
        for i in range(k):
            origin[i] = corner[i]
            if i != side:
                origin[i] += shortfall / weight[i]
        probe = new_probe(origin, weight, -INFINITY)
        archive.probe(ROOT, &probe)
        if probe.slot >= 0:
            for i in range(k):
                mean[i] += point_at(archive, probe.slot)[i] / k
