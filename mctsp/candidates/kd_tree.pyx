"""A k-d tree over the coordinates of all objectives, for the best edges of a weighted sum.

A box is passed over only if, in the very arithmetic that edges use, none of its points could be
better than those found. So the answers are those of a pass over all edges.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY, sqrt
from libc.stdint cimport int32_t, int64_t

from mctsp.core.control cimport Control
from mctsp.graph.graph cimport joins_required, sum_edge
from mctsp.graph.point_data cimport Metric, box_weight, rounded
from mctsp.graph.shortlist cimport rank, start_list


cdef enum:
    LEAF = 8      # points, at most
    SAMPLE = 64   # of a node's points, to choose its axis by


def leaf_order(const double[:, ::1] coords, const double[::1] stretch, Control control):
    """The points, split in halves again and again along the axis that is widest when stretched.

    Points that are near in this order are near in space. It is incomplete if the run ended.
    """
    result = np.arange(coords.shape[0], dtype=np.int32)
    cdef int32_t[::1] order = result
    cdef double[::1] keys = np.empty(coords.shape[0])
    with nogil:
        split(coords, &stretch[0], &order[0], 0, &keys[0], coords.shape[0],
              leaves_for(coords.shape[0]), control)
    return result


def paired_order(const double[:, ::1] coords, Control control):
    """Orders the first and the second half of the points alike, so that equal ranks are near."""
    result = np.arange(coords.shape[0], dtype=np.int32)
    cdef int32_t[::1] order = result
    cdef int32_t half = coords.shape[0] // 2
    cdef double[::1] keys = np.empty(half), stretch = np.ones(coords.shape[1])
    with nogil:
        split(coords, &stretch[0], &order[0], half, &keys[0], half, leaves_for(half) * LEAF // 2,
              control)
    return result.reshape(2, half)


cdef int32_t leaves_for(int32_t count) noexcept nogil:
    cdef int32_t leaves = 1
    while leaves * LEAF < count:
        leaves *= 2
    return leaves


cdef void split(const double[:, ::1] coords, const double* stretch, int32_t* order, int32_t twin,
                double* keys, int32_t count, int32_t leaves, Control control) noexcept nogil:
    """Unless `twin` is 0, the points so much further on in `order` are split the same way."""
    cdef int32_t part, axis, at, widest = 0, half = count // 2, stride = count // SAMPLE + 1
    cdef double mean, spread, greatest = -1
    if leaves == 1 or (leaves >= 256 and control.over()):
        return
    for axis in range(coords.shape[1]):
        mean = spread = 0
        if stretch[axis]:
            for at in range(count // stride):
                mean += coords[order[at * stride], axis] / (count // stride)
        if stretch[axis]:
            for at in range(count // stride):
                spread += abs(coords[order[at * stride], axis] - mean)
        if spread * stretch[axis] > greatest:
            greatest, widest = spread * stretch[axis], axis
    for part in range(2 if twin else 1):
        for at in range(count):
            keys[at] = coords[order[part * twin + at], widest]
        select(keys, order + part * twin, count, half)
    split(coords, stretch, order, twin, keys, half, leaves // 2, control)
    split(coords, stretch, order + half, twin, keys, count - half, leaves // 2, control)


cdef void select(double* keys, int32_t* order, int32_t count, int32_t wanted) noexcept nogil:
    """Hoare's selection, with pivots that no arrangement of the input favours."""
    cdef int32_t left, right, low = 0, high = count - 1
    cdef int64_t draw = count
    cdef double pivot
    while low < high:
        draw = (draw * 48271 + 11) % 2147483647
        pivot, left, right = keys[low + draw % (high - low + 1)], low, high
        while left <= right:
            while keys[left] < pivot:
                left += 1
            while keys[right] > pivot:
                right -= 1
            if left <= right:
                keys[left], keys[right] = keys[right], keys[left]
                order[left], order[right] = order[right], order[left]
                left, right = left + 1, right - 1
        if wanted <= right:
            high = right
        elif wanted >= left:
            low = left
        else:
            return


@cython.final
cdef class Boxes(Arena):
    """A tree over points that are numbered in `leaf_order`. Any other order is right, but slow.

    Node 1 is the root, and node i has the children 2i and 2i + 1.
    """

    def __init__(self, WeightedSum total):
        cdef int32_t node, middle
        self.total, self.g = total, total.sum.gains
        self.count, self.stride = self.g.point_data.count, self.g.point_data.stride
        self.leaves = leaves_for(self.count)
        self.begin, self.end = self.ints(2 * self.leaves, 0), self.ints(2 * self.leaves, self.count)
        self.leaf_of, self.group = self.ints(self.count, 0), self.ints(2 * self.leaves, -1)
        self.corners = self.doubles(4 * <int64_t>self.leaves * self.stride, 0)
        self.cheapest = self.doubles(2 * self.leaves, 0)
        with nogil:
            for node in range(1, self.leaves):
                middle = (self.begin[node] + self.end[node]) // 2
                self.begin[2 * node], self.end[2 * node] = self.begin[node], middle
                self.begin[2 * node + 1], self.end[2 * node + 1] = middle, self.end[node]
            for node in range(2 * self.leaves - 1, 0, -1):
                self.enclose(node)

    cdef void enclose(self, int32_t node) noexcept nogil:
        cdef int32_t axis, v, stride = self.stride
        cdef double* box = self.corners + 2 * <int64_t>node * stride
        cdef const double* inner
        if node < self.leaves:
            inner = self.corners + 4 * <int64_t>node * stride
            for axis in range(stride):
                box[axis] = min(inner[axis], inner[2 * stride + axis])
                box[stride + axis] = max(inner[stride + axis], inner[3 * stride + axis])
            return
        for axis in range(stride):
            box[axis], box[stride + axis] = INFINITY, -INFINITY
        for v in range(self.begin[node], self.end[node]):
            inner, self.leaf_of[v] = self.g.point_data.coords + <int64_t>v * stride, node
            for axis in range(stride):
                box[axis] = min(box[axis], inner[axis])
                box[stride + axis] = max(box[stride + axis], inner[axis])

    cdef void set_potentials(self, const double* potential) noexcept nogil:
        cdef int32_t node, v
        self.potential = potential
        for node in range(self.leaves, 2 * self.leaves):
            self.cheapest[node] = INFINITY
            for v in range(self.begin[node], self.end[node]):
                self.cheapest[node] = min(self.cheapest[node], potential[v])
        for node in range(self.leaves - 1, 0, -1):
            self.cheapest[node] = min(self.cheapest[2 * node], self.cheapest[2 * node + 1])

    cdef void set_groups(self, const int32_t* groups) noexcept nogil:
        cdef int32_t node, v
        for node in range(self.leaves, 2 * self.leaves):
            self.group[node] = groups[self.begin[node]]
            for v in range(self.begin[node], self.end[node]):
                if groups[v] != self.group[node]:
                    self.group[node] = -1
        for node in range(self.leaves - 1, 0, -1):
            v = self.group[2 * node]
            self.group[node] = v if v == self.group[2 * node + 1] else -1

    cdef void search(self, Query* query) noexcept nogil:
        """Offers the edges from a point to other points, but for required ones.

        It works outward from the point's own leaf, so that equal points choose different ones.
        """
        cdef int32_t node = self.leaf_of[query.vertex]
        self.descend(node, query)
        while node > 1:
            if self.promise(node ^ 1, query) > query.profits[query.width - 1]:
                self.descend(node ^ 1, query)
            node //= 2

    cdef double promise(self, int32_t node, const Query* query) noexcept nogil:
        cdef const double* point = self.g.point_data.coords + <int64_t>query.vertex * self.stride
        cdef const double* low = self.corners + 2 * <int64_t>node * self.stride
        cdef const double* high = low + self.stride
        cdef const Metric* metric
        cdef double x, y, weight, total = 0
        cdef int32_t i
        if query.groups != NULL and self.group[node] == query.groups[query.vertex]:
            return -INFINITY
        for i in range(self.g.k):
            metric = &self.g.point_data.metrics[i]
            if self.total.sum.direction[i] == 0:
                continue
            if self.g.point_data.planar and metric.factor < 0:
                x = point[2 * i] - min(max(point[2 * i], low[2 * i]), high[2 * i])
                y = point[2 * i + 1] - min(max(point[2 * i + 1], low[2 * i + 1]), high[2 * i + 1])
                weight = rounded(metric, sqrt(x * x + y * y))
            else:
                weight = box_weight(metric, point, low, high, metric.factor > 0)
            total += self.total.sum.direction[i] * (metric.factor * weight)
        self.work += 8 + 2 * self.stride
        return total - self.cheapest[node]

    cdef void descend(self, int32_t node, Query* query) noexcept nogil:
        cdef int32_t v, u = query.vertex, last = query.width - 1
        cdef double profit, other
        if node < self.leaves:
            profit, other = self.promise(2 * node, query), self.promise(2 * node + 1, query)
            node = 2 * node + (other > profit)
            if max(profit, other) > query.profits[last]:
                self.descend(node, query)
                if min(profit, other) > query.profits[last]:
                    self.descend(node ^ 1, query)
            return
        for v in range(self.begin[node], self.end[node]):
            if v == u or (query.groups != NULL and query.groups[v] == query.groups[u]):
                continue
            profit = sum_edge(&self.total.sum, u, v) - self.potential[v]
            if profit > query.profits[last] and not joins_required(self.g, u, v):
                rank(v, profit, query.width, query.columns, query.profits)
        self.work += LEAF * (4 + self.stride)

    def best_edges(self, const double[::1] potential, int32_t[:, ::1] columns,
                   double[:, ::1] profits, int32_t every, Control control):
        """Fills the lists of points 0, `every`, 2 `every`, ... False if the run ended first."""
        cdef Query query = Query(0, columns.shape[1], NULL, NULL, NULL)
        cdef int64_t poll = self.work
        with nogil:
            self.set_potentials(&potential[0])
            while query.vertex < self.count:
                if self.work >= poll:
                    poll = self.work + 100_000
                    if control.over():
                        break
                query.columns, query.profits = &columns[query.vertex, 0], &profits[query.vertex, 0]
                start_list(&self.total.sum, self.potential, query.vertex, query.width,
                           query.columns, query.profits)
                self.search(&query)
                query.vertex += every
        return query.vertex >= self.count
