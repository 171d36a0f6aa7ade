"""Opens the cycles of a cover and joins the paths into a tour."""

import numpy as np

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t

from mctsp.core.control cimport Control
from mctsp.core.memory cimport Arena
from mctsp.covers.transport cimport holds, swap_slot
from mctsp.graph.graph cimport Gains, WeightedSum, gain, joins_required, sum_edge

from mctsp.decomposition.search import Decomposer


cdef enum:
    ENDS_PER_POLL = 256


@cython.final
cdef class Fragments(Arena):
    """Disjoint paths and cycles through all vertices, to which the required edges are added.

    `links` has each vertex's two neighbours, with -1 for none. In a directed graph, these are its
    successor and then its predecessor.
    """

    cdef WeightedSum total
    cdef const Gains* g
    cdef int32_t* links
    # Edge e of the cycles leads from tails[e] to heads[e], and cycle c begins with edge starts[c].
    cdef int32_t* tails
    cdef int32_t* heads
    cdef int32_t* starts
    cdef int32_t cycle_count
    # While joining: the vertices at which a path can be entered, and those that the tour has.
    cdef int32_t* ends
    cdef int32_t end_count
    cdef int32_t* is_placed

    def __init__(self, WeightedSum total, const int32_t[:, ::1] links):
        cdef int32_t v
        self.total = total
        self.g = total.sum.gains
        self.links = self.ints(2 * self.g.n, 0)
        self.tails = self.ints(self.g.n, 0)
        self.heads = self.ints(self.g.n, 0)
        self.starts = self.ints(self.g.n + 1, 0)
        for v in range(self.g.n):
            self.links[2 * v] = links[v, 0]
            self.links[2 * v + 1] = links[v, 1]
        if self.g.required != NULL:
            self.add_required_edges()
        self.find_cycles()

    def open_balanced(self, budget):
        """Removes one edge from each cycle, so that no objective loses much (Algorithm 1).

        All objectives must be maximised, and no edge required. `budget` limits the search's steps.
        """
        if self.cycle_count == 0:
            return
        weights = np.empty((self.starts[self.cycle_count], self.g.k))
        starts = np.empty(self.cycle_count + 1, dtype=np.int32)
        cdef double[:, ::1] weights_view = weights
        cdef int32_t[::1] starts_view = starts
        cdef int32_t edge, i, cycle
        for cycle in range(self.cycle_count + 1):
            starts_view[cycle] = self.starts[cycle]
        for edge in range(weights_view.shape[0]):
            for i in range(self.g.k):
                weights_view[edge, i] = self.weight_of(edge, i)
        cdef int32_t[::1] removed = Decomposer(weights, starts, self.g.directed).search(budget)
        for cycle in range(self.cycle_count):
            self.unlink(self.tails[removed[cycle]], self.heads[removed[cycle]])
        self.cycle_count = 0

    def join(self, const double[::1] potential, Control control):
        """A tour through all the paths, which goes from each to the best end of an unused one.

        Cycles that are left lose their lightest edge. Once the run has ended, any end will do.
        """
        result = np.empty(self.g.n, dtype=np.int32)
        cdef int32_t[::1] tour = result
        cdef int32_t length = 0
        cdef int32_t end
        self.ends = self.ints(self.g.n, 0)
        self.is_placed = self.ints(self.g.n, 0)
        with nogil:
            self.open_lightest()
            self.list_ends()
            end = self.ends[0]
            while end >= 0:
                length += self.place_path(end, &tour[length])
                end = self.best_end_after(tour[length - 1], &potential[0], control)
        return result

    cdef void add_required_edges(self) noexcept nogil:
        """Links the ends of each required edge, in place of edges that are not required."""
        cdef const int32_t* required = self.g.required
        cdef int32_t u, slot
        for u in range(self.g.n):
            if self.g.directed:
                if required[2 * u] >= 0:
                    self.force_arc(u, required[2 * u])
                continue
            for slot in range(2 * u, 2 * u + 2):
                if required[slot] >= 0:
                    self.force_edge(u, required[slot])

    cdef void force_arc(self, int32_t u, int32_t v) noexcept nogil:
        if self.links[2 * u] >= 0:
            self.unlink(u, self.links[2 * u])
        if self.links[2 * v + 1] >= 0:
            self.unlink(self.links[2 * v + 1], v)
        self.links[2 * u] = v
        self.links[2 * v + 1] = u

    cdef void force_edge(self, int32_t u, int32_t v) noexcept nogil:
        if holds(self.links, u, v):
            return
        self.make_room(u)
        self.make_room(v)
        swap_slot(self.links, u, -1, v)
        swap_slot(self.links, v, -1, u)

    cdef void make_room(self, int32_t v) noexcept nogil:
        """If a vertex has two undirected edges, removes one that is not required."""
        if holds(self.links, v, -1):
            return
        if joins_required(self.g, v, self.links[2 * v]):
            self.unlink(v, self.links[2 * v + 1])
        else:
            self.unlink(v, self.links[2 * v])

    cdef void unlink(self, int32_t u, int32_t v) noexcept nogil:
        if self.g.directed:
            self.links[2 * u] = -1
            self.links[2 * v + 1] = -1
        else:
            swap_slot(self.links, u, v, -1)
            swap_slot(self.links, v, u, -1)

    cdef inline int32_t vertex_after(self, int32_t previous, int32_t v) noexcept nogil:
        """Where a walk goes on that has come to v from `previous`; -1 at the end of a path."""
        if not self.g.directed and self.links[2 * v] == previous:
            return self.links[2 * v + 1]
        return self.links[2 * v]

    cdef int32_t find_cycles(self) except -1 nogil:
        """Lists the cycles' edges. Those of a walk that does not close are written over."""
        cdef int32_t* is_seen = self.ints(self.g.n, 0)
        cdef int32_t first, previous, v, edge
        for first in range(self.g.n):
            if is_seen[first]:
                continue
            edge = self.starts[self.cycle_count]
            previous = self.links[2 * first + 1]
            v = first
            while v >= 0 and not is_seen[v]:
                is_seen[v] = True
                self.tails[edge] = v
                self.heads[edge] = self.vertex_after(previous, v)
                previous = v
                v = self.heads[edge]
                edge += 1
            if v == first:
                self.cycle_count += 1
                self.starts[self.cycle_count] = edge
        return 0

    cdef inline double weight_of(self, int32_t edge, int32_t objective) noexcept nogil:
        """The non-negative weight of a cycle's edge: its gain and its share of the offset."""
        cdef double offset = self.g.base[objective] / self.g.n
        return max(gain(self.g, objective, self.tails[edge], self.heads[edge]) + offset, 0)

    cdef void open_lightest(self) noexcept nogil:
        """Removes from each cycle the edge of least weighted sum that is not required."""
        cdef int32_t cycle, edge, lightest, u, v
        cdef double least, weight
        for cycle in range(self.cycle_count):
            least = INFINITY
            lightest = self.starts[cycle]
            for edge in range(self.starts[cycle], self.starts[cycle + 1]):
                u = self.tails[edge]
                v = self.heads[edge]
                weight = sum_edge(&self.total.sum, u, v)
                if weight < least and not joins_required(self.g, u, v):
                    least = weight
                    lightest = edge
            self.unlink(self.tails[lightest], self.heads[lightest])
        self.cycle_count = 0

    cdef void list_ends(self) noexcept nogil:
        """Lists the first vertex of each directed path, or both ends of each undirected one."""
        cdef bint is_end
        cdef int32_t v
        self.end_count = 0
        for v in range(self.g.n):
            if self.g.directed:
                is_end = self.links[2 * v + 1] < 0
            else:
                is_end = holds(self.links, v, -1)
            if is_end:
                self.ends[self.end_count] = v
                self.end_count += 1

    cdef int32_t place_path(self, int32_t end, int32_t* tour) noexcept nogil:
        """Writes the path that begins at an end into `tour`, and returns its number of vertices."""
        cdef int32_t previous = -1
        cdef int32_t v = end
        cdef int32_t length = 0
        cdef int32_t following
        while v >= 0:
            tour[length] = v
            length += 1
            self.is_placed[v] = True
            following = self.vertex_after(previous, v)
            previous = v
            v = following
        return length

    cdef int32_t best_end_after(self, int32_t last, const double* potential, Control control
                                ) noexcept nogil:
        """The end of an unused path whose edge from `last` is most profitable, or -1 for none.

        The ends of used paths are dropped from the list on the way.
        """
        cdef double best_profit = -INFINITY
        cdef int32_t best_end = -1
        cdef double profit
        cdef int32_t at, end
        for at in range(self.end_count - 1, -1, -1):
            if best_end >= 0 and (at + 1) % ENDS_PER_POLL == 0 and control.over():
                break
            end = self.ends[at]
            if self.is_placed[end]:
                self.end_count -= 1
                self.ends[at] = self.ends[self.end_count]
                continue
            profit = sum_edge(&self.total.sum, last, end) - potential[end]
            if profit >= best_profit:
                best_profit = profit
                best_end = end
        return best_end
