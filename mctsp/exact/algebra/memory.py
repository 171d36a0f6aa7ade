"""The most bytes that a table takes while it is made, filled and searched."""

MOST_BYTES = 2**30  # for all tables of a graph together

# A pair of vertices has an edge of the polynomial, four entries of its matrix, and their indices.
_PER_PAIR = 200
# In each objective it has a level, of which the search for dependent objectives makes copies.
_PER_PAIR_AND_OBJECTIVE = 48
# A point at which the polynomial is evaluated has its value, and a flag for each random draw.
_PER_POINT = 12
# A sum that covers have takes an exponent, and indices while the table is searched.
_PER_SUM = 24
# In each objective it has a digit and a sum of levels, and a temporary copy of each.
_PER_SUM_AND_OBJECTIVE = 32


def bytes_of_table(n: int, k: int, period: int, sums: int) -> int:
    """The bytes for a polynomial that is evaluated at `period` points and has `sums` terms."""
    for_pairs = n * n * (_PER_PAIR + k * _PER_PAIR_AND_OBJECTIVE)
    for_points = period * _PER_POINT
    for_sums = sums * (_PER_SUM + k * _PER_SUM_AND_OBJECTIVE)
    return for_pairs + for_points + for_sums
