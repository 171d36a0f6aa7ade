"""Time windows, as the user states them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date, time, timedelta
from typing import Any, Protocol

from numpy.typing import ArrayLike

from mctsp.inputs.clock import Clock

Time = float | str | time | date | timedelta
PerVertex = Time | Iterable[Time | None] | Mapping[Any, Time | None]


class HasCoords(Protocol):
    """Stands for `Points` in annotations, since importing that class here would form a cycle."""

    @property
    def coords(self) -> ArrayLike: ...


@dataclass(frozen=True, eq=False)
class Windows:
    """The times between which service at each vertex must begin.

    Waiting is allowed and costs nothing. The first vertex is served at its `earliest`, and a closed
    tour must be back there by its `latest`. A time is a number in the unit of the travel times.
    Once that unit is known, it may also be "8:30", "5 min", a time, a datetime or a timedelta.

    Attributes:
        earliest: A time per vertex, or a mapping by label. Where it is absent or None, it is 0, or
            the least time given if that is negative.
        latest: The same. Where it is absent or None, there is no deadline.
        travel: The name of the objective that holds the travel times, or a matrix or `Points`.
        service: How long service takes: one time, one per vertex, or a mapping by label.
        unit: "s", "min" or "h", for all times. By default it is the one that `travel` states.
        speed: Such as "30 km/h", if `travel` holds distances. The unit is then "min" by default.

    Example:
        >>> import mctsp
        >>> minutes = [[0, 10, 20], [10, 0, 15], [20, 15, 0]]
        >>> windows = mctsp.Windows({1: 40}, {2: 25}, travel="minutes", service=5)
        >>> problem = mctsp.Problem({"minutes": minutes}, windows=windows)
        >>> tour = mctsp.solve(problem, sense="min").best()
        >>> tour.tour.tolist(), problem.times(tour).tolist()
        ([0, 2, 1], [0.0, 25.0, 45.0])
        >>> hours = mctsp.Windows("8:00", "17:00", travel="km", service="5 min", speed="30 km/h")
        >>> mctsp.Problem({"km": [[0, 10], [10, 0]]}, windows=hours).times([0, 1]).tolist()
        [480.0, 505.0]
    """

    earliest: PerVertex | None
    latest: PerVertex | None
    travel: str | ArrayLike | HasCoords
    service: PerVertex = 0
    unit: str | None = None
    speed: str | None = None


@dataclass(frozen=True, eq=False)
class CheckedWindows(Windows):
    """The windows of a problem. They hold only numbers, and the clock keeps what those mean."""

    clock: Clock = field(default=Clock(), repr=False)


def clock_of(windows: Windows | None) -> Clock:
    """The clock of a problem's windows. Those of a released pickle have none."""
    return windows.clock if isinstance(windows, CheckedWindows) else Clock()
