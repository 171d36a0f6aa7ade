"""Edge assembly (Nagata and Kobayashi): children of two tours, each in time of its own size.

The edges that only one parent has split into cycles that alternate between the parents. A child
is the first parent with some of those cycles exchanged, and its subtours joined greedily.
"""

from libc.math cimport INFINITY
from libc.stdint cimport int32_t

from mctsp.core.constants cimport MAX_OBJECTIVES
from mctsp.core.structures.rng cimport random_below
from mctsp.covers.transport cimport swap_slot
from mctsp.graph.graph cimport gain, joins_required
from mctsp.pareto.tree cimport at_least
from mctsp.search.neighbourhood cimport cost


cdef class EdgeAssembly(Neighbourhood):
    """The first parent is `order`."""

    cdef int32_t prepare(self) except -1:
        cdef int32_t n = self.n
        self.links, self.only = self.ints(2 * n, 0), self.ints(4 * n, 0)
        self.met = self.ints(2 * n, -1)
        self.walk, self.cycles = self.ints(2 * n + 1, 0), self.ints(2 * n, 0)
        self.cycle_start, self.child = self.ints(n + 1, 0), self.ints(n, 0)
        self.swaps = <Swap*>self.take(6 * n, sizeof(Swap))
        self.breaks, self.subtour4segment = self.ints(n + 1, 0), self.ints(n, 0)
        self.subtour_size = self.ints(n, 0)
        return 0

    cdef void adopt_order(self) noexcept nogil:
        self.index()
        links_of(self.order, self.n, self.links)
        self.work += 3 * self.n

    cdef void find_cycles(self, const int32_t* other) noexcept nogil:
        """`other` holds the links of the second parent."""
        cdef int32_t* first = self.only
        cdef int32_t* second = self.only + 2 * self.n
        cdef const int32_t* own = self.links
        cdef int32_t v, slot, count = 0
        for v in range(self.n):
            if self.g.directed:
                # Forward along the first parent, and backward along the second.
                first[2 * v] = own[2 * v] if own[2 * v] != other[2 * v] else -1
                second[2 * v] = other[2 * v + 1] if own[2 * v + 1] != other[2 * v + 1] else -1
                first[2 * v + 1] = second[2 * v + 1] = -1
            else:
                for slot in range(2 * v, 2 * v + 2):
                    first[slot] = -1 if own[slot] in (other[2 * v], other[2 * v + 1]) else own[slot]
                    second[slot] = (-1 if other[slot] in (own[2 * v], own[2 * v + 1])
                                    else other[slot])
            self.child[count] = v
            count += max(first[2 * v], first[2 * v + 1]) >= 0
        self.cycle_count = 0
        self.work += 6 * self.n + 40 * count
        while count > 0:
            slot = random_below(&self.random, count)
            self.walk_from(self.child[slot])
            count -= 1
            self.child[slot] = self.child[count]

    cdef void walk_from(self, int32_t first) noexcept nogil:
        """Walks at random, and takes off a cycle whenever the walk closes one."""
        cdef int32_t* unused
        cdef int32_t v = first, ahead, slot, at, begin, out, length = 0
        while True:
            unused = self.only + 2 * self.n * (length & 1)
            slot = 2 * v + (unused[2 * v] < 0 or (
                unused[2 * v + 1] >= 0 and random_below(&self.random, 2) > 0))
            ahead, unused[slot] = unused[slot], -1
            if ahead < 0:
                return
            if not self.g.directed:
                swap_slot(unused, ahead, v, -1)
            self.walk[length], self.met[2 * v + (length & 1)] = v, length
            length += 1
            v = ahead
            begin = self.met[2 * v + (length & 1)]
            if begin >= 0:
                out = self.cycle_start[self.cycle_count]
                for at in range(begin, length):
                    self.met[2 * self.walk[at] + (at & 1)] = -1
                    self.cycles[out + (at - begin + (begin & 1)) % (length - begin)] = self.walk[at]
                self.cycle_count += 1
                self.cycle_start[self.cycle_count] = out + length - begin
                length = begin

    cdef void cycle_change(self, int32_t cycle, double* change) noexcept nogil:
        cdef int32_t i, at, first = self.cycle_start[cycle], end = self.cycle_start[cycle + 1]
        cdef const int32_t* vertex = self.cycles
        for i in range(self.g.k):
            change[i] = 0
            for at in range(first, end, 2):
                change[i] += (gain(self.g, i, vertex[at + 2 if at + 2 < end else first],
                                   vertex[at + 1]) - gain(self.g, i, vertex[at], vertex[at + 1]))
        self.work += 3 * self.g.k * (end - first)

    cdef inline void swap(self, int32_t tail, int32_t head, int32_t sign) noexcept nogil:
        cdef int32_t i
        if self.g.directed:
            self.links[2 * tail] = head if sign > 0 else -1
            self.links[2 * head + 1] = tail if sign > 0 else -1
        elif sign > 0:
            swap_slot(self.links, tail, -1, head)
            swap_slot(self.links, head, -1, tail)
        else:
            swap_slot(self.links, tail, head, -1)
            swap_slot(self.links, head, tail, -1)
        for i in range(self.g.k):
            self.change[i] += sign * gain(self.g, i, tail, head)
        self.swaps[self.swap_count] = Swap(tail, head, sign)
        self.swap_count += 1

    cdef bint make_child(self, const int32_t* cycles, int32_t count, int32_t most_subtours
                         ) noexcept nogil:
        """Leaves it in `links`, `swaps` and `change` until `drop_child`. False if it is no tour."""
        cdef int32_t i, at, first, end, u, v, place, subtours
        self.swap_count = self.break_count = 0
        for i in range(self.g.k):
            self.change[i] = 0
        for i in range(count):
            for at in range(self.cycle_start[cycles[i]], self.cycle_start[cycles[i] + 1], 2):
                self.swap(self.cycles[at], self.cycles[at + 1], -1)
                u, v = self.position[self.cycles[at]], self.position[self.cycles[at + 1]]
                u = min(u, v) if u - v in (-1, 1) else self.n - 1
                place = self.break_count
                while place > 0 and self.breaks[place - 1] > u:
                    self.breaks[place] = self.breaks[place - 1]
                    place -= 1
                self.breaks[place] = u
                self.break_count += 1
        for i in range(count):
            first, end = self.cycle_start[cycles[i]], self.cycle_start[cycles[i] + 1]
            for at in range(first, end, 2):
                self.swap(self.cycles[at + 2 if at + 2 < end else first], self.cycles[at + 1], 1)
        self.work += (100 + self.break_count // 4) * self.break_count
        subtours = self.number_subtours()
        if subtours > most_subtours:
            return False
        for _ in range(subtours - 1):
            if not self.join_smallest(subtours):
                return False
        return True

    cdef inline int32_t segment_of(self, int32_t v) noexcept nogil:
        """Segment s ends at `breaks[s]`, and segment 0 wraps around."""
        cdef int32_t half, low = 0, size = self.break_count, at = self.position[v]
        if at > self.breaks[size - 1]:
            return 0
        while size > 1:
            half = size // 2
            low += half * (self.breaks[low + half - 1] < at)
            size -= half
        return low

    cdef int32_t number_subtours(self) noexcept nogil:
        cdef int32_t first, segment, begin, end, v, inner, previous, count = 0
        for segment in range(self.break_count):
            self.subtour4segment[segment] = -1
        for first in range(self.break_count):
            if self.subtour4segment[first] >= 0:
                continue
            segment, previous, v, self.subtour_size[count] = first, -1, -1, 0
            while self.subtour4segment[segment] < 0:
                self.subtour4segment[segment] = count
                begin = (self.breaks[(segment or self.break_count) - 1] + 1) % self.n
                end = self.breaks[segment]
                self.subtour_size[count] += (end - begin + self.n) % self.n + 1
                if begin == end:
                    v, inner = self.order[end], previous
                elif v == self.order[end]:
                    v, inner = self.order[begin], self.order[(begin + 1) % self.n]
                else:
                    v, inner = self.order[end], self.order[(end or self.n) - 1]
                previous = v
                v = self.links[2 * v + (not self.g.directed and self.links[2 * v] == inner)]
                segment = self.segment_of(v)
            count += 1
        return count

    cdef bint join_smallest(self, int32_t subtours) noexcept nogil:
        """Joins by the cheapest exchange of two edges: along a candidate edge, or else any."""
        cdef Join join
        cdef int32_t segment, at, u, v, i, width, scope, smallest = -1
        join.extra = INFINITY
        for i in range(subtours):
            if self.subtour_size[i] and (
                    smallest < 0 or self.subtour_size[i] < self.subtour_size[smallest]):
                smallest = i
        for scope in range(2):
            width = min(self.n, 64) if scope else self.width
            if join.extra == INFINITY:
                for segment in range(self.break_count):
                    if self.subtour4segment[segment] != smallest:
                        continue
                    at = self.breaks[(segment or self.break_count) - 1]
                    while at != self.breaks[segment]:
                        at = at + 1 if at + 1 < self.n else 0
                        u = self.order[at]
                        for i in range(width):
                            v = (random_below(&self.random, self.n) if scope
                                 else self.candidates[u * width + i].vertex)
                            if self.subtour4segment[self.segment_of(v)] != smallest:
                                self.try_join(u, v, &join)
            if not scope:
                self.work += 6 * width * self.subtour_size[smallest]
        if join.extra == INFINITY:
            return False
        self.swap(join.u, join.after_u, -1)
        self.swap(join.before_v, join.v, -1)
        self.swap(join.u, join.v, 1)
        self.swap(join.before_v, join.after_u, 1)
        i = self.subtour4segment[self.segment_of(join.v)]
        self.subtour_size[i] += self.subtour_size[smallest]
        self.subtour_size[smallest] = 0
        for segment in range(self.break_count):
            if self.subtour4segment[segment] == smallest:
                self.subtour4segment[segment] = i
        return True

    cdef inline void try_join(self, int32_t u, int32_t v, Join* best) noexcept nogil:
        """The exchanges that add the edge from u to v."""
        cdef int32_t a, b, side, other_side, sides = 2 - self.g.directed
        cdef double opened, extra, added = cost(self, u, v)
        for side in range(sides):
            a = self.links[2 * u + side]
            opened = added - cost(self, u, a)
            self.work += 4 + self.g.edge_work
            # One half of a better exchange costs under half as much, and each end has its turn.
            if joins_required(self.g, u, a) or (2 * opened >= best.extra and not self.g.directed):
                continue
            for other_side in range(2 - sides, 2):
                b = self.links[2 * v + other_side]
                extra = opened + cost(self, b, a) - cost(self, b, v)
                self.work += 8 + 2 * self.g.edge_work
                if extra < best.extra and not joins_required(self.g, b, v):
                    best[0] = Join(u, a, b, v, extra)

    cdef void write_child(self) noexcept nogil:
        cdef int32_t at, v = 0, previous = -1
        for at in range(self.n):
            self.child[at] = v
            previous, v = v, self.links[
                2 * v + (not self.g.directed and self.links[2 * v] == previous)]
        self.work += 3 * self.n

    cdef void drop_child(self) noexcept nogil:
        cdef int32_t at, v, end
        for at in range(self.swap_count):
            for end in range(2):
                v = self.swaps[at].head if end else self.swaps[at].tail
                self.links[2 * v] = self.order[self.position[v] + 1
                                               if self.position[v] + 1 < self.n else 0]
                self.links[2 * v + 1] = self.order[(self.position[v] or self.n) - 1]

    cdef int32_t try_child(self, const int32_t* cycles, int32_t count, const double* change,
                           int32_t most_subtours) except -1 nogil:
        """Builds it only if the front would want it, were it a tour as it stands."""
        cdef double[MAX_OBJECTIVES] value
        cdef int32_t i, k = self.g.k
        for i in range(k):
            value[i] = self.value[i] + change[i]
        if not self.is_new(value):
            return 0
        if self.make_child(cycles, count, most_subtours):
            for i in range(k):
                value[i] = self.value[i] + self.change[i]
            if self.is_new(value):
                self.write_child()
                self.found.offer(self.child)
                self.work += 300 * k * k
        self.drop_child()
        return 0

    cdef inline bint is_new(self, const double* value) noexcept nogil:
        self.work += 12 * self.g.k * self.g.k
        return (not at_least(self.value, value, self.g.k) and self.known.wants(value)
                and self.found.wants(value))
