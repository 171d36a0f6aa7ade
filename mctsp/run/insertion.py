"""Finds the place in a partial tour where a new stop keeps the rules and costs least."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from mctsp.core.arrays import Array, Floats, Mask, Vertices
from mctsp.graph.kind import Kind
from mctsp.graph.timing import Timing
from mctsp.model.instance import Instance
from mctsp.model.objectives.times import TimeObjective

# Gives a number for each leg, from the tails and the heads.
_Lookup = Callable[[Vertices, Vertices], Array]


class Insertion(NamedTuple):
    place: int  # the position of the new stop in the tour
    keeps_rules: bool  # whether it breaks no rule on edges or order that was kept, and is on time


class _Legs(NamedTuple):
    """For each place, a number for the legs to and from the new stop, and the leg they replace."""

    entering: Floats
    leaving: Floats
    replaced: Floats

    @property
    def change(self) -> Floats:
        return self.entering + self.leaving - self.replaced


class _Times(NamedTuple):
    """A row for each place, with the timetable of the tour that has the new stop there."""

    stops: Vertices
    busy: Floats  # the service and travel up to each stop
    begins: Floats


def best_insertion(
    instance: Instance, stops: Vertices, vertex: int, earlier: Mask, later: Mask
) -> Insertion:
    """Fewest broken rules come first, then the least time past the windows, and then the cost.

    The masks have the vertices that must come before and after the new one.
    """
    places = _Places(instance, stops, vertex)
    broken = places.broken_edge_rules() + places.broken_precedences(earlier, later)
    overdue = places.overdue()
    allowed = places.allowed()
    costs = places.costs(allowed)
    place = allowed[np.lexsort([costs, overdue[allowed], broken[allowed]])[0]]
    return Insertion(int(place), bool(broken[place] <= 0 and overdue[place] == 0))


class _Places:
    """Judges all places at once. Place p lies before stop p of the chain, or after its last.

    The chain of a closed tour ends with its origin again.
    """

    def __init__(self, instance: Instance, stops: Vertices, vertex: int) -> None:
        self._instance = instance
        self._route = instance.route
        self._vertex = vertex
        self._chain = stops if self._route.path else np.append(stops, stops[0])
        self._count = len(self._chain) + 1
        order = instance.constraints.order
        self._timing = None if order is None else order.timing
        self._times = None if self._timing is None else self._times_of(self._timing)

    def allowed(self) -> Vertices:
        """The places that leave the fixed ends where they are."""
        route = self._route
        first = 0 if route.path and route.start is None else 1
        last = self._count - 1 if route.path and route.end is None else self._count - 2
        return np.arange(first, last + 1, dtype=np.int32)

    def broken_edge_rules(self) -> Floats:
        """How many more rules on edges are broken than before, which may be fewer than none."""
        constraints = self._instance.constraints
        broken = np.zeros(self._count)
        forbidden = constraints.forbidden
        if forbidden is not None:
            broken += self._legs(lambda tails, heads: forbidden[tails, heads]).change
        timing = self._timing
        if timing is not None:
            broken += self._legs(lambda tails, heads: np.isinf(timing.travel[tails, heads])).change
        if constraints.required is not None:
            broken -= self._legs(self._are_required).change
        return broken

    def broken_precedences(self, earlier: Mask, later: Mask) -> Floats:
        chain = self._chain
        is_earlier = earlier[chain]
        if not self._route.path:
            is_earlier[-1] = False  # The origin counts where the tour sets out.
        later_before = np.append(0, later[chain].cumsum())
        earlier_after = is_earlier.sum() - np.append(0, is_earlier.cumsum())
        return np.asarray(later_before + earlier_after, dtype=np.float64)

    def overdue(self) -> Floats:
        """By how much the stops miss their windows in all."""
        if self._timing is None or self._times is None:
            return np.zeros(self._count)
        delays = self._times.begins - self._timing.latest[self._times.stops]
        return np.asarray(delays.clip(0).sum(axis=1))

    def costs(self, places: Vertices) -> Floats:
        """The sum of the objectives at these places, each as a share of its largest size."""
        costs = np.zeros(len(places))
        for objective, scale in enumerate(self._instance.scales):
            if scale.kind == Kind.PRIZES:
                continue  # They are the same at every place.
            losses = self._losses(objective)[places]
            size = abs(losses).max()
            if size > 0:
                costs += losses / size
        return costs

    def _losses(self, objective: int) -> Floats:
        """The tour's value for each place, negated if it is maximised."""
        other = self._instance.others.get(objective)
        if isinstance(other, TimeObjective):
            return self._time_losses(other)
        weights = self._instance.weights[objective]
        sign = self._instance.scales[objective].sign

        def losses(tails: Vertices, heads: Vertices) -> Floats:
            return np.asarray(-sign * weights[tails, heads].astype(np.float64))

        if other is None:
            legs = self._legs(losses)
            return np.asarray(legs.replaced.sum() + legs.change)
        entering, leaving, replaced = self._legs(losses, absent=-np.inf)
        before = np.maximum.accumulate(np.append(-np.inf, replaced[:-1]))
        after = np.maximum.accumulate(np.append(replaced[1:], -np.inf)[::-1])[::-1]
        return np.asarray(np.max([before, entering, leaving, after], axis=0))

    def _time_losses(self, objective: TimeObjective) -> Floats:
        assert self._timing is not None and self._times is not None
        stops, busy, begins = self._times
        is_path = self._route.path
        if objective.scale.kind == Kind.LATENESS:
            first_counted = 0 if is_path else 1
            return np.asarray(objective.lateness_at(stops, begins)[:, first_counted:].sum(axis=1))
        last_service = self._timing.service[stops[:, -1]] if is_path else 0
        finishes = begins[:, -1] + last_service
        if objective.scale.kind == Kind.FINISH:
            return np.asarray(finishes - objective.best)
        departures = (self._timing.latest[stops] - busy).min(axis=1)
        return np.asarray(np.maximum(busy[:, -1] + last_service, finishes - departures))

    def _legs(self, lookup: _Lookup, absent: float = 0) -> _Legs:
        chain = self._chain
        vertices = np.full(len(chain), self._vertex, np.int32)
        is_loop = chain[:-1] == chain[1:]  # The origin alone has no leg.
        replaced = np.where(is_loop, absent, lookup(chain[:-1], chain[1:]))
        return _Legs(
            entering=np.append(float(absent), lookup(chain, vertices)),
            leaving=np.append(lookup(vertices, chain), float(absent)),
            replaced=np.concatenate([[absent], replaced, [absent]], dtype=np.float64),
        )

    def _are_required(self, tails: Vertices, heads: Vertices) -> Mask:
        constraints = self._instance.constraints
        assert constraints.required is not None
        n = self._route.n
        first, second = constraints.required.T.astype(np.int64)
        keys = first * n + second
        if constraints.either_way:
            keys = np.append(keys, second * n + first)
        return np.isin(tails.astype(np.int64) * n + heads, keys)

    def _times_of(self, timing: Timing) -> _Times:
        columns = np.arange(self._count)
        is_after_place = columns > columns[:, None]
        stops = np.append(self._chain, self._vertex)[columns - is_after_place]
        np.fill_diagonal(stops, self._vertex)
        # A leg that takes for ever counts as a broken rule instead.
        timing = timing._replace(travel=np.where(timing.travel < np.inf, timing.travel, 0))
        busy = np.zeros(stops.shape)
        legs = timing.arrivals(busy[:, 1:], stops[:, :-1], stops[:, 1:])
        busy[:, 1:] = legs.cumsum(axis=1)
        return _Times(stops, busy, timing.times(stops))
