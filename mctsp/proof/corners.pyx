"""The values that a front does not dominate, as boxes ordered by the strength proven for them.

The boxes start as one and are split by the front's points only when they are the weakest. So
the least strength is sound at every moment, and no more is split than the question needs, which
keeps large k cheap. New points and cuts are picked up as boxes come to the top.
"""

from collections import namedtuple

import numpy as np

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.string cimport memcpy

from mctsp.core.constants cimport LEAST_DIVISOR, MAX_OBJECTIVES
from mctsp.core.control cimport Control
from mctsp.core.memory cimport Arena
from mctsp.core.structures.heap cimport Heap
from mctsp.core.structures.rng cimport random_below
from mctsp.pareto.gauge cimport Gauge
from mctsp.pareto.tree cimport PointTree, Probe
from mctsp.proof.cuts cimport Cuts

WeakBox = namedtuple("WeakBox", "box corner strength attempts")

ctypedef struct Box:
    double strength
    int32_t cuts_seen, refutations_seen
    int32_t best_cut    # that proves most here, or -1
    bint sharp          # whether it has had `Cuts.sharpen` since
    int32_t attempts    # the next free box, once released


cdef enum:
    SOFT_BYTES = 48 << 20


@cython.final
cdef class Corners(Arena):
    """A box holds the values above its corner and up to its top.

    The points may be replaced by ones that dominate them, but never just removed.
    """

    cdef PointTree points
    cdef Cuts cuts
    cdef readonly Gauge gauge
    cdef Heap waiting, parked
    cdef Box* boxes
    cdef double* extents     # per box: the corner, then the top
    cdef int32_t k, used, capacity, first_free
    cdef readonly double least_released    # the least strength of the boxes that were released
    cdef int64_t budget
    cdef readonly int64_t work

    def __init__(self, PointTree points, Cuts cuts, Gauge gauge):
        self.points, self.cuts, self.k = points, cuts, points.k
        self.gauge = gauge
        self.waiting, self.parked = Heap(), Heap()
        self.first_free, self.least_released = -1, 1
        cdef int32_t i, box = self.new_box()
        for i in range(self.k):
            self.extents[i], self.extents[self.k + i] = -INFINITY, gauge.highest[i]
        self.boxes[box] = Box(0, 0, 0, -1, False, 0)
        self.queue(self.waiting, box)

    def strength(self, int64_t splits, Control control):
        """A proven strength: the best that the cuts give, if so many splits are enough."""
        cdef double least
        with nogil:
            self.budget = splits if not self.crowded() else 0
            self.refine(self.parked, 1, control)
            least = min(self.least_released, self.least(self.parked))
            self.refine(self.waiting, least, control)
            least = min(least, self.least(self.waiting))
        return least

    def weakest(self, double goal, int64_t splits, Control control):
        """Removes the weakest waiting box under `goal`, to be given back; None if there is none.

        With `splits` < 0 its corner is certain to be undominated, and memory is freed by
        releasing boxes above `goal`.
        """
        cdef int32_t box
        with nogil:
            self.budget = (<int64_t>1 << 62) if splits < 0 else splits if not self.crowded() else 0
            self.refine(self.waiting, goal, control, splits < 0)
        if self.least(self.waiting) >= goal or control.over():
            return None
        box = self.waiting.pop().item
        corner = np.empty(self.k)
        cdef double[::1] view = corner
        memcpy(&view[0], self.corner(box), self.k * sizeof(double))
        return WeakBox(box, corner, self.boxes[box].strength, self.boxes[box].attempts)

    def all_under(self, double goal, int32_t most, Control control):
        """The weakest undominated corners under `goal`, in order. Their boxes stay."""
        return self.sample(goal, most, -1, control)[0]

    def sample(self, double goal, int32_t most, int64_t splits, Control control):
        """The weakest corners under `goal` and their strengths, in order. Their boxes stay.

        Once the `splits` are used up, the corners may be dominated. Fewer than 0 set no limit.
        """
        cdef int32_t[::1] boxes = np.empty(most, dtype=np.int32)
        cdef int32_t at, count = 0
        self.unpark()
        with nogil:
            self.budget = <int64_t>1 << 62 if splits < 0 else splits
            while count < most:
                self.refine(self.waiting, goal, control, True)
                if self.least(self.waiting) >= goal or control.over():
                    break
                boxes[count] = self.waiting.pop().item
                count += 1
                if splits >= 0 and self.crowded():
                    self.budget = 0
        result, proven = np.empty((count, self.k)), np.empty(count)
        cdef double[:, ::1] corners = result
        cdef double[::1] strengths = proven
        for at in range(count):
            memcpy(&corners[at, 0], self.corner(boxes[at]), self.k * sizeof(double))
            strengths[at] = self.boxes[boxes[at]].strength
            self.queue(self.waiting, boxes[at])
        return result, proven

    def __len__(self):
        return self.waiting.size

    def drawn(self, int32_t count, uint64_t seed):
        """The corners of some random boxes, which may be dominated, and their strengths."""
        result, proven = np.empty((count, self.k)), np.empty(count)
        cdef double[:, ::1] corners = result
        cdef double[::1] strengths = proven
        cdef int32_t at, box
        for at in range(count):
            box = self.waiting.entries[random_below(&seed, self.waiting.size)].item
            memcpy(&corners[at, 0], self.corner(box), self.k * sizeof(double))
            strengths[at] = self.boxes[box].strength
        return result, self.strengths_at(result, proven, 0)

    def strengths_at(self, const double[:, ::1] corners, known, int32_t first_cut):
        """What is proven now at some corners, where `known` was before the cut `first_cut`."""
        result = np.array(known)
        cdef double[::1] strengths = result
        cdef double before
        cdef int32_t row
        with nogil:
            for row in range(corners.shape[0]):
                before = strengths[row]
                if first_cut < self.cuts.count:
                    strengths[row] = self.cuts.strength(
                        self.gauge, &corners[row, 0], first_cut, before)
                    if self.gauge.jagged:
                        strengths[row] = self.cuts.sharpen(
                            self.gauge, &corners[row, 0], strengths[row], first_cut)
                if self.cuts.refutations:
                    strengths[row] = max(
                        strengths[row], self.cuts.by_refuted(self.gauge, &corners[row, 0]))
        self.work += corners.shape[0] * self.k * ((self.cuts.count - first_cut) // 4 + 50)
        return result

    def give_back(self, int32_t box, int32_t attempts, bint park=False):
        """A parked box still counts for the strength, but `weakest` passes over it."""
        self.boxes[box].attempts = attempts
        self.queue(self.parked if park else self.waiting, box)

    def give_back_proven(self, int32_t box, double strength):
        """Gives back a box for which `strength` was proven by other means."""
        self.boxes[box].strength = max(self.boxes[box].strength, strength)
        self.queue(self.waiting, box)

    def unpark(self):
        while self.parked.size > 0:
            self.queue(self.waiting, self.parked.pop().item)

    @property
    def full(self):
        """Whether the search for weak corners has used up its memory."""
        return self.crowded()

    cdef bint crowded(self) noexcept nogil:
        return (self.waiting.size + self.parked.size) * (16 * self.k + 40) > SOFT_BYTES

    cdef inline double* corner(self, int32_t box) noexcept nogil:
        return self.extents + <int64_t>box * 2 * self.k

    cdef double least(self, Heap heap) noexcept nogil:
        return self.boxes[heap.entries[0].item].strength if heap.size > 0 else 1

    cdef int32_t queue(self, Heap heap, int32_t box) except -1 nogil:
        cdef int64_t key
        if self.boxes[box].strength >= 1:
            return self.release(box)
        # The bits of a non-negative float are ordered as the float is.
        memcpy(&key, &self.boxes[box].strength, sizeof(key))
        return heap.push(key, box)

    cdef int32_t release(self, int32_t box) noexcept nogil:
        self.boxes[box].attempts, self.first_free = self.first_free, box
        return 0

    cdef int32_t new_box(self) except -1 nogil:
        cdef int32_t box = self.first_free
        cdef int64_t capacity = self.capacity + self.capacity // 2 + 16
        if box >= 0:
            self.first_free = self.boxes[box].attempts
            return box
        if self.used == self.capacity:
            self.boxes = <Box*>self.resize(self.boxes, capacity, sizeof(Box))
            self.extents = <double*>self.resize(self.extents, capacity * 2 * self.k, sizeof(double))
            self.capacity = <int32_t>capacity
        self.used += 1
        return self.used - 1

    cdef void apply_cuts(self, int32_t box) noexcept nogil:
        cdef Box* entry = self.boxes + box
        self.work += 100 + (self.cuts.count - entry.cuts_seen) * self.k // 8
        if entry.cuts_seen < self.cuts.count:
            self.cuts.best = entry.best_cut
            entry.strength = self.cuts.strength(
                self.gauge, self.corner(box), entry.cuts_seen, entry.strength)
            entry.best_cut = self.cuts.best
            entry.cuts_seen, entry.sharp = self.cuts.count, False
        if entry.refutations_seen < self.cuts.refutations and entry.strength < 1:
            entry.strength = max(entry.strength, self.cuts.by_refuted(self.gauge, self.corner(box)))
            self.work += 50 * self.k * self.k
        entry.refutations_seen = self.cuts.refutations

    cdef int32_t refine(self, Heap heap, double goal, Control control, bint thrifty=False
                        ) except -1 nogil:
        """Works on the weakest box until it is undominated, reaches `goal` or the budget ends."""
        cdef int32_t box, slot, turns = 0
        while self.least(heap) < goal:
            turns += 1
            if turns % 32 == 0 and control.over():
                break
            box = heap.entries[0].item
            if (self.boxes[box].cuts_seen < self.cuts.count
                    or self.boxes[box].refutations_seen < self.cuts.refutations):
                self.apply_cuts(heap.pop().item)
                self.queue(heap, box)
                continue
            slot = self.dominator(box) if self.budget > 0 else -1
            if slot < 0 and self.gauge.jagged and not self.boxes[box].sharp and self.budget > 0:
                self.boxes[heap.pop().item].sharp = True
                self.boxes[box].strength = self.cuts.sharpen(
                    self.gauge, self.corner(box), self.boxes[box].strength, 0)
                self.work += 14 * (20 + self.cuts.count * self.k // 4)
                self.budget -= 1
                self.queue(heap, box)
                continue
            if slot < 0:
                break
            self.budget -= 1
            self.split(heap.pop().item, self.points.points + <int64_t>slot * self.k,
                       goal if thrifty and self.crowded() else 1)
        return 0

    cdef int32_t dominator(self, int32_t box) noexcept nogil:
        """The point that lies furthest above the corner, which splits the box most evenly."""
        cdef double[MAX_OBJECTIVES] origin
        cdef double[MAX_OBJECTIVES] weight
        cdef const double* extent = self.points.boxes
        cdef Probe probe
        cdef int32_t i
        cdef double width
        if self.points.size == 0:
            return -1
        probe.corner, probe.origin, probe.weight = self.corner(box), &origin[0], &weight[0]
        probe.score, probe.slot = -INFINITY, -1
        for i in range(self.k):
            width = extent[self.k + i] - extent[i]
            weight[i] = 1 / max(width, LEAST_DIVISOR)
            origin[i] = max(probe.corner[i], extent[i] - max(width / 16, LEAST_DIVISOR))
        self.points.probe(0, &probe)
        self.work += 50 * self.k * self.k
        return probe.slot

    cdef int32_t split(self, int32_t box, const double* point, double goal) except -1 nogil:
        """Child j lies above the point in objective j, and not above it in the earlier ones."""
        cdef int32_t j, child, best = self.boxes[box].best_cut
        for j in range(self.k):
            if point[j] >= self.corner(box)[self.k + j]:
                continue
            child = self.new_box()
            memcpy(self.corner(child), self.corner(box), 2 * self.k * sizeof(double))
            self.corner(child)[j] = point[j]
            self.boxes[child] = Box(self.boxes[box].strength, 0, 0, best, False, 0)
            # The parent's best cut lifts most children so far that they never need the others.
            if best >= 0:
                self.boxes[child].strength = self.cuts.by_formula(
                    self.gauge, self.corner(child), best, best + 1, self.boxes[child].strength)
                self.work += 60
            if goal < 1 and self.boxes[child].strength < goal:
                self.apply_cuts(child)
            if self.boxes[child].strength >= goal:
                self.least_released = min(self.least_released, self.boxes[child].strength)
                self.release(child)
            else:
                self.queue(self.waiting, child)
            self.corner(box)[self.k + j] = point[j]
        return self.release(box)
