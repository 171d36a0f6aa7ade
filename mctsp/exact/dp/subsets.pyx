"""The front of a small graph, from the non-dominated halves of its tours.

A tour's first half is a path from vertex 0 to a middle vertex, and its second half is a path back.
Either half can be replaced by a better one through the same vertices.
"""

cimport cython
from libc.math cimport INFINITY, fabs
from libc.stdint cimport int32_t, int64_t, uint32_t

from mctsp.core.constants cimport MAX_OBJECTIVES
from mctsp.core.control cimport Control
from mctsp.core.memory cimport Arena
from mctsp.exact.dp.completion_bounds cimport CompletionBounds
from mctsp.exact.dp.paths cimport LabelRange, PathFronts
from mctsp.exact.dp.states cimport (
    FIRST_PAIR,
    MAX_SET_SIZE,
    SET_STRIDE,
    all_below,
    contains,
    pop_lowest,
    possible_ends,
    singleton,
    size_of,
    state_of,
)
from mctsp.graph.feasibility cimport obeys
from mctsp.graph.graph cimport Gains, Graph, rounding
from mctsp.pareto.archive cimport Archive
from mctsp.pareto.dominance_grid cimport DominanceGrid, dominates_sum
from mctsp.pareto.tree cimport at_least

cdef enum:
    BLOCK = 8               # So many second halves are first tried as one, by their ideal point.
    HALVES_PER_POLL = 64
    # The dominance grid has so many cells per set of vertices, up to the sets of so many vertices.
    CELLS_PER_SET = 8
    MOST_GRID_VERTICES = 15
    # Rebuilding the grid is a unit of work for so many cells and objectives, and so much per tour.
    CELLS_PER_WORK = 2
    GRID_TOUR_WORK = 4
    REBUILD_PAUSE = 4       # This much other work per cell and objective comes between rebuilds.
    # These are the work, per square of k, to look a value up in the archive and to add a tour.
    LOOKUP_WORK = 8
    INSERT_WORK = 100


@cython.final
cdef class SubsetSearch(Arena):
    """Completes `found`: wholly, or with `completions` as far as tours reach their targets."""

    cdef Control control
    cdef Graph graph
    cdef const Gains* g
    cdef int32_t n, k
    cdef Archive found
    cdef CompletionBounds completions
    cdef PathFronts first_halves, second_halves     # They are one object if undirected.
    cdef DominanceGrid grid
    cdef bint is_grid_stale
    cdef int64_t next_rebuild
    cdef double[MAX_OBJECTIVES] least   # The lower limits, less what rounding can take from a sum.
    # The ideal point of all second halves of one state, and after it that of each block of them.
    cdef double* ideals
    cdef int64_t ideal_room
    cdef int64_t join_work
    cdef bint has_judge
    # A tour that misses a limit by rounding may have displaced one that meets it.
    cdef readonly bint met_near_miss

    def __init__(self, Graph graph, Archive found, CompletionBounds completions, Control control):
        cdef int64_t set_count = <int64_t>1 << min(graph.gains.n, MOST_GRID_VERTICES)
        cdef int32_t i
        self.control = control
        self.graph = graph
        self.g = &graph.gains
        self.n = graph.n
        self.k = graph.k
        self.found = found
        self.completions = completions
        self.has_judge = graph.rules.judge is not None
        self.first_halves = PathFronts(graph, False, completions, control)
        if graph.directed:
            self.second_halves = PathFronts(graph, True, completions, control)
        else:
            self.second_halves = self.first_halves
        self.grid = DominanceGrid(self.k, CELLS_PER_SET * set_count)
        self.is_grid_stale = True
        for i in range(self.k):
            self.least[i] = self.g.at_least[i] - rounding(self.g) * fabs(self.g.at_least[i])

    @property
    def work(self):
        return self.spent()

    def search(self, int64_t budget, int64_t most_labels):
        """Returns False if the budget, the labels or the time ran out first, or at a near miss."""
        cdef bint is_done
        with nogil:
            is_done = self.grow_halves(budget, most_labels) and self.join_all(budget)
        return is_done and not self.control.over()

    cdef int64_t spent(self) noexcept nogil:
        cdef int64_t work = self.join_work + self.first_halves.work
        if self.g.directed:
            work += self.second_halves.work
        if self.completions is not None:
            work += self.completions.work
        return work

    cdef inline int32_t second_half_edges(self) noexcept nogil:
        return self.n // 2

    cdef inline int32_t first_half_edges(self) noexcept nogil:
        return self.n - self.second_half_edges()

    cdef int32_t grow_halves(self, int64_t budget, int64_t most_labels) except -1 nogil:
        """Finds the halves. The first ones lack their last edge, which `join` adds when needed."""
        if not self.second_halves.grow(self.second_half_edges(), budget, most_labels):
            return False
        if not self.g.directed:
            return True
        return self.first_halves.grow(self.first_half_edges() - 1,
                                      budget - self.second_halves.work,
                                      most_labels - self.second_halves.label_count)

    cdef int32_t join_all(self, int64_t budget) except -1 nogil:
        """Joins the halves at every middle vertex. False if the search has to end."""
        cdef uint32_t everyone = all_below(self.n)
        cdef uint32_t second_set = FIRST_PAIR
        cdef uint32_t first_set, middles
        cdef int32_t middle
        cdef LabelRange seconds
        while second_set < everyone:
            if self.is_second_half(second_set):
                middles = possible_ends(second_set)
                while middles:
                    middle = pop_lowest(&middles)
                    first_set = (everyone ^ second_set) | singleton(0) | singleton(middle)
                    seconds = self.second_halves.ranges[state_of(self.n, second_set, middle)]
                    self.join(first_set, middle, seconds)
                if self.spent() > budget or self.control.over() or self.met_near_miss:
                    return False
            second_set += SET_STRIDE
        return True

    cdef inline bint is_second_half(self, uint32_t vertices) noexcept nogil:
        """An undirected tour is only built in a direction that has vertex n - 1 in this half."""
        if size_of(vertices) != self.second_half_edges() + 1:
            return False
        return self.g.directed or contains(vertices, self.n - 1)

    cdef int32_t join(self, uint32_t first_set, int32_t middle, LabelRange seconds) except -1 nogil:
        """Tries the first halves of one state with the second halves that fit them."""
        if seconds.start == seconds.end:
            return 0
        if self.is_grid_stale and self.join_work >= self.next_rebuild:
            self.rebuild_grid()
        self.find_ideals(seconds)
        cdef int64_t count = self.first_halves.gather(first_set, middle)
        # A constant k lets the compiler unroll the loops.
        if self.k == 3:
            return pair_up(self, count, seconds, 3)
        if self.k == 4:
            return pair_up(self, count, seconds, 4)
        return pair_up(self, count, seconds, self.k)

    cdef void rebuild_grid(self) noexcept nogil:
        cdef int64_t size = self.grid.cells * self.k
        self.grid.rebuild(self.found)
        self.is_grid_stale = False
        self.join_work += size // CELLS_PER_WORK + GRID_TOUR_WORK * self.found.used
        self.next_rebuild = self.join_work + REBUILD_PAUSE * size

    cdef int32_t find_ideals(self, LabelRange seconds) except -1 nogil:
        """Fills `ideals` with the best value in each objective, overall and of each block."""
        cdef int32_t most_blocks = (seconds.end - seconds.start) // BLOCK + 1
        cdef int64_t size = (1 + most_blocks) * self.k
        cdef int64_t at
        cdef int32_t i
        cdef const double* second
        cdef double* block_ideal
        if size > self.ideal_room:
            self.ideals = <double*>self.resize(self.ideals, 2 * size, sizeof(double))
            self.ideal_room = 2 * size
        for at in range(size):
            self.ideals[at] = -INFINITY
        for at in range(seconds.start, seconds.end):
            second = self.second_halves.labels + at * (self.k + 1)
            block_ideal = self.ideals + (1 + (at - seconds.start) // BLOCK) * self.k
            for i in range(self.k):
                block_ideal[i] = max(block_ideal[i], second[i])
                self.ideals[i] = max(self.ideals[i], block_ideal[i])
        return 0

    cdef int32_t offer(self, const double* first, const double* second) except -1 nogil:
        """Adds the tour of two halves to `found`, unless it is dominated or breaks a rule."""
        cdef double[MAX_OBJECTIVES] value
        cdef int32_t[MAX_SET_SIZE] tour
        cdef int32_t* middle = &tour[self.first_half_edges()]
        cdef int32_t i
        for i in range(self.k):
            value[i] = first[i] + second[i]
        self.join_work += LOOKUP_WORK * self.k * self.k
        if not at_least(value, self.least, self.k) or self.found.reaches(value):
            return 0
        if self.met_near_miss:
            return 0
        tour[0] = 0
        self.first_halves.trace(first, middle, -1)
        self.second_halves.trace(second, middle, 1)
        if self.found.offer(tour):
            self.is_grid_stale = True
        elif self.has_judge and self.graph.keeps_all_but_limits(tour):
            self.graph.evaluate_tour(tour, value)
            self.met_near_miss = not obeys(self.graph, value, tour)
        self.join_work += INSERT_WORK * self.k * self.k
        return 0


cdef inline int32_t pair_up(SubsetSearch search, int64_t count, LabelRange seconds, int32_t k
                            ) except -1 nogil:
    """Offers each pair of a gathered first half and a second half that the grid lets through."""
    cdef int32_t width = k + 1
    cdef double* firsts = search.first_halves.candidates
    cdef int64_t blocks = (seconds.end - seconds.start - 1) // BLOCK + 1
    cdef int64_t kept = keep_promising(search, firsts, count, k)
    cdef int64_t at, block, block_start, other
    cdef const double* first
    cdef const double* second
    kept = search.first_halves.drop_dominated(kept)
    search.join_work += k * (count + kept * blocks)
    for at in range(kept):
        first = firsts + at * width
        for block in range(blocks):
            if dominates_sum(search.grid, first, search.ideals + (1 + block) * k, k):
                continue
            search.join_work += k * BLOCK
            block_start = seconds.start + block * BLOCK
            for other in range(block_start, min(block_start + BLOCK, seconds.end)):
                second = search.second_halves.labels + other * width
                if not dominates_sum(search.grid, first, second, k):
                    search.offer(first, second)
        if (at + 1) % HALVES_PER_POLL == 0 and search.control.over():
            break
    return 0


cdef inline int64_t keep_promising(SubsetSearch search, double* firsts, int64_t count, int32_t k
                                   ) noexcept nogil:
    """Drops the first halves that even the ideal second half cannot help, and counts the rest."""
    cdef int32_t width = k + 1
    cdef int64_t kept = 0
    cdef int64_t at
    cdef int32_t i
    for at in range(count):
        # Every label is copied and only some are counted, since a branch could not be predicted.
        for i in range(width):
            firsts[kept * width + i] = firsts[at * width + i]
        kept += not dominates_sum(search.grid, firsts + at * width, search.ideals, k)
    return kept
