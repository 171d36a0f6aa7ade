"""The front of a small graph, from the non-dominated halves of its tours.

A tour is a path from vertex 0 to a middle vertex, and a path back. Either half can be replaced by
a better one through the same vertices.
"""

cimport cython
from libc.math cimport INFINITY, fabs
from libc.stdint cimport int32_t, int64_t, uint32_t

from mctsp.core.constants cimport MAX_OBJECTIVES
from mctsp.core.control cimport Control
from mctsp.core.memory cimport Arena
from mctsp.exact.dp.completion_bounds cimport CompletionBounds
from mctsp.exact.dp.paths cimport LabelRange, PathFronts
from mctsp.exact.dp.states cimport size_of, state_of
from mctsp.graph.feasibility cimport obeys
from mctsp.graph.graph cimport Gains, Graph, rounding
from mctsp.graph.vector cimport lowest_bit
from mctsp.pareto.archive cimport Archive
from mctsp.pareto.dominance_grid cimport DominanceGrid, is_under
from mctsp.pareto.tree cimport at_least

cdef enum:
    BLOCK = 8   # second halves that are tried as one first


@cython.final
cdef class SubsetSearch(Arena):
    """Completes `found`: wholly, or with `completions` as far as tours reach their targets."""

    cdef Control control
    cdef Graph graph
    cdef const Gains* g
    cdef int32_t n, k
    cdef Archive found
    cdef CompletionBounds completions
    cdef PathFronts out, back
    cdef DominanceGrid grid
    cdef double[MAX_OBJECTIVES] least
    cdef double* ideals     # of all second halves at hand, and then of each block
    cdef int64_t ideal_room, own_work, next_survey
    cdef bint changed, judged
    # A tour that misses a limit by rounding may have displaced one that meets it.
    cdef readonly bint met_near_miss

    def __init__(self, Graph graph, Archive found, CompletionBounds completions, Control control):
        cdef int32_t i
        self.control, self.g, self.n, self.k = control, &graph.gains, graph.n, graph.k
        self.found, self.completions, self.changed = found, completions, True
        self.graph, self.judged = graph, graph.rules.judge is not None
        self.out = PathFronts(graph, False, completions, control)
        self.back = PathFronts(graph, True, completions, control) if graph.directed else self.out
        self.grid = DominanceGrid(self.k, 8 << min(self.n, 15))
        for i in range(self.k):
            self.least[i] = self.g.at_least[i] - rounding(self.g) * fabs(self.g.at_least[i])

    @property
    def work(self):
        return self.spent()

    def search(self, int64_t budget, int64_t most_labels):
        """Returns False if the budget, the labels or the time ran out first, or at a near miss."""
        cdef int32_t back = self.n // 2
        cdef bint done
        with nogil:
            done = self.back.grow(back, budget, most_labels)
            if done and self.g.directed:
                done = self.out.grow(self.n - back - 1, budget - self.back.work,
                                     most_labels - self.back.label_count)
            done = done and self.join_all(back, budget)
        return done and not self.control.over()

    cdef int64_t spent(self) noexcept nogil:
        return (self.own_work + self.out.work + (self.back.work if self.g.directed else 0)
                + (self.completions.work if self.completions is not None else 0))

    cdef int32_t join_all(self, int32_t back, int64_t budget) except -1 nogil:
        cdef uint32_t lasts, visited = 3, everyone = (1u << self.n) - 1
        cdef int32_t v
        while visited < everyone:
            # An undirected tour has its last vertex in the second half, one way round.
            if size_of(visited) == back + 1 and (self.g.directed or visited >> (self.n - 1)):
                lasts = visited - 1
                while lasts:
                    v, lasts = lowest_bit(lasts), lasts & (lasts - 1)
                    self.join(everyone ^ visited | 1u | 1u << v, v,
                              self.back.ranges[state_of(self.n, visited, v)])
                if self.spent() > budget or self.control.over() or self.met_near_miss:
                    return False
            visited += 2
        return True

    cdef int32_t join(self, uint32_t visited, int32_t v, LabelRange seconds) except -1 nogil:
        """Tries the first halves that end in a state with the second halves that fit them."""
        if seconds.start == seconds.end:
            return 0
        if self.changed and self.own_work >= self.next_survey:
            self.grid.survey(self.found)
            self.own_work += self.grid.cells * self.k // 2 + 4 * self.found.used
            self.changed = False
            self.next_survey = self.own_work + 4 * self.grid.cells * self.k
        self.find_ideals(seconds)
        cdef int64_t count = self.out.gather(visited, v)
        # A constant k lets the compiler unroll the loops.
        if self.k == 3:
            return pair_up(self, count, seconds, 3)
        if self.k == 4:
            return pair_up(self, count, seconds, 4)
        return pair_up(self, count, seconds, self.k)

    cdef int32_t find_ideals(self, LabelRange seconds) except -1 nogil:
        cdef int64_t at, size = ((seconds.end - seconds.start) // BLOCK + 2) * self.k
        cdef int32_t i
        cdef double* block
        if size > self.ideal_room:
            self.ideals = <double*>self.resize(self.ideals, 2 * size, sizeof(double))
            self.ideal_room = 2 * size
        for at in range(size):
            self.ideals[at] = -INFINITY
        for at in range(seconds.start, seconds.end):
            block = self.ideals + ((at - seconds.start) // BLOCK + 1) * self.k
            for i in range(self.k):
                block[i] = max(block[i], self.back.labels[at * (self.k + 1) + i])
                self.ideals[i] = max(self.ideals[i], block[i])
        return 0

    cdef int32_t offer(self, const double* first, const double* second) except -1 nogil:
        cdef double[MAX_OBJECTIVES] value
        cdef int32_t[32] tour
        cdef int32_t i
        for i in range(self.k):
            value[i] = first[i] + second[i]
        self.own_work += 8 * self.k * self.k
        if not at_least(value, self.least, self.k) or self.found.reaches(value):
            return 0
        if self.met_near_miss:
            return 0
        tour[0] = 0
        self.out.trace(first, &tour[self.n - self.n // 2], -1)
        self.back.trace(second, &tour[self.n - self.n // 2], 1)
        if self.found.offer(tour):
            self.changed = True
        elif self.judged and self.graph.keeps_all_but_limits(tour):
            self.graph.evaluate_tour(tour, value)
            self.met_near_miss = not obeys(self.graph, value, tour)
        self.own_work += 100 * self.k * self.k
        return 0


cdef inline int32_t pair_up(SubsetSearch search, int64_t count, LabelRange seconds, int32_t k
                            ) except -1 nogil:
    cdef double* firsts = search.out.fresh
    cdef const double* first
    cdef const double* second
    cdef int64_t at, block, other, kept = 0, blocks = (seconds.end - seconds.start - 1) // BLOCK + 1
    cdef int32_t i
    for at in range(count):
        for i in range(k + 1):
            firsts[kept * (k + 1) + i] = firsts[at * (k + 1) + i]
        kept += not is_under(search.grid, firsts + at * (k + 1), search.ideals, k)
    kept = search.out.sift(kept)
    search.own_work += k * (count + kept * blocks)
    for at in range(kept):
        first = firsts + at * (k + 1)
        for block in range(blocks):
            if is_under(search.grid, first, search.ideals + (block + 1) * k, k):
                continue
            search.own_work += k * BLOCK
            for other in range(seconds.start + block * BLOCK,
                               min(seconds.start + (block + 1) * BLOCK, seconds.end)):
                second = search.back.labels + other * (k + 1)
                if not is_under(search.grid, first, second, k):
                    search.offer(first, second)
        if at % 64 == 63 and search.control.over():
            break
    return 0
