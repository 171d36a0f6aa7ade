"""Random changes that lead out of a local optimum. Each wakes the vertices that it moves."""

cimport cython
from libc.stdint cimport int32_t, uint64_t

from mctsp.core.structures.rng cimport random_below
from mctsp.search.optional.cycle cimport is_visited, predecessor, successor

cdef enum:
    # Of a hundred kicks, so many are of each kind. The others swap two segments.
    NEAR_CLUSTERS = 30
    FAR_CLUSTERS = 5
    DROPS = 30
    REBUILDS = 15

    MOST_STRINGS = 3
    LONGEST_SWAPPED = 30    # stops in each of two segments
    TRIES = 8               # to find a skipped vertex
    KICK_WORK = 60


@cython.final
cdef class Kicker(Arena):

    def __init__(self, Descent descent, uint64_t seed):
        self.descent = descent
        self.cycle = descent.cycle
        self.random = seed
        self.pending = self.ints(self.cycle.n, 0)

    cdef void kick(self, int32_t size) noexcept nogil:
        """Makes one change of a random kind, to about so many stops."""
        cdef int32_t kind = random_below(&self.random, 100)
        cdef int32_t centre = -1
        self.cycle.work += KICK_WORK
        if self.descent.keeps_stops:
            kind = max(kind, NEAR_CLUSTERS + FAR_CLUSTERS + DROPS)
        if kind < NEAR_CLUSTERS + FAR_CLUSTERS:
            centre = self.random_skipped(anywhere=kind >= NEAR_CLUSTERS)
        if centre >= 0:
            self.add_cluster(centre, size)
        elif NEAR_CLUSTERS + FAR_CLUSTERS <= kind < NEAR_CLUSTERS + FAR_CLUSTERS + DROPS:
            self.ruin(size)
            self.recreate(with_optional=False)
        elif kind < NEAR_CLUSTERS + FAR_CLUSTERS + DROPS + REBUILDS:
            self.ruin(size + MOST_STRINGS)
            self.recreate(with_optional=True)
        else:
            self.swap_near_segments()

    cdef void complete(self, bint with_all) noexcept nogil:
        """Adds all vertices, or else those that a cycle cannot do without."""
        cdef int32_t v
        self.pending_count = 0
        for v in range(self.cycle.n):
            if not is_visited(self.cycle, v):
                self.pending[self.pending_count] = v
                self.pending_count += 1
        self.recreate(with_all)
        v = random_below(&self.random, self.cycle.n)
        while self.cycle.count < self.cycle.least_count:
            if not is_visited(self.cycle, v):
                self.force_in(v)
            v = (v + 1) % self.cycle.n

    cdef void move_region(self, int32_t size) noexcept nogil:
        """Drops one string of so many stops, and adds as many in a cluster anywhere."""
        cdef int32_t centre = self.random_skipped(anywhere=True)
        self.pending_count = 0
        self.remove_string(self.random_stop(), size)
        self.recreate(with_optional=False)
        if centre >= 0:
            self.add_cluster(centre, size)

    cdef inline int32_t random_stop(self) noexcept nogil:
        return self.cycle.stops[random_below(&self.random, self.cycle.count)]

    cdef int32_t random_skipped(self, bint anywhere) noexcept nogil:
        """A skipped vertex, which unless `anywhere` is a neighbour of a stop; or else -1."""
        cdef int32_t width = self.descent.width
        cdef int32_t v
        for _ in range(TRIES):
            if anywhere:
                v = random_below(&self.random, self.cycle.n)
            else:
                v = self.random_stop() * width
                v = self.descent.neighbours[v + random_below(&self.random, width)]
            if not is_visited(self.cycle, v):
                return v
        return -1

    cdef inline void force_in(self, int32_t v) noexcept nogil:
        self.descent.insert(v, self.descent.best_insertion(v, True).after)

    cdef void add_cluster(self, int32_t centre, int32_t size) noexcept nogil:
        """Adds up to so many skipped vertices, breadth first from a centre."""
        cdef int32_t width = self.descent.width
        cdef int32_t expanded = 0
        cdef int32_t at, v
        self.force_in(centre)
        self.pending[0] = centre
        self.pending_count = 1
        while expanded < self.pending_count < size:
            for at in range(width // 2):
                v = self.descent.neighbours[self.pending[expanded] * width + at]
                if not is_visited(self.cycle, v) and self.pending_count < size:
                    self.force_in(v)
                    self.pending[self.pending_count] = v
                    self.pending_count += 1
            expanded += 1

    cdef void remove_string(self, int32_t v, int32_t length) noexcept nogil:
        """Moves up to so many successive stops around v to `pending`. The origin stays."""
        cdef int32_t next_stop
        for _ in range(random_below(&self.random, length)):
            v = predecessor(self.cycle, v)
        for _ in range(length):
            next_stop = successor(self.cycle, v)
            if self.cycle.count <= self.cycle.least_count:
                return
            if v != self.cycle.origin:
                self.descent.remove(v)
                self.pending[self.pending_count] = v
                self.pending_count += 1
            v = next_stop

    cdef void ruin(self, int32_t size) noexcept nogil:
        """Removes a few strings that lie near each other, with about so many stops in all."""
        cdef int32_t centre = self.random_stop()
        cdef int32_t strings = min(1 + random_below(&self.random, MOST_STRINGS), size)
        cdef int32_t length = size // strings
        cdef int32_t at, v
        self.pending_count = 0
        self.remove_string(centre, length)
        for at in range(self.descent.width):
            v = self.descent.neighbours[centre * self.descent.width + at]
            if strings > 1 and is_visited(self.cycle, v):
                self.remove_string(v, length)
                strings -= 1

    cdef void recreate(self, bint with_optional) noexcept nogil:
        """Puts the pending vertices back in a random order, each in its best place."""
        cdef int32_t at, v
        while self.pending_count > 0:
            at = random_below(&self.random, self.pending_count)
            v = self.pending[at]
            self.pending_count -= 1
            self.pending[at] = self.pending[self.pending_count]
            if with_optional or not self.cycle.g.optional[v]:
                self.force_in(v)

    cdef void swap_near_segments(self) noexcept nogil:
        cdef int32_t count = self.cycle.count
        cdef int32_t longest = min(LONGEST_SWAPPED, (count - 1) // 2)
        cdef int32_t at = random_below(&self.random, count)
        cdef int32_t[3] tails
        cdef int32_t i
        if longest == 0:
            return
        for i in range(3):
            tails[i] = self.cycle.stops[at % count]
            self.descent.wake(tails[i])
            self.descent.wake(successor(self.cycle, tails[i]))
            at += 1 + random_below(&self.random, longest)
        self.cycle.swap_segments(tails[0], tails[1], tails[2])
