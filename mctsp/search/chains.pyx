"""Lin and Kernighan's step: a chain of 3-opt moves from one vertex, which is made only if it gains.

Vertices are named as in `neighbourhood.pyx`. Each move after the first removes the edge t6-t1 that
would have closed the one before. All other edges that a chain removes are edges of the tour.
"""

from libc.math cimport INFINITY, fabs
from libc.stdint cimport int32_t, int64_t, uint32_t

from mctsp.graph.graph cimport joins_required
from mctsp.graph.vector cimport lowest_bit
from mctsp.search.neighbourhood cimport (
    REVERSE_BOTH,
    SEGMENT_SWAP,
    TWO_FLIPS,
    TWO_OPT,
    Candidate,
    candidates_of,
    cost,
)
from mctsp.search.open_path cimport (
    Spot,
    begin_path,
    cut_before,
    has_tour_edge,
    reverse_positions,
    spot_of,
)
from mctsp.search.tour cimport BACKWARD, FORWARD, beside, place, predecessor, successor


cdef enum:  # the sides of a vertex on the open path, which leads from t2 to t1
    BEFORE = -1
    AFTER = 1

cdef enum:
    LEAST_STACK = 64        # entries
    MOST_CANDIDATES = 32    # at a vertex, which is as many as `Links.unused` has bits

cdef enum:  # what counts as work, besides looking up gains
    SCAN_WORK = 30
    SECOND_EDGE_WORK = 28   # per candidate for t3
    THIRD_EDGE_WORK = 5     # per candidate for t5
    LOCATING_WORK = 14      # per candidate for t5 that may be of use
    LINKING_WORK = 16


cdef class Chains(Neighbourhood):
    """A tour that knows the costs of its edges. Whoever changes it has to `relink` their ends."""

    cdef int32_t link_all(self) except -1:
        """Must be called after the tour or the guide has been replaced."""
        cdef int32_t v
        if self.links == NULL:
            self.links = <Links*>self.take(self.n, sizeof(Links))
        with nogil:
            for v in range(self.n):
                self.links[v].vertex[0] = -1
                self.links[v].vertex[1] = -1
                self.links[v].closes_at = -1
                update_links(self, v)
        self.settle()
        return 0

    cdef int32_t relink(self, int32_t v) except -1 nogil:
        cdef int64_t capacity
        if self.replaced_count == self.replaced_capacity:
            capacity = 2 * self.replaced_count + LEAST_STACK
            self.replaced = <ReplacedLinks*>self.resize(
                self.replaced, capacity, sizeof(ReplacedLinks))
            self.replaced_capacity = capacity
        self.replaced[self.replaced_count] = ReplacedLinks(v, self.links[v])
        self.replaced_count += 1
        update_links(self, v)
        return 0

    cdef void settle(self) noexcept nogil:
        """Makes the present tour the one that `take_back` returns to."""
        self.commit()
        self.replaced_count = 0

    cdef void take_back(self) noexcept nogil:
        cdef const ReplacedLinks* replaced
        self.undo(0)
        while self.replaced_count > 0:
            self.replaced_count -= 1
            replaced = self.replaced + self.replaced_count
            self.links[replaced.vertex] = replaced.links

    cdef double improve_at(self, int32_t t1) except? -1 nogil:
        """Makes a chain that begins at t1 and gains, and returns that gain, or 0 if it finds none.

        The moves that it has made are the first `chain_size` of `chain`.
        """
        cdef bint has_gained
        if self.gains.directed:
            has_gained = find_chain(self, t1, BACKWARD)
        else:
            mark_closers(self, t1)
            has_gained = find_chain(self, t1, BACKWARD) or find_chain(self, t1, FORWARD)
        if not has_gained:
            self.chain_size = 0
            return 0
        make_chain(self)
        return self.chain[self.chain_size - 1].gain


# The costs of the tour's edges

cdef inline void update_links(Chains search, int32_t v) noexcept nogil:
    cdef Links* links = search.links + v
    cdef int32_t before = predecessor(search, v)
    cdef int32_t after = successor(search, v)
    cdef double cost_before = present_cost(search, before, v)
    cdef double cost_after = -INFINITY
    if not search.gains.directed:
        cost_after = present_cost(search, after, v)
    links.vertex[0] = before
    links.vertex[1] = after
    links.cost[0] = cost_before
    links.cost[1] = cost_after
    links.unused = unused_candidates(search, v, after, after if search.gains.directed else before)
    search.work += LINKING_WORK


cdef inline uint32_t unused_candidates(Chains search, int32_t v, int32_t head, int32_t other_head
                                       ) noexcept nogil:
    cdef const Candidate* row = candidates_of(search, v)
    cdef uint32_t unused = 0
    cdef int32_t i
    for i in range(min(search.width, MOST_CANDIDATES)):
        unused |= <uint32_t>((row[i].vertex != head) & (row[i].vertex != other_head)) << i
    return unused


cdef inline double present_cost(Chains search, int32_t tail, int32_t head) noexcept nogil:
    """What removing an edge gains, whether the head's links have it already or not."""
    cdef const Links* links = search.links + head
    if tail == links.vertex[0] or (tail == links.vertex[1] and not search.gains.directed):
        return linked_cost(search, tail, head)
    if joins_required(search.gains, tail, head):
        return -INFINITY
    search.work += search.gains.edge_work
    return cost(search, tail, head)


cdef inline double linked_cost(Chains search, int32_t tail, int32_t head) noexcept nogil:
    cdef const Links* links = search.links + head
    return links.cost[links.vertex[1] == tail]


cdef inline void mark_closers(Chains search, int32_t t1) noexcept nogil:
    """Marks each t5 from which a move could close the tour by a candidate edge of t1."""
    cdef const Candidate* row = candidates_of(search, t1)
    cdef const Links* links
    cdef int32_t i
    for i in range(search.width):
        links = search.links + row[i].vertex
        search.links[links.vertex[0]].closes_at = t1
        search.links[links.vertex[1]].closes_at = t1
    search.work += search.width


# The search for a chain

cdef bint find_chain(Chains search, int32_t t1, int32_t way) noexcept nogil:
    """Removes the edge from t1 along `way`, and goes on by the best steps until a move gains."""
    cdef int32_t t2 = beside(search, t1, way)
    cdef double gain = linked_cost(search, t2, t1)
    search.way = way
    search.first_place = place(search, t2)
    search.chain_size = 0
    search.removed_size = fabs(gain)
    begin_path(&search.path, search.n)
    while True:
        search.best_step.move.gain = -INFINITY
        if scan_second_edges(search, t1, t2, gain):
            return True
        gain = search.best_step.move.gain
        if gain == -INFINITY or search.chain_size == search.longest_chain - 1:
            return False
        t2 = search.best_step.move.t6
        take_step(search, &search.best_step)


cdef inline void take_step(Chains search, const Step* step) noexcept nogil:
    """Adds a move to the chain, and rearranges the two parts of the path that it cuts off."""
    cdef int32_t first = step.first_cut
    cdef int32_t second = step.second_cut
    search.chain[search.chain_size] = step.move
    search.chain_size += 1
    search.removed_size += size_of_removed(search, &step.move)
    cut_before(&search.path, first)
    cut_before(&search.path, second)
    if step.move.shape == TWO_FLIPS:
        # The first cut is the one at t3, on whichever side of it t5 lies.
        reverse_positions(&search.path, 0, first)
        reverse_positions(&search.path, 0, second if second > first else first - second)
        return
    reverse_positions(&search.path, 0, second)
    reverse_positions(&search.path, second, first)
    if step.move.shape == SEGMENT_SWAP:
        reverse_positions(&search.path, 0, first)


cdef inline double size_of_removed(Chains search, const Move* move) noexcept nogil:
    return fabs(linked_cost(search, move.t4, move.t3)) + fabs(linked_cost(search, move.t6, move.t5))


cdef inline Spot locate(Chains search, int32_t v) noexcept nogil:
    cdef int32_t rank = (place(search, v) - search.first_place) * search.way
    rank += search.n * (rank < 0)
    return spot_of(&search.path, rank)


cdef inline int32_t beside_on_path(Chains search, int32_t v, Spot spot, int32_t side
                                   ) noexcept nogil:
    return beside(search, v, side * search.path.step[spot.stretch] * search.way)


# Each of the following gets a step whose first vertices are chosen, and the gain of the edges
# chosen so far. Each returns whether it has ended the chain by a move that gains.

cdef inline bint scan_second_edges(Chains search, int32_t t1, int32_t t2, double gain
                                   ) noexcept nogil:
    cdef const Candidate* row = candidates_of(search, t2)
    cdef uint32_t unused = search.links[t2].unused
    cdef double partial_gain
    cdef Step step
    cdef Spot spot
    cdef int32_t i
    step.move.t1 = t1
    step.move.t2 = t2
    search.work += SCAN_WORK
    while unused != 0:
        i = lowest_bit(unused)
        unused &= unused - 1
        partial_gain = gain - row[i].cost
        if partial_gain <= -search.slack:
            break
        step.move.t3 = row[i].vertex
        spot = locate(search, step.move.t3)
        if step.move.t3 == t1 or (spot.position == 1 and not search.gains.directed):
            continue
        search.work += SECOND_EDGE_WORK
        if not search.gains.directed and scan_flips(search, &step, spot, partial_gain):
            return True
        if scan_segment_moves(search, &step, spot, partial_gain):
            return True
    return False


cdef inline bint scan_flips(Chains search, Step* step, Spot at_t3, double gain) noexcept nogil:
    """Takes t4 before t3, which gives a 2-opt move, and then tries a second one after that."""
    cdef Move* move = &step.move
    if not has_tour_edge(&search.path, at_t3, BEFORE):
        return False
    move.t4 = beside_on_path(search, move.t3, at_t3, BEFORE)
    gain += linked_cost(search, move.t4, move.t3)
    move.t5 = move.t3
    move.t6 = move.t4
    move.shape = TWO_OPT
    if may_close(search, move) and close_chain(search, move, gain):
        return True

    cdef const Candidate* row = candidates_of(search, move.t4)
    cdef uint32_t unused = search.links[move.t4].unused
    cdef double partial_gain
    cdef Spot spot
    cdef int32_t i, side
    move.shape = TWO_FLIPS
    step.first_cut = at_t3.position
    while unused != 0:
        i = lowest_bit(unused)
        unused &= unused - 1
        partial_gain = gain - row[i].cost
        if partial_gain <= -search.slack:
            break
        move.t5 = row[i].vertex
        if not is_promising(search, move, partial_gain) or move.t5 == move.t1:
            continue
        spot = locate(search, move.t5)
        side = AFTER if spot.position < at_t3.position else BEFORE
        if try_third_removal(search, step, spot, side, partial_gain):
            return True
    return False


cdef inline bint scan_segment_moves(Chains search, Step* step, Spot at_t3, double gain
                                    ) noexcept nogil:
    """Takes t4 after t3. That makes a subtour of t2..t3, in which t5 must lie to open it again."""
    cdef Move* move = &step.move
    if not has_tour_edge(&search.path, at_t3, AFTER):
        return False
    move.t4 = beside_on_path(search, move.t3, at_t3, AFTER)
    gain += linked_cost(search, move.t4, move.t3)

    cdef const Candidate* row = candidates_of(search, move.t4)
    cdef uint32_t unused = search.links[move.t4].unused
    cdef double partial_gain
    cdef Spot spot
    cdef int32_t i
    step.first_cut = at_t3.position + 1
    while unused != 0:
        i = lowest_bit(unused)
        unused &= unused - 1
        partial_gain = gain - row[i].cost
        if partial_gain <= -search.slack:
            break
        move.t5 = row[i].vertex
        if not is_promising(search, move, partial_gain):
            continue
        spot = locate(search, move.t5)
        if spot.position >= at_t3.position:
            continue
        move.shape = SEGMENT_SWAP
        if try_third_removal(search, step, spot, AFTER, partial_gain):
            return True
        if search.gains.directed:
            continue
        move.shape = REVERSE_BOTH
        if try_third_removal(search, step, spot, BEFORE, partial_gain):
            return True
    return False


cdef inline bint is_promising(Chains search, const Move* move, double gain) noexcept nogil:
    """Whether a move with this t5 may be the best step, or may close the tour."""
    cdef const Links* links = search.links + move.t5
    search.work += THIRD_EDGE_WORK
    if gain + max(links.cost[0], links.cost[1]) > search.best_step.move.gain:
        return True
    return may_close(search, move)


cdef inline bint may_close(Chains search, const Move* move) noexcept nogil:
    """Whether the edge that would close a move with this t5 is worth looking up.

    After the first move, t6 is mostly far from t1, so only a candidate edge is. The lists do not
    say which arcs into t1 are candidates.
    """
    if search.chain_size == 0 or search.gains.directed:
        return True
    return search.links[move.t5].closes_at == move.t1


cdef inline bint try_third_removal(Chains search, Step* step, Spot at_t5, int32_t side, double gain
                                   ) noexcept nogil:
    """Completes a 3-opt move with the t6 that lies on one side of t5."""
    cdef Move* move = &step.move
    search.work += LOCATING_WORK
    if not has_tour_edge(&search.path, at_t5, side):
        return False
    move.t6 = beside_on_path(search, move.t5, at_t5, side)
    if move.t6 == move.t4:
        return False
    gain += linked_cost(search, move.t6, move.t5)
    if close_chain(search, move, gain):
        return True
    if gain > search.best_step.move.gain:
        step.second_cut = at_t5.position + (side == AFTER)
        search.best_step = step[0]
        search.best_step.move.gain = gain
    return False


cdef inline bint close_chain(Chains search, Move* move, double gain) noexcept nogil:
    """Adds the edge t6-t1, and ends the chain if it then gains more than rounding could.

    Among ties the candidates may all cost 0, and then `slack` lets any rounding through.
    """
    search.work += search.gains.edge_work
    if search.gains.directed:
        move.gain = gain - cost(search, move.t6, move.t1)
    else:
        move.gain = gain - cost(search, move.t1, move.t6)   # the row of t1 is in the cache
    if move.gain <= -search.slack:
        return False
    if move.gain <= ROUNDING * (search.removed_size + size_of_removed(search, move)):
        return False
    search.chain[search.chain_size] = move[0]
    search.chain_size += 1
    return True


cdef int32_t make_chain(Chains search) except -1 nogil:
    """Changes the tour by the chain's moves."""
    cdef const Move* move
    cdef int32_t i
    for i in range(search.chain_size):
        search.apply(&search.chain[i])
    search.relink(search.chain[0].t1)
    search.relink(search.chain[0].t2)
    for i in range(search.chain_size):
        move = &search.chain[i]
        search.relink(move.t3)
        search.relink(move.t4)
        search.relink(move.t5)
        search.relink(move.t6)
    return 0
