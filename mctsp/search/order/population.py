"""A population of tours under rules of order, and the crossing of their sequences.

With lateness, what makes a tour good is where its vertices stand more than which arcs it has. So a
child inherits positions from one parent, and the order of the rest from the other.
"""

from dataclasses import dataclass

import numpy as np

from mctsp.core.arrays import Floats, Vertices
from mctsp.core.tuning import Tuning
from mctsp.graph.order import Order


@dataclass(eq=False)
class _Member:
    value: Floats
    tour: Vertices
    successors: Vertices
    last_chosen: int  # The number of the last offer at which it was among the best.


class Population:
    """Up to `size` good tours that differ, and are all written from the origin.

    Parents come from the `breeders` best ones in a weighted sum, as in the genetic local search of
    Jaszkiewicz (2002). With one objective, those are all.
    """

    def __init__(self, order: Order, size: int, breeders: int, tuning: Tuning) -> None:
        self._order = order
        self._size = size
        self._breeders = breeders
        self._tuning = tuning
        self._members: list[_Member] = []
        self._offers = 0
        self._idle_offers = 0

    @property
    def has_converged(self) -> bool:
        return self._idle_offers > self._tuning.idle_children_per_tour * self._size

    def child(self, direction: Floats, random: np.random.Generator) -> Vertices:
        """A tour that keeps the precedences. The first ones are random."""
        if self._offers < self._size or len(self._members) < 2:
            return self._random_tour(random)
        best = self._best_members(direction)
        one, other = random.choice(len(best), 2, replace=False)
        return self._crossed(best[one].tour, best[other].tour, random)

    def offer(self, tour: Vertices, value: Floats, direction: Floats) -> None:
        """Takes a tour in place of those that are much like it, unless one of them is as good."""
        self._offers += 1
        self._idle_offers += 1
        successors = np.empty_like(tour)
        successors[tour] = np.roll(tour, -1)
        newcomer = _Member(value, tour, successors, last_chosen=0)
        least_distance = self._tuning.least_differing_arcs * len(tour)
        members = []
        for member in self._members:
            if np.count_nonzero(member.successors != successors) >= least_distance:
                members.append(member)
            elif _sum_of(member, direction) >= _sum_of(newcomer, direction):
                return
        self._members = [*members, newcomer]
        best = self._best_members(direction)
        if best[0] is newcomer:
            self._idle_offers = 0
        for member in best:
            member.last_chosen = self._offers
        if len(self._members) > self._size:
            self._members.remove(min(self._members, key=lambda member: member.last_chosen))

    def _best_members(self, direction: Floats) -> list[_Member]:
        ranked = sorted(self._members, key=lambda member: -_sum_of(member, direction))
        return ranked[: self._breeders]

    def _random_tour(self, random: np.random.Generator) -> Vertices:
        earlier_counts = self._order.precedes.sum(axis=0)
        keys = earlier_counts + random.random(len(earlier_counts))
        keys[self._order.origin] = -1
        return np.argsort(keys).astype(np.int32)

    def _crossed(self, one: Vertices, other: Vertices, random: np.random.Generator) -> Vertices:
        """The linear order crossover keeps a stretch of one tour, and reorders all else.

        Where that breaks a precedence, the stretch is reordered instead, which never does.
        """
        first, end = np.sort(1 + random.choice(len(one), 2, replace=False))
        is_in_stretch = np.zeros(len(one), dtype=bool)
        is_in_stretch[one[first:end]] = True
        rest = other[~is_in_stretch[other]]
        child = np.concatenate([rest[:first], one[first:end], rest[first:]])
        if not np.tril(self._order.precedes[child][:, child]).any():
            return child
        return np.concatenate([one[:first], other[is_in_stretch[other]], one[end:]])


def _sum_of(member: _Member, direction: Floats) -> float:
    return float((member.value * direction).sum())
