from libc.stdint cimport int32_t, int64_t
from libc.string cimport memset

from mctsp.graph.graph cimport Gains, Sum
from mctsp.graph.point_data cimport TILE


cdef inline void gains_to_tile(const Sum* s, int32_t u, const double* tile, double* gains
                               ) noexcept nogil:
    """Writes the weighted gains of the edges from u to the points of a tile."""
    cdef const Gains* g = s.gains
    cdef const double* point = g.point_data.coords + <int64_t>u * g.point_data.stride
    cdef int32_t i
    memset(gains, 0, TILE * sizeof(double))
    for i in range(g.k):
        if s.direction[i] != 0:
            g.kernels.add_tile(gains, &g.point_data.metrics[i], s.direction[i], point, tile)
