"""The largest problem that is accepted, whether from arrays or from files."""

from mctsp.core.constants import MAX_OBJECTIVES

MAX_VERTICES = 20_000
MAX_WEIGHTS = 10**9
MAX_POINTS = 10**6
# With precedences or windows. Finding what they imply takes cubic time: seconds at this size.
MAX_ORDERED = 2000
# Up to here, matrices are small and let linear programs and Pareto local search do their part.
MOST_DENSE = 3000
# Points in few dimensions are quicker without one from here on, by their tree or their centre.
MOST_DENSE_IN_FEW_AXES = 1200
# Tours times vertices in a front: 512 MiB as the result, and at most as much during the run.
MAX_FRONT_ENTRIES = 2**27


def check_size(k: int, n: int, points: bool = False) -> None:
    """Raise ValueError unless k objectives over n vertices are within the limits.

    `points` says that no matrix will be built.
    """
    if k < 1 or n < 1:
        raise ValueError("at least one objective and one vertex are needed")
    if n > (most := MAX_POINTS if points else MAX_VERTICES):
        raise ValueError(f"{n:,} vertices are more than the limit of {most:,}")
    if k > MAX_OBJECTIVES:
        raise ValueError(f"{k:,} objectives are more than the limit of {MAX_OBJECTIVES}")
    if k * n * n > MAX_WEIGHTS and not points:
        raise ValueError(f"{k * n * n:,} weights are more than the limit of {MAX_WEIGHTS:,}")


def check_ordered_size(n: int) -> None:
    if n > MAX_ORDERED:
        raise ValueError(
            f"precedences and windows take at most {MAX_ORDERED:,} vertices, not {n:,}"
        )
