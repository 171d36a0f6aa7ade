"""Local search that adds and drops stops, and reorders the others by 2-opt and 3-opt moves.

The exchanges are sequential, as in Lin and Kernighan's method, and so are named t1 to t6. Moves are
chosen by the slopes of the score. A stop is only added or dropped if the score itself rises.
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, uint8_t

from mctsp.core.constants cimport MAX_OBJECTIVES
from mctsp.search.optional.cycle cimport (
    arc_gain, count_visit, detour_gain, following, is_visited, predecessor, steps_between,
    successor, visit_gain)
from mctsp.search.optional.score cimport score_of

cdef enum:
    FIRST_BREADTH = 5       # visited neighbours that are tried as t3
    SECOND_BREADTH = 4      # and as t5
    INSERTION_BREADTH = 5   # and as the neighbour of a new stop
    WOKEN_NEIGHBOURS = 5    # of a stop whose edges have changed, as far as they are skipped
    FEW_STOPS = 12          # In a cycle of so many, a new stop is tried in every place.
    LONGEST_REVERSAL = 50   # on a directed graph, where each of its arcs has to be looked up

    # Counted work.
    STEP_WORK = 16
    SCORE_WORK = 30


@cython.final
cdef class Descent(Arena):

    def __init__(self, Cycle cycle):
        self.cycle = cycle
        self.queue = self.ints(cycle.n, 0)
        self.is_queued = <uint8_t*>self.take(cycle.n, sizeof(uint8_t))
        self.lookup_work = 2 * max(cycle.sum_count + cycle.has_rules, 1)

    cdef double reweigh(self) noexcept nogil:
        """Sets the cycle's weights to the slopes of the score, and returns the score."""
        self.cycle.work += SCORE_WORK
        return (score_of(&self.score, self.cycle.totals.value, self.cycle.weights)
                - self.cycle.penalty * self.cycle.totals.faults)

    cdef inline void wake(self, int32_t v) noexcept nogil:
        cdef int32_t at = self.first_queued + self.queued_count
        if not self.is_queued[v]:
            self.is_queued[v] = True
            self.queue[at if at < self.cycle.n else at - self.cycle.n] = v
            self.queued_count += 1

    cdef bint descend(self, int32_t most_steps) noexcept nogil:
        """Looks at up to so many of the woken vertices. Returns whether none is left."""
        cdef int32_t v, u, at
        for _ in range(most_steps):
            if self.queued_count == 0:
                break
            v = next_woken(self)
            self.cycle.work += STEP_WORK
            if not is_visited(self.cycle, v):
                if not self.keeps_stops:
                    self.try_to_add(v)
                continue
            if self.try_exchanges(v, True) or self.try_exchanges(v, False) or self.keeps_stops:
                continue
            if self.try_to_drop(v):
                continue
            for at in range(min(self.width, WOKEN_NEIGHBOURS)):
                u = self.neighbours[v * self.width + at]
                if not is_visited(self.cycle, u):
                    self.wake(u)
        return self.queued_count == 0

    cdef void clear(self) noexcept nogil:
        while self.queued_count > 0:
            next_woken(self)

    # Adding and dropping stops.

    cdef Insertion best_insertion(self, int32_t v, bint must_fit) noexcept nogil:
        """The best place beside a neighbour. With `must_fit`, any place if none is visited."""
        cdef Insertion best = Insertion(-1, -INFINITY)
        cdef int32_t tried = 0
        cdef int32_t at = 0
        cdef int32_t u
        if self.cycle.count > FEW_STOPS:
            for at in range(self.width):
                u = self.neighbours[v * self.width + at]
                if is_visited(self.cycle, u):
                    try_place(self.cycle, &best, u, v, successor(self.cycle, u))
                    try_place(self.cycle, &best, predecessor(self.cycle, u), v, u)
                    tried += 2
                    if tried == 2 * INSERTION_BREADTH:
                        break
            self.cycle.work += at
        if self.cycle.count <= FEW_STOPS or (must_fit and tried == 0):
            tried = self.cycle.count
            for at in range(self.cycle.count):
                u = self.cycle.stops[at]
                try_place(self.cycle, &best, u, v, successor(self.cycle, u))
        self.cycle.work += 2 * tried * self.lookup_work
        return best

    cdef void insert(self, int32_t v, int32_t after) noexcept nogil:
        self.wake(after)
        self.wake(v)
        self.wake(successor(self.cycle, after))
        self.cycle.insert(v, after)

    cdef void remove(self, int32_t v) noexcept nogil:
        self.wake(predecessor(self.cycle, v))
        self.wake(successor(self.cycle, v))
        self.cycle.remove(v)

    cdef bint is_better(self, const Totals* totals) noexcept nogil:
        """Whether these totals have a higher score than the cycle's."""
        cdef double[MAX_OBJECTIVES] slopes
        cdef double rise = score_of(&self.score, totals.value, slopes)
        rise -= score_of(&self.score, self.cycle.totals.value, slopes)
        rise -= self.cycle.penalty * (totals.faults - self.cycle.totals.faults)
        self.cycle.work += 2 * SCORE_WORK
        return rise > self.least_gain

    cdef bint try_to_add(self, int32_t v) noexcept nogil:
        cdef Insertion best = self.best_insertion(v, False)
        if best.after < 0 or best.gain + visit_gain(self.cycle, v) <= self.least_gain:
            return False
        cdef Totals totals = self.cycle.totals
        count_visit(self.cycle, &totals, best.after, v, successor(self.cycle, best.after), 1)
        if not self.is_better(&totals):
            return False
        self.insert(v, best.after)
        self.reweigh()
        return True

    cdef bint try_to_drop(self, int32_t v) noexcept nogil:
        if not self.cycle.g.optional[v] or self.cycle.count <= self.cycle.least_count:
            return False
        cdef int32_t u = predecessor(self.cycle, v)
        cdef int32_t w = successor(self.cycle, v)
        self.cycle.work += 3 * self.lookup_work
        if detour_gain(self.cycle, u, v, w) + visit_gain(self.cycle, v) >= -self.least_gain:
            return False
        cdef Totals totals = self.cycle.totals
        count_visit(self.cycle, &totals, u, v, w, -1)
        if not self.is_better(&totals):
            return False
        self.remove(v)
        self.reweigh()
        return True

    # Reordering.

    cdef bint try_exchanges(self, int32_t t2, bint forward) noexcept nogil:
        """Makes the first move that it finds which replaces the edge into t2 by a better one."""
        cdef bint directed = self.cycle.g.directed
        cdef int32_t t1 = following(self.cycle, t2, not forward)
        cdef double removed = gain_along(self.cycle, t1, t2, forward)
        cdef int32_t tried = 0
        cdef int32_t at, t3, t4
        cdef double gained
        for at in range(self.width):
            t3 = self.neighbours[t2 * self.width + at]
            self.cycle.work += 1 + self.lookup_work
            gained = gain_along(self.cycle, t3, t2, forward) - removed
            if gained <= self.least_gain and not directed:
                break
            if not is_visited(self.cycle, t3) or t3 == t1:
                continue
            if self.try_reversal(t1, t2, t3, forward):
                return True
            if gained > self.least_gain:
                t4 = following(self.cycle, t3, forward)
                if self.try_third_exchange(t1, t2, t3, t4, gained, forward):
                    return True
                t4 = following(self.cycle, t3, not forward)
                if not directed and t4 != t2:
                    if self.try_third_exchange(t1, t2, t3, t4, gained, forward):
                        return True
            tried += 1
            if tried == FIRST_BREADTH:
                break
        return False

    cdef bint try_reversal(self, int32_t t1, int32_t t2, int32_t t3, bint forward) noexcept nogil:
        """The 2-opt move that joins t2 to t3, if it gains."""
        cdef int32_t t4 = following(self.cycle, t3, not forward)
        cdef int32_t u, v
        if t4 == t2:
            return False
        cdef double gained = (
            gain_along(self.cycle, t1, t4, forward) + gain_along(self.cycle, t2, t3, forward)
            - gain_along(self.cycle, t1, t2, forward) - gain_along(self.cycle, t4, t3, forward))
        self.cycle.work += 4 * self.lookup_work
        if gained > self.least_gain and self.cycle.g.directed:
            if steps_between(self.cycle, t2, t4, forward) > LONGEST_REVERSAL:
                return False
            u = t2
            while u != t4:
                v = following(self.cycle, u, forward)
                gained += gain_along(self.cycle, v, u, forward)
                gained -= gain_along(self.cycle, u, v, forward)
                self.cycle.work += 2 * self.lookup_work
                u = v
        if gained <= self.least_gain:
            return False
        self.cycle.exchange(t1, t2, t4, t3)
        wake_edges(self, t1, t2, t3, t4)
        return True

    cdef bint try_third_exchange(self, int32_t t1, int32_t t2, int32_t t3, int32_t t4,
                                 double gained, bint forward) noexcept nogil:
        """Completes a 3-opt move that has `gained` so much by joining t2 to t3, if one gains."""
        cdef bint directed = self.cycle.g.directed
        # If t4 comes after t3, the path from t2 to t3 has become a cycle, which has to be opened.
        cdef bint has_subtour = t4 == following(self.cycle, t3, forward)
        cdef int32_t reach = steps_between(self.cycle, t2, t3, forward)
        cdef int32_t tried = 0
        cdef int32_t at, t5, t6, steps
        cdef double so_far
        gained -= gain_along(self.cycle, t3, t4, forward)
        for at in range(self.width):
            t5 = self.neighbours[t4 * self.width + at]
            self.cycle.work += 1 + self.lookup_work
            so_far = gained + gain_along(self.cycle, t5, t4, forward)
            if so_far <= self.least_gain and not directed:
                break
            if not is_visited(self.cycle, t5) or t5 == t3 or t5 == t1:
                continue
            steps = steps_between(self.cycle, t2, t5, forward)
            self.cycle.work += 4 * self.lookup_work
            if not has_subtour:
                t6 = following(self.cycle, t5, forward == (steps < reach))
                if t6 != t4 and closes(self, so_far, t5, t6, t1, forward):
                    self.cycle.exchange(t1, t2, t4, t3)
                    self.cycle.exchange(t1, t4, t6, t5)
                    return wake_move(self, t1, t2, t3, t4, t5, t6)
            elif steps < reach:
                t6 = following(self.cycle, t5, forward)
                if closes(self, so_far, t5, t6, t1, forward):
                    if forward:
                        self.cycle.swap_segments(t1, t5, t3)
                    else:
                        self.cycle.swap_segments(t4, t6, t2)
                    return wake_move(self, t1, t2, t3, t4, t5, t6)
                t6 = following(self.cycle, t5, not forward)
                if not directed and steps > 0 and closes(self, so_far, t5, t6, t1, forward):
                    self.cycle.exchange(t1, t2, t6, t5)
                    self.cycle.exchange(t2, t5, t3, t4)
                    return wake_move(self, t1, t2, t3, t4, t5, t6)
            tried += 1
            if tried == SECOND_BREADTH:
                break
        return False


cdef inline int32_t next_woken(Descent descent) noexcept nogil:
    cdef int32_t v = descent.queue[descent.first_queued]
    descent.first_queued += 1
    if descent.first_queued == descent.cycle.n:
        descent.first_queued = 0
    descent.queued_count -= 1
    descent.is_queued[v] = False
    return v


cdef inline double gain_along(Cycle cycle, int32_t u, int32_t v, bint forward) noexcept nogil:
    """The gain of the step from u to v, for a walk along the cycle or against it."""
    return arc_gain(cycle, u, v) if forward else arc_gain(cycle, v, u)


cdef inline void try_place(Cycle cycle, Insertion* best, int32_t u, int32_t v, int32_t w
                           ) noexcept nogil:
    cdef double gained = detour_gain(cycle, u, v, w)
    if gained > best.gain or best.after < 0:
        best.after = u
        best.gain = gained


cdef inline bint closes(Descent descent, double gained, int32_t t5, int32_t t6, int32_t t1,
                        bint forward) noexcept nogil:
    """Whether a move gains once it has replaced the edge from t5 to t6 by that from t1."""
    gained += gain_along(descent.cycle, t1, t6, forward)
    return gained - gain_along(descent.cycle, t5, t6, forward) > descent.least_gain


cdef inline void wake_edges(Descent descent, int32_t a, int32_t b, int32_t c, int32_t d
                            ) noexcept nogil:
    descent.wake(a)
    descent.wake(b)
    descent.wake(c)
    descent.wake(d)


cdef inline bint wake_move(Descent descent, int32_t t1, int32_t t2, int32_t t3, int32_t t4,
                           int32_t t5, int32_t t6) noexcept nogil:
    """Wakes the ends of a 3-opt move, and returns True."""
    wake_edges(descent, t1, t2, t3, t4)
    descent.wake(t5)
    descent.wake(t6)
    return True
