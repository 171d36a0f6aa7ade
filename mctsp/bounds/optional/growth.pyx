"""Grows moats round clusters of vertices, as the method of Goemans and Williamson does.

A tour crosses the moat of a cluster twice if it visits both sides, and no edge costs less than the
moats that it crosses. All moats widen at one rate, and two clusters merge when they fill an edge.
A cluster stops once its moats have used up its prizes. That of the origin grows only while every
tour has to leave it.

Where the tours have to enter a set, the clusters that meet it are gathered once the last of them
has stopped, and grow on as one without any prizes. Each vertex's own moat has a head start, its
penalty. Any penalties give a bound.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport INT64_MAX, int32_t, int64_t, uint64_t
from libc.string cimport memcpy, memset

from mctsp.core.structures.heap cimport Entry
from mctsp.graph.vector cimport lowest_bit

cdef enum:
    # Counted work.
    ARC_WORK = 2
    VERTEX_WORK = 10    # of looking at its arcs
    EVENT_WORK = 45
    MERGE_WORK = 50
    MEMBER_WORK = 3     # that moves to another component


@cython.final
cdef class Moats(Arena):
    """Vertex 0 is the origin. `entered` has, per vertex, a bit for each set that tours enter."""

    def __init__(self, is_needed, entered):
        self.n = len(is_needed)
        self.is_needed = is_needed.view(np.uint8)
        self.entered = entered
        self.needed_count = np.count_nonzero(is_needed)
        self.all_entered = np.bitwise_or.reduce(entered)
        self.empty = 2 * self.n + MOST_SETS
        self.clusters = <Cluster*>self.take(self.empty + 1, sizeof(Cluster))
        self.components = <Component*>self.take(self.n, sizeof(Component))
        self.component_of = self.ints(self.n, 0)
        self.next_member = self.ints(self.n, 0)
        self.offsets = self.doubles(self.n, 0)
        self.next_arc = self.ints(self.n, 0)
        self.events = Heap()
        self.times = self.doubles(self.n + self.empty, 0)

    cdef int32_t grow(self, const double* penalties, const double* prizes) except -1 nogil:
        """Sets `clusters` and `count`."""
        cdef Entry entry
        cdef double now
        self.begin(penalties, prizes)
        while self.events.size > 0:
            entry = self.events.pop()
            now = self.times[entry.item]
            if key_of(now) != entry.key:
                continue
            self.times[entry.item] = INFINITY
            if entry.item < self.n:
                self.examine(entry.item, now)
            else:
                self.spend(self.clusters + entry.item - self.n, now)
        self.lay_out()
        return 0

    cdef int32_t begin(self, const double* penalties, const double* prizes) except -1 nogil:
        cdef Cluster* cluster
        cdef int32_t v
        memset(self.clusters, 0, self.empty * sizeof(Cluster))
        self.count = self.n
        self.covered = 0
        memset(self.growing_counts, 0, sizeof(self.growing_counts))
        for v in range(self.n):
            cluster = self.clusters + v
            cluster.parent = NO_PARENT
            cluster.tail = v
            cluster.size = 1
            cluster.needed_count = self.is_needed[v]
            cluster.is_visited = self.is_needed[v]
            cluster.entered = self.entered[v]
            cluster.has_origin = v == ORIGIN
            cluster.has_grown = self.may_grow(cluster)
            cluster.birth = -penalties[v]
            cluster.width = penalties[v]
            cluster.credit = prizes[v] / 2
            self.components[v] = Component(v, v, rate=cluster.has_grown, height=0)
            self.count_growing(cluster.entered, 1)
            self.component_of[v] = v
            self.next_member[v] = -1
            self.offsets[v] = penalties[v]
        for v in range(self.n):
            cluster = self.clusters + v
            if cluster.has_grown:
                self.schedule(v, self.time_of_next_arc(v))
            if not cluster.is_visited:
                self.schedule(self.n + v, cluster.birth + cluster.credit)
        return 0

    cdef inline bint may_grow(self, const Cluster* cluster) noexcept nogil:
        if not cluster.has_origin:
            return True
        return cluster.needed_count < self.needed_count or cluster.entered != self.all_entered

    # Events.

    cdef inline int32_t schedule(self, int32_t event, double time) except -1 nogil:
        self.times[event] = time
        if time < INFINITY:
            self.events.push(key_of(time), event)
            self.work += EVENT_WORK
        return 0

    cdef inline double time_of_next_arc(self, int32_t u) noexcept nogil:
        """When an arc out of a growing vertex becomes tight, if no cluster stops or starts."""
        cdef int32_t own = self.component_of[u]
        cdef double depth = self.offsets[u] + self.components[own].height
        cdef double earliest = INFINITY
        cdef const Component* other
        cdef double time
        cdef int32_t arc, v
        for arc in range(self.starts[u], self.starts[u + 1]):
            v = self.heads[arc]
            other = self.components + self.component_of[v]
            time = self.costs[arc] - depth - self.offsets[v] - other.height
            time *= 1 - other.rate / 2
            if time < earliest and self.component_of[v] != own:
                earliest = time
                self.next_arc[u] = arc
        self.work += VERTEX_WORK + ARC_WORK * (self.starts[u + 1] - self.starts[u])
        return earliest

    cdef inline int32_t examine(self, int32_t u, double now) except -1 nogil:
        """Merges along a vertex's next arc, unless that has been put off in the meantime."""
        if self.components[self.component_of[u]].rate == 0:
            return self.hand_over_arcs(u)
        cdef double time = self.time_of_next_arc(u)
        if time <= now:
            self.merge(u, now)
            if self.components[self.component_of[u]].rate == 0:
                return self.hand_over_arcs(u)
            time = self.time_of_next_arc(u)
        return self.schedule(u, time)

    cdef inline int32_t hand_over_arcs(self, int32_t u) except -1 nogil:
        """Lets the growing neighbours of a vertex that stands still watch its edges."""
        cdef double depth = self.offsets[u] + self.components[self.component_of[u]].height
        cdef const Component* other
        cdef double time
        cdef int32_t arc, v
        for arc in range(self.starts[u], self.starts[u + 1]):
            v = self.heads[arc]
            other = self.components + self.component_of[v]
            time = self.costs[arc] - depth - self.offsets[v] - other.height
            if other.rate > 0 and time < self.times[v]:
                self.schedule(v, time)
        self.work += VERTEX_WORK + ARC_WORK * (self.starts[u + 1] - self.starts[u])
        return 0

    cdef inline int32_t spend(self, Cluster* cluster, double now) except -1 nogil:
        if cluster.parent != NO_PARENT:
            return 0
        self.halt(self.components + self.component_of[cluster.tail], now)
        cluster.is_spent = True
        cdef uint64_t still_sets = self.count_growing(cluster.entered & ~self.covered, 0)
        if still_sets:
            self.gather(lowest_bit(still_sets), now)
            cluster.heir = self.count - 1
        return 0

    cdef inline uint64_t count_growing(self, uint64_t sets, int32_t change) noexcept nogil:
        """Changes the counts of some entered sets, and returns those whose count is then 0."""
        cdef uint64_t still_sets = 0
        cdef int32_t at
        while sets:
            at = lowest_bit(sets)
            self.growing_counts[at] += change
            still_sets |= <uint64_t>(self.growing_counts[at] == 0) << at
            sets &= sets - 1
        return still_sets

    cdef inline void halt(self, Component* component, double now) noexcept nogil:
        cdef Cluster* cluster = self.clusters + component.cluster
        if component.rate == 0:
            return
        cluster.width = now - cluster.birth
        if component.cluster >= self.n:
            cluster.width = max(cluster.width, 0)
        component.height += now
        component.rate = 0
        self.count_growing(cluster.entered, -1)

    # Merging.

    cdef int32_t merge(self, int32_t u, double now) except -1 nogil:
        """Merges the clusters at the two ends of a growing vertex's next arc."""
        cdef int32_t other = self.component_of[self.heads[self.next_arc[u]]]
        cdef bint was_still = self.components[other].rate == 0
        cdef int32_t other_size = self.clusters[self.components[other].cluster].size
        cdef Component* joined = self.unite(self.component_of[u], other, now)
        cdef Cluster* parent = self.clusters + joined.cluster
        parent.tail = u
        parent.arc = self.next_arc[u]
        if self.may_grow(parent):
            self.start(joined, now)
            if was_still:
                self.wake(other, other_size)
        return 0

    cdef int32_t gather(self, int32_t entered_set, double now) except -1 nogil:
        """Merges all clusters that meet an entered set. Every tour visits the result."""
        cdef uint64_t bit = <uint64_t>1 << entered_set
        cdef int32_t member = -1
        cdef int32_t v
        for v in range(self.n):
            if not self.entered[v] & bit:
                continue
            if member >= 0 and self.component_of[v] != self.component_of[member]:
                self.unite(self.component_of[member], self.component_of[v], now)
            member = v
        self.work += self.n

        # A further parent takes the new moat, since an earlier cluster may hold the whole set.
        cdef Component* gathered = self.components + self.component_of[member]
        cdef Cluster* parent = self.add_parent(gathered.cluster, self.empty)
        parent.is_visited = True
        self.covered |= parent.entered
        gathered.cluster = self.count - 1
        self.start(gathered, now)
        return self.wake(self.component_of[member], parent.size)

    cdef inline int32_t start(self, Component* component, double now) except -1 nogil:
        cdef Cluster* cluster = self.clusters + component.cluster
        cluster.has_grown = True
        cluster.birth = now
        self.count_growing(cluster.entered, 1)
        component.rate = 1
        component.height -= now
        if not cluster.is_visited:
            self.schedule(self.n + component.cluster, now + cluster.credit)
        return 0

    cdef inline int32_t wake(self, int32_t first_member, int32_t count) except -1 nogil:
        """Gives events to so many members in a row, which have stood still."""
        cdef int32_t v = first_member
        for _ in range(count):
            self.schedule(v, self.time_of_next_arc(v))
            v = self.next_member[v]
        return 0

    cdef inline Component* unite(self, int32_t one, int32_t other, double now) noexcept nogil:
        """Halts two components, and returns one with a new cluster for both."""
        self.halt(self.components + one, now)
        self.halt(self.components + other, now)
        self.add_parent(self.components[one].cluster, self.components[other].cluster)
        cdef Component* joined = self.join_members(one, other)
        joined.cluster = self.count - 1
        self.work += MERGE_WORK
        return joined

    cdef inline Cluster* add_parent(self, int32_t first, int32_t second) noexcept nogil:
        cdef Cluster* parent = self.clusters + self.count
        cdef Cluster* child
        cdef int32_t at
        parent.parent = NO_PARENT
        parent.arc = NO_ARC
        parent.children[0] = first
        parent.children[1] = second
        for at in range(2):
            child = self.clusters + parent.children[at]
            child.parent = self.count
            parent.size += child.size
            parent.needed_count += child.needed_count
            parent.entered |= child.entered
            parent.is_visited |= child.is_visited
            parent.has_origin |= child.has_origin
            parent.credit += child.credit - child.width
        if parent.is_visited:
            self.covered |= parent.entered
        self.count += 1
        return parent

    cdef inline Component* join_members(self, int32_t one, int32_t other) noexcept nogil:
        """Appends the members of the smaller component to the larger one, which it returns."""
        if (self.clusters[self.components[one].cluster].size
                < self.clusters[self.components[other].cluster].size):
            one, other = other, one
        cdef Component* larger = self.components + one
        cdef double shift = self.components[other].height - larger.height
        cdef int32_t v = other
        while v >= 0:
            self.component_of[v] = one
            self.offsets[v] += shift
            self.work += MEMBER_WORK
            v = self.next_member[v]
        self.next_member[larger.last_member] = other
        larger.last_member = self.components[other].last_member
        return larger

    cdef void lay_out(self) noexcept nogil:
        cdef int32_t placed = 0
        cdef Cluster* cluster
        cdef Cluster* first
        cdef Cluster* second
        cdef int32_t at
        for at in range(self.count - 1, -1, -1):
            cluster = self.clusters + at
            if cluster.parent == NO_PARENT:
                cluster.position = placed
                placed += cluster.size
            if at >= self.n:
                first = self.clusters + cluster.children[0]
                second = self.clusters + cluster.children[1]
                cluster.enclosure += cluster.width
                first.enclosure = cluster.enclosure
                second.enclosure = cluster.enclosure
                first.position = cluster.position
                second.position = cluster.position + first.size


cdef inline int64_t key_of(double time) noexcept nogil:
    """An integer that is ordered as the times are."""
    cdef int64_t bits
    memcpy(&bits, &time, sizeof(bits))
    return bits if bits >= 0 else bits ^ INT64_MAX
