"""Mutually non-dominated points, maximising, in a k-d tree of bounding boxes.

A subtree is rebuilt once it has grown by half, so the depth stays logarithmic in any order of
insertion. Boxes may be too wide after removals, never too narrow.
"""

import numpy as np

from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t
from libc.string cimport memcpy

from mctsp.core.constants cimport LEAST_DIVISOR
from mctsp.core.control cimport Control


cdef class PointTree(Arena):

    def __init__(self, int32_t k):
        self.k, self.first_free, self.first_free_branch = k, -1, -1
        self.build(self.new_branch(), NULL, 0)

    def __len__(self):
        return self.size

    def slots(self):
        """The slots of the living points, in rising order."""
        result = np.empty(self.size, dtype=np.int32)
        cdef int32_t[::1] slots = result
        cdef int32_t slot, count = 0
        for slot in range(self.used):
            if self.next_free[slot] == ALIVE:
                slots[count] = slot
                count += 1
        return result

    def values(self, const int32_t[::1] slots):
        result = np.empty((slots.shape[0], self.k))
        cdef double[:, ::1] values = result
        cdef int32_t row
        for row in range(slots.shape[0]):
            memcpy(&values[row, 0], self.points + <int64_t>slots[row] * self.k,
                   self.k * sizeof(double))
        return result

    def extent(self):
        """The least and the greatest coordinates of the points."""
        result = np.array([[INFINITY], [-INFINITY]]).repeat(self.k, axis=1)
        cdef double[:, ::1] box = result
        cdef int32_t slot, i
        for slot in range(self.used):
            if self.next_free[slot] == ALIVE:
                for i in range(self.k):
                    box[0, i] = min(box[0, i], self.points[<int64_t>slot * self.k + i])
                    box[1, i] = max(box[1, i], self.points[<int64_t>slot * self.k + i])
        return result[0], result[1]

    def slot_reaching(self, const double[::1] point):
        """-1 if there is none."""
        return self.reacher(0, &point[0])

    def add_points(self, const double[:, ::1] points, Control control):
        """Inserts rows in order. Returns a mask of those that are in the tree at the end."""
        cdef int32_t[::1] row4slot = np.full(self.used + points.shape[0], -1, dtype=np.int32)
        cdef int32_t row, slot
        with nogil:
            for row in range(points.shape[0]):
                if row % 64 == 63 and control.over():
                    break
                slot = self.insert(&points[row, 0])
                if slot >= 0:
                    row4slot[slot] = row
        rows = np.asarray(row4slot)[self.slots()]
        mask = np.zeros(points.shape[0], dtype=bool)
        mask[rows[rows >= 0]] = True
        return mask

    cdef int32_t reserve(self, int32_t capacity) except -1 nogil:
        self.points = <double*>self.resize(self.points, <int64_t>capacity * self.k, sizeof(double))
        self.next_free = <int32_t*>self.resize(self.next_free, capacity, sizeof(int32_t))
        self.gathered = <int32_t*>self.resize(self.gathered, capacity, sizeof(int32_t))
        self.capacity = capacity
        return 0

    cdef bint reaches(self, const double* point) noexcept nogil:
        """Whether some point is at least as high in every objective."""
        return self.reacher(0, point) >= 0

    cdef int32_t insert(self, const double* point) except -2 nogil:
        """Adds a point and drops those it dominates. Returns its slot, or -1 if one reaches it."""
        cdef int32_t slot, count, branch = 0
        cdef Branch* node
        if self.reaches(point):
            return -1
        self.sweep_below(0, point, True)
        if self.first_free >= 0:
            slot, self.first_free = self.first_free, self.next_free[self.first_free]
        else:
            if self.used == self.capacity:
                self.reserve(self.capacity + self.capacity // 2 + 8)
            slot = self.used
            self.used += 1
        memcpy(self.points + <int64_t>slot * self.k, point, self.k * sizeof(double))
        self.next_free[slot] = ALIVE
        self.size += 1
        while True:
            node = self.branches + branch
            node.credit -= 1
            if node.credit < 0 if node.low >= 0 else node.count == LEAF_SIZE:
                self.gathered[0] = slot
                count = self.gather(branch, 1)
                self.build(branch, self.gathered, count)
                return slot
            self.widen(branch, point)
            if node.low < 0:
                node.slots[node.count] = slot
                node.count += 1
                return slot
            branch = node.low if point[node.axis] < node.split else node.high

    cdef void retain(self, const int32_t* keep) noexcept nogil:
        """Drops the points whose slot is not marked."""
        cdef int32_t branch, at
        for branch in range(self.branches_used):
            for at in range(self.branches[branch].count - 1, -1, -1):
                if not keep[self.branches[branch].slots[at]]:
                    self.release(self.branches + branch, at)

    cdef int32_t new_branch(self) except -1 nogil:
        cdef int32_t branch = self.first_free_branch
        cdef int64_t capacity = 2 * self.branch_capacity + 4
        if branch >= 0:
            self.first_free_branch = self.branches[branch].high
            return branch
        if self.branches_used == self.branch_capacity:
            self.branches = <Branch*>self.resize(self.branches, capacity, sizeof(Branch))
            self.boxes = <double*>self.resize(self.boxes, capacity * 2 * self.k, sizeof(double))
            self.branch_capacity = <int32_t>capacity
        self.branches_used += 1
        return self.branches_used - 1

    cdef int32_t gather(self, int32_t branch, int32_t count) noexcept nogil:
        """Moves a subtree's slots to `gathered` and frees the branches under it."""
        cdef Branch* node = self.branches + branch
        while node.count > 0:
            node.count -= 1
            self.gathered[count] = node.slots[node.count]
            count += 1
        if node.low >= 0:
            count = self.gather(node.high, self.gather(node.low, count))
            self.branches[node.low].high = self.first_free_branch
            self.branches[node.high].high = node.low
            self.first_free_branch = node.high
        return count

    cdef int32_t build(self, int32_t branch, int32_t* slots, int32_t count) except -1 nogil:
        cdef double* box = self.boxes + <int64_t>branch * 2 * self.k
        cdef Branch* node = self.branches + branch
        cdef int32_t i, low, high
        cdef double spread, widest = -1
        for i in range(self.k):
            box[i], box[self.k + i] = INFINITY, -INFINITY
        for i in range(count):
            self.widen(branch, self.points + <int64_t>slots[i] * self.k)
        node.low = node.high = -1
        node.credit, node.count = count // 2, count if count <= LEAF_SIZE else 0
        for i in range(node.count):
            node.slots[i] = slots[i]
        if count <= LEAF_SIZE:
            return 0
        for i in range(self.k):
            # Relative to the root's box, since objectives have different units.
            spread = (box[self.k + i] - box[i]) / (
                self.boxes[self.k + i] - self.boxes[i] + LEAST_DIVISOR)
            if spread > widest or i == 0:
                widest, node.axis = spread, i
        self.select_median(slots, count, node.axis)
        node.split = self.points[<int64_t>slots[count // 2] * self.k + node.axis]
        low = self.new_branch()
        high = self.new_branch()
        self.branches[branch].low, self.branches[branch].high = low, high
        self.build(low, slots, count // 2)
        return self.build(high, slots + count // 2, count - count // 2)

    cdef void select_median(self, int32_t* slots, int32_t count, int32_t axis) noexcept nogil:
        cdef const double* keys = self.points + axis
        cdef int64_t stride = self.k
        cdef int32_t left, right, first = 0, last = count - 1, middle = count // 2
        cdef double pivot
        while first < last:
            pivot, left, right = keys[slots[middle] * stride], first, last
            while left <= right:
                while keys[slots[left] * stride] < pivot:
                    left += 1
                while keys[slots[right] * stride] > pivot:
                    right -= 1
                if left <= right:
                    slots[left], slots[right] = slots[right], slots[left]
                    left += 1
                    right -= 1
            first = left if right < middle else first
            last = right if middle < left else last

    cdef void widen(self, int32_t branch, const double* point) noexcept nogil:
        cdef double* box = self.boxes + <int64_t>branch * 2 * self.k
        cdef int32_t i
        for i in range(self.k):
            box[i], box[self.k + i] = min(box[i], point[i]), max(box[self.k + i], point[i])

    cdef int32_t reacher(self, int32_t branch, const double* point) noexcept nogil:
        """The slot of a point under `branch` that reaches this one, or -1."""
        cdef const Branch* node
        cdef int32_t at, slot
        while at_least(self.boxes + (2 * <int64_t>branch + 1) * self.k, point, self.k):
            node = self.branches + branch
            if node.low < 0:
                for at in range(node.count):
                    if at_least(self.points + <int64_t>node.slots[at] * self.k, point, self.k):
                        return node.slots[at]
                break
            if point[node.axis] <= node.split:
                slot = self.reacher(node.low, point)
                if slot >= 0:
                    return slot
            branch = node.high
        return -1

    cdef bint sweep_below(self, int32_t branch, const double* point, bint remove) noexcept nogil:
        """Whether `point` reaches any point, dropping those on request."""
        cdef Branch* node = self.branches + branch
        cdef int32_t at
        cdef bint found = False
        if not at_least(point, self.boxes + 2 * <int64_t>branch * self.k, self.k):
            return False
        if node.low >= 0:
            found = self.sweep_below(node.low, point, remove)
            return self.sweep_below(node.high, point, remove) or found
        for at in range(node.count - 1, -1, -1):
            if at_least(point, self.points + <int64_t>node.slots[at] * self.k, self.k):
                found = True
                if remove:
                    self.release(node, at)
        return found

    cdef void release(self, Branch* leaf, int32_t at) noexcept nogil:
        self.next_free[leaf.slots[at]], self.first_free = self.first_free, leaf.slots[at]
        leaf.count -= 1
        leaf.slots[at] = leaf.slots[leaf.count]
        self.size -= 1

    cdef void probe(self, int32_t branch, Probe* probe) noexcept nogil:
        """Finds the point of highest score, if one beats the score in `probe`."""
        cdef const Branch* node = self.branches + branch
        cdef int32_t at, first = node.low, second = node.high
        cdef double score, other
        for at in range(node.count):
            score = score_of(self.points + <int64_t>node.slots[at] * self.k, probe, self.k)
            if score > probe.score:
                probe.score, probe.slot = score, node.slots[at]
        if first < 0:
            return
        score = score_of(self.boxes + (2 * <int64_t>first + 1) * self.k, probe, self.k)
        other = score_of(self.boxes + (2 * <int64_t>second + 1) * self.k, probe, self.k)
        if other > score:
            first, second, score, other = second, first, other, score
        if score > probe.score:
            self.probe(first, probe)
        if other > probe.score:
            self.probe(second, probe)


cdef inline double score_of(const double* point, const Probe* probe, int32_t k) noexcept nogil:
    """Without a branch that depends on the data, since none of them could be predicted."""
    cdef double least = INFINITY
    cdef bint above = True
    cdef int32_t i
    for i in range(k):
        least = min(least, probe.weight[i] * (point[i] - probe.origin[i]))
    if probe.corner == NULL:
        return least
    for i in range(k):
        above &= point[i] > probe.corner[i]
    return least if above else -INFINITY
