"""The weights of an instance with their names and labels, from whatever form the user has."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from mctsp.core.arrays import Array, Floats, Labels, Pairs, Tour, Vertices
from mctsp.graph.timing import Timing
from mctsp.inputs.alignment import align, common_dtype, stack
from mctsp.inputs.clock import Clock
from mctsp.inputs.entries import check_size_of
from mctsp.inputs.maps.places import Places, best_places, places_of
from mctsp.inputs.missing import Missing, checked_missing, with_missing_filled
from mctsp.inputs.objectives import Definitions, OfTime, kind_of
from mctsp.inputs.pairs import (
    checked_forbidden,
    is_one_way_mask,
    join_forbidden,
)
from mctsp.inputs.rules import with_definitions, with_names, with_rules
from mctsp.inputs.subset import subset_of
from mctsp.inputs.time_scales import TimeScales, time_scales, value_units
from mctsp.inputs.tours import tour_of
from mctsp.inputs.travel import timing_of, travel_times
from mctsp.inputs.unpacking import Objectives, unpack
from mctsp.inputs.weights import Matrix, Source, Weights
from mctsp.inputs.windows import Windows, clock_of
from mctsp.model.forbidden import mask_of
from mctsp.model.order.ordering import Ordering

# What only a few methods need is imported by those, which keeps `import mctsp` quick.
if TYPE_CHECKING:
    from mctsp.model.objectives.any_tour import AnyTour
    from mctsp.writing.tables.table import Table


@dataclass(frozen=True, eq=False)
class _Provenance:
    """What a problem knows of its matrices, and the matrices themselves do not say."""

    weights: Array
    units: tuple[str | None, ...]
    places: Places | None


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Problem:
    """The weights of an instance, with their names, the labels of the vertices, and constraints.

    Constraints add to any that `weights` has, except that `windows` replace its windows.

    Args:
        weights: The objectives, in any form that `solve` takes.
        names: One per objective, in place of any that `weights` has.
        labels: One per vertex, in place of any that `weights` has.
        forbidden: Edges that no tour may use: pairs of labels or positions, or a boolean mask.
        required: Pairs that every tour must use.
        precedences: Pairs (a, b): a comes earlier than b, if the tour visits both.
        windows: `Windows` with the times between which service at each vertex must begin.
        optional: The vertices that a tour may skip: labels, positions, a boolean mask, or True for
            all.
        missing: What an absent, None or NaN weight means: "forbid", or a number.

    Attributes:
        weights: (k, n, n). Points become matrices only when this is asked for. An objective of time
            or of prizes has zeros.
        names: One string per objective.
        labels: One per vertex, or None.
        forbidden: None, a boolean (n, n) mask, or (m, 2) positions.
        required, precedences: None, or (m, 2) positions.
        windows: None, or `Windows` with an array of n floats for each kind of time.
        optional: None, or sorted positions.

    Example:
        >>> import mctsp
        >>> minutes = [[0, 5, 9], [20, 0, 4], [None, 30, 0]]
        >>> line = mctsp.Problem(minutes, labels=["white", "red", "black"], missing="forbid")
        >>> front = mctsp.solve(line, sense="min", path=True)
        >>> front.labels_of(front.best())
        ['white', 'red', 'black']
    """

    weights: Array
    names: tuple[str, ...]
    labels: Labels | None
    forbidden: Array | None = None  # a boolean (n, n) mask, or (m, 2) positions
    required: Vertices | None = None  # (m, 2) positions
    precedences: Vertices | None = None  # (m, 2) positions
    windows: Windows | None = None  # with an array for each kind of time
    optional: Vertices | None = None  # positions
    # What each objective is. It is a field so that `dataclasses.replace` keeps it.
    _definitions: Definitions = ()  # empty if all are sums
    # Only `dataclasses.replace` reads this field, which `__getattr__` makes for it.
    _provenance: _Provenance = field(repr=False, kw_only=True)

    def __init__(
        self,
        weights: Problem | Objectives | Weights,
        names: Iterable[str] | None = None,
        labels: Iterable[Hashable] | None = None,
        *,
        forbidden: Pairs | None = None,
        required: Pairs | None = None,
        missing: str | float | None = None,
        precedences: Pairs | None = None,
        windows: Windows | None = None,
        optional: Iterable[Hashable] | bool | None = None,
        _definitions: Definitions = (),
        _provenance: _Provenance | None = None,
    ) -> None:
        given = _unpacked(weights, checked_missing(missing), getattr(windows, "travel", None))
        if _provenance is not None and _provenance.weights is weights:
            given = given._replace(units=_provenance.units, places=_provenance.places)
        given = with_definitions(with_names(given, names, labels), _definitions)
        forbidden = checked_forbidden(forbidden, len(given.sources[0]), given.labels)
        inherits_one_way_mask = isinstance(weights, Problem) and weights._has_one_way_mask
        given = with_rules(given, forbidden, required, precedences, windows, optional)

        # The class is frozen, so its fields are set through its dictionary.
        vars(self).update(
            names=given.names,
            labels=given.labels,
            forbidden=given.forbidden,
            required=given.required,
            precedences=given.precedences,
            windows=given.windows,
            optional=given.optional,
            _definitions=given.definitions,
            _stated_units=given.units,
            _given_places=given.places,
            _one_way_mask=inherits_one_way_mask or is_one_way_mask(forbidden),
        )
        if isinstance(given.sources, tuple):
            # Some objectives are points, whose matrices `__getattr__` builds on demand.
            vars(self)["_unstacked"] = given.sources
        else:
            vars(self)["weights"] = given.sources

    def __repr__(self) -> str:
        kind = str(common_dtype(self._sources))
        if self.labels is not None:
            kind += ", labelled"
        if self._is_constrained:
            kind += ", constrained"
        return f"Problem(n={self._shape[1]}, names={self.names}, {kind})"

    def times(self, tour: Tour) -> Floats:
        """When service begins at each stop of a tour that sets out as early as it may.

        Args:
            tour: An item of a front, or all vertices in some order, by position or by label. It
                need not keep the windows. With `optional`, it may leave vertices out.

        Returns:
            A float per stop, in the tour's order and in the unit of the travel times.

        Raises:
            ValueError: The problem has no windows.

        Example:
            >>> import mctsp
            >>> windows = mctsp.Windows({2: 30}, None, travel="w0", service=1)
            >>> mctsp.Problem(mctsp.Points([0, 10, 15]), windows=windows).times([0, 1, 2]).tolist()
            [0.0, 11.0, 30.0]
        """
        if self.windows is None:
            raise ValueError("times needs windows; pass them to Problem, and solve that problem")
        travel: Any = self.windows.travel
        if isinstance(travel, str):
            travel = self._sources[self.names.index(travel)]  # only the tour's edges are looked up
        stops = tour_of(tour, self._shape[1], self.labels, may_skip=self.optional is not None)
        times: Floats = timing_of(self.windows, travel).times(stops[None])[0]
        return times

    def value(
        self,
        tour: Tour,
        *,
        path: bool | None = None,
        sense: str | Sequence[str] | Mapping[str, str] | None = None,
    ) -> Array:
        """The values of any tour, which need not keep the rules. Times count from its first stop.

        Args:
            tour: An item of a front, or vertices in order, by position or by label. It has all of
                them, unless the problem has `optional` ones.
            path: True leaves out the way back. So does None for an item of a front of paths.
            sense: As for `solve`. It matters only for `Worst`, which by default is the largest
                weight, unless the tour is an item whose value is the least.

        Returns:
            A number per objective, as in a row of a front's `values`.

        Example:
            >>> import mctsp
            >>> problem = mctsp.Problem({"km": mctsp.Points([0, 1, 5]), "leg": mctsp.Worst("km")})
            >>> problem.value([0, 1, 2]).tolist(), problem.value([0, 1, 2], path=True).tolist()
            ([10.0, 5.0], [5.0, 4.0])
        """
        return self._any_tour(tour, path).values(sense)

    def legs(self, tour: Tour, *, path: bool | None = None) -> Table:
        """The legs of any tour.

        Args:
            tour, path: As for `value`.

        Returns:
            A row per leg: its ends as `from` and `to`, and its weight in each objective. For a time
            or prizes, that is what the leg and the stop that it leads to add to the value.

        Example:
            >>> import mctsp
            >>> print(mctsp.Problem({"km": mctsp.Points([0, 1, 5])}).legs([0, 1, 2], path=True))
            from  to  km
               0   1   1
               1   2   4
        """
        from mctsp.writing.tables.legs import legs_table

        return legs_table(self._any_tour(tour, path), self._time_scales)

    def subset(self, vertices: Iterable[Hashable]) -> Problem:
        """The problem on some of the vertices, with the rules that name no others.

        Closed tours begin at its first vertex, so keep the depot first, or name it as `start`.

        Args:
            vertices: Labels or positions, in their new order, or a boolean mask.

        Returns:
            A `Problem`. If this one has no labels, its labels are the former positions.

        Example:
            >>> import mctsp
            >>> problem = mctsp.Problem(mctsp.Points([0, 1, 5, 9]), labels=["a", "b", "c", "d"])
            >>> rest = problem.subset(["d", "b"])
            >>> rest.labels, rest.value(["d", "b"]).tolist()
            (('d', 'b'), [16.0])
        """
        part = Problem(subset_of(_unpacked(self, None, None), vertices))
        vars(part)["_one_way_mask"] = self._has_one_way_mask and is_one_way_mask(part.forbidden)
        return part

    def _any_tour(self, tour: Tour, path: bool | None) -> AnyTour:
        from mctsp.model.objectives.any_tour import any_tour

        timing = self._timing if self._has_objective_of_time else None
        return any_tour(_unpacked(self, None, None), timing, tour, path)

    def _matrices(self, origin: str) -> list[Matrix]:
        """Its objectives, for a problem that stands beside others or inside `Worst`."""
        if self._definitions or self._ordering is not None or self.optional is not None:
            raise ValueError(
                f"{origin} is a Problem with more than weights and rules on edges, so it cannot "
                "stand beside other objectives; pass its weights, and its rules as arguments"
            )
        forbidden = None if self.forbidden is None else mask_of(self.forbidden, self._shape[1])
        return [
            Matrix(source, self.labels, origin, name, forbidden, self.required, self._places, unit)
            for source, name, unit in zip(self._sources, self.names, self._units, strict=True)
        ]

    def __getstate__(self) -> dict[str, Any]:
        """Leaves out matrices that were built from points, since they can be built again."""
        state = dict(vars(self))
        if "_unstacked" in state:
            state.pop("weights", None)
        return state

    # This builds `weights` from points at its first use. A property would not do, since
    # `dataclasses.replace` needs `weights` to be a field.
    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any:
            if name == "_provenance":
                return _Provenance(self.weights, self._units, self._places)
            if name != "weights" or "_unstacked" not in vars(self):
                raise AttributeError(f"'Problem' object has no attribute {name!r}")
            fault = "the points are too many for matrices, which all but solve need"
            check_size_of(*self._shape, fault)
            titles = [f"objective {name!r}" for name in self.names]
            return vars(self).setdefault("weights", stack(self._sources, titles))

    @property
    def _sources(self) -> tuple[Source, ...]:
        """Per objective, an (n, n) array or a `Geometry`. This builds no matrices."""
        return vars(self).get("_unstacked") or tuple(self.weights)

    @property
    def _shape(self) -> tuple[int, int]:
        """The numbers of objectives and of vertices. This builds no matrices."""
        return len(self.names), len(self._sources[0])

    @property
    def _kinds(self) -> tuple[str, ...] | None:
        """The kind of each objective, or None if all are sums."""
        return tuple(map(kind_of, self._definitions)) or None

    @property
    def _has_objective_of_time(self) -> bool:
        return any(isinstance(definition, OfTime) for definition in self._definitions)

    @property
    def _places(self) -> Places | None:
        """Where the vertices lie: as given, or else by the points, as in released pickles."""
        given: Places | None = vars(self).get("_given_places")
        return given or best_places(map(places_of, self._sources))

    @property
    def _is_constrained(self) -> bool:
        rules = self.forbidden, self.required, self.precedences, self.windows, self.optional
        return any(rule is not None for rule in rules)

    @property
    def _timing(self) -> Timing | None:
        """The windows with a matrix of travel times.

        It is not cached, since the user's array of weights is only viewed and may have changed.
        """
        if self.windows is None:
            return None
        travel = self.windows.travel
        if isinstance(travel, str):
            matrix = self._sources[self.names.index(travel)]
            travel = travel_times(matrix, f"objective {travel!r}", self.forbidden)
        return timing_of(self.windows, np.asarray(travel))

    @property
    def _clock(self) -> Clock:
        return clock_of(self.windows)

    @property
    def _ordering(self) -> Ordering | None:
        if self.precedences is None and self.windows is None:
            return None
        pairs = () if self.precedences is None else self.precedences
        return Ordering(np.array(pairs, np.int32).reshape(-1, 2), self._timing, self._clock)

    @property
    def _has_one_way_mask(self) -> bool:
        """Whether forbidden edges were given as a mask that is not symmetric.

        Pairs that were added to a symmetric mask do not count.
        """
        given = vars(self).get("_one_way_mask")
        return is_one_way_mask(self.forbidden) if given is None else bool(given)

    @property
    def _units(self) -> tuple[str | None, ...]:
        """Per objective, the unit that its file stated."""
        return vars(self).get("_stated_units") or (None,) * len(self.names)

    @property
    def _value_units(self) -> tuple[str | None, ...]:
        return value_units(self.names, self._units, self._definitions, self.windows)

    @property
    def _time_scales(self) -> TimeScales:
        return time_scales(self.names, self._kinds, self._value_units, self._clock)


def _unpacked(weights: Any, missing: Missing, travel: Any) -> Weights:
    """All that the first argument of `Problem` holds, in one form."""
    if isinstance(weights, Weights):
        return weights
    if not isinstance(weights, Problem):
        return unpack(weights, "weights", missing, travel)
    sources = vars(weights).get("_unstacked") or weights.weights
    forbidden = weights.forbidden
    if missing is not None:
        parts = [Matrix(source, None, f"weights[{i}]") for i, source in enumerate(sources)]
        filled = align([with_missing_filled(part, missing) for part in parts], None)
        sources = filled.sources
        forbidden = join_forbidden(forbidden, filled.forbidden)
    return Weights(
        sources,
        names=weights.names,
        labels=weights.labels,
        forbidden=forbidden,
        required=weights.required,
        units=weights._units,
        precedences=weights.precedences,
        windows=weights.windows,
        places=weights._places,
        definitions=weights._definitions,
        optional=weights.optional,
    )
