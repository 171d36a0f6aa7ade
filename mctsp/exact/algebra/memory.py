"""The most bytes that a table takes while it is made, filled and asked."""

MOST_BYTES = 2**30  # for all tables of a graph together

# A pair of vertices has an edge of the polynomial, four entries of its matrix, and their indices.
_PER_PAIR = 200
_PER_PAIR_AND_OBJECTIVE = 48  # its level, and the copies that look for dependent objectives
_PER_POINT = 12  # the polynomial's value there, and a flag for each draw
_PER_SUM = 24  # its exponent, and the indices of a search
_PER_SUM_AND_OBJECTIVE = 32  # its digit, its level, and a temporary copy of each


def bytes_of_table(n: int, k: int, period: int, sums: int) -> int:
    """The polynomial is evaluated at `period` points, and has at most `sums` terms."""
    for_pairs = n * n * (_PER_PAIR + k * _PER_PAIR_AND_OBJECTIVE)
    for_sums = sums * (_PER_SUM + k * _PER_SUM_AND_OBJECTIVE)
    return for_pairs + period * _PER_POINT + for_sums
