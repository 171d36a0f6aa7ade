"""Time windows, as the user states them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Protocol

from numpy.typing import ArrayLike

PerVertex = Iterable[float | None] | Mapping[Any, float | None]


class HasCoords(Protocol):
    """Stands for `Points` in annotations, since importing that class here would form a cycle."""

    @property
    def coords(self) -> ArrayLike: ...


@dataclass(frozen=True, eq=False)
class Windows:
    """The times between which service at each vertex must begin.

    Waiting is allowed and costs nothing. The first vertex is served at its `earliest`, and a closed
    tour must be back there by its `latest`. All times are numbers in one unit.

    Attributes:
        earliest: A time per vertex, or a mapping by label. Where it is absent or None, it is 0, or
            the least time given if that is negative.
        latest: The same. Where it is absent or None, there is no deadline.
        travel: The name of the objective that holds the travel times, or a matrix or `Points`.
        service: How long service takes: one number, one per vertex, or a mapping by label.

    Example:
        >>> import mctsp
        >>> minutes = [[0, 10, 20], [10, 0, 15], [20, 15, 0]]
        >>> windows = mctsp.Windows({1: 40}, {2: 25}, travel="minutes", service=5)
        >>> problem = mctsp.Problem({"minutes": minutes}, windows=windows)
        >>> tour = mctsp.solve(problem, sense="min").best()
        >>> tour.tour.tolist(), problem.times(tour).tolist()
        ([0, 2, 1], [0.0, 25.0, 45.0])
    """

    earliest: PerVertex | None
    latest: PerVertex | None
    travel: str | ArrayLike | HasCoords
    service: float | PerVertex = 0
