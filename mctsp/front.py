"""The result of a run."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass, field, fields, replace
from typing import TYPE_CHECKING, Any, NamedTuple, overload

import numpy as np
from numpy.typing import NDArray

from mctsp.core import arguments
from mctsp.core.arrays import Floats, Labels, Tour, Vertices
from mctsp.core.padding import visited
from mctsp.core.phrases import count_text, margin_text, ratio_text
from mctsp.core.words import Halt, Sense, Status
from mctsp.front_outputs import FrontOutputs
from mctsp.inputs.clock import Clock
from mctsp.inputs.maps.places import Places, places_of
from mctsp.inputs.objectives import has_negative_weights
from mctsp.inputs.rows import checked_rows, is_selection
from mctsp.inputs.time_scales import TimeScales, time_scales
from mctsp.inputs.tours import may_skip_stops, require_tour, without_padding
from mctsp.pareto.choice import Limits, Preferences, best_row
from mctsp.pareto.steps import is_resolved
from mctsp.proof.thinned import (
    Measuring,
    margins_after_thinning,
    margins_from_ratio,
    ratio_of_rows,
    thin_rows,
)
from mctsp.writing.labels import same_label

# The modules behind tables and records are slow to import, so each method imports its own.
if TYPE_CHECKING:
    from mctsp.checker.records import Certificate
    from mctsp.graph.timing import Timing
    from mctsp.proof.memo import Memo
    from mctsp.writing.record import Record
    from mctsp.writing.tables.table import Table


class Bounds(NamedTuple):
    """Proven inequalities: `directions @ value <= limits` for the value of every tour.

    Attributes:
        directions: (c, k). An entry is at most 0 where its objective is minimised.
        limits: (c,).

    Example:
        >>> import mctsp
        >>> km = [[0, 1, 2, 5], [1, 0, 4, 2], [2, 4, 0, 1], [5, 2, 1, 0]]
        >>> toll = [[0, 6, 4, 1], [6, 0, 0, 4], [4, 0, 0, 5], [1, 4, 5, 0]]
        >>> front = mctsp.solve({"km": km, "toll": toll}, sense="min")
        >>> bool((front.values @ front.bounds.directions.T <= front.bounds.limits).all())
        True
    """

    directions: Floats
    limits: Floats


class Solution(NamedTuple):
    """An item of a front.

    Attributes:
        tour: The visited vertices' positions in order, the first not repeated at the end.
        value: Its value in each objective.

    Example:
        >>> import mctsp
        >>> km = [[0, 1, 2, 5], [1, 0, 4, 2], [2, 4, 0, 1], [5, 2, 1, 0]]
        >>> toll = [[0, 6, 4, 1], [6, 0, 0, 4], [4, 0, 0, 5], [1, 4, 5, 0]]
        >>> front = mctsp.solve({"km": km, "toll": toll}, sense="min")
        >>> tour, value = front[0]
        >>> tour.tolist(), value.tolist()
        ([0, 1, 3, 2], [6, 19])
    """

    tour: Vertices
    value: NDArray[Any]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Solution) and all(map(np.array_equal, self, other))

    def __ne__(self, other: object) -> bool:
        return not self == other


class PathSolution(Solution):
    """An item of a front of paths. Its values alone may not tell that it has no way back."""

    __slots__ = ()
    _is_path = True

    def __repr__(self) -> str:
        return repr(Solution(*self))


class Goal(NamedTuple):
    """What a run was asked to prove."""

    eps: float
    min_ratio: float

    @property
    def ratio(self) -> float:
        """The ratio that a front needs for the status "proven"."""
        return max(1 - self.eps, self.min_ratio)

    def is_met_by(self, ratio: float) -> bool:
        return ratio >= self.ratio

    def status(self, ratio: float, halt: Halt | None, capped: bool) -> Status:
        """The status of a front with that ratio.

        `halt` is "time_limit" or "stopped" if the run was cut short, and `capped` says whether
        tours were dropped for lack of room.
        """
        if self.is_met_by(ratio):
            return "proven"
        if halt is not None:
            return halt
        if capped and ratio < self.min_ratio:
            return "max_tours"
        return "converged"


@dataclass(frozen=True, eq=False, repr=False)
class Front(FrontOutputs):
    """Tours of which none beats another, and a proof of how close they come to every other tour.

    `len` counts the tours. Indexing and iterating give each as a `Solution`. A slice, a mask or a
    list of rows gives a `Front` of those tours, with its ratio and margins proven anew.

    Attributes:
        tours: (m, n) positions of vertices. The tour that is best in the first objective comes
            first. A tour that skips optional stops is padded with n.
        values: (m, k), each tour's value in each objective. They are int64 if all weights, times
            and prizes are integers, and otherwise float64.
        ratio: For every tour, the front has one within this factor in all objectives at once.
        margins: (k,). For every tour, the front has one that is worse by at most these amounts.
        resolved: Whether each margin is within 1% of the front's spread, or too small to matter.
        bounds: Inequalities that the values of all tours obey.
        status: "proven" if the ratio asked for is. Otherwise why the run ended: "converged",
            "time_limit", "stopped" or "max_tours".
        offsets: Per objective, what counts as a weight of 0 in the ratio. It is the least weight
            if that is negative, and otherwise 0. For `Finish` it is the earliest time to set out.
        names: One string per objective.
        sense: "max" or "min" for each objective.
        labels: One per vertex, or None.
        path: Whether the tours are open paths.
        certificate: With `certify=True`, the proof for `verify`. Otherwise None.

    Example:
        >>> import mctsp
        >>> km = [[0, 1, 2, 5], [1, 0, 4, 2], [2, 4, 0, 1], [5, 2, 1, 0]]
        >>> toll = [[0, 6, 4, 1], [6, 0, 0, 4], [4, 0, 0, 5], [1, 4, 5, 0]]
        >>> front = mctsp.solve({"km": km, "toll": toll}, sense="min")
        >>> front
        Front(3 tours, n=4, k=2, ratio=1.0000, status='proven')
        >>> [item.value.tolist() for item in front]
        [[6, 19], [11, 12], [13, 9]]
        >>> short = front[front.values[:, 0] < 12]
        >>> len(short), round(short.ratio, 4)
        (2, 0.75)
    """

    tours: Vertices
    values: NDArray[Any]
    ratio: float
    bounds: Bounds
    status: Status
    offsets: NDArray[Any]
    names: tuple[str, ...]
    labels: Labels | None
    sense: tuple[Sense, ...]
    path: bool
    _goal: Goal
    # Where no margins are given, they are worked out from the ratio.
    margins: Floats = field(default=None)  # type: ignore[arg-type]
    # Where the vertices lie, for drawings and exports.
    _places: Places | None = field(default=None, compare=False)
    certificate: Certificate | None = field(default=None, compare=False)
    # The weight of each objective's best edge, which `resolved` takes into account.
    _best_weights: tuple[float, ...] | None = None
    # The unit of each objective, or None if no objective has one.
    _units: tuple[str | None, ...] | None = None
    # The windows and travel times, for timetables.
    _timing: Timing | None = field(default=None, compare=False)
    # What the numbers of those times mean.
    _clock: Clock = field(default=Clock(), compare=False)
    # What the run has proven, for a later one on the same weights. It is never saved.
    _memo: Memo | None = field(default=None, compare=False)
    # The kind of each objective, or None if all are sums over edges.
    _kinds: tuple[str, ...] | None = None
    # When each vertex begins to be late, for timetables. None if no objective is a lateness.
    _due: Floats | None = field(default=None, compare=False)
    # Whether a leg differs from the same leg the other way round.
    _directed: bool = field(default=True, compare=False)
    # The legs that give tours their worst edges, for drawings. `Scenery` describes them.
    _worst_legs: Floats | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        if self.margins is None:
            margins = margins_from_ratio(self.values, self._measuring(), self.ratio)
            object.__setattr__(self, "margins", margins)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Also reads released pickles, which may lack margins, and hold points as `_places`."""
        self.__dict__.update({"margins": None, **state})
        if not isinstance(self._places, Places):
            self.__dict__["_places"] = places_of(self._places)
        if not isinstance(self._clock, Clock):
            # Released pickles hold the seconds in a unit if they show clock times, and else None.
            self.__dict__["_clock"] = Clock(self._clock, is_shown=self._clock is not None)
        self.__post_init__()

    @property
    def resolved(self) -> bool:
        """Whether the margins prove that no tour beats the front by more than one step."""
        signs, _, _, terms = self._measuring()
        return is_resolved(self.values, self.margins, signs, self._best_weights, terms)

    def __len__(self) -> int:
        return len(self.tours)

    def __iter__(self) -> Iterator[Solution]:
        return map(self._item_at, range(len(self)))

    @overload
    def __getitem__(self, index: int | np.integer[Any]) -> Solution: ...

    @overload
    def __getitem__(self, index: slice | Iterable[int]) -> Front: ...

    def __getitem__(self, index: Any) -> Solution | Front:
        if is_selection(index):
            return self._selected(checked_rows(index, len(self)))
        return self._item_at(arguments.integer(index, "a front's index"))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Front):
            return NotImplemented
        compared = [entry.name for entry in fields(Front) if entry.compare]
        return all(_same_field(getattr(self, name), getattr(other, name)) for name in compared)

    def __repr__(self) -> str:
        parts = [
            count_text(len(self), self.path),
            f"n={self.tours.shape[1]}",
            f"k={len(self.names)}",
        ]
        # A ratio that is measured from negative offsets says little, unless it is 1.
        shows_ratio = self.ratio == 1 or not self._has_negative_weights
        if shows_ratio:
            parts.append(f"ratio={ratio_text(self.ratio)}")
        if self.ratio < 1:
            margins = ", ".join(margin_text(margin).replace(",", "") for margin in self.margins)
            reason = "" if shows_ratio else " as weights are negative"
            parts.append(f"margins=[{margins}]{reason}")
            parts.append(f"resolved={self.resolved}")
        parts.append(f"status={self.status!r}")
        return f"Front({', '.join(parts)})"

    def labels_of(self, tour: Solution | Iterable[int]) -> list[Hashable]:
        """The labels along a tour.

        Args:
            tour: An item, or the positions of all vertices in some order. If the front's tours
                skip stops, those positions may do so too.

        Returns:
            The labels, or the positions if there are none.

        Example:
            >>> import mctsp
            >>> front = mctsp.solve(mctsp.Problem(mctsp.Points([0, 1, 5]), labels=["a", "b", "c"]))
            >>> front.labels_of([2, 0, 1])
            ['c', 'a', 'b']
        """
        labels = self.labels or range(self.tours.shape[1])
        vertices = tour.tour if isinstance(tour, Solution) else tour
        positions = [arguments.integer(vertex, "a vertex of tour") for vertex in vertices]
        may_skip = may_skip_stops(tour, self.tours)
        if may_skip:
            positions = without_padding(positions, len(labels))
        require_tour(positions, len(labels), "tour", may_skip)
        return [labels[position] for position in positions]

    def best(
        self,
        preferences: Preferences | None = None,
        *,
        at_least: Limits | None = None,
        at_most: Limits | None = None,
    ) -> Solution:
        """The most balanced tour: the one whose largest shortfall is least.

        A shortfall is 0 at an objective's best value on this front and 1 at its worst. Each
        argument has one entry per objective, or maps some names or positions to numbers.

        Args:
            preferences: Multiply the shortfalls. 1 where not given; 0 ignores an objective.
            at_least: The lowest values allowed, whatever the sense; None for no limit.
            at_most: The highest values allowed.

        Returns:
            One of the front's items.

        Raises:
            ValueError: No tour is within the limits. The message says what is attainable.

        Example:
            >>> import mctsp
            >>> km = [[0, 1, 2, 5], [1, 0, 4, 2], [2, 4, 0, 1], [5, 2, 1, 0]]
            >>> toll = [[0, 6, 4, 1], [6, 0, 0, 4], [4, 0, 0, 5], [1, 4, 5, 0]]
            >>> front = mctsp.solve({"km": km, "toll": toll}, sense="min")
            >>> front.best().value.tolist(), front.best(at_most={"toll": 10}).value.tolist()
            ([11, 12], [13, 9])
        """
        row = best_row(
            self.values, self.names, self.sense, preferences, at_least, at_most, self._time_scales
        )
        return self[row]

    def thin(self, m: int) -> Front:
        """A few well-spread tours.

        Args:
            m: The most that are kept.

        Returns:
            A `Front` with its ratio and margins proven anew.

        Example:
            >>> import mctsp
            >>> km = [[0, 1, 2, 5], [1, 0, 4, 2], [2, 4, 0, 1], [5, 2, 1, 0]]
            >>> toll = [[0, 6, 4, 1], [6, 0, 0, 4], [4, 0, 0, 5], [1, 4, 5, 0]]
            >>> front = mctsp.solve({"km": km, "toll": toll}, sense="min")
            >>> len(front.thin(2)), front.thin(2).ratio < 1
            (2, True)
        """
        _, front = self._thinned(arguments.integer(m, "m", least=1))
        return front

    def timetable(self, tour: Tour | None = None) -> Table:
        """When a tour reaches, serves and leaves each stop, and when it is back.

        It sets out as late as it can without breaking a window, finishing later or adding lateness.

        Args:
            tour: An item, or all vertices in some order. By default `best()`.

        Returns:
            A row per stop: `stop`, `arrival`, `wait`, `begin`, `departure`, `lateness` and `slack`.
            The last two say how long after its due date and before its `latest` service begins.

        Raises:
            ValueError: The front was solved without windows.

        Example:
            >>> import mctsp
            >>> minutes = [[0, 10, 20], [10, 0, 15], [25, 15, 0]]
            >>> hours = mctsp.Windows(["8:00", "9:00", None], {2: "9:30"}, "minutes", service=5)
            >>> print(mctsp.solve({"minutes": minutes}, sense="min", windows=hours).timetable())
            stop  arrival  wait  begin  departure  lateness  slack
               0                  8:15       8:20
               2     8:40  0:00   8:40       8:45      0:00   0:50
               1     9:00  0:00   9:00       9:05      0:00
               0     9:15                              0:00
        """
        from mctsp.writing.tables.timetable import timetable_of

        return timetable_of(self._record(), self._stops(tour))

    def compare(self, a: Solution | int, b: Solution | int) -> Table:
        """What sets two items apart: their values, and the stops and legs that only one has.

        Args:
            a, b: Items, or their rows.

        Returns:
            A row for each objective, and for each stop and each leg that only one of them has.

        Example:
            >>> import mctsp
            >>> km = [[0, 1, 2, 5], [1, 0, 4, 2], [2, 4, 0, 1], [5, 2, 1, 0]]
            >>> toll = [[0, 6, 4, 1], [6, 0, 0, 4], [4, 0, 0, 5], [1, 4, 5, 0]]
            >>> front = mctsp.solve({"km": km, "toll": toll}, sense="min")
            >>> print(front.compare(front[0], front[1]))
            kind   what     a    b  b - a
            value  km       6   11      5
            value  toll    19   12     -7
            leg    1 - 3  yes   no
            leg    2 - 0  yes   no
            leg    1 - 2   no  yes
            leg    3 - 0   no  yes
        """
        from mctsp.writing.tables.comparison import comparison_of

        return comparison_of(self._record(), self._item(a, "a"), self._item(b, "b"))

    def _measuring(self) -> Measuring:
        n = self.tours.shape[1]
        edges = n - 1 if self.path or n == 1 else n
        signs = arguments.signs(self.sense, len(self.sense))
        kinds = self._kinds or ("sum",) * len(signs)
        terms = [edges if kind == "sum" else 1 for kind in kinds]
        return Measuring(signs, self.offsets, edges, terms)

    @property
    def _time_scales(self) -> TimeScales:
        return time_scales(self.names, self._kinds, self._units, self._clock)

    @property
    def _has_negative_weights(self) -> bool:
        return has_negative_weights(self.offsets, self._kinds)

    def _thinned(self, m: int) -> tuple[Vertices, Front]:
        if len(self) <= m:
            return np.arange(len(self), dtype=np.int32), self
        rows, ratio = thin_rows(self.values, self._measuring(), self.bounds, self.ratio, m)
        return rows, self._with_rows(rows, ratio)

    def _selected(self, rows: Vertices) -> Front:
        """The front of some rows, which are distinct."""
        if len(rows) == len(self):
            return self
        ratio = ratio_of_rows(self.values, self._measuring(), self.bounds, self.ratio, rows)
        return self._with_rows(rows, ratio)

    def _with_rows(self, rows: Vertices, ratio: float) -> Front:
        halt = self.status if self.status in ("time_limit", "stopped") else None
        return replace(
            self,
            tours=self.tours[rows],
            values=self.values[rows],
            ratio=ratio,
            status=self._goal.status(ratio, halt, capped=True),
            margins=margins_after_thinning(self.margins, self.values, self._measuring(), rows),
        )

    def _item_at(self, row: int) -> Solution:
        kind = PathSolution if self.path else Solution
        return kind(visited(self.tours[row]), self.values[row])

    def _item(self, given: Solution | int, name: str) -> Solution:
        """An item that is given as itself or by its row. It may be that of a similar front."""
        if not isinstance(given, Solution):
            return self[arguments.integer(given, f"{name}, unless it is an item of a front,")]
        if len(given.value) != len(self.names):
            raise ValueError(f"{name} has {len(given.value)} values, not {len(self.names)}")
        require_tour(given.tour.tolist(), self.tours.shape[1], name, may_skip=True)
        return given

    def _record(self) -> Record:
        from mctsp.writing.record import Record
        from mctsp.writing.scenery import Scenery

        directions, limits = self.bounds
        return Record(
            tours=self.tours,
            values=self.values,
            offsets=self.offsets,
            directions=directions,
            limits=limits,
            ratio=self.ratio,
            status=self.status,
            names=self.names,
            labels=self.labels,
            sense=self.sense,
            path=self.path,
            eps=self._goal.eps,
            min_ratio=self._goal.min_ratio,
            margins=self.margins,
            certificate=self.certificate,
            best_weights=self._best_weights,
            units=self._units,
            kinds=self._kinds,
            scenery=Scenery(self._places, self._timing, self._clock, self._due, self._worst_legs),
            directed=self._directed,
        )


def _same_field(one: Any, other: Any) -> bool:
    if isinstance(one, Bounds):
        return all(map(_same_field, one, other))
    if isinstance(one, np.ndarray):
        return one.dtype.kind == other.dtype.kind and np.array_equal(one, other)
    return same_label(one, other)
