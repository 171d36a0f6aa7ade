"""Finds the non-dominated rows of a table of exact numbers, in which higher is better."""

import numpy as np

from .records import Array

_BLOCK_ROWS = 200  # So many rows are compared at a time.


def ranks_of(numbers: Array) -> Array:
    """Small integers that compare exactly as the numbers do."""
    return np.unique(numbers, return_inverse=True)[1]


def undominated(table: Array) -> Array:
    """The indices of the rows that no other dominates, with one of any that are equal."""
    return undominated_by_group(table, np.zeros(len(table), int))


def undominated_by_group(table: Array, groups: Array) -> Array:
    """As `undominated`, but a row is only compared with those of the same group number."""
    ranks = np.array([ranks_of(column) for column in table.T])
    # Sorted by the first column and then by the sum of ranks, no row dominates an earlier one.
    rows = np.argsort(-ranks[0] * ranks.size - ranks.sum(axis=0))
    # NumPy sorts narrow integers much faster.
    narrow_groups = groups[rows].astype(np.min_scalar_type(groups.max(initial=0)))
    rows = rows[np.argsort(narrow_groups, kind="stable")]
    groups = groups[rows]
    ranks = ranks[:, rows].astype(np.int32)

    if len(ranks) <= 2:
        # A row is kept if its last rank is the highest so far. Each group is lifted above the last.
        highest_so_far = np.maximum.accumulate(groups * len(rows) + ranks[-1])
        return rows[np.diff(highest_so_far, prepend=-1) > 0]
    group_starts = np.flatnonzero(np.diff(groups)) + 1
    positions_by_group = np.split(np.arange(len(rows), dtype=np.int32), group_starts)
    kept = [_undominated_positions(ranks, positions) for positions in positions_by_group]
    return np.asarray(rows[np.concatenate(kept)])


def _undominated_positions(ranks: Array, positions: Array) -> Array:
    """Those of the sorted positions that no earlier one matches in all columns after the first."""
    kept = positions[:0]
    for first in range(0, len(positions), _BLOCK_ROWS):
        block = positions[first : first + _BLOCK_ROWS]
        others = np.concatenate([kept, block])
        is_dominated_by = block[:, None] > others
        for column in ranks[1:]:
            is_dominated_by &= column[block, None] <= column[others]
        kept = np.concatenate([kept, block[~is_dominated_by.any(axis=1)]])
    return kept
