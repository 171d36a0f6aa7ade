"""A k-d tree of points of which none dominates another. Higher is better in every objective.

A subtree is rebuilt once it has grown by half, so the depth stays logarithmic in any order of
insertion. Each branch has a bounding box, which removals may leave too wide, but never too narrow.
"""

import numpy as np

from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t
from libc.string cimport memcpy

from mctsp.core.constants cimport BEYOND, LEAST_DIVISOR
from mctsp.core.control cimport Control

cdef enum:
    ROWS_PER_POLL = 64
    # A table that is full grows by a factor, and by so many entries more.
    EXTRA_SLOTS = 8
    EXTRA_BRANCHES = 4


cdef class PointTree(Arena):

    def __init__(self, int32_t k):
        self.k = k
        self.first_free = -1
        self.first_free_branch = -1
        cdef int32_t root = self.new_branch()
        self.build(root, NULL, 0)

    def __len__(self):
        return self.size

    def slots(self):
        """The slots that hold a point, in rising order."""
        result = np.empty(self.size, dtype=np.int32)
        cdef int32_t[::1] slots = result
        cdef int32_t count = 0
        cdef int32_t slot
        for slot in range(self.used):
            if is_alive(self, slot):
                slots[count] = slot
                count += 1
        return result

    def values(self, const int32_t[::1] slots):
        """The points in these slots, one in each row."""
        result = np.empty((slots.shape[0], self.k))
        cdef double[:, ::1] values = result
        cdef int32_t row
        for row in range(slots.shape[0]):
            memcpy(&values[row, 0], point_at(self, slots[row]), self.k * sizeof(double))
        return result

    def extent(self):
        """The least and the greatest coordinates of the points."""
        result = np.array([[INFINITY], [-INFINITY]]).repeat(self.k, axis=1)
        cdef double[:, ::1] box = result
        cdef int32_t slot
        for slot in range(self.used):
            if is_alive(self, slot):
                enclose(&box[0, 0], &box[1, 0], point_at(self, slot), self.k)
        return result[0], result[1]

    def slot_reaching(self, const double[::1] point):
        """The slot of a point that is at least as high in every objective, or -1."""
        return self.reacher(ROOT, &point[0])

    def add_points(self, const double[:, ::1] points, Control control):
        """Inserts rows in order. Returns a mask of those that are in the tree at the end."""
        cdef int32_t[::1] row_of_slot = np.full(self.used + points.shape[0], -1, dtype=np.int32)
        cdef int32_t row, slot
        with nogil:
            for row in range(points.shape[0]):
                if (row + 1) % ROWS_PER_POLL == 0 and control.over():
                    break
                slot = self.insert(&points[row, 0])
                if slot >= 0:
                    row_of_slot[slot] = row
        rows = np.asarray(row_of_slot)[self.slots()]
        mask = np.zeros(points.shape[0], dtype=bool)
        mask[rows[rows >= 0]] = True
        return mask

    cdef int32_t reserve(self, int32_t capacity) except -1 nogil:
        """Makes room for so many slots."""
        self.points = <double*>self.resize(self.points, <int64_t>capacity * self.k, sizeof(double))
        self.next_free = <int32_t*>self.resize(self.next_free, capacity, sizeof(int32_t))
        self.gathered = <int32_t*>self.resize(self.gathered, capacity, sizeof(int32_t))
        self.capacity = capacity
        return 0

    cdef bint reaches(self, const double* point) noexcept nogil:
        """Whether some point is at least as high in every objective."""
        return self.reacher(ROOT, point) >= 0

    cdef int32_t insert(self, const double* point) except -2 nogil:
        """Adds a point and drops those it dominates. Returns its slot, or -1 if one reaches it."""
        if self.reaches(point):
            return -1
        self.sweep_below(ROOT, point, remove=True)
        cdef int32_t slot = new_slot(self)
        memcpy(point_at(self, slot), point, self.k * sizeof(double))
        self.next_free[slot] = ALIVE
        self.size += 1
        add_to_a_leaf(self, slot, point)
        return slot

    cdef void retain(self, const int32_t* keep) noexcept nogil:
        """Drops the points whose slot is not marked in `keep`."""
        cdef Branch* node
        cdef int32_t branch, at
        for branch in range(self.branches_used):
            node = self.branches + branch
            for at in range(node.count - 1, -1, -1):
                if not keep[node.slots[at]]:
                    self.release(node, at)

    cdef int32_t new_branch(self) except -1 nogil:
        """Returns an unused branch. Pointers to branches and boxes do not survive this."""
        cdef int32_t branch = self.first_free_branch
        cdef int64_t capacity
        if branch >= 0:
            self.first_free_branch = self.branches[branch].high
            return branch
        if self.branches_used == self.branch_capacity:
            capacity = 2 * self.branch_capacity + EXTRA_BRANCHES
            self.branches = <Branch*>self.resize(self.branches, capacity, sizeof(Branch))
            self.boxes = <double*>self.resize(self.boxes, capacity * 2 * self.k, sizeof(double))
            self.branch_capacity = <int32_t>capacity
        self.branches_used += 1
        return self.branches_used - 1

    cdef int32_t gather(self, int32_t branch, int32_t count) noexcept nogil:
        """Moves a subtree's slots to `gathered`, behind the first `count`. Returns the new count.

        The branches under `branch` are freed.
        """
        cdef Branch* node = self.branches + branch
        while node.count > 0:
            node.count -= 1
            self.gathered[count] = node.slots[node.count]
            count += 1
        if not is_leaf(node):
            count = self.gather(node.low, count)
            count = self.gather(node.high, count)
            free_branch(self, node.low)
            free_branch(self, node.high)
        return count

    cdef int32_t build(self, int32_t branch, int32_t* slots, int32_t count) except -1 nogil:
        """Makes `branch` a balanced tree of these slots, and reorders them on the way."""
        cdef Branch* node = self.branches + branch
        cdef int32_t half = count // 2
        cdef int32_t at
        fit_box(self, branch, slots, count)
        node.low = -1
        node.high = -1
        node.insertions_left = half
        if count <= LEAF_SIZE:
            node.count = count
            for at in range(count):
                node.slots[at] = slots[at]
            return 0

        node.count = 0
        node.axis = widest_axis(self, branch)
        self.select_median(slots, count, node.axis)
        node.split = point_at(self, slots[half])[node.axis]
        cdef int32_t low = self.new_branch()
        cdef int32_t high = self.new_branch()
        node = self.branches + branch  # The table may have moved.
        node.low = low
        node.high = high
        self.build(low, slots, half)
        self.build(high, slots + half, count - half)
        return 0

    cdef void select_median(self, int32_t* slots, int32_t count, int32_t axis) noexcept nogil:
        """Partitions the slots round their median along an axis, by Hoare's quickselect."""
        cdef const double* keys = self.points + axis
        cdef int64_t stride = self.k
        cdef int32_t first = 0
        cdef int32_t last = count - 1
        cdef int32_t middle = count // 2
        cdef int32_t left, right
        cdef double pivot
        while first < last:
            pivot = keys[slots[middle] * stride]
            left = first
            right = last
            while left <= right:
                while keys[slots[left] * stride] < pivot:
                    left += 1
                while keys[slots[right] * stride] > pivot:
                    right -= 1
                if left <= right:
                    slots[left], slots[right] = slots[right], slots[left]
                    left += 1
                    right -= 1
            if right < middle:
                first = left
            if middle < left:
                last = right

    cdef void widen(self, int32_t branch, const double* point) noexcept nogil:
        """Widens a branch's bounding box so that it holds the point."""
        enclose(least_in(self, branch), greatest_in(self, branch), point, self.k)

    cdef int32_t reacher(self, int32_t branch, const double* point) noexcept nogil:
        """The slot of a point under `branch` that is at least as high in every objective, or -1."""
        cdef const Branch* node
        cdef int32_t at, slot
        while at_least(greatest_in(self, branch), point, self.k):
            node = self.branches + branch
            if is_leaf(node):
                for at in range(node.count):
                    if at_least(point_at(self, node.slots[at]), point, self.k):
                        return node.slots[at]
                return -1
            if point[node.axis] <= node.split:
                slot = self.reacher(node.low, point)
                if slot >= 0:
                    return slot
            branch = node.high
        return -1

    cdef bint sweep_below(self, int32_t branch, const double* point, bint remove) noexcept nogil:
        """Whether `point` reaches any point under `branch`. With `remove`, those are dropped."""
        cdef Branch* node = self.branches + branch
        cdef bint found = False
        cdef bint found_low, found_high
        cdef int32_t at
        if not at_least(point, least_in(self, branch), self.k):
            return False
        if not is_leaf(node):
            found_low = self.sweep_below(node.low, point, remove)
            found_high = self.sweep_below(node.high, point, remove)
            return found_low or found_high
        for at in range(node.count - 1, -1, -1):
            if at_least(point, point_at(self, node.slots[at]), self.k):
                found = True
                if remove:
                    self.release(node, at)
        return found

    cdef void release(self, Branch* leaf, int32_t at) noexcept nogil:
        """Drops one of a leaf's points. The leaf's last point takes its place."""
        cdef int32_t slot = leaf.slots[at]
        self.next_free[slot] = self.first_free
        self.first_free = slot
        leaf.count -= 1
        leaf.slots[at] = leaf.slots[leaf.count]
        self.size -= 1

    cdef void probe(self, int32_t branch, Probe* probe) noexcept nogil:
        """Notes in `probe` the point of highest score under `branch`, if that beats its score."""
        cdef const Branch* node = self.branches + branch
        cdef int32_t at
        cdef double score
        if is_leaf(node):
            for at in range(node.count):
                score = score_of(point_at(self, node.slots[at]), probe, self.k)
                if score > probe.score:
                    probe.score = score
                    probe.slot = node.slots[at]
            return

        # No point scores more than the upper corner of its box. The better box is searched first.
        cdef int32_t first = node.low
        cdef int32_t second = node.high
        cdef double first_bound = score_of(greatest_in(self, first), probe, self.k)
        cdef double second_bound = score_of(greatest_in(self, second), probe, self.k)
        if second_bound > first_bound:
            first, second = second, first
            first_bound, second_bound = second_bound, first_bound
        if first_bound > probe.score:
            self.probe(first, probe)
        if second_bound > probe.score:
            self.probe(second, probe)


cdef inline bint is_leaf(const Branch* node) noexcept nogil:
    return node.low < 0


cdef inline int32_t new_slot(PointTree tree) except -1 nogil:
    cdef int32_t slot = tree.first_free
    if slot >= 0:
        tree.first_free = tree.next_free[slot]
        return slot
    if tree.used == tree.capacity:
        tree.reserve(tree.capacity + tree.capacity // 2 + EXTRA_SLOTS)
    tree.used += 1
    return tree.used - 1


cdef inline void free_branch(PointTree tree, int32_t branch) noexcept nogil:
    tree.branches[branch].high = tree.first_free_branch
    tree.first_free_branch = branch


cdef inline int32_t add_to_a_leaf(PointTree tree, int32_t slot, const double* point
                                  ) except -1 nogil:
    """Takes a new point down to its leaf, or rebuilds the first subtree on the way that is due."""
    cdef int32_t branch = ROOT
    cdef int32_t count
    cdef Branch* node
    while True:
        node = tree.branches + branch
        node.insertions_left -= 1
        if needs_rebuilding(node):
            tree.gathered[0] = slot
            count = tree.gather(branch, 1)
            return tree.build(branch, tree.gathered, count)
        tree.widen(branch, point)
        if is_leaf(node):
            node.slots[node.count] = slot
            node.count += 1
            return 0
        branch = node.low if point[node.axis] < node.split else node.high


cdef inline bint needs_rebuilding(const Branch* node) noexcept nogil:
    if is_leaf(node):
        return node.count == LEAF_SIZE
    return node.insertions_left < 0


cdef inline void fit_box(PointTree tree, int32_t branch, const int32_t* slots, int32_t count
                         ) noexcept nogil:
    """Sets a branch's bounding box to the least one that holds the points in these slots."""
    cdef double* least = least_in(tree, branch)
    cdef double* greatest = greatest_in(tree, branch)
    cdef int32_t i, at
    for i in range(tree.k):
        least[i] = INFINITY
        greatest[i] = -INFINITY
    for at in range(count):
        enclose(least, greatest, point_at(tree, slots[at]), tree.k)


cdef inline void enclose(double* least, double* greatest, const double* point, int32_t k
                         ) noexcept nogil:
    cdef int32_t i
    for i in range(k):
        least[i] = min(least[i], point[i])
        greatest[i] = max(greatest[i], point[i])


cdef inline int32_t widest_axis(PointTree tree, int32_t branch) noexcept nogil:
    """Widths count as shares of the root's, since the objectives have different units."""
    cdef int32_t widest = 0
    cdef double widest_share = 0
    cdef double share
    cdef int32_t i
    for i in range(tree.k):
        share = width_of(tree, branch, i) / (width_of(tree, ROOT, i) + LEAST_DIVISOR)
        if i == 0 or share > widest_share:
            widest = i
            widest_share = share
    return widest


cdef inline double width_of(PointTree tree, int32_t branch, int32_t axis) noexcept nogil:
    return greatest_in(tree, branch)[axis] - least_in(tree, branch)[axis]


cdef inline double score_of(const double* point, const Probe* probe, int32_t k) noexcept nogil:
    """A point's score in a probe, or -inf if the point does not count.

    A probe's `corner` is followed by the top of its box. An objective in which the point reaches
    that top does not lower its score.
    """
    cdef double least = INFINITY
    cdef bint is_above = True
    cdef double lead
    cdef int32_t i
    if probe.corner == NULL:
        for i in range(k):
            least = min(least, probe.weight[i] * (point[i] - probe.origin[i]))
        return least
    # These hot loops have no `if`, since the processor could not predict its outcome.
    for i in range(k):
        is_above &= point[i] > probe.corner[i]
    if not is_above:
        return -INFINITY
    cdef const double* top = probe.corner + k
    for i in range(k):
        lead = probe.weight[i] * (point[i] - probe.origin[i])
        least = min(least, lead + BEYOND * (point[i] >= top[i]))
    return least
