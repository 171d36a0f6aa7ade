"""A random polynomial with a term for each sum of exponents that the factors of a graph have.

A factor is a set of edges that gives each vertex its degree. A vertex has as many rows in a skew
matrix as that degree, and each end of an edge has a random vector over those rows. An edge's block
is the outer product of its two vectors, times x to its exponent. The Pfaffian is then a sum over
the factors, each with x to its sum of exponents, and with a product of determinants of the vectors.

So a coefficient that is not 0 proves that a factor with that sum exists. If one exists, the
coefficient is a polynomial in the random numbers whose degree is the size of the matrix. It
vanishes with a chance of at most size / 2**61 (Schwartz and Zippel).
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
    int32_t vertex
    int32_t first_row, row_count  # the vertex's rows of the matrix
    uint64_t[2] vector            # one random number for each of these rows

ctypedef struct Edge:
    End[2] ends
    uint64_t monomial   # x to the edge's exponent, at the present x
    uint64_t step       # the factor by which that changes from one x to the next


@cython.final
cdef class FactorPolynomial(Arena):
    """The polynomial of a graph in which no vertex needs more than two edges.

    It is evaluated at the roots of unity of order `period`, a power of two, so exponents count
    modulo that. The results mean nothing once the run has ended.
    """

    cdef Control control
    cdef SkewMatrix matrix
    cdef Edge* edges
    cdef int64_t edge_count, period
    cdef uint64_t root      # of unity; x runs through its powers
    cdef object first_rows  # of each vertex, and at the end the size of the matrix

    def __init__(self, const int32_t[:, ::1] edges, const int64_t[::1] exponents,
                 const int32_t[::1] degrees, int64_t period, uint64_t seed, Control control):
        self.first_rows = np.cumsum(np.append(0, degrees), dtype=np.int32)
        cdef const int32_t[::1] first_rows = self.first_rows
        cdef int64_t at
        cdef int32_t side, row
        cdef End* end
        self.control = control
        self.period = period
        self.edge_count = edges.shape[0]
        self.matrix = SkewMatrix(first_rows[degrees.shape[0]], control)
        self.edges = <Edge*>self.take(self.edge_count, sizeof(Edge))
        self.root = root_of_unity(period)
        with nogil:
            for at in range(self.edge_count):
                self.edges[at].monomial = ONE
                self.edges[at].step = power(self.root, exponents[at] % period)
                for side in range(2):
                    end = &self.edges[at].ends[side]
                    end.vertex = edges[at, side]
                    end.first_row = first_rows[end.vertex]
                    end.row_count = degrees[end.vertex]
                    for row in range(end.row_count):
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
                self.fill_matrix()
                values[bits_reversed(point, self.period)] = self.matrix.eliminate()
                self.next_point()
            self.interpolate(&values[0])
        return result != 0

    def edges_towards(self, int64_t exponent, int32_t vertex):
        """For each edge, whether it is at the vertex and in a factor with this sum of exponents.

        That is so if the exponent's coefficient depends on the edge's first random number at the
        vertex. At each x, one linear system gives the derivatives by these numbers for all edges.
        If one of the systems is singular, the answer is False for all edges.
        """
        result = np.zeros(self.edge_count, np.uint64)
        cdef uint64_t[::1] derivatives = result
        cdef uint64_t[::1] solution = np.empty(self.matrix.size, np.uint64)
        cdef int32_t row = self.first_rows[vertex]
        cdef uint64_t pfaffian = 0
        # Weighting each point by x to the minus exponent picks out that exponent's coefficient.
        cdef uint64_t weight = ONE
        cdef uint64_t weight_step = inverse(power(self.root, exponent % self.period))
        with nogil:
            for _ in range(self.period):
                self.fill_matrix()
                self.matrix.put(row, self.matrix.size, ONE)
                pfaffian = self.matrix.eliminate()
                if pfaffian == 0:
                    break
                self.matrix.solve(&solution[0])
                self.add_derivatives(vertex, &solution[0], times(pfaffian, weight), &derivatives[0])
                weight = times(weight, weight_step)
                self.next_point()
        if pfaffian == 0:
            return np.zeros(self.edge_count, bool)
        return result != 0

    cdef void fill_matrix(self) noexcept nogil:
        """Writes each edge's block at the present x."""
        cdef const End* ends
        cdef uint64_t scaled
        cdef int64_t at
        cdef int32_t row, column
        self.matrix.clear()
        for at in range(self.edge_count):
            ends = self.edges[at].ends
            for row in range(ends[0].row_count):
                scaled = times(ends[0].vector[row], self.edges[at].monomial)
                for column in range(ends[1].row_count):
                    self.matrix.put(ends[0].first_row + row, ends[1].first_row + column,
                                    times(scaled, ends[1].vector[column]))

    cdef void next_point(self) noexcept nogil:
        """Moves x on to the next root of unity."""
        cdef int64_t at
        for at in range(self.edge_count):
            self.edges[at].monomial = times(self.edges[at].monomial, self.edges[at].step)

    cdef void add_derivatives(self, int32_t vertex, const uint64_t* solution, uint64_t factor,
                              uint64_t* derivatives) noexcept nogil:
        """Adds the present x's part of the derivative, for each edge at a vertex."""
        cdef const Edge* edge
        cdef uint64_t derivative
        cdef int64_t at
        cdef int32_t side
        for at in range(self.edge_count):
            edge = &self.edges[at]
            for side in range(2):
                if edge.ends[side].vertex == vertex:
                    derivative = times(dot(&edge.ends[1 - side], solution), edge.monomial)
                    derivatives[at] = plus(derivatives[at], times(derivative, factor))

    cdef void interpolate(self, uint64_t* values) noexcept nogil:
        """Turns values in bit-reversed order into `period` times the coefficients, by an FFT."""
        cdef int64_t half = 1
        cdef uint64_t twiddle_step, twiddle, product
        cdef int64_t block, start, at
        while half < self.period and not self.control.over():
            twiddle_step = inverse(root_of_unity(2 * half))
            for block in range(self.period // (2 * half)):
                start = 2 * half * block
                twiddle = ONE
                for at in range(start, start + half):
                    product = times(values[at + half], twiddle)
                    values[at + half] = minus(values[at], product)
                    values[at] = plus(values[at], product)
                    twiddle = times(twiddle, twiddle_step)
            half *= 2


cdef inline uint64_t dot(const End* end, const uint64_t* solution) noexcept nogil:
    """The product of an end's random vector with the solution in the rows of its vertex."""
    cdef uint64_t total = 0
    cdef int32_t row
    for row in range(end.row_count):
        total = plus(total, times(end.vector[row], solution[end.first_row + row]))
    return total


cdef inline int64_t bits_reversed(int64_t index, int64_t count) noexcept nogil:
    """An index below `count`, a power of two, with its bits in the opposite order."""
    cdef int64_t result = 0
    while count > 1:
        result = (result << 1) | (index & 1)
        index >>= 1
        count >>= 1
    return result
