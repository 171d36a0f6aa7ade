"""Nagata and Kobayashi's edge assembly crossover, which makes children of two tours A and B.

The edges that only one parent has split into AB-cycles, which alternate between the parents. An
E-set is a choice of those cycles. Its child is parent A with their edges of A replaced by their
edges of B, and with the subtours that this leaves joined greedily. The time for a child depends on
how much it differs from A, not on the length of the tour.
"""

from libc.math cimport INFINITY
from libc.stdint cimport int32_t

from mctsp.core.constants cimport MAX_OBJECTIVES
from mctsp.core.structures.rng cimport random_below
from mctsp.covers.transport cimport holds, swap_slot
from mctsp.graph.graph cimport gain, joins_required
from mctsp.search.neighbourhood cimport STORING_WORK, candidates_of, cost, is_wanted
from mctsp.search.tour cimport predecessor, successor

cdef enum:
    # An E-set removes and adds at most n edges each, and fewer than n joins edit four each.
    MOST_EDITS_PER_VERTEX = 6
    RANDOM_PARTNERS = 64    # per vertex, if no candidate edge leaves its subtour

cdef enum:  # what counts as work, besides looking up gains
    COMPARING_WORK = 6      # per vertex of the parents
    WALKING_WORK = 40       # per vertex at which they differ
    CHANGE_WORK = 3         # per vertex of a cycle and objective
    SEGMENT_WORK = 100      # per segment of a child
    SHIFTS_PER_WORK = 4     # in sorting the segments by insertion
    CANDIDATE_WORK = 2      # per candidate edge of a subtour that is to be joined
    HALF_JOIN_WORK = 4      # for the first two edges of a join
    FULL_JOIN_WORK = 8      # for the other two

ctypedef struct Join:
    # It removes the edges u-after_u and before_v-v, and adds u-v and before_v-after_u.
    int32_t u, after_u, before_v, v
    double cost


cdef class EdgeAssembly(Neighbourhood):
    """The base of the searches that make children. Its own tour is parent A."""

    cdef int32_t allocate(self) except -1:
        cdef int32_t n = self.n
        self.cycles = self.ints(2 * n, 0)
        self.cycle_start = self.ints(n + 1, 0)
        self.only_in_a = self.ints(2 * n, 0)
        self.only_in_b = self.ints(2 * n, 0)
        self.walk_starts = self.ints(n, 0)
        self.walk = self.ints(2 * n + 1, 0)
        self.left_at = self.ints(2 * n, -1)
        self.links = self.ints(2 * n, 0)
        self.edits = <Edit*>self.take(MOST_EDITS_PER_VERTEX * n, sizeof(Edit))
        self.child = self.ints(n, 0)
        self.segment_ends = self.ints(n + 1, 0)
        self.subtour_of_segment = self.ints(n, 0)
        self.subtour_size = self.ints(n, 0)
        self.joining = self.ints(n, 0)
        self.is_joining = self.ints(n, 0)
        return 0

    cdef void adopt_order(self) noexcept nogil:
        """Makes the tour that has been written to `order` parent A."""
        self.index_order()
        write_links(self.order, self.n, self.links)
        self.work += COPYING_WORK * self.n

    cdef void find_cycles(self, const int32_t* links_of_b) noexcept nogil:
        """Splits the edges that only one parent has into AB-cycles, at random."""
        cdef int32_t count = find_differences(self, links_of_b)
        cdef int32_t chosen
        self.work += COMPARING_WORK * self.n + WALKING_WORK * count
        self.cycle_count = 0
        while count > 0:
            chosen = random_below(&self.random, count)
            walk_from(self, self.walk_starts[chosen])
            count -= 1
            self.walk_starts[chosen] = self.walk_starts[count]

    cdef void cycle_change(self, int32_t cycle, double* change) noexcept nogil:
        """Writes what an AB-cycle adds to each objective, before any subtours are joined."""
        cdef int32_t start = self.cycle_start[cycle]
        cdef int32_t end = self.cycle_start[cycle + 1]
        cdef int32_t i, pair, head, old_tail, new_tail
        for i in range(self.gains.k):
            change[i] = 0
            for pair in range(start, end, 2):
                old_tail = self.cycles[pair]
                head = self.cycles[pair + 1]
                new_tail = next_tail(self.cycles, pair, start, end)
                change[i] += (gain(self.gains, i, new_tail, head)
                              - gain(self.gains, i, old_tail, head))
        self.work += CHANGE_WORK * self.gains.k * (end - start)

    cdef bint make_child(self, const int32_t* e_set, int32_t count, int32_t most_subtours
                         ) noexcept nogil:
        """Builds the child of some cycles in `links` and `edits`, and if it is a tour, `change`.

        Returns whether it is a tour. In either case, `drop_child` restores parent A.
        """
        cdef int32_t subtours = self.apply_cycles(e_set, count)
        return subtours <= most_subtours and self.join_subtours(subtours, INFINITY)

    cdef int32_t apply_cycles(self, const int32_t* e_set, int32_t count) noexcept nogil:
        """The first half of `make_child`. Returns the number of subtours that the cycles leave."""
        cdef int32_t i
        self.edit_count = 0
        self.segment_count = 0
        for i in range(count):
            remove_edges_of_a(self, e_set[i])
        for i in range(count):
            add_edges_of_b(self, e_set[i])
        self.work += (SEGMENT_WORK + self.segment_count // SHIFTS_PER_WORK) * self.segment_count
        return number_subtours(self)

    cdef bint join_subtours(self, int32_t subtours, double most_cost) noexcept nogil:
        """The second half. It gives up as soon as the joins have cost `most_cost` in all."""
        for _ in range(subtours - 1):
            most_cost -= join_subtour(self, smallest_subtour(self, subtours))
            if not most_cost > 0:
                return False
        add_up_change(self)
        return True

    cdef void write_child(self) noexcept nogil:
        """Writes the child's order to `child`."""
        cdef int32_t previous = -1
        cdef int32_t v = 0
        cdef int32_t i
        for i in range(self.n):
            self.child[i] = v
            v = onward(self, v, previous)
            previous = self.child[i]
        self.work += COPYING_WORK * self.n

    cdef void drop_child(self) noexcept nogil:
        """Makes `links` those of parent A again."""
        cdef int32_t i
        for i in range(self.edit_count):
            restore_links(self, self.edits[i].tail)
            restore_links(self, self.edits[i].head)

    cdef int32_t try_child(self, const int32_t* e_set, int32_t count, const double* change,
                           int32_t most_subtours) except -1 nogil:
        """Offers the child of some cycles to `found`, if it is wanted.

        `change` is that of the cycles alone. Joining subtours seldom gains, so the child is built
        only if it would be wanted without the joins.
        """
        cdef int32_t k = self.gains.k
        if not is_change_wanted(self, change):
            return 0
        if self.make_child(e_set, count, most_subtours) and is_change_wanted(self, self.change):
            self.write_child()
            self.found.offer(self.child)
            self.work += STORING_WORK * k * k
        self.drop_child()
        return 0


cdef inline bint is_change_wanted(EdgeAssembly search, const double* change) noexcept nogil:
    cdef double[MAX_OBJECTIVES] value
    cdef int32_t i
    for i in range(search.gains.k):
        value[i] = search.value[i] + change[i]
    return is_wanted(search, value)


# Finding the AB-cycles

cdef int32_t find_differences(EdgeAssembly search, const int32_t* links_of_b) noexcept nogil:
    """Fills `only_in_a`, `only_in_b` and `walk_starts`, and returns the number of starts."""
    cdef const int32_t* links_of_a = search.links
    cdef int32_t* only_in_a = search.only_in_a
    cdef int32_t* only_in_b = search.only_in_b
    cdef int32_t count = 0
    cdef int32_t v
    for v in range(search.n):
        if search.gains.directed:
            # A walk goes forward along the arcs of A, and backward along those of B.
            keep_own_arc(links_of_a, links_of_b, v, SUCCESSOR, only_in_a)
            keep_own_arc(links_of_b, links_of_a, v, PREDECESSOR, only_in_b)
        else:
            keep_own_edges(links_of_a, links_of_b, v, only_in_a)
            keep_own_edges(links_of_b, links_of_a, v, only_in_b)
        if max(only_in_a[2 * v], only_in_a[2 * v + 1]) >= 0:
            search.walk_starts[count] = v
            count += 1
    return count


cdef inline void keep_own_arc(const int32_t* own, const int32_t* other, int32_t v, int32_t side,
                              int32_t* kept) noexcept nogil:
    """Makes v's arc on one side its only link in `kept`, unless the other parent has it too."""
    cdef int32_t neighbour = own[2 * v + side]
    kept[2 * v] = -1 if neighbour == other[2 * v + side] else neighbour
    kept[2 * v + 1] = -1


cdef inline void keep_own_edges(const int32_t* own, const int32_t* other, int32_t v, int32_t* kept
                                ) noexcept nogil:
    """Copies those of v's links to `kept` that the other parent lacks."""
    cdef int32_t side, neighbour
    for side in range(2):
        neighbour = own[2 * v + side]
        kept[2 * v + side] = -1 if holds(other, v, neighbour) else neighbour


cdef void walk_from(EdgeAssembly search, int32_t v) noexcept nogil:
    """Walks along unused edges until it is stuck, and splits off each AB-cycle that it closes.

    Its even steps are along parent A, and its odd ones along B.
    """
    cdef int32_t length = 0
    cdef int32_t ahead, first_step
    cdef int32_t* unused
    while True:
        unused = search.only_in_b if length & 1 else search.only_in_a
        ahead = use_random_edge(search, unused, v)
        if ahead < 0:
            return
        search.walk[length] = v
        search.left_at[departure(v, length)] = length
        length += 1
        v = ahead
        first_step = search.left_at[departure(v, length)]
        if first_step >= 0:
            split_off_cycle(search, first_step, length)
            length = first_step


cdef inline int32_t departure(int32_t v, int32_t step) noexcept nogil:
    """The entry of `left_at` for leaving v along the parent whose turn it is at this step."""
    return 2 * v + (step & 1)


cdef inline int32_t use_random_edge(EdgeAssembly search, int32_t* unused, int32_t v) noexcept nogil:
    """Takes one of v's edges out of the links `unused`, and returns its other end; or -1."""
    cdef int32_t side
    if unused[2 * v] < 0:
        side = 1
    elif unused[2 * v + 1] < 0:
        side = 0
    else:
        side = random_below(&search.random, 2)
    cdef int32_t ahead = unused[2 * v + side]
    unused[2 * v + side] = -1
    if ahead >= 0 and not search.gains.directed:
        swap_slot(unused, ahead, v, -1)
    return ahead


cdef inline void split_off_cycle(EdgeAssembly search, int32_t first_step, int32_t end_step
                                 ) noexcept nogil:
    """Moves the last steps of the walk to a new cycle, rotated to begin with an edge of A."""
    cdef int32_t start = search.cycle_start[search.cycle_count]
    cdef int32_t length = end_step - first_step
    cdef int32_t rotation = first_step & 1
    cdef int32_t step, v
    for step in range(first_step, end_step):
        v = search.walk[step]
        search.left_at[departure(v, step)] = -1
        search.cycles[start + (step - first_step + rotation) % length] = v
    search.cycle_count += 1
    search.cycle_start[search.cycle_count] = start + length


# Editing the child

cdef inline void remove_edges_of_a(EdgeAssembly search, int32_t cycle) noexcept nogil:
    cdef int32_t pair, tail, head
    for pair in range(search.cycle_start[cycle], search.cycle_start[cycle + 1], 2):
        tail = search.cycles[pair]
        head = search.cycles[pair + 1]
        remove_edge(search, tail, head)
        end_segment_between(search, search.position[tail], search.position[head])


cdef inline void add_edges_of_b(EdgeAssembly search, int32_t cycle) noexcept nogil:
    cdef int32_t start = search.cycle_start[cycle]
    cdef int32_t end = search.cycle_start[cycle + 1]
    cdef int32_t pair
    for pair in range(start, end, 2):
        add_edge(search, next_tail(search.cycles, pair, start, end), search.cycles[pair + 1])


cdef inline void add_edge(EdgeAssembly search, int32_t tail, int32_t head) noexcept nogil:
    if search.gains.directed:
        search.links[2 * tail + SUCCESSOR] = head
        search.links[2 * head + PREDECESSOR] = tail
    else:
        swap_slot(search.links, tail, -1, head)
        swap_slot(search.links, head, -1, tail)
    record_edit(search, tail, head, ADDED)


cdef inline void remove_edge(EdgeAssembly search, int32_t tail, int32_t head) noexcept nogil:
    if search.gains.directed:
        search.links[2 * tail + SUCCESSOR] = -1
        search.links[2 * head + PREDECESSOR] = -1
    else:
        swap_slot(search.links, tail, head, -1)
        swap_slot(search.links, head, tail, -1)
    record_edit(search, tail, head, REMOVED)


cdef inline void record_edit(EdgeAssembly search, int32_t tail, int32_t head, int32_t sign
                             ) noexcept nogil:
    search.edits[search.edit_count] = Edit(tail, head, sign)
    search.edit_count += 1


cdef void add_up_change(EdgeAssembly search) noexcept nogil:
    """Sets `change` to what the edits add to each objective."""
    cdef const Edit* edit
    cdef double total
    cdef int32_t i, at
    for i in range(search.gains.k):
        total = 0
        for at in range(search.edit_count):
            edit = search.edits + at
            total += edit.sign * gain(search.gains, i, edit.tail, edit.head)
        search.change[i] = total


cdef inline void restore_links(EdgeAssembly search, int32_t v) noexcept nogil:
    search.links[2 * v + SUCCESSOR] = successor(search, v)
    search.links[2 * v + PREDECESSOR] = predecessor(search, v)


cdef inline int32_t onward(EdgeAssembly search, int32_t v, int32_t previous) noexcept nogil:
    """The vertex that follows v in the child, on the way that came from `previous`."""
    if not search.gains.directed and search.links[2 * v + SUCCESSOR] == previous:
        return search.links[2 * v + PREDECESSOR]
    return search.links[2 * v + SUCCESSOR]


# Segments and subtours

cdef inline void end_segment_between(EdgeAssembly search, int32_t position, int32_t other_position
                                     ) noexcept nogil:
    """Inserts the cut between two neighbours in parent A into the sorted `segment_ends`."""
    cdef bint wraps_around = position - other_position not in (-1, 1)
    cdef int32_t end = search.n - 1 if wraps_around else min(position, other_position)
    cdef int32_t* ends = search.segment_ends
    cdef int32_t hole = search.segment_count
    while hole > 0 and ends[hole - 1] > end:
        ends[hole] = ends[hole - 1]
        hole -= 1
    ends[hole] = end
    search.segment_count += 1


cdef inline int32_t position_after(EdgeAssembly search, int32_t position) noexcept nogil:
    return position + 1 if position + 1 < search.n else 0


cdef inline int32_t previous_end(EdgeAssembly search, int32_t segment) noexcept nogil:
    """The position just before a segment."""
    cdef int32_t previous = segment - 1 if segment > 0 else search.segment_count - 1
    return search.segment_ends[previous]


cdef inline int32_t segment_of(EdgeAssembly search, int32_t v) noexcept nogil:
    """Finds a vertex's segment by binary search."""
    cdef int32_t position = search.position[v]
    cdef int32_t count = search.segment_count
    cdef int32_t low = 0
    cdef int32_t half
    if position > search.segment_ends[count - 1]:
        return 0
    while count > 1:
        half = count // 2
        # This is the hottest loop of a join, and a branch here could not be predicted.
        low += half * (search.segment_ends[low + half - 1] < position)
        count -= half
    return low


cdef inline int32_t subtour_of(EdgeAssembly search, int32_t v) noexcept nogil:
    return search.subtour_of_segment[segment_of(search, v)]


cdef int32_t number_subtours(EdgeAssembly search) noexcept nogil:
    """Fills `subtour_of_segment` and `subtour_size`, and returns the number of subtours."""
    cdef int32_t count = 0
    cdef int32_t segment
    for segment in range(search.segment_count):
        search.subtour_of_segment[segment] = -1
    for segment in range(search.segment_count):
        if search.subtour_of_segment[segment] < 0:
            trace_subtour(search, segment, count)
            count += 1
    return count


cdef inline void trace_subtour(EdgeAssembly search, int32_t segment, int32_t subtour
                               ) noexcept nogil:
    """Follows the child from a segment until it is back, and assigns all on the way to one subtour.

    It looks only at the ends of each segment.
    """
    cdef int32_t entry_vertex = -1  # The first segment is passed forward.
    cdef int32_t exit_vertex = -1
    cdef int32_t first, last, before_exit
    search.subtour_size[subtour] = 0
    while search.subtour_of_segment[segment] < 0:
        search.subtour_of_segment[segment] = subtour
        first = position_after(search, previous_end(search, segment))
        last = search.segment_ends[segment]
        search.subtour_size[subtour] += (last - first + search.n) % search.n + 1
        if first == last:
            before_exit = exit_vertex
            exit_vertex = search.order[last]
        elif entry_vertex == search.order[last]:
            exit_vertex = search.order[first]
            before_exit = successor(search, exit_vertex)
        else:
            exit_vertex = search.order[last]
            before_exit = predecessor(search, exit_vertex)
        entry_vertex = onward(search, exit_vertex, before_exit)
        segment = segment_of(search, entry_vertex)


# Joining the subtours

cdef inline int32_t smallest_subtour(EdgeAssembly search, int32_t subtours) noexcept nogil:
    cdef const int32_t* size = search.subtour_size
    cdef int32_t smallest = -1
    cdef int32_t subtour
    for subtour in range(subtours):
        if size[subtour] > 0 and (smallest < 0 or size[subtour] < size[smallest]):
            smallest = subtour
    return smallest


cdef double join_subtour(EdgeAssembly search, int32_t subtour) noexcept nogil:
    """Joins a subtour to another by the cheapest exchange of two edges, and returns its cost.

    That is infinite if it finds none.
    """
    cdef int32_t size = list_joining(search, subtour)
    cdef int32_t i
    cdef Join join
    join.cost = INFINITY
    find_join(search, size, &join, at_random=False)
    search.work += CANDIDATE_WORK * search.width * size
    if join.cost == INFINITY:
        find_join(search, size, &join, at_random=True)
    for i in range(size):
        search.is_joining[search.joining[i]] = False
    if join.cost == INFINITY:
        return INFINITY

    remove_edge(search, join.u, join.after_u)
    remove_edge(search, join.before_v, join.v)
    add_edge(search, join.u, join.v)
    add_edge(search, join.before_v, join.after_u)

    cdef int32_t other = subtour_of(search, join.v)
    cdef int32_t segment
    search.subtour_size[other] += search.subtour_size[subtour]
    search.subtour_size[subtour] = 0
    for segment in range(search.segment_count):
        if search.subtour_of_segment[segment] == subtour:
            search.subtour_of_segment[segment] = other
    return join.cost


cdef inline int32_t list_joining(EdgeAssembly search, int32_t subtour) noexcept nogil:
    """Puts a subtour's vertices into `joining` and `is_joining`, and returns their number."""
    cdef int32_t size = 0
    cdef int32_t segment, position
    for segment in range(search.segment_count):
        if search.subtour_of_segment[segment] != subtour:
            continue
        position = previous_end(search, segment)
        while position != search.segment_ends[segment]:
            position = position_after(search, position)
            search.joining[size] = search.order[position]
            search.is_joining[search.order[position]] = True
            size += 1
    return size


cdef inline void find_join(EdgeAssembly search, int32_t size, Join* best, bint at_random
                           ) noexcept nogil:
    """Tries the joins along the candidate edges that leave `joining`, or along random edges."""
    cdef int32_t partners = min(search.n, RANDOM_PARTNERS) if at_random else search.width
    cdef int32_t at, i, u, v
    for at in range(size):
        u = search.joining[at]
        for i in range(partners):
            if at_random:
                v = random_below(&search.random, search.n)
            else:
                v = candidates_of(search, u)[i].vertex
            if not search.is_joining[v]:
                try_joins(search, u, v, best)


cdef inline void try_joins(EdgeAssembly search, int32_t u, int32_t v, Join* best) noexcept nogil:
    """Updates `best` with the joins that add the edge from u to v."""
    cdef bint directed = search.gains.directed
    # A directed join can only remove the arc out of u and the arc into v.
    cdef int32_t last_side_of_u = SUCCESSOR if directed else PREDECESSOR
    cdef int32_t first_side_of_v = PREDECESSOR if directed else SUCCESSOR
    cdef double added_cost = cost(search, u, v)
    cdef int32_t side_of_u, side_of_v, after_u, before_v
    cdef double half_cost, full_cost
    for side_of_u in range(last_side_of_u + 1):
        after_u = search.links[2 * u + side_of_u]
        half_cost = added_cost - cost(search, u, after_u)
        search.work += HALF_JOIN_WORK + search.gains.edge_work
        if joins_required(search.gains, u, after_u):
            continue
        # An undirected join is also met from after_u. If it is better than the best, then one of
        # its two halves costs less than half of the best.
        if 2 * half_cost >= best.cost and not directed:
            continue
        for side_of_v in range(first_side_of_v, 2):
            before_v = search.links[2 * v + side_of_v]
            full_cost = half_cost + cost(search, before_v, after_u) - cost(search, before_v, v)
            search.work += FULL_JOIN_WORK + 2 * search.gains.edge_work
            if full_cost < best.cost and not joins_required(search.gains, before_v, v):
                best[0] = Join(u, after_u, before_v, v, full_cost)
