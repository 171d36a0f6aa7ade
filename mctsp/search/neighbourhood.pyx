"""The sequential 2-opt and 3-opt moves along candidate edges, which the searches on fronts share.

The vertices of a move are t1..t6, as Lin and Kernighan name them. Every arc that it removes or adds
leads from an even one to an odd one, so in a directed tour t2 is the predecessor of t1.
"""

from libc.math cimport INFINITY
from libc.stdint cimport int32_t, uint64_t

from mctsp.core.constants cimport LEAST_DIVISOR, MAX_OBJECTIVES
from mctsp.core.structures.rng cimport random_below
from mctsp.graph.graph cimport gain as objective_gain, joins_required, set_direction
from mctsp.search.tour cimport BACKWARD, FORWARD, beside, distance, predecessor, successor

# The share of the slack that a move may have lost with its first added edge, and with its second.
# A move can be begun at each of its removed edges, and from one of them its losses come no faster
# than their average. This is Lin and Kernighan's gain criterion, extended to moves that lose.
cdef double FIRST_SLACK_SHARE = 0.5
cdef double SECOND_SLACK_SHARE = 0.75

# The factors by which the cap on the slack follows the number of moves at a vertex.
cdef double CAP_GROWTH = 1.05       # if they were within the quota
cdef double CAP_DECAY = 0.9         # if they were more
cdef double FAST_CAP_DECAY = 0.7    # if they were so many that the scan was cut off
cdef double LEAST_CAP = 1e-6        # of the slack that was asked for; from 0 it could never grow

# The least extent that the front is taken to have in an objective, relative to its largest gain.
cdef double LEAST_EXTENT = 1e-3

cdef enum:
    MOST_QUOTAS = 4     # A scan at one vertex is cut off after this many times its quota.
    GAP_SAMPLES = 12

cdef enum:  # what counts as work, besides looking up gains
    SORTING_WORK = 6        # per candidate
    SCAN_WORK = 20
    THIRD_EDGE_WORK = 14    # per candidate for t5
    VALUE_LOOKUPS = 4       # The value after a move counts as so many lookups of an edge.
    GAP_SAMPLE_WORK = 200   # per objective


cdef class Neighbourhood(Tour):
    """A tour and a guide. A subclass overrides `visit`, to be shown the moves that a scan finds."""

    def __init__(self, Graph graph, uint64_t seed, Control control, pieces_from=None):
        Tour.__init__(self, graph.gains.n, pieces_from)
        self.graph = graph
        self.gains = &graph.gains
        self.control = control
        self.random = seed
        self.sum.gains = self.gains
        self.potential = self.doubles(self.n, 0)
        self.kept_costs = <KeptCosts*>self.take(self.n, sizeof(KeptCosts))
        self.slack_cap = INFINITY

    cdef int32_t set_guide(self, const double[::1] direction, const double[::1] potential,
                           const int32_t[:, ::1] neighbours) except -1:
        """Sets the weighted sum, the potentials, and the candidate edges, the cheapest first."""
        self.set_guide_unsorted(direction, potential, neighbours)
        with nogil:
            self.sort_candidates()
        return 0

    cdef int32_t set_guide_unsorted(self, const double[::1] direction, const double[::1] potential,
                                    const int32_t[:, ::1] neighbours) except -1:
        """Like `set_guide`, but without the candidates' costs and order, which only scans need."""
        cdef int32_t i, v
        if self.width != neighbours.shape[1]:
            self.width = neighbours.shape[1]
            self.candidates = <Candidate*>self.resize(
                self.candidates, self.n * self.width, sizeof(Candidate))
        with nogil:
            set_direction(&self.sum, self.gains, &direction[0])
            for v in range(self.n):
                self.potential[v] = potential[v]
                for i in range(self.width):
                    self.candidates[v * self.width + i].vertex = neighbours[v, i]
        self.work += self.n * self.width
        return 0

    cdef void sort_candidates(self) noexcept nogil:
        """Computes the candidates' costs, and sorts each vertex's by insertion."""
        cdef Candidate* row
        cdef Candidate entry
        cdef int32_t v, i, hole
        for v in range(self.n):
            self.kept_costs[v].head[0] = -1
            self.kept_costs[v].head[1] = -1
            row = self.candidates + v * self.width
            for i in range(self.width):
                entry = Candidate(row[i].vertex, cost(self, v, row[i].vertex))
                hole = i
                while hole > 0 and row[hole - 1].cost > entry.cost:
                    row[hole] = row[hole - 1]
                    hole -= 1
                row[hole] = entry
        self.work += (SORTING_WORK + self.gains.edge_work) * self.n * self.width

    cdef int32_t scan_around(self, int32_t t1, double slack) except -1 nogil:
        """Visits about `quota` of the best moves at a vertex that lose less than `slack`."""
        cdef int32_t before = predecessor(self, t1)
        cdef int32_t after = successor(self, t1)
        self.slack = min(slack, self.slack_cap)
        self.visits = 0
        self.scan(t1, before, cost(self, before, t1))
        if not self.gains.directed:
            # The second edge gets at least one quota, however many the first has used.
            self.visits = min(self.visits, (MOST_QUOTAS - 1) * self.quota)
            self.scan(t1, after, cost(self, after, t1))
        adapt_slack_cap(self, slack)
        return 0

    cdef bint scan(self, int32_t t1, int32_t t2, double gain) except -1 nogil:
        """Visits the moves that begin by removing t1-t2, which gains `gain`.

        Returns whether it was stopped early, by `visit` or by the quota.
        """
        if joins_required(self.gains, t1, t2):
            return False
        cdef int32_t way = FORWARD if successor(self, t1) == t2 else BACKWARD
        cdef const Candidate* row = candidates_of(self, t2)
        cdef double partial_gain
        cdef int32_t i
        cdef Move move
        move.t1 = t1
        move.t2 = t2
        self.work += SCAN_WORK
        for i in range(self.width):
            partial_gain = gain - row[i].cost
            if partial_gain <= -FIRST_SLACK_SHARE * self.slack:
                break
            move.t3 = row[i].vertex
            if move.t3 == t1:
                continue
            if not self.gains.directed:
                if move.t3 == beside(self, t2, way):
                    continue
                if scan_flips(self, &move, way, partial_gain):
                    return True
            if scan_segment_moves(self, &move, way, partial_gain):
                return True
        return False

    cdef bint visit(self, const Move* move) except -1 nogil:
        """Is called for each move that a scan finds. Returns whether the scan should stop."""
        return False

    cdef int32_t apply(self, const Move* move) except -1 nogil:
        cdef int32_t[3] heads
        if move.shape == TWO_OPT:
            self.flip(move.t1, move.t2, move.t4)
        elif move.shape == TWO_FLIPS:
            self.flip(move.t1, move.t2, move.t4)
            self.flip(move.t1, move.t4, move.t6)
        elif move.shape == REVERSE_BOTH:
            self.flip(move.t1, move.t2, move.t6)
            self.flip(move.t2, move.t5, move.t3)
        else:
            if successor(self, move.t1) == move.t2:
                heads = [move.t2, move.t4, move.t6]
            else:
                heads = [move.t1, move.t3, move.t5]
            self.swap_segments(heads, 3)
        return 0

    cdef void value_after(self, const Move* move, double* value) noexcept nogil:
        """Writes what `self.value` would be after a move. Integer objectives come out exactly."""
        cdef double first, second, third
        cdef int32_t i
        self.work += VALUE_LOOKUPS * self.gains.edge_work
        for i in range(self.gains.k):
            first = change_of_head(self.gains, i, move.t2, move.t1, move.t3)
            second = change_of_head(self.gains, i, move.t4, move.t3, move.t5)
            third = change_of_head(self.gains, i, move.t6, move.t5, move.t1)
            value[i] = self.value[i] + (first + second + third)

    cdef double gap_depth(self) noexcept nogil:
        """Estimates how much of its weighted sum a neighbour of this tour can lose and be wanted.

        It samples points near the tour's value that have the same weighted sum, and returns the
        most by which the known front stays below one of them.
        """
        cdef double[MAX_OBJECTIVES] weight
        cdef double[MAX_OBJECTIVES] point
        cdef double deepest = 0
        weigh_by_extent(self, weight)
        for _ in range(GAP_SAMPLES):
            sample_level_point(self, weight, point)
            deepest = max(deepest, -nearest_tour(self.known, point, weight).score)
        self.work += GAP_SAMPLE_WORK * GAP_SAMPLES * self.gains.k
        return deepest


# The steps of a scan. Each gets a move whose first vertices are chosen, the way that leads from t1
# to t2, and the gain of the edges chosen so far. Each returns whether the scan should stop.

cdef inline bint scan_flips(Neighbourhood search, Move* move, int32_t way, double gain
                            ) except -1 nogil:
    """Takes t4 before t3, which gives a 2-opt move, and then tries a second one after that."""
    move.t4 = beside(search, move.t3, -way)
    if joins_required(search.gains, move.t3, move.t4):
        return False
    gain += tour_edge_cost(search, move.t4, move.t3)
    move.t5 = move.t3
    move.t6 = move.t4
    move.shape = TWO_OPT
    if close_and_visit(search, move, gain):
        return True

    cdef const Candidate* row = candidates_of(search, move.t4)
    cdef int32_t t3_distance = distance(search, move.t2, move.t3, way)
    cdef int32_t i, t6_way
    cdef double partial_gain
    move.shape = TWO_FLIPS
    for i in range(search.width):
        partial_gain = gain - row[i].cost
        if partial_gain <= -SECOND_SLACK_SHARE * search.slack:
            break
        search.work += THIRD_EDGE_WORK + search.gains.edge_work
        move.t5 = row[i].vertex
        if move.t5 == move.t3 or move.t5 == move.t1:
            continue
        # The first flip has not been made, so the stretch t2..t4 still runs the other way.
        t6_way = way if distance(search, move.t2, move.t5, way) < t3_distance else -way
        if try_third_removal(search, move, t6_way, partial_gain):
            return True
    return False


cdef inline bint scan_segment_moves(Neighbourhood search, Move* move, int32_t way, double gain
                                    ) except -1 nogil:
    """Takes t4 after t3. That makes a subtour of t2..t3, in which t5 must lie to open it again."""
    move.t4 = beside(search, move.t3, way)
    if joins_required(search.gains, move.t3, move.t4):
        return False
    gain += tour_edge_cost(search, move.t4, move.t3)

    cdef const Candidate* row = candidates_of(search, move.t4)
    cdef int32_t t3_distance = distance(search, move.t2, move.t3, way)
    cdef int32_t i
    cdef double partial_gain
    for i in range(search.width):
        partial_gain = gain - row[i].cost
        if partial_gain <= -SECOND_SLACK_SHARE * search.slack:
            break
        search.work += THIRD_EDGE_WORK + search.gains.edge_work
        move.t5 = row[i].vertex
        if distance(search, move.t2, move.t5, way) >= t3_distance:
            continue
        move.shape = SEGMENT_SWAP
        if try_third_removal(search, move, way, partial_gain):
            return True
        if search.gains.directed or move.t5 == move.t2:
            continue
        move.shape = REVERSE_BOTH
        if try_third_removal(search, move, -way, partial_gain):
            return True
    return False


cdef inline bint try_third_removal(Neighbourhood search, Move* move, int32_t t6_way, double gain
                                   ) except -1 nogil:
    """Completes a 3-opt move with the t6 that lies on one side of t5."""
    move.t6 = beside(search, move.t5, t6_way)
    if move.t6 == move.t4 or joins_required(search.gains, move.t5, move.t6):
        return False
    gain += tour_edge_cost(search, move.t6, move.t5)
    return close_and_visit(search, move, gain)


cdef inline bint close_and_visit(Neighbourhood search, Move* move, double gain) except -1 nogil:
    """Adds the edge t6-t1, and visits the move if it loses less than the slack."""
    move.gain = gain - cost_into(search, move.t6, move.t1)
    if move.gain > -search.slack:
        return visit_within_quota(search, move)
    return False


cdef bint visit_within_quota(Neighbourhood search, const Move* move) except -1 nogil:
    if search.quota == 0:
        return search.visit(move)
    search.visits += 1
    return search.visit(move) or search.visits > MOST_QUOTAS * search.quota


cdef inline double tour_edge_cost(Neighbourhood search, int32_t tail, int32_t head) noexcept nogil:
    """The `cost` of an edge of the tour, which is kept for the next time."""
    cdef const KeptCosts* kept = search.kept_costs + tail
    cdef int32_t slot = kept.head[1] == head
    if kept.head[slot] == head:
        return kept.cost[slot]
    return keep_cost(search, tail, head)


cdef double keep_cost(Neighbourhood search, int32_t tail, int32_t head) noexcept nogil:
    """Computes the cost of an edge, and keeps it in place of one that has left the tour."""
    cdef KeptCosts* kept = search.kept_costs + tail
    cdef int32_t slot = kept.head[0] in (successor(search, tail), predecessor(search, tail))
    kept.head[slot] = head
    kept.cost[slot] = cost(search, tail, head)
    return kept.cost[slot]


cdef inline double cost_into(Neighbourhood search, int32_t tail, int32_t head) noexcept nogil:
    """The `cost` of an edge, read from the head's row if possible, which a scan has in cache."""
    if not search.gains.directed:
        tail, head = head, tail
    return cost(search, tail, head)


cdef inline void adapt_slack_cap(Neighbourhood search, double wished_slack) noexcept nogil:
    """Lowers the cap after a vertex with more moves than the quota, and else lets it recover."""
    cdef double decay
    if search.visits > search.quota:
        decay = CAP_DECAY if search.visits < MOST_QUOTAS * search.quota else FAST_CAP_DECAY
        search.slack_cap = max(search.slack * decay, LEAST_CAP * wished_slack)
    elif search.slack_cap < wished_slack:
        search.slack_cap *= CAP_GROWTH


cdef inline double change_of_head(const Gains* gains, int32_t objective, int32_t tail,
                                  int32_t old_head, int32_t new_head) noexcept nogil:
    """What one objective gains if the edge out of `tail` gets another head."""
    return (objective_gain(gains, objective, tail, new_head)
            - objective_gain(gains, objective, tail, old_head))


cdef void weigh_by_extent(Neighbourhood search, double* weight) noexcept nogil:
    """Writes weights under which the known front is equally wide in all objectives.

    They are scaled so that a weighted lead of 1 in all objectives adds 1 to the weighted sum.
    """
    cdef int32_t k = search.gains.k
    cdef const double* least = search.known.boxes
    cdef const double* greatest = search.known.boxes + k
    cdef double[MAX_OBJECTIVES] extent
    cdef double total = 0
    cdef int32_t i
    for i in range(k):
        extent[i] = max(
            greatest[i] - least[i], LEAST_EXTENT * search.gains.largest[i], LEAST_DIVISOR)
        total += search.sum.direction[i] * extent[i]
    for i in range(k):
        weight[i] = total / extent[i]


cdef void sample_level_point(Neighbourhood search, const double* weight, double* point
                             ) noexcept nogil:
    """Writes the tour's value with one random edge replaced, moved back to the same weighted sum.

    No objective is left higher than it is anywhere on the known front.
    """
    cdef int32_t k = search.gains.k
    cdef const double* greatest = search.known.boxes + k
    cdef int32_t tail = random_below(&search.random, search.n)
    cdef int32_t rank = random_below(&search.random, search.width)
    cdef int32_t new_head = candidates_of(search, tail)[rank].vertex
    cdef double[MAX_OBJECTIVES] change
    cdef double sum_change = 0
    cdef int32_t i
    for i in range(k):
        change[i] = change_of_head(search.gains, i, tail, successor(search, tail), new_head)
        sum_change += search.sum.direction[i] * change[i]
    for i in range(k):
        point[i] = min(search.value[i] + change[i] - sum_change / weight[i], greatest[i])
