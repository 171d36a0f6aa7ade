"""Orders points as the leaves of a k-d tree, by splitting them at the median again and again."""

import numpy as np

from libc.math cimport INFINITY, fabs, nextafter
from libc.stdint cimport int32_t, int64_t

from mctsp.core.control cimport Control
from mctsp.graph.point_data cimport TILE


cdef enum:
    SAMPLE_SIZE = 64        # the most points by which the axis of a split is chosen
    POLLED_POINTS = 2048    # a split of at least so many points first asks if the run has ended
    PAIRED_LEAF_SIZE = 2    # the most points in a leaf of `paired_order`

cdef enum:
    # The linear congruential generator that draws pivots.
    MULTIPLIER = 48271
    INCREMENT = 11
    MODULUS = 2147483647


def leaf_order(const double[:, ::1] coords, const double[::1] stretch, Control control):
    """A permutation of the points, in which those that are near each other are near in space.

    Distances along each axis count `stretch[axis]` times. If the run ends, the result is still a
    permutation, but is only partly sorted.
    """
    cdef int32_t count = coords.shape[0]
    result = np.arange(count, dtype=np.int32)
    cdef int32_t[::1] order = result
    cdef double[::1] keys = np.empty(count)
    with nogil:
        split(coords, &stretch[0], &order[0], NULL, &keys[0], count, TILE, control)
    return result


def paired_order(const double[:, ::1] coords, Control control):
    """Orders the first and the second half of the points by the same sequence of splits.

    Returns one row for each half, so that the two points of a column lie near each other.
    """
    result = np.arange(coords.shape[0], dtype=np.int32)
    cdef int32_t[::1] order = result
    cdef int32_t half = coords.shape[0] // 2
    cdef double[::1] keys = np.empty(half)
    cdef double[::1] stretch = np.ones(coords.shape[1])
    with nogil:
        split(coords, &stretch[0], &order[0], &order[half], &keys[0], half, PAIRED_LEAF_SIZE,
              control)
    return result.reshape(2, half)


cdef void split(const double[:, ::1] coords, const double* stretch, int32_t* order,
                int32_t* partners, double* keys, int32_t count, int32_t leaf_size, Control control
                ) noexcept nogil:
    """Sorts the `count` points of `order` into leaves. `keys` is scratch space.

    Unless `partners` is NULL, it holds as many other points, which are split along the same axes.
    """
    if count <= leaf_size or (count >= POLLED_POINTS and control.over()):
        return
    cdef int32_t axis = widest_axis(coords, stretch, order, count)
    cdef int32_t half = lower_half(count, leaf_size)
    cdef int32_t* upper_partners = NULL
    split_at_median(coords, axis, order, keys, count, half)
    if partners != NULL:
        split_at_median(coords, axis, partners, keys, count, half)
        upper_partners = partners + half
    split(coords, stretch, order, partners, keys, half, leaf_size, control)
    split(coords, stretch, order + half, upper_partners, keys, count - half, leaf_size, control)


cdef inline int32_t widest_axis(const double[:, ::1] coords, const double* stretch,
                                const int32_t* order, int32_t count) noexcept nogil:
    """The axis along which a sample of the points deviates most from its mean, once stretched."""
    cdef int32_t stride = count // SAMPLE_SIZE + 1
    cdef int32_t sampled = count // stride
    cdef int32_t widest = 0
    cdef double greatest_spread = -1
    cdef double mean, spread
    cdef int32_t axis, at
    for axis in range(coords.shape[1]):
        spread = 0
        if stretch[axis] != 0:
            mean = 0
            for at in range(sampled):
                mean += coords[order[at * stride], axis] / sampled
            for at in range(sampled):
                spread += fabs(coords[order[at * stride], axis] - mean)
        if spread * stretch[axis] > greatest_spread:
            greatest_spread = spread * stretch[axis]
            widest = axis
    return widest


cdef inline void split_at_median(const double[:, ::1] coords, int32_t axis, int32_t* order,
                                 double* keys, int32_t count, int32_t half) noexcept nogil:
    """Moves the `half` points that are lowest along an axis to the front of `order`."""
    cdef int32_t at
    for at in range(count):
        keys[at] = coords[order[at], axis]
    quickselect(keys, order, count, half)


cdef void quickselect(double* keys, int32_t* order, int32_t count, int32_t wanted) noexcept nogil:
    """Permutes both arrays alike, until no key before `wanted` is greater than one from there on.

    The pivots are pseudo-random, so that no usual arrangement of the points makes this slow.
    """
    cdef int32_t low = 0
    cdef int32_t high = count
    cdef int64_t draw = count
    cdef int32_t middle
    cdef double pivot
    while low < wanted:
        draw = (draw * MULTIPLIER + INCREMENT) % MODULUS
        pivot = keys[low + draw % (high - low)]
        middle = partition(keys, order, low, high, pivot)
        if middle == low:
            # The pivot is the least key. All that equal it are set aside at once.
            low = partition(keys, order, low, high, nextafter(pivot, INFINITY))
        elif middle <= wanted:
            low = middle
        else:
            high = middle


cdef inline int32_t partition(double* keys, int32_t* order, int32_t low, int32_t high, double pivot
                              ) noexcept nogil:
    """Moves the keys under the pivot to the front of a range, and returns where the others begin.

    This is Lomuto's scheme without a branch, since no comparison could be predicted.
    """
    cdef int32_t middle = low
    cdef double key
    cdef int32_t at, point
    for at in range(low, high):
        key = keys[at]
        point = order[at]
        keys[at] = keys[middle]
        order[at] = order[middle]
        keys[middle] = key
        order[middle] = point
        middle += key < pivot
    return middle
