# The path that is left of a tour while a Lin-Kernighan chain is open. The tour itself stays as it
# is, so a chain that fails has nothing to undo.
#
# A vertex's "rank" is its number along the path that the chain began with, and its "position" that
# along the present one. A stretch is a range of ranks whose edges are all still there.

from libc.stdint cimport int32_t, uint32_t


cdef enum:
    MOST_MOVES = 32     # in a chain
    MOST_STRETCHES = 2 * MOST_MOVES + 1

# The stretches stand in no order. One array for each field lets the loops over them be vectorised.
ctypedef struct OpenPath:
    int32_t count
    int32_t[MOST_STRETCHES] low     # its lowest rank
    int32_t[MOST_STRETCHES] edges   # how many it has
    int32_t[MOST_STRETCHES] step    # 1 if positions rise with the ranks, and else -1
    int32_t[MOST_STRETCHES] origin  # the position of its lowest rank

# Where a vertex lies on the path.
ctypedef struct Spot:
    int32_t rank, position, stretch


cdef inline void begin_path(OpenPath* path, int32_t n) noexcept nogil:
    path.count = 1
    path.low[0] = 0
    path.edges[0] = n - 1
    path.step[0] = 1
    path.origin[0] = 0


cdef inline Spot spot_of(const OpenPath* path, int32_t rank) noexcept nogil:
    cdef int32_t stretch = 0
    cdef int32_t i
    # A branch here could not be predicted. A rank below a stretch wraps round to a huge number.
    for i in range(1, path.count):
        stretch += i * (<uint32_t>(rank - path.low[i]) <= <uint32_t>path.edges[i])
    cdef int32_t position = path.origin[stretch] + path.step[stretch] * (rank - path.low[stretch])
    return Spot(rank, position, stretch)


cdef inline bint has_tour_edge(const OpenPath* path, Spot spot, int32_t side) noexcept nogil:
    """Whether the edge to the next position (`side` 1) or the previous one (-1) is the tour's."""
    cdef int32_t rank = spot.rank + side * path.step[spot.stretch]
    return <uint32_t>(rank - path.low[spot.stretch]) <= <uint32_t>path.edges[spot.stretch]


cdef inline void cut_before(OpenPath* path, int32_t position) noexcept nogil:
    """Splits the stretch that holds this position and the one before it."""
    cdef int32_t new = path.count
    cdef int32_t i, lower_count
    for i in range(path.count):
        # This many of the stretch's vertices would lie on the side of its lowest rank.
        lower_count = position - path.origin[i]
        if path.step[i] < 0:
            lower_count = 1 - lower_count
        if 0 < lower_count <= path.edges[i]:
            path.low[new] = path.low[i] + lower_count
            path.edges[new] = path.edges[i] - lower_count
            path.step[new] = path.step[i]
            path.origin[new] = path.origin[i] + path.step[i] * lower_count
            path.edges[i] = lower_count - 1
            path.count += 1
            return


cdef inline void reverse_positions(OpenPath* path, int32_t begin, int32_t end) noexcept nogil:
    """Reverses the positions from `begin` up to `end`. No stretch may reach across either."""
    cdef int32_t i, is_inside
    for i in range(path.count):
        is_inside = <uint32_t>(path.origin[i] - begin) < <uint32_t>(end - begin)
        path.origin[i] += is_inside * (begin + end - 1 - 2 * path.origin[i])
        path.step[i] -= is_inside * 2 * path.step[i]
