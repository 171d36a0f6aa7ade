"""The values that a front does not dominate, as boxes ordered by the strength proven for them.

There is one box at first, and a box is split at a point of the front only when it is the weakest.
So the least strength is sound at every moment, and no more is split than the question needs, which
keeps large k cheap. A box learns of new points and cuts only when it is the weakest, too.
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
from mctsp.pareto.tree cimport ROOT, PointTree, Probe, greatest_in, least_in, new_probe, point_at
from mctsp.proof.cuts cimport BISECTION_STEPS, Cuts

WeakBox = namedtuple("WeakBox", "box corner strength attempts")

ctypedef struct Box:
    double strength
    int32_t cuts_seen, refutations_seen  # The strength takes so many of each into account.
    int32_t best_cut    # The cut that proves most here, or -1.
    bint is_bisected    # Whether a bisection has tried all the cuts that it has seen.
    int32_t attempts    # Callers count here how often they have worked on it.
    int32_t next_free   # This links the boxes that are released.

# How far a value lies above a box's corner in objective i is weight[i] * (value[i] - origin[i]).
ctypedef struct Ruler:
    double origin[MAX_OBJECTIVES]
    double weight[MAX_OBJECTIVES]


cdef enum:
    MOST_BYTES = 48 * 1024 * 1024  # Boxes that take more are split further only where they must be.
    BYTES_PER_BOX = 40             # About so many are needed besides its coordinates.
    EXTRA_BOXES = 16               # A full table grows by half, and by so many boxes more.
    STEPS_PER_POLL = 32

# The work that is counted.
cdef enum:
    WORK_PER_UPDATE = 100
    WORK_PER_FORMULA = 60
    WORK_PER_BISECTION_STEP = 20
    WORK_PER_PROBE = 50         # A search in a k-d tree takes this times k squared.
    WORK_PER_COORDINATE = 50    # This is for the corners that callers pass in.
    # One unit of work looks at so many coefficients of cuts. It is more in the update of a box.
    COEFFICIENTS_PER_WORK = 4
    COEFFICIENTS_PER_UPDATE_WORK = 8

cdef int64_t UNLIMITED_SPLITS = <int64_t>1 << 62
# In choosing where to split, a corner counts as at most this share of the front's width under it.
cdef double MOST_SHARE_UNDER_FRONT = 1.0 / 16
# A unit counts as at least this share of that distance, since a measure can be 0.
cdef double LEAST_UNIT_SHARE = 1e-3


@cython.final
cdef class Corners(Arena):
    """A box holds the values above its corner and up to its top.

    The points may be replaced by ones that dominate them, but never just removed. A box of
    strength 1 is released. When memory is short, so are boxes that reach the caller's goal.
    """

    cdef PointTree points
    cdef Cuts cuts
    cdef readonly Gauge gauge
    cdef Heap waiting, parked
    cdef Box* boxes
    cdef double* extents    # For each box, the corner and then the top.
    cdef int32_t k, used, capacity, first_free
    cdef readonly double least_released    # The least strength of the boxes that were released.
    cdef int64_t splits_left    # A bisection counts as a split, too.
    cdef readonly int64_t work

    def __init__(self, PointTree points, Cuts cuts, Gauge gauge):
        self.points = points
        self.cuts = cuts
        self.gauge = gauge
        self.k = points.k
        self.waiting = Heap()
        self.parked = Heap()
        self.first_free = -1
        self.least_released = 1
        cdef int32_t box = self.new_box(strength=0, best_cut=-1)
        cdef int32_t i
        for i in range(self.k):
            self.corner(box)[i] = -INFINITY
            self.top(box)[i] = gauge.highest[i]
        self.queue(self.waiting, box)

    def strength(self, int64_t splits, Control control):
        """A proven strength: the best that the cuts give, if so many splits are enough."""
        cdef double least
        with nogil:
            self.splits_left = 0 if self.is_full() else splits
            self.refine(self.parked, 1, control, may_release=False)
            least = min(self.least_released, self.least_strength(self.parked))
            self.refine(self.waiting, least, control, may_release=False)
            least = min(least, self.least_strength(self.waiting))
        return least

    def weakest(self, double goal, int64_t splits, Control control):
        """Takes out the weakest waiting box under `goal`, which must be given back, or gives None.

        If `splits` is negative there is no limit on them, so the corner is certain to be
        undominated. Memory is then freed by releasing boxes that reach `goal`.
        """
        cdef bint is_unlimited = splits < 0
        if is_unlimited:
            self.splits_left = UNLIMITED_SPLITS
        elif self.is_full():
            self.splits_left = 0
        else:
            self.splits_left = splits
        with nogil:
            self.refine(self.waiting, goal, control, may_release=is_unlimited)
        if self.least_strength(self.waiting) >= goal or control.over():
            return None
        cdef int32_t box = self.waiting.pop().item
        corner = np.empty(self.k)
        cdef double[::1] view = corner
        memcpy(&view[0], self.corner(box), self.k * sizeof(double))
        return WeakBox(box, corner, self.boxes[box].strength, self.boxes[box].attempts)

    def all_under(self, double goal, int32_t most, Control control):
        """Up to `most` undominated corners under `goal`, the weakest first. Their boxes stay."""
        corners, _ = self.sample(goal, most, -1, control)
        return corners

    def sample(self, double goal, int32_t most, int64_t splits, Control control):
        """Up to `most` corners under `goal`, the weakest first, and their strengths.

        Their boxes stay. Once the `splits` are used up, the corners may be dominated. If `splits`
        is negative there is no limit on them.
        """
        cdef int32_t[::1] boxes = np.empty(most, dtype=np.int32)
        cdef bint is_unlimited = splits < 0
        cdef int32_t count = 0
        cdef int32_t at
        self.unpark()
        self.splits_left = UNLIMITED_SPLITS if is_unlimited else splits
        with nogil:
            while count < most:
                self.refine(self.waiting, goal, control, may_release=True)
                if self.least_strength(self.waiting) >= goal or control.over():
                    break
                boxes[count] = self.waiting.pop().item
                count += 1
                if not is_unlimited and self.is_full():
                    self.splits_left = 0
        corners, strengths = self.corners_and_strengths(boxes, count)
        for at in range(count):
            self.queue(self.waiting, boxes[at])
        return corners, strengths

    def __len__(self):
        return self.waiting.size

    def drawn(self, int32_t count, uint64_t seed):
        """The corners of random waiting boxes, which may be dominated, and their strengths."""
        cdef int32_t[::1] boxes = np.empty(count, dtype=np.int32)
        cdef int32_t at
        for at in range(count):
            boxes[at] = self.waiting.entries[random_below(&seed, self.waiting.size)].item
        corners, known = self.corners_and_strengths(boxes, count)
        return corners, self.strengths_at(corners, known, 0)

    def strengths_at(self, const double[:, ::1] corners, known, int32_t first_cut):
        """What is proven now at some corners, if the cuts before `first_cut` proved `known`."""
        result = np.array(known)
        cdef double[::1] strengths = result
        cdef int32_t row
        with nogil:
            for row in range(corners.shape[0]):
                strengths[row] = self.strength_at(&corners[row, 0], strengths[row], first_cut)
        cdef int32_t new_cuts = self.cuts.count - first_cut
        cdef int64_t coordinates = corners.shape[0] * self.k
        self.work += coordinates * (new_cuts // COEFFICIENTS_PER_WORK + WORK_PER_COORDINATE)
        return result

    def give_back(self, int32_t box, int32_t attempts, bint park=False):
        """Gives back a box from `weakest`, which passes over it from now on if it is parked.

        A parked box still counts for the strength.
        """
        self.boxes[box].attempts = attempts
        self.queue(self.parked if park else self.waiting, box)

    def give_back_proven(self, int32_t box, double strength):
        """Gives back a box for which `strength` was proven by other means."""
        self.boxes[box].strength = max(self.boxes[box].strength, strength)
        self.queue(self.waiting, box)

    def unpark(self):
        """Lets all parked boxes wait again."""
        cdef int32_t box
        while self.parked.size > 0:
            box = self.parked.pop().item
            self.queue(self.waiting, box)

    @property
    def full(self):
        """Whether the search for weak corners has used up its memory."""
        return self.is_full()

    # Keeping boxes

    cdef bint is_full(self) noexcept nogil:
        cdef int64_t box_bytes = 2 * self.k * sizeof(double) + BYTES_PER_BOX
        return (self.waiting.size + self.parked.size) * box_bytes > MOST_BYTES

    cdef inline double* corner(self, int32_t box) noexcept nogil:
        return self.extents + <int64_t>box * 2 * self.k

    cdef inline double* top(self, int32_t box) noexcept nogil:
        return self.corner(box) + self.k

    cdef tuple corners_and_strengths(self, const int32_t[::1] boxes, int32_t count):
        """The corners and the strengths of the first `count` of these boxes, as arrays."""
        corner_array = np.empty((count, self.k))
        strength_array = np.empty(count)
        cdef double[:, ::1] corners = corner_array
        cdef double[::1] strengths = strength_array
        cdef int32_t at
        for at in range(count):
            memcpy(&corners[at, 0], self.corner(boxes[at]), self.k * sizeof(double))
            strengths[at] = self.boxes[boxes[at]].strength
        return corner_array, strength_array

    cdef double least_strength(self, Heap heap) noexcept nogil:
        if heap.size == 0:
            return 1
        return self.boxes[heap.entries[0].item].strength

    cdef int32_t queue(self, Heap heap, int32_t box) except -1 nogil:
        """Puts a box on a heap, or releases it if nothing is left to prove there."""
        cdef int64_t key
        if self.boxes[box].strength >= 1:
            self.release(box)
            return 0
        # The bits of a non-negative float are ordered as the float is.
        memcpy(&key, &self.boxes[box].strength, sizeof(key))
        return heap.push(key, box)

    cdef void release(self, int32_t box) noexcept nogil:
        self.boxes[box].next_free = self.first_free
        self.first_free = box

    cdef int32_t new_box(self, double strength, int32_t best_cut) except -1 nogil:
        """A box that has seen no cuts, and has no coordinates yet. The tables may move for it."""
        cdef int32_t box = self.first_free
        if box >= 0:
            self.first_free = self.boxes[box].next_free
        else:
            if self.used == self.capacity:
                self.grow()
            box = self.used
            self.used += 1
        self.boxes[box] = Box(strength=strength, cuts_seen=0, refutations_seen=0, best_cut=best_cut,
                              is_bisected=False, attempts=0, next_free=-1)
        return box

    cdef int32_t grow(self) except -1 nogil:
        cdef int64_t capacity = self.capacity + self.capacity // 2 + EXTRA_BOXES
        self.boxes = <Box*>self.resize(self.boxes, capacity, sizeof(Box))
        self.extents = <double*>self.resize(self.extents, capacity * 2 * self.k, sizeof(double))
        self.capacity = <int32_t>capacity
        return 0

    # Raising strengths

    cdef int32_t refine(self, Heap heap, double goal, Control control, bint may_release
                        ) except -1 nogil:
        """Updates, splits or bisects the weakest box of a heap, until that reaches `goal`.

        It ends early if none of these can be done for the weakest box. With `may_release`, new
        boxes that reach `goal` are released when memory is short.
        """
        cdef int32_t steps = 0
        cdef int32_t box, slot
        cdef double release_from
        cdef Ruler ruler
        while self.least_strength(heap) < goal:
            steps += 1
            if steps % STEPS_PER_POLL == 0 and control.over():
                break
            box = heap.entries[0].item
            if self.is_outdated(box):
                heap.pop()
                self.update(box)
                self.queue(heap, box)
                continue
            if self.splits_left <= 0:
                break
            slot = self.dominator(box, &ruler)
            if slot >= 0:
                release_from = goal if may_release and self.is_full() else 1
                heap.pop()
                self.split(box, point_at(self.points, slot), &ruler, release_from)
            elif self.gauge.has_jumps and not self.boxes[box].is_bisected:
                heap.pop()
                self.bisect(box)
                self.queue(heap, box)
            else:
                break
            self.splits_left -= 1
        return 0

    cdef inline bint is_outdated(self, int32_t box) noexcept nogil:
        cdef const Box* entry = self.boxes + box
        return entry.cuts_seen < self.cuts.count or entry.refutations_seen < self.cuts.refutations

    cdef void update(self, int32_t box) noexcept nogil:
        """Raises a box's strength by the cuts and the refuted targets that it has not seen."""
        cdef Box* entry = self.boxes + box
        cdef const double* corner = self.corner(box)
        cdef int32_t new_cuts = self.cuts.count - entry.cuts_seen
        self.work += WORK_PER_UPDATE + new_cuts * self.k // COEFFICIENTS_PER_UPDATE_WORK
        if new_cuts > 0:
            self.cuts.best_cut = entry.best_cut  # It stays so, unless a new cut is better.
            entry.strength = self.cuts.strength(self.gauge, corner, entry.cuts_seen, entry.strength)
            entry.best_cut = self.cuts.best_cut
            entry.cuts_seen = self.cuts.count
            entry.is_bisected = False
        if entry.refutations_seen < self.cuts.refutations and entry.strength < 1:
            entry.strength = max(entry.strength, self.cuts.strength_by_refuted(self.gauge, corner))
            self.work += WORK_PER_PROBE * self.k * self.k
        entry.refutations_seen = self.cuts.refutations

    cdef void bisect(self, int32_t box) noexcept nogil:
        cdef Box* entry = self.boxes + box
        cdef int32_t work_on_cuts = self.cuts.count * self.k // COEFFICIENTS_PER_WORK
        entry.strength = self.cuts.strength_by_bisection(
            self.gauge, self.corner(box), 0, entry.strength)
        entry.is_bisected = True
        self.work += BISECTION_STEPS * (WORK_PER_BISECTION_STEP + work_on_cuts)

    cdef double strength_at(self, const double* corner, double known, int32_t first_cut
                            ) noexcept nogil:
        """The best of `known` and of what the refuted targets and the cuts from this one prove."""
        if first_cut < self.cuts.count:
            known = self.cuts.strength(self.gauge, corner, first_cut, known)
            if self.gauge.has_jumps:
                known = self.cuts.strength_by_bisection(self.gauge, corner, first_cut, known)
        if self.cuts.refutations > 0:
            known = max(known, self.cuts.strength_by_refuted(self.gauge, corner))
        return known

    cdef int32_t dominator(self, int32_t box, Ruler* ruler) noexcept nogil:
        """The slot of the point that lies furthest above a box's corner, or -1 if none is above it.

        That point leaves the strongest children. An objective in which it reaches the box's top
        leaves no child, and so does not count. This also writes the `ruler` that it measures with.
        """
        if self.points.size == 0:
            return -1
        self.set_ruler(box, ruler)
        cdef Probe probe = new_probe(ruler.origin, ruler.weight, -INFINITY)
        probe.corner = self.corner(box)
        self.points.probe(ROOT, &probe)
        self.work += WORK_PER_PROBE * self.k * self.k
        return probe.slot

    cdef inline void set_ruler(self, int32_t box, Ruler* ruler) noexcept nogil:
        cdef const double* least = least_in(self.points, ROOT)
        cdef const double* greatest = greatest_in(self.points, ROOT)
        cdef double width, most_under_front, unit
        cdef int32_t i
        for i in range(self.k):
            width = greatest[i] - least[i]
            most_under_front = max(width * MOST_SHARE_UNDER_FRONT, LEAST_DIVISOR)
            ruler.origin[i] = max(self.corner(box)[i], least[i] - most_under_front)
            unit = max(self.gauge.unit(i, ruler.origin[i]), most_under_front * LEAST_UNIT_SHARE)
            ruler.weight[i] = 1 / max(unit, LEAST_DIVISOR)

    cdef int32_t split(self, int32_t box, const double* point, const Ruler* ruler,
                       double release_from) except -1 nogil:
        """Replaces a box by up to k children, which hold its values that the point does not reach.

        Each child lies above the point in one objective, and not above it in those of the earlier
        children. The box's widest sides come first, which keeps the children from becoming long
        and thin. Such boxes would take many more points to cover.
        """
        cdef int32_t[MAX_OBJECTIVES] objectives
        cdef int32_t count = self.sides_beyond(box, point, ruler, objectives)
        cdef int32_t at, j, child
        for at in range(count):
            j = objectives[at]
            child = self.new_box(self.boxes[box].strength, self.boxes[box].best_cut)
            memcpy(self.corner(child), self.corner(box), 2 * self.k * sizeof(double))
            self.corner(child)[j] = point[j]
            self.apply_inherited_cut(child)
            self.queue_or_release(child, release_from)
            self.top(box)[j] = point[j]
        self.release(box)
        return 0

    cdef inline int32_t sides_beyond(self, int32_t box, const double* point, const Ruler* ruler,
                                     int32_t* objectives) noexcept nogil:
        """Lists the objectives in which a box reaches beyond a point, and returns their number.

        They are sorted by the box's width within the front's extent, the widest first.
        """
        cdef const double* greatest = greatest_in(self.points, ROOT)
        cdef const double* top = self.top(box)
        cdef double[MAX_OBJECTIVES] widths
        cdef int32_t count = 0
        cdef int32_t i, hole
        for i in range(self.k):
            if point[i] >= top[i]:
                continue
            widths[i] = ruler.weight[i] * (min(top[i], greatest[i]) - ruler.origin[i])
            hole = count
            while hole > 0 and widths[objectives[hole - 1]] < widths[i]:
                objectives[hole] = objectives[hole - 1]
                hole -= 1
            objectives[hole] = i
            count += 1
        return count

    cdef inline void apply_inherited_cut(self, int32_t child) noexcept nogil:
        """The parent's best cut makes most children so strong that they never need the others."""
        cdef Box* entry = self.boxes + child
        if entry.best_cut >= 0:
            entry.strength = self.cuts.strength_by_formula(
                self.gauge, self.corner(child), entry.best_cut, entry.best_cut + 1, entry.strength)
            self.work += WORK_PER_FORMULA

    cdef inline int32_t queue_or_release(self, int32_t box, double release_from) except -1 nogil:
        """Lets a new box wait, unless it has the strength `release_from`."""
        cdef const Box* entry = self.boxes + box
        if entry.strength < release_from < 1:
            self.update(box)  # Memory is short, so all cuts get the chance to free some at once.
        if entry.strength >= release_from:
            self.least_released = min(self.least_released, entry.strength)
            self.release(box)
        else:
            self.queue(self.waiting, box)
        return 0
