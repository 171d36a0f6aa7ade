"""A k-d tree over the coordinates of all objectives, for the best edges of a weighted sum.

The profit of an edge (u, v) to u is its gain less the potential of v. A search skips a node only if
a bound shows that none of its points gives more profit than those found. That bound uses the same
floating-point operations as the gains do, so the profits are those of a pass over all edges.
"""

cimport cython
from libc.math cimport INFINITY, sqrt
from libc.stdint cimport int32_t, int64_t, uint8_t

from mctsp.candidates.kd_order cimport lower_half
from mctsp.candidates.tiles cimport gains_to_tile
from mctsp.core.control cimport Control
from mctsp.graph.graph cimport is_forbidden, joins_required
from mctsp.graph.point_data cimport TILE, Metric, box_weight, pack_tile, rounded
from mctsp.graph.shortlist cimport rank, start_list


cdef enum:
    ROOT = 1
    MIXED = -1  # the component of a node whose points are in several

cdef enum:
    BOX_WORK = 8    # of bounding a node, besides one unit for each coordinate of its box
    TILE_WORK = 30  # of the edges to a leaf, besides AXIS_WORK for each coordinate of a point
    AXIS_WORK = 7
    OFFER_WORK = 10     # of an edge that may enter a shortlist
    WORK_PER_POLL = 100_000


@cython.final
cdef class KdTree(Arena):
    """A balanced tree in which each node holds a range of consecutive points.

    It is only quick if the points are numbered in `leaf_order`, but is right in any order. Node i
    has the children 2i and 2i + 1, so its sibling is i ^ 1. A leaf is one tile of the vector loops,
    and any nodes below it are empty.
    """

    def __init__(self, WeightedSum total):
        cdef int32_t node, middle
        self.total = total
        self.g = total.sum.gains
        self.count = self.g.point_data.count
        self.stride = self.g.point_data.stride
        cdef int32_t leaves = (self.count + TILE - 1) // TILE
        cdef int32_t nodes = 2 << int(leaves - 1).bit_length()
        self.nodes = nodes
        self.tiles = self.doubles(<int64_t>leaves * TILE * self.stride, 0)
        self.leaf_of = self.ints(leaves, 0)
        self.begin = self.ints(nodes, 0)
        self.end = self.ints(nodes, 0)
        self.boxes = self.doubles(2 * <int64_t>nodes * self.stride, 0)
        self.least_potential = self.doubles(nodes, 0)
        self.component = self.ints(nodes, MIXED)
        self.end[ROOT] = self.count
        with nogil:
            for node in range(ROOT, nodes):
                if not self.is_leaf(node):
                    middle = self.begin[node] + lower_half(self.end[node] - self.begin[node], TILE)
                    self.begin[2 * node] = self.begin[node]
                    self.end[2 * node] = middle
                    self.begin[2 * node + 1] = middle
                    self.end[2 * node + 1] = self.end[node]
            for node in reversed(range(ROOT, nodes)):
                if not self.is_leaf(node):
                    self.enclose_children(node)
                elif self.end[node] > 0:
                    self.enclose_points(node)

    cdef inline bint is_leaf(self, int32_t node) noexcept nogil:
        return self.end[node] - self.begin[node] <= TILE

    cdef inline double* box_of(self, int32_t node) noexcept nogil:
        return self.boxes + 2 * <int64_t>node * self.stride

    cdef void enclose_points(self, int32_t leaf) noexcept nogil:
        """Fits the box of a leaf to its points, and packs them into its tile."""
        cdef double* low = self.box_of(leaf)
        cdef double* high = low + self.stride
        cdef const double* point
        cdef int32_t axis, v
        cdef int64_t offset = <int64_t>self.begin[leaf] * self.stride
        pack_tile(self.tiles + offset, self.g.point_data.coords + offset, self.stride,
                  self.end[leaf] - self.begin[leaf])
        self.leaf_of[self.begin[leaf] // TILE] = leaf
        for axis in range(self.stride):
            low[axis] = INFINITY
            high[axis] = -INFINITY
        for v in range(self.begin[leaf], self.end[leaf]):
            point = self.g.point_data.coords + <int64_t>v * self.stride
            for axis in range(self.stride):
                low[axis] = min(low[axis], point[axis])
                high[axis] = max(high[axis], point[axis])

    cdef void enclose_children(self, int32_t node) noexcept nogil:
        """Fits the box of an inner node to those of its children."""
        cdef double* box = self.box_of(node)
        cdef const double* left = self.box_of(2 * node)
        cdef const double* right = self.box_of(2 * node + 1)
        cdef int32_t at
        for at in range(self.stride):
            box[at] = min(left[at], right[at])
        for at in range(self.stride, 2 * self.stride):
            box[at] = max(left[at], right[at])

    cdef void set_potentials(self, const double* potential) noexcept nogil:
        """Makes searches use these potentials, which are not copied."""
        cdef double* least = self.least_potential
        cdef int32_t node, v
        self.potential = potential
        for node in reversed(range(ROOT, self.nodes)):
            if self.is_leaf(node):
                least[node] = INFINITY
                for v in range(self.begin[node], self.end[node]):
                    least[node] = min(least[node], potential[v])
            else:
                least[node] = min(least[2 * node], least[2 * node + 1])

    cdef void set_components(self, const int32_t* components) noexcept nogil:
        """Prepares for queries with these components, which then skip whole nodes of their own."""
        cdef int32_t node, v
        for node in reversed(range(ROOT, self.nodes)):
            if self.is_leaf(node):
                self.component[node] = components[self.begin[node]]
                for v in range(self.begin[node], self.end[node]):
                    if components[v] != self.component[node]:
                        self.component[node] = MIXED
            elif self.component[2 * node] == self.component[2 * node + 1]:
                self.component[node] = self.component[2 * node]
            else:
                self.component[node] = MIXED

    cdef void search(self, Query* query) noexcept nogil:
        """Offers the query's shortlist all edges to other points, except the required ones.

        It works outward from the point's own leaf, so that equal points get different neighbours.
        """
        cdef int32_t node = self.leaf_of[query.vertex // TILE]
        cdef int32_t sibling
        self.descend(node, query)
        while node > ROOT:
            sibling = node ^ 1
            if self.profit_bound(sibling, query) > profit_to_beat(query):
                self.descend(sibling, query)
            node //= 2

    cdef double profit_bound(self, int32_t node, const Query* query) noexcept nogil:
        """An upper bound on the profits of the query's edges to the points of a node."""
        cdef const double* point = self.g.point_data.coords + <int64_t>query.vertex * self.stride
        cdef const double* low = self.box_of(node)
        cdef const double* high = low + self.stride
        cdef const Metric* metric
        cdef double total = 0
        cdef double x, y, weight
        cdef int32_t i
        if query.components != NULL and self.component[node] == query.components[query.vertex]:
            return -INFINITY
        for i in range(self.g.k):
            metric = &self.g.point_data.metrics[i]
            if self.total.sum.direction[i] == 0:
                continue
            if self.g.point_data.planar and metric.factor < 0:
                # This is the same as `box_weight`, but quicker for short edges in the plane.
                x = offset_from_box(point, low, high, 2 * i)
                y = offset_from_box(point, low, high, 2 * i + 1)
                weight = rounded(metric, sqrt(x * x + y * y))
            else:
                weight = box_weight(metric, point, low, high, far=metric.factor > 0)
            total += self.total.sum.direction[i] * (metric.factor * weight)
        self.work += BOX_WORK + 2 * self.stride
        return total - self.least_potential[node]

    cdef void descend(self, int32_t node, Query* query) noexcept nogil:
        """Searches a subtree, beginning with the child that has the higher bound."""
        if self.is_leaf(node):
            self.scan_leaf(node, query)
            return
        cdef double left_bound = self.profit_bound(2 * node, query)
        cdef double right_bound = self.profit_bound(2 * node + 1, query)
        cdef int32_t better_child = 2 * node
        if right_bound > left_bound:
            better_child += 1
        if max(left_bound, right_bound) > profit_to_beat(query):
            self.descend(better_child, query)
            if min(left_bound, right_bound) > profit_to_beat(query):
                self.descend(better_child ^ 1, query)

    cdef inline void scan_leaf(self, int32_t leaf, Query* query) noexcept nogil:
        cdef int32_t u = query.vertex
        cdef int32_t first = self.begin[leaf]
        cdef int32_t count = self.end[leaf] - first
        cdef const double* prices = self.potential + first
        cdef double[TILE] gains
        cdef uint8_t[TILE] lanes    # those that beat the shortlist as it is now
        cdef int32_t hits = 0
        cdef double least_profit = profit_to_beat(query)
        cdef double profit
        cdef int32_t lane, hit, v
        gains_to_tile(&self.total.sum, u, self.tiles + <int64_t>first * self.stride, gains)
        for lane in range(self.g.kernels.next_above(gains, prices, least_profit, 0, count), count):
            lanes[hits] = lane
            hits += gains[lane] - prices[lane] > least_profit
        for hit in range(hits):
            lane = lanes[hit]
            v = first + lane
            if is_forbidden(self.g, u, v):
                gains[lane] -= self.total.sum.penalty
            profit = gains[lane] - prices[lane]
            if profit <= profit_to_beat(query) or v == u or joins_required(self.g, u, v):
                continue
            if query.components == NULL or query.components[v] != query.components[u]:
                rank(v, profit, query.width, query.columns, query.profits)
        self.work += TILE_WORK + AXIS_WORK * self.stride + OFFER_WORK * hits

    def best_edges(self, const double[::1] potential, int32_t[:, ::1] columns,
                   double[:, ::1] profits, int32_t step, Control control):
        """Fills the shortlist of every `step`-th point. Returns False if the run ended first."""
        cdef Query query = Query(
            vertex=0, width=columns.shape[1], columns=NULL, profits=NULL, components=NULL)
        cdef int64_t next_poll = self.work
        with nogil:
            self.set_potentials(&potential[0])
            while query.vertex < self.count:
                if self.work >= next_poll:
                    next_poll = self.work + WORK_PER_POLL
                    if control.over():
                        break
                query.columns = &columns[query.vertex, 0]
                query.profits = &profits[query.vertex, 0]
                start_list(&self.total.sum, self.potential, query.vertex, query.width,
                           query.columns, query.profits)
                self.search(&query)
                query.vertex += step
        return query.vertex >= self.count


cdef inline double profit_to_beat(const Query* query) noexcept nogil:
    return query.profits[query.width - 1]


cdef inline double offset_from_box(const double* point, const double* low, const double* high,
                                   int32_t axis) noexcept nogil:
    """The signed distance along one axis from the nearest place in a box to a point."""
    return point[axis] - min(max(point[axis], low[axis]), high[axis])
