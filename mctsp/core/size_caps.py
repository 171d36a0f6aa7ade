"""The largest problem that is accepted, whether from arrays or from files."""

from mctsp.core.constants import MAX_OBJECTIVES

MAX_VERTICES = 20_000  # This holds wherever matrices are built, and for branching.
MAX_WEIGHTS = 10**9  # This counts the entries of all matrices together.
MAX_POINTS = 10**6  # This holds for points that never become matrices.
# The most vertices with precedences or windows. Finding what those imply takes a second at this
# size, and the searches keep whole matrices.
MAX_ORDERED = 2000
# The most vertices with optional stops. A front then has thousands of tours, and needs matrices.
MAX_WITH_OPTIONAL = 5000
# The most tours times vertices in a front. They take 512 MiB, and at most as much during the run.
MAX_FRONT_ENTRIES = 2**27


def check_size(k: int, n: int, points: bool = False) -> None:
    """Raises ValueError unless k objectives over n vertices are within the limits.

    `points` says that no matrix will be built.
    """
    if k < 1 or n < 1:
        raise ValueError("at least one objective and one vertex are needed")
    most_vertices = MAX_POINTS if points else MAX_VERTICES
    if n > most_vertices:
        raise ValueError(f"{n:,} vertices are more than the limit of {most_vertices:,}")
    if k > MAX_OBJECTIVES:
        raise ValueError(f"{k:,} objectives are more than the limit of {MAX_OBJECTIVES}")
    weight_count = k * n * n
    if weight_count > MAX_WEIGHTS and not points:
        raise ValueError(f"{weight_count:,} weights are more than the limit of {MAX_WEIGHTS:,}")


def check_size_with_optional(n: int) -> None:
    """Raises ValueError if n vertices are too many for optional stops."""
    if n > MAX_WITH_OPTIONAL:
        raise ValueError(f"optional stops take at most {MAX_WITH_OPTIONAL:,} vertices, not {n:,}")


def check_ordered_size(n: int) -> None:
    """Raises ValueError if n vertices are too many for precedences or windows."""
    if n > MAX_ORDERED:
        raise ValueError(
            f"precedences and windows take at most {MAX_ORDERED:,} vertices, not {n:,}"
        )
