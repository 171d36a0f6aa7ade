"""Collects the tours that a user gives, in whatever form, as rows of positions."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from mctsp.core import padding
from mctsp.core.arrays import Array, Labels, Mask, Vertices
from mctsp.front import Front, Solution
from mctsp.inputs.tours import require_tour, warn_if_also_labels, without_padding
from mctsp.model.instance import Instance
from mctsp.model.route import Route


class Outdated(NamedTuple):
    """Tours of a changed problem: they have stops that are gone, or lack some that are needed."""

    tours: Vertices  # An entry of n stands for a stop that is gone, or for padding.
    is_new: Mask  # the vertices that their own problem did not have
    fault: str  # one reason why they are no tours of this problem


class GivenTours(NamedTuple):
    current: Vertices
    outdated: list[Outdated]


def given_tours(given: Any, name: str, instance: Instance, labels: Labels | None) -> GivenTours:
    """The checked tours of a tour, a front or a sequence of either. Errors call it `name`."""
    route = instance.route
    blocks = list(_Collector(name, instance, labels).blocks(given))
    no_tours = np.empty((0, route.n), dtype=np.int32)
    tours = np.vstack([no_tours, *(each for each in blocks if not isinstance(each, Outdated))])
    outdated = [each for each in blocks if isinstance(each, Outdated)]
    if len(tours) == 0:
        return GivenTours(no_tours, outdated)

    may_skip = route.optional is not None
    is_valid = _are_tours(tours, route)
    one = "tour" if name == "tours" else f"{name} tour"
    if not is_valid.all():
        # This raises an error that says which vertex is wrong.
        row = is_valid.argmin()
        stops = tours[row].tolist()
        if may_skip or isinstance(given, Front):
            stops = without_padding(stops, route.n)
        require_tour(stops, route.n, f"{one} {row}", may_skip)
    tours = tours.astype(np.int32)
    if route.path:
        _match_fixed_ends(tours, route, one)
    return GivenTours(tours, outdated)


def _are_tours(tours: Array, route: Route) -> Mask:
    may_skip = route.optional is not None
    return np.asarray(padding.are_tours(tours) & (may_skip | (tours[:, -1] < route.n)))


def _match_fixed_ends(paths: Vertices, route: Route, one: str) -> None:
    """Reverses, in place, the undirected paths that need it, and refuses any with other ends."""
    if not route.directed:
        is_backward = ~route.has_fixed_ends(paths)
        paths[is_backward] = route.reversed(paths[is_backward])
    has_ends = route.has_fixed_ends(paths)
    if not has_ends.all():
        raise ValueError(f"{one} {has_ends.argmin()} does not have the fixed start and end")


class _Collector:
    def __init__(self, name: str, instance: Instance, labels: Labels | None) -> None:
        self._name = name
        self._route = instance.route
        self._valuation = instance.valuation
        self._labels = labels
        self._position_of_label = {label: position for position, label in enumerate(labels or ())}
        self._has_integer_labels = any(isinstance(label, int) for label in labels or ())

    def blocks(self, item: Any) -> Iterator[Array | Outdated]:
        """All tours in an item, however deeply nested."""
        if isinstance(item, Front):
            yield self._of_front(item)
        elif isinstance(item, Solution):
            yield self._by_position(item.tour[None])
        elif self._is_table_of_positions(item):
            yield self._by_position(np.atleast_2d(item))
        elif isinstance(item, str | bytes) or not isinstance(item, Iterable):
            raise TypeError(f"{self._name} must hold tours or fronts, not {item!r}")
        else:
            yield from self._blocks_of_list(list(item))

    def _blocks_of_list(self, parts: list[Any]) -> Iterator[Array | Outdated]:
        if not parts:
            return
        if all(isinstance(part, int | np.integer) for part in parts):
            if not self._are_labels(parts):
                if self._labels is not None and self._are_positions(np.array([parts])):
                    warn_if_also_labels(without_padding(parts, self._route.n), self._labels)
                yield self._by_position(np.array([parts]))
                return
        elif self._labels is None or not any(map(self._may_be_label, parts)):
            for part in parts:
                yield from self.blocks(part)
            return
        yield self._by_label(np.arange(len(parts), dtype=np.int32)[None], parts)

    def _of_front(self, front: Front) -> Array | Outdated:
        former_n = front.tours.shape[1]
        if self._labels is not None and front.labels is not None:
            return self._by_label(front.tours, front.labels)
        if self._has_integer_labels and former_n != self._route.n:
            # A subset of vertices without labels has their former positions as labels.
            return self._by_label(front.tours, range(former_n))
        if former_n == self._route.n and self._is_reordered(front):
            # The side without labels goes by the positions that the other has as its labels.
            if front.labels is None:
                return self._by_label(front.tours, range(former_n))
            return np.array([*front.labels, former_n], np.int32)[front.tours]
        return self._checked_length(front.tours)

    def _is_reordered(self, front: Front) -> bool:
        """Whether the front or the problem is a subset that has all vertices of the other.

        Its labels are then the other's positions. A user's own labels may look the same, but then
        the tours have their values as they stand.
        """
        labels = self._labels or front.labels or ()
        if set(labels) != set(range(self._route.n)):
            return False
        if not _are_tours(front.tours, self._route).all():
            return True
        return not np.array_equal(self._valuation.values(front.tours), front.values)

    def _is_table_of_positions(self, item: Any) -> bool:
        if not isinstance(item, np.ndarray) or item.dtype.kind not in "iu":
            return False
        if item.ndim not in (1, 2):
            return False
        return not self._has_integer_labels or self._are_positions(np.atleast_2d(item))

    def _are_labels(self, integers: list[int]) -> bool:
        """Integers are positions if they can be, unless they lack 0 and are all labels."""
        are_known = [integer in self._position_of_label for integer in integers]
        if not self._are_positions(np.array([integers])):
            return any(are_known)
        return all(are_known) and 0 not in integers

    def _are_positions(self, tours: Array) -> bool:
        tours = self._padded(tours)
        return tours.shape[1] == self._route.n and bool(_are_tours(tours, self._route).all())

    def _may_be_label(self, part: Any) -> bool:
        try:
            return isinstance(part, str) or part in self._position_of_label
        except TypeError:  # What has no hash is a tour or a front.
            return False

    def _by_position(self, tours: Array) -> Array:
        return self._checked_length(self._padded(tours))

    def _by_label(self, tours: Vertices, their_labels: Sequence[Hashable]) -> Array | Outdated:
        """Gives each vertex the position that its label has here."""
        n = self._route.n
        positions = self._positions(their_labels)
        tours = np.array([*positions, n], np.int32)[tours]  # The last entry is for padding.
        is_new = np.ones(n + 1, dtype=bool)
        is_new[positions] = False
        if n in positions:
            fault = f"has the vertex {their_labels[positions.index(n)]!r}, which the weights lack"
            if is_new[:n].all():
                raise ValueError(f"{self._name} {fault}, and none that they have")
            return Outdated(tours, is_new[:n], fault)

        tours = np.pad(tours, ((0, 0), (0, n - tours.shape[1])), constant_values=n)
        is_lacking = ~padding.visits(tours).all(axis=0)
        if self._route.optional is not None:
            is_lacking &= ~self._route.optional
        if is_lacking.any():
            assert self._labels is not None
            fault = f"lacks the vertex {self._labels[is_lacking.argmax()]!r}"
            return Outdated(tours, is_new[:n], fault)
        return tours

    def _positions(self, their_labels: Sequence[Hashable]) -> list[int]:
        """The position of each label, or n where it is unknown."""
        seen = set()
        for label in their_labels:
            if not isinstance(label, Hashable):
                raise TypeError(f"{self._name} mixes vertices with {label!r:.40}")
            if label in seen:
                raise ValueError(f"{self._name} holds a tour that has {label!r} more than once")
            seen.add(label)
        return [self._position_of_label.get(label, self._route.n) for label in their_labels]

    def _padded(self, tours: Array) -> Array:
        """Rows of the full length, if tours may skip vertices."""
        n = self._route.n
        missing = n - tours.shape[1]
        if self._route.optional is None or missing <= 0:
            return tours
        return np.pad(tours.astype(np.int64), ((0, 0), (0, missing)), constant_values=n)

    def _checked_length(self, tours: Array) -> Array:
        n = self._route.n
        if tours.shape[1] != n:
            raise ValueError(
                f"{self._name} holds a tour of {tours.shape[1]} vertices, but there are {n}"
            )
        return tours
