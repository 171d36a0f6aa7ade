"""The result of a run."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from numpy.typing import NDArray

from mctsp import arguments
from mctsp.core.arrays import Floats, Vertices
from mctsp.problem import Labels
from mctsp.proof.subset import Measuring, thinned


class Bounds(NamedTuple):
    """`directions @ value <= limits` for the value of every tour."""

    directions: Floats
    limits: Floats


class Solution(NamedTuple):
    """One tour of a front, and its value in each objective."""

    tour: Vertices
    value: NDArray[Any]


class Goal(NamedTuple):
    """What a run was asked to prove."""

    eps: float
    min_ratio: float

    def status(self, ratio: float, cut_short: str | None) -> str:
        if ratio >= max(1 - self.eps, self.min_ratio):
            return "proven"
        return cut_short or ("converged" if ratio >= self.min_ratio else "max_tours")


@dataclass(frozen=True, eq=False, repr=False)
class Front:
    """Mutually non-dominated tours, and the ratio within which they cover every tour."""

    tours: Vertices
    values: NDArray[Any]
    ratio: float
    bounds: Bounds
    status: str
    offsets: NDArray[Any]
    names: tuple[str, ...]
    labels: Labels | None
    sense: tuple[str, ...]
    path: bool
    _goal: Goal

    def __len__(self) -> int:
        return len(self.tours)

    def thin(self, m: int) -> "Front":
        """At most m well-spread tours, with their ratio proven anew."""
        if len(self) <= arguments.integer(m, "m", 1):
            return self
        rows, ratio = thinned(self.values, self._measuring(), self.bounds, self.ratio, m)
        cut_short = self.status if self.status in ("time_limit", "stopped") else None
        status = self._goal.status(ratio, cut_short)
        return replace(
            self, tours=self.tours[rows], values=self.values[rows], ratio=ratio, status=status
        )

    def _measuring(self) -> Measuring:
        n = self.tours.shape[1]
        edges = n - 1 if self.path or n == 1 else n
        return Measuring(arguments.signs(self.sense, len(self.sense)), self.offsets, edges)
