# Solves a small zero-sum game by the simplex method. One player mixes the columns of a matrix of
# payoffs to make its least row high, and the other mixes the rows to make its greatest column low.
#
# With the payoffs moved into [1, 2], this is the linear program: minimise the sum of x >= 0,
# subject to payoffs . x >= 1. Its duals give the mixture of the rows.

from libc.math cimport INFINITY, fabs
from libc.stdint cimport int32_t

from mctsp.core.constants cimport LEAST_DIVISOR

cdef enum:
    # The simplex method stops after this many pivots, in case it cycles.
    PIVOTS_PER_ROW = 16
    SPARE_PIVOTS = 32

cdef extern from *:
    const double LEAST_RANGE "1e-12"        # of the payoffs, as a share of the least one's size
    # Smaller numbers of these kinds are taken for rounding errors.
    const double LEAST_IMPROVEMENT "1e-13"  # a negated reduced cost
    const double LEAST_PIVOT "1e-11"
    const double LEAST_DUAL "1e-12"

# Each row has its payoffs, then a slack for each row, and then its right side. One more row holds
# the reduced costs.
ctypedef struct Tableau:
    double* cells
    int32_t rows, columns   # of the payoffs


cdef inline int32_t tableau_width(const Tableau* tableau) noexcept nogil:
    return tableau.columns + tableau.rows + 1


cdef inline int32_t tableau_size(int32_t rows, int32_t columns) noexcept nogil:
    """The number of cells that a game of this shape needs."""
    return (rows + 1) * (columns + rows + 1)


cdef inline double* tableau_row(const Tableau* tableau, int32_t i) noexcept nogil:
    return tableau.cells + i * tableau_width(tableau)


cdef inline double solve_game(Tableau* tableau, double* weights) noexcept nogil:
    """Returns the game's value, and writes the best mixture of its rows into `weights`.

    Each `tableau_row` must begin with its payoffs, of which there must be at least one.
    """
    cdef int32_t rows = tableau.rows
    cdef double least = INFINITY
    cdef double greatest = -INFINITY
    cdef const double* row
    cdef int32_t i, column
    for i in range(rows):
        row = tableau_row(tableau, i)
        for column in range(tableau.columns):
            least = min(least, row[column])
            greatest = max(greatest, row[column])
    cdef double payoff_range = max(greatest - least, LEAST_RANGE * fabs(least), LEAST_DIVISOR)
    write_program(tableau, least, payoff_range)
    make_feasible(tableau)
    for _ in range(PIVOTS_PER_ROW * rows + SPARE_PIVOTS):
        if not improve(tableau):
            break

    cdef const double* duals = tableau_row(tableau, rows) + tableau.columns
    cdef double total = 0
    for i in range(rows):
        weights[i] = duals[i] if duals[i] > LEAST_DUAL else 0
        total += weights[i]
    for i in range(rows):
        weights[i] = weights[i] / total if total > 0 else 1.0 / rows
    if total > 0:
        return least + payoff_range * (1 / total - 1)
    return 0


cdef inline void write_program(Tableau* tableau, double least, double payoff_range) noexcept nogil:
    """Turns each row of payoffs into the equation -payoffs . x + slack = -1, and adds the costs."""
    cdef int32_t width = tableau_width(tableau)
    cdef double* costs = tableau_row(tableau, tableau.rows)
    cdef double* row
    cdef int32_t i, column
    for i in range(tableau.rows):
        row = tableau_row(tableau, i)
        for column in range(tableau.columns):
            row[column] = (least - row[column]) / payoff_range - 1
        for column in range(tableau.columns, width):
            row[column] = 0
        row[tableau.columns + i] = 1
        row[width - 1] = -1
    for column in range(width):
        costs[column] = 1 if column < tableau.columns else 0


cdef inline void make_feasible(Tableau* tableau) noexcept nogil:
    """Takes just enough of the first column to satisfy the row in which it pays least."""
    cdef int32_t worst = 0
    cdef int32_t i
    for i in range(tableau.rows):
        if tableau_row(tableau, i)[0] > tableau_row(tableau, worst)[0]:
            worst = i
    if tableau.rows > 0:
        pivot(tableau, tableau_row(tableau, worst), 0)


cdef inline bint improve(Tableau* tableau) noexcept nogil:
    """Brings in the column of least reduced cost. Returns False if no pivot helps."""
    cdef int32_t right_side = tableau_width(tableau) - 1
    cdef const double* costs = tableau_row(tableau, tableau.rows)
    cdef int32_t entering = 0
    cdef double* leaving = NULL
    cdef double least_ratio = INFINITY
    cdef double* row
    cdef int32_t i, column
    for column in range(right_side):
        if costs[column] < costs[entering]:
            entering = column
    if not costs[entering] < -LEAST_IMPROVEMENT:
        return False
    for i in range(tableau.rows):
        row = tableau_row(tableau, i)
        if row[entering] > LEAST_PIVOT and row[right_side] < row[entering] * least_ratio:
            least_ratio = row[right_side] / row[entering]
            leaving = row
    if leaving == NULL:
        return False
    pivot(tableau, leaving, entering)
    return True


cdef inline void pivot(Tableau* tableau, double* leaving, int32_t entering) noexcept nogil:
    cdef int32_t width = tableau_width(tableau)
    cdef double inverse = 1 / leaving[entering]
    cdef double factor
    cdef double* row
    cdef int32_t i, column
    for column in range(width):
        leaving[column] *= inverse
    for i in range(tableau.rows + 1):
        row = tableau_row(tableau, i)
        if row != leaving:
            factor = row[entering]
            for column in range(width):
                row[column] -= factor * leaving[column]
