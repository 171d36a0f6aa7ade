"""A random polynomial with a term for each sum that the factors of a graph have.

A factor is a set of edges that gives each vertex its degree. A vertex has as many rows in a skew
matrix as that degree, and each end of an edge a random vector over those rows. An edge's block is
the outer product of its two vectors, times x to its exponent. The Pfaffian is then a sum over the
factors, each with x to its sum of exponents, and with a product of determinants of the vectors.

So a term that is not 0 proves a factor. One that should be there is of degree `size` in the
random numbers, and vanishes with a chance of at most size / 2**61 (Schwartz and Zippel).
"""

import numpy as np

cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t

from mctsp.core.control cimport Control
from mctsp.core.memory cimport Arena
from mctsp.core.structures.rng cimport random_bits
from mctsp.exact.algebra.field cimport ONE, PRIME, inverse, minus, plus, power, root_of_unity, times
from mctsp.exact.algebra.pfaffian cimport SkewMatrix

ctypedef struct End:
    int32_t vertex, first_row, rows
    uint64_t[2] vector

ctypedef struct Edge:
    End[2] ends
    uint64_t monomial   # at the present point
    uint64_t stride     # what the next point multiplies it by


@cython.final
cdef class FactorPolynomial(Arena):
    """Exponents count modulo `period`, a power of two. It is evaluated at the roots of unity.

    No degree is above 2. The results mean nothing once the run has ended.
    """

    cdef Control control
    cdef SkewMatrix matrix
    cdef Edge* edges
    cdef int64_t edge_count, period
    cdef uint64_t root
    cdef object first_rows

    def __init__(self, const int32_t[:, ::1] edges, const int64_t[::1] exponents,
                 const int32_t[::1] degrees, int64_t period, uint64_t seed, Control control):
        self.first_rows = np.cumsum(np.append(0, degrees), dtype=np.int32)
        cdef const int32_t[::1] first_rows = self.first_rows
        cdef int64_t at
        cdef int32_t side, row, vertex
        cdef End* end
        self.control, self.period, self.edge_count = control, period, edges.shape[0]
        self.matrix = SkewMatrix(first_rows[degrees.shape[0]], control)
        self.edges = <Edge*>self.take(self.edge_count, sizeof(Edge))
        self.root = root_of_unity(period)
        with nogil:
            for at in range(self.edge_count):
                self.edges[at].monomial = ONE
                self.edges[at].stride = power(self.root, exponents[at] % period)
                for side in range(2):
                    end, vertex = &self.edges[at].ends[side], edges[at, side]
                    end.vertex, end.rows = vertex, degrees[vertex]
                    end.first_row = first_rows[vertex]
                    for row in range(end.rows):
                        end.vector[row] = random_bits(&seed) % PRIME

    def terms(self):
        """For each exponent, whether its coefficient is not 0."""
        result = np.zeros(self.period, np.uint64)
        cdef uint64_t[::1] values = result
        cdef int64_t point
        with nogil:
            for point in range(self.period):
                if self.control.over():
                    break
                self.fill()
                values[bits_reversed(point, self.period)] = self.matrix.eliminate()
                self.advance()
            self.interpolate(&values[0])
        return result != 0

    def edges_towards(self, int64_t exponent, int32_t vertex):
        """Marks the edges at a vertex that lie in some factor with this sum of exponents.

        Such an edge's term has a derivative by the edge's first number at that vertex. One
        equation gives the derivatives for all edges. Nothing is marked if it is singular.
        """
        result = np.zeros(self.edge_count, np.uint64)
        cdef uint64_t[::1] derivatives = result
        cdef uint64_t[::1] solution = np.empty(self.matrix.size, np.uint64)
        cdef uint64_t pfaffian = 0, shift = ONE
        cdef uint64_t stride = inverse(power(self.root, exponent % self.period))
        cdef int32_t row = self.first_rows[vertex]
        with nogil:
            for _ in range(self.period):
                self.fill()
                self.matrix.put(row, self.matrix.size, ONE)
                pfaffian = self.matrix.eliminate()
                if pfaffian == 0:
                    break
                self.matrix.solve(&solution[0])
                self.add_derivatives(vertex, &solution[0], times(pfaffian, shift), &derivatives[0])
                shift = times(shift, stride)
                self.advance()
        return (result != 0) & (pfaffian != 0)

    cdef void fill(self) noexcept nogil:
        cdef const End* ends
        cdef uint64_t scaled
        cdef int64_t at
        cdef int32_t row, column
        self.matrix.clear()
        for at in range(self.edge_count):
            ends = self.edges[at].ends
            for row in range(ends[0].rows):
                scaled = times(ends[0].vector[row], self.edges[at].monomial)
                for column in range(ends[1].rows):
                    self.matrix.put(ends[0].first_row + row, ends[1].first_row + column,
                                    times(scaled, ends[1].vector[column]))

    cdef void advance(self) noexcept nogil:
        cdef int64_t at
        for at in range(self.edge_count):
            self.edges[at].monomial = times(self.edges[at].monomial, self.edges[at].stride)

    cdef void add_derivatives(self, int32_t vertex, const uint64_t* solution, uint64_t factor,
                              uint64_t* derivatives) noexcept nogil:
        cdef const End* far
        cdef uint64_t total
        cdef int64_t at
        cdef int32_t side, row
        for at in range(self.edge_count):
            for side in range(2):
                if self.edges[at].ends[side].vertex != vertex:
                    continue
                far, total = &self.edges[at].ends[1 - side], 0
                for row in range(far.rows):
                    total = plus(total, times(far.vector[row], solution[far.first_row + row]))
                total = times(times(total, self.edges[at].monomial), factor)
                derivatives[at] = plus(derivatives[at], total)

    cdef void interpolate(self, uint64_t* values) noexcept nogil:
        """The fast Fourier transform, from bit-reversed values to multiples of the coefficients."""
        cdef uint64_t stride, twiddle, turned
        cdef int64_t block, at, half = 1
        while half < self.period and not self.control.over():
            stride = inverse(root_of_unity(2 * half))
            for block in range(self.period // (2 * half)):
                twiddle = ONE
                for at in range(2 * half * block, 2 * half * block + half):
                    turned = times(values[at + half], twiddle)
                    values[at + half] = minus(values[at], turned)
                    values[at] = plus(values[at], turned)
                    twiddle = times(twiddle, stride)
            half *= 2


cdef inline int64_t bits_reversed(int64_t index, int64_t count) noexcept nogil:
    cdef int64_t result = 0
    while count > 1:
        result = result << 1 | index & 1
        index >>= 1
        count >>= 1
    return result
