"""The values of a single tour, which need not keep the rules, and what each leg adds to them."""

import math
from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np

from mctsp.core import arguments
from mctsp.core.arrays import Array, Floats, Mask, Vertices
from mctsp.core.padding import padded
from mctsp.core.sums import row_sums
from mctsp.core.warning import warn
from mctsp.graph.timing import Timing
from mctsp.inputs.alignment import common_dtype
from mctsp.inputs.definitions import require_windows, signs_of
from mctsp.inputs.geometry import Geometry
from mctsp.inputs.objectives import Definitions, Duration, Lateness, OfTime, Prizes, Worst
from mctsp.inputs.tours import is_path_item, tour_of
from mctsp.inputs.weights import Source, Weights
from mctsp.model.forbidden import mask_of
from mctsp.model.objectives.times import TimeObjective
from mctsp.model.objectives.valuation import in_type_of_values
from mctsp.model.order.visits import earliest_visits, latest_visits
from mctsp.model.route import Route

_SAME_VALUE = 1e-9  # Floats are the same value within this share of their size.


class AnyTour(NamedTuple):
    """A tour of a problem. Unlike an `Instance`, it looks only at the weights along that tour."""

    stops: Vertices
    path: bool
    stated_value: Array | None  # that of a front's item
    names: tuple[str, ...]
    labels: Sequence[Hashable]
    sources: Sequence[Source]
    definitions: Definitions  # one for each objective
    timing: Timing | None  # It is needed only for objectives of time.
    forbidden: Array | None

    @property
    def leg_ends(self) -> tuple[Vertices, Vertices]:
        """The tails and the heads along the tour. A single stop has no leg."""
        if self.path or len(self.stops) == 1:
            return self.stops[:-1], self.stops[1:]
        return self.stops, np.roll(self.stops, -1)

    def values(self, sense: Any) -> Array:
        """Without a `sense`, a worst edge is the largest unless the stated value is the least."""
        if sense is not None:
            return self._values(signs_of(sense, self.definitions, self.names))
        if not any(isinstance(definition, Worst) for definition in self.definitions):
            return self._values([-1] * len(self.names))
        is_maximised = self._fits(sign=1) & ~self._fits(sign=-1)
        return self._values(np.where(is_maximised, 1, -1).tolist())

    def leg_weights(self) -> list[Array]:
        """For each objective, its weight on each leg, or what that leg and its head add to it."""
        tails, heads = self.leg_ends
        columns = []
        for source, definition in zip(self.sources, self.definitions, strict=True):
            if len(tails) == 0 or isinstance(definition, Worst | None):
                columns.append(source[tails, heads])
            else:
                shares = self._shares(definition)
                # No leg leads to the first stop, so the one that leaves it has its share.
                shares[1] += shares[0]
                columns.append(self._in_type_of_values(shares[1:].tolist()))
        return columns

    def _fits(self, sign: int) -> Mask:
        """In which objectives the tour has the stated value, if they have this sign."""
        k = len(self.names)
        if self.stated_value is None or len(self.stated_value) != k:
            return np.zeros(k, dtype=bool)
        values = self._values([sign] * k)
        if values.dtype.kind != "f":
            return np.asarray(values == self.stated_value)
        return np.isclose(values, self.stated_value, rtol=_SAME_VALUE, atol=0)

    def _values(self, signs: Sequence[int]) -> Array:
        return self._in_type_of_values([self._value(i, sign) for i, sign in enumerate(signs)])

    def _value(self, objective: int, sign: int) -> float:
        tour = self.stops
        definition = self.definitions[objective]
        source = self.sources[objective]
        if isinstance(definition, Prizes):
            return _sum(np.asarray(definition.values)[tour])
        if isinstance(definition, OfTime):
            assert self.timing is not None
            n = len(source)
            route = Route(n, directed=True, path=self.path, start=int(tour[0]))
            of_time = TimeObjective(definition, self.timing, route)
            return float(of_time.values(padded(tour, n)[None])[0])
        weights = source[self.leg_ends]
        if definition is None:
            return _sum(weights)
        if len(weights) == 0:
            return _best_weight(source, self.forbidden, sign)
        worst: float = (weights.min() if sign > 0 else weights.max()).item()
        return worst

    def _shares(self, definition: OfTime | Prizes) -> Floats:
        """What each stop adds to the value. A closed tour ends with its return."""
        tour = self.stops
        path = self.path
        if isinstance(definition, Prizes):
            prizes = np.asarray(definition.values)[tour]
            return prizes if path else np.append(prizes, 0)
        timing = self.timing
        assert timing is not None
        stops, _, begins = earliest_visits(timing, tour, closed=not path)
        with np.errstate(invalid="ignore"):  # A leg may take for ever.
            if isinstance(definition, Lateness):
                delays = np.maximum(begins - np.asarray(definition.due)[stops], 0)
                lateness: Floats = np.asarray(definition.weight)[stops] * delays
                if not path:
                    lateness[0] = 0
                return lateness
            if isinstance(definition, Duration):
                _, _, begins = latest_visits(timing, None, tour, closed=not path)
            shares = np.diff(begins, prepend=begins[0])
        if path:
            shares[-1] += timing.service[tour[-1]]
        return shares

    def _in_type_of_values(self, numbers: list[float]) -> Array:
        """As int64 where a front's values would be, unless some number is infinite."""
        sample = np.zeros((1, 1, 1), common_dtype(self.sources))
        is_whole = in_type_of_values(sample, self.definitions, self.timing).dtype.kind != "f"
        if is_whole and all(map(math.isfinite, numbers)):
            return np.array([int(number) for number in numbers], np.int64)
        return np.array(numbers, np.float64)


def any_tour(weights: Weights, timing: Timing | None, given: Any, path: Any) -> AnyTour:
    """Checks a tour that a user gives. If `path` is None, only an item of a path is one."""
    n = len(weights.sources[0])
    assert weights.names is not None
    definitions = weights.definitions or (None,) * len(weights.names)
    require_windows(definitions, weights.names, weights.windows)
    tour = AnyTour(
        stops=tour_of(given, n, weights.labels, may_skip=weights.optional is not None),
        path=is_path_item(given) if path is None else bool(arguments.flag(path, "path")),
        stated_value=getattr(given, "value", None),
        names=weights.names,
        labels=weights.labels or range(n),
        sources=tuple(weights.sources),
        definitions=definitions,
        timing=timing,
        forbidden=weights.forbidden,
    )
    _warn_of_placeholders(tour)
    return tour


def _warn_of_placeholders(tour: AnyTour) -> None:
    """An absent weight becomes an entry in a mask of forbidden edges, and some harmless number."""
    if tour.forbidden is None or tour.forbidden.dtype != bool:
        return
    tails, heads = tour.leg_ends
    is_forbidden = tour.forbidden[tails, heads]
    if is_forbidden.any():
        leg = is_forbidden.argmax()
        warn(
            f"the leg from {tour.labels[tails[leg]]!r} to {tour.labels[heads[leg]]!r} is "
            "forbidden; if it had no weight, the one that is counted is a placeholder"
        )


def _sum(weights: Array) -> float:
    if weights.dtype.kind != "f":
        whole: int = sum(weights.tolist())
        if not -(2**63) <= whole < 2**63:
            raise ValueError("the tour's weights add up to more than 64 bits can hold")
        return whole
    if np.isfinite(weights).all():
        return float(row_sums(weights))
    return float(sum(weights.tolist()))


def _best_weight(source: Source, forbidden: Array | None, sign: int) -> float:
    """The best weight of an allowed edge, which is the worst edge of a tour that has none."""
    matrix = source.block(slice(None)) if isinstance(source, Geometry) else source
    is_allowed = ~mask_of(forbidden, len(matrix)) & np.isfinite(matrix)
    np.fill_diagonal(is_allowed, False)
    best_of = max if sign > 0 else min
    best: float = best_of(matrix[is_allowed].tolist(), default=0)
    return best
