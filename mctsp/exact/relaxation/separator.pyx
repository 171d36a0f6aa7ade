"""Finds subtour and comb inequalities that a fractional solution violates.

Subtours are found exactly. Combs are found as blossoms, whose teeth are single edges, of graphs in
which some sets that the solution crosses just twice are shrunk. Whatever the values are, every
inequality found is valid.

A blossom has an odd number of teeth among the edges that leave its handle. It is violated if the
sum of 1 - value over its teeth, and of the value over the other leaving edges, is below 1.
"""

cimport cython
from libc.math cimport fabs
from libc.stdint cimport int32_t, uint64_t
from libc.string cimport memset

from mctsp.core.structures.partition cimport unite
from mctsp.core.structures.rng cimport random_bits, unit_interval
from mctsp.exact.relaxation.inequalities cimport Inequality, is_passage
from mctsp.exact.relaxation.support cimport Link
from mctsp.graph.order cimport add_to_set

cdef enum:
    SPARE_INEQUALITIES = 16     # that a round may find, besides one per two vertices
    DEFAULT_SHRINKINGS = 8
    LEAST_TEETH = 3             # and so the least number of nodes in a handle
    LEAST_COMB_NODES = 6
    LEAST_NODES_TO_CUT = 5      # a smaller component is only tried as a whole
    HANDLE_TRIES = 4            # to make the teeth disjoint
    FLOWS_PER_POLL = 64

    # Counted work, per node.
    RESET_WORK = 6              # of a component, after each flow
    TEETH_WORK = 12             # of a handle, for each choice of teeth

cdef extern from *:
    const double WHOLE_TOLERANCE "1e-6"     # a value this near to 0 or 1 is not fractional
    # Smaller violations of the right-hand sides 2 and 1 are not worth a row.
    const double SUBTOUR_LIMIT "(2 - 1e-4)"
    const double BLOSSOM_LIMIT "(1 - 0.02)"
    # The chance that a whole edge is shrunk: in a further step, and after starting afresh.
    const double SHRINK_CHANCE "0.5"
    const double RESTART_SHRINK_CHANCE "0.75"
    const double ANY_RESIDUAL "(-1.0)"      # every link has more


@cython.final
cdef class Separator(Arena):
    """Reads a solution from `support`, and collects violated inequalities in `found`."""

    def __init__(self, int32_t n, Control control, bint with_witnesses=False):
        self.n = n
        self.control = control
        self.support = Support(n)
        self.found = Inequalities(n, with_witnesses)
        self.most_found = n // 2 + SPARE_INEQUALITIES
        self.fingerprints = <uint64_t*>self.take(self.most_found, sizeof(uint64_t))
        self.bits = <uint64_t*>self.take(self.found.words, sizeof(uint64_t))
        self.order = self.ints(n, 0)
        self.is_listed = self.ints(n, 0)
        self.is_sink = self.ints(n, 0)
        self.parent = self.ints(n, 0)
        self.is_inside = self.ints(n, 0)
        self.has_tooth = self.ints(n, 0)
        self.handle = self.ints(n + HANDLE_TRIES, 0)
        self.teeth = <Tooth*>self.take(n + 1, sizeof(Tooth))

    def separate(self, edges, values):
        """Fills `found` with a solution's subtours, or else its combs, and returns their number."""
        self.clear()
        for (u, v), value in zip(edges, values):
            self.support.add(u, v, value)
        self.find_subtours()
        if self.found.count == 0:
            self.find_combs(DEFAULT_SHRINKINGS, True)
        return self.found.count

    cdef void clear(self) noexcept nogil:
        self.support.edge_count = 0
        self.found.clear()

    cdef int32_t find_subtours(self) except -1 nogil:
        """Shrinks all whole edges, and then sends a flow from each node to all earlier ones."""
        cdef int32_t node, at
        cdef int32_t length = 0
        self.support.unshrink()
        while self.shrink(1) and self.support.node_count > 1:
            for node in range(self.support.node_count):
                if self.support.degree[node] < SUBTOUR_LIMIT:
                    self.keep_subtour(&node, 1)
        self.clear_node_flags()
        for node in range(self.support.node_count):
            length = self.append_component(node, length, ANY_RESIDUAL)
        for at in range(1, length):
            self.is_sink[self.order[at - 1]] = True
            if self.support.flow(self.order[at], self.is_sink, SUBTOUR_LIMIT) < SUBTOUR_LIMIT:
                self.keep_subtour(self.support.queue, self.support.reached_count)
        return 0

    cdef int32_t keep_subtour(self, const int32_t* nodes, int32_t count) except -1 nogil:
        self.found.begin()
        self.add_nodes(nodes, count)
        return self.keep_if_new()

    cdef int32_t find_combs(self, int32_t shrinkings, bint thorough) except -1 nogil:
        """Looks for blossoms in the support graph, and in so many randomly shrunk ones."""
        self.support.unshrink()
        self.find_blossoms(thorough)
        for _ in range(0 if self.found.has_witnesses else shrinkings):
            if self.found.count >= self.most_found // 2 or self.control.over():
                break
            if not self.shrink(SHRINK_CHANCE) or self.support.node_count < LEAST_COMB_NODES:
                self.support.unshrink()
                self.shrink(RESTART_SHRINK_CHANCE)
            self.find_blossoms(thorough)
        return 0

    cdef bint shrink(self, double chance) noexcept nogil:
        """Merges the ends of each whole edge by some chance. Returns False if there is none.

        A node that violates its own subtour inequality is left alone, so that this stays visible.
        """
        cdef const double* degree = self.support.degree
        cdef const int32_t* vertex_of_node = self.support.vertex_of_node
        cdef const Link* links = self.support.links
        cdef int32_t u, v, at
        cdef bint has_whole_edge = False
        for u in range(self.support.node_count):
            for at in range(self.support.start[u], self.support.start[u + 1]):
                v = links[at].head
                if (u < v
                        and links[at].value >= 1 - WHOLE_TOLERANCE
                        and min(degree[u], degree[v]) >= SUBTOUR_LIMIT):
                    has_whole_edge = True
                    if chance == 1 or unit_interval(random_bits(&self.random)) < chance:
                        unite(self.support.leader, vertex_of_node[u], vertex_of_node[v])
        if has_whole_edge:
            self.support.rebuild()
        return has_whole_edge

    cdef void clear_node_flags(self) noexcept nogil:
        cdef int32_t node
        for node in range(self.support.node_count):
            self.is_listed[node] = False
            self.is_sink[node] = False

    cdef int32_t append_component(self, int32_t node, int32_t length, double least_residual
                                  ) noexcept nogil:
        """Appends a node's component to `order[:length]`, and returns the new length.

        Only links with more than `least_residual` connect. No node is listed twice.
        """
        cdef const Link* links = self.support.links
        cdef int32_t visited_count = length
        cdef int32_t at, head
        if self.is_listed[node]:
            return length
        self.order[length] = node
        self.is_listed[node] = True
        length += 1
        while visited_count < length:
            node = self.order[visited_count]
            visited_count += 1
            for at in range(self.support.start[node], self.support.start[node + 1]):
                head = links[at].head
                if links[at].residual > least_residual and not self.is_listed[head]:
                    self.order[length] = head
                    self.is_listed[head] = True
                    length += 1
        return length

    # Blossoms.

    cdef int32_t find_blossoms(self, bint thorough) except -1 nogil:
        """Tries as a handle each component of the fractional edges, and if `thorough` its cuts."""
        cdef int32_t node, size
        for node in range(self.support.node_count):
            self.set_blossom_capacities(node)
        self.clear_node_flags()
        for node in range(self.support.node_count):
            size = self.append_component(node, 0, WHOLE_TOLERANCE)
            if size >= LEAST_TEETH:
                self.try_handle(self.order, size)
            if size >= LEAST_NODES_TO_CUT and thorough:
                self.try_minimum_cuts(self.order, size)
        return 0

    cdef inline void set_blossom_capacities(self, int32_t node) noexcept nogil:
        """Gives each link out of a node the least that it adds to a blossom's sum as capacity."""
        cdef Link* links = self.support.links
        cdef int32_t at
        for at in range(self.support.start[node], self.support.start[node + 1]):
            links[at].residual = distance_to_whole(links[at].value)

    cdef int32_t try_minimum_cuts(self, const int32_t* nodes, int32_t count) except -1 nogil:
        """Tries as handles the small cuts of a component's Gomory-Hu tree, by Gusfield's method."""
        cdef const int32_t* source_side = self.support.queue
        cdef int32_t i, at, source, sink
        cdef double flow
        for i in range(count):
            self.parent[nodes[i]] = nodes[0]
        for i in range(1, count):
            if i % FLOWS_PER_POLL == 0 and self.control.over():
                break
            source = nodes[i]
            sink = self.parent[source]
            self.is_sink[sink] = True
            flow = self.support.flow(source, self.is_sink, BLOSSOM_LIMIT)
            self.is_sink[sink] = False
            if flow < BLOSSOM_LIMIT:
                for at in range(self.support.reached_count):
                    if self.parent[source_side[at]] == sink:
                        self.parent[source_side[at]] = source
                if self.support.reached_count >= LEAST_TEETH:
                    self.try_handle(source_side, self.support.reached_count)
            for at in range(count):
                self.set_blossom_capacities(nodes[at])
            self.support.work += RESET_WORK * count
        return 0

    cdef int32_t try_handle(self, const int32_t* nodes, int32_t count) except -1 nogil:
        """Adds a violated blossom whose handle is about these nodes. Returns whether it did."""
        cdef int32_t at
        cdef int32_t[2] ends
        for at in range(count):
            self.handle[at] = nodes[at]
            self.is_inside[nodes[at]] = True
        self.handle_length = count
        cdef bint is_found = self.find_disjoint_teeth()
        self.finish_handle()
        if not is_found or self.control.over():
            return False
        self.found.begin()
        self.add_nodes(self.handle, self.handle_length)
        for at in range(self.tooth_count):
            ends[0] = self.teeth[at].inner
            ends[1] = self.teeth[at].outer
            self.add_nodes(ends, 2)
            if self.found.has_witnesses:  # The graph is then never shrunk.
                self.found.set_witnesses(ends[0], ends[1])
        return self.keep_if_new()

    cdef bint find_disjoint_teeth(self) noexcept nogil:
        """Whether the handle has a violated blossom, once nodes in two teeth have changed sides."""
        cdef int32_t shared
        for _ in range(HANDLE_TRIES):
            if not self.choose_teeth():
                return False
            shared = self.node_in_two_teeth()
            if shared < 0:
                return True
            self.toggle_in_handle(shared)
        return False

    cdef bint choose_teeth(self) noexcept nogil:
        """Chooses the best teeth for the handle, and returns whether that blossom is violated.

        They are the leaving links above one half. If their number is even, the link nearest to one
        half changes its role.
        """
        cdef const Link* link
        cdef int32_t i, at, node
        cdef double total = 0
        cdef Tooth nearest_to_half = Tooth(-1, -1)
        cdef double toggle_cost = 1     # what it adds to the total to change that link's role
        self.tooth_count = 0
        for i in range(self.handle_length):
            node = self.handle[i]
            if not self.is_inside[node]:
                continue
            for at in range(self.support.start[node], self.support.start[node + 1]):
                link = self.support.links + at
                if self.is_inside[link.head]:
                    continue
                total += distance_to_whole(link.value)
                if fabs(1 - 2 * link.value) < toggle_cost:
                    toggle_cost = fabs(1 - 2 * link.value)
                    nearest_to_half = Tooth(node, link.head)
                if link.value > 0.5 and self.tooth_count < self.n:
                    self.teeth[self.tooth_count] = Tooth(node, link.head)
                    self.tooth_count += 1
        if self.tooth_count % 2 == 0 and nearest_to_half.inner >= 0:
            total += toggle_cost
            self.toggle_tooth(nearest_to_half)
        self.support.work += TEETH_WORK * self.handle_length
        if total > BLOSSOM_LIMIT:
            return False
        return self.tooth_count >= LEAST_TEETH and self.tooth_count % 2 == 1

    cdef void toggle_tooth(self, Tooth tooth) noexcept nogil:
        """Removes a link from the teeth, or adds it if it is not one of them."""
        cdef int32_t at
        for at in range(self.tooth_count):
            if self.teeth[at].inner == tooth.inner and self.teeth[at].outer == tooth.outer:
                self.tooth_count -= 1
                self.teeth[at] = self.teeth[self.tooth_count]
                return
        self.teeth[self.tooth_count] = tooth
        self.tooth_count += 1

    cdef int32_t node_in_two_teeth(self) noexcept nogil:
        """A node that two teeth share, or -1 if they are disjoint."""
        cdef int32_t at
        cdef int32_t shared = -1
        cdef Tooth tooth
        for at in range(self.tooth_count):
            tooth = self.teeth[at]
            if self.has_tooth[tooth.inner]:
                shared = tooth.inner
            if self.has_tooth[tooth.outer]:
                shared = tooth.outer
            self.has_tooth[tooth.inner] = True
            self.has_tooth[tooth.outer] = True
        for at in range(self.tooth_count):
            self.has_tooth[self.teeth[at].inner] = False
            self.has_tooth[self.teeth[at].outer] = False
        return shared

    cdef void toggle_in_handle(self, int32_t node) noexcept nogil:
        """Moves a node into the handle or out of it."""
        cdef int32_t at
        self.is_inside[node] = not self.is_inside[node]
        for at in range(self.handle_length):
            if self.handle[at] == node:
                return
        self.handle[self.handle_length] = node
        self.handle_length += 1

    cdef void finish_handle(self) noexcept nogil:
        """Drops from `handle` the nodes that were moved out, and clears `is_inside`."""
        cdef int32_t at, node
        cdef int32_t kept = 0
        for at in range(self.handle_length):
            node = self.handle[at]
            if self.is_inside[node]:
                self.is_inside[node] = False
                self.handle[kept] = node
                kept += 1
        self.handle_length = kept

    # Collecting inequalities.

    cdef int32_t add_nodes(self, const int32_t* nodes, int32_t count) except -1 nogil:
        """Adds the vertices of these nodes, as one set, to the last inequality."""
        cdef int32_t at, v
        memset(self.bits, 0, self.found.words * sizeof(uint64_t))
        for at in range(count):
            self.is_inside[nodes[at]] = True
        for v in range(self.n):
            if self.is_inside[self.support.node_of_vertex[v]]:
                add_to_set(self.bits, v)
        for at in range(count):
            self.is_inside[nodes[at]] = False
        self.support.work += self.n
        self.found.add_smaller_side(self.bits)
        return 0

    cdef bint keep_if_new(self) noexcept nogil:
        """Drops the last inequality unless it is worth keeping, and returns whether it stays."""
        cdef int32_t last = self.found.count - 1
        cdef uint64_t fingerprint = self.found.fingerprint(last)
        if not self.is_worth_keeping(last, fingerprint):
            self.found.drop_last()
            return False
        self.fingerprints[last] = fingerprint
        return True

    cdef inline bint is_worth_keeping(self, int32_t item, uint64_t fingerprint) noexcept nogil:
        """Whether an inequality fits, says more than a vertex's degree, and repeats no other."""
        cdef const Inequality* inequality = self.found.items + item
        cdef int32_t earlier
        if item >= self.most_found:
            return False
        if not is_passage(inequality) and self.found.sets[inequality.first_set].size <= 1:
            return False
        for earlier in range(item):
            if self.fingerprints[earlier] == fingerprint:
                return False
        return True


cdef inline double distance_to_whole(double value) noexcept nogil:
    return min(value, 1 - value)
