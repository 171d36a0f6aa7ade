"""Finds the groups of twins: vertices that are far nearer to each other than to all others.

Twins also have about the same edges to all others, but for a constant such as a service time.
No proof depends on that. Any division into groups gives a valid relaxation.
"""

import numpy as np

from mctsp.core.arrays import Floats, Mask, Vertices
from mctsp.core.control import Control
from mctsp.core.meter import Meter, Steps
from mctsp.core.tuning import Tuning
from mctsp.graph.edge_gains import EdgeGains
from mctsp.graph.graph import Graph

_SORTING_WORK_PER_VERTEX = 30
_LEAST_ORDINARY = 3  # It takes a third vertex to tell whether two are twins.


class TwinFinder:
    """Judges nearness by a weighted sum of the objectives.

    An edge's loss is how much worse it is in that sum than the best edges of its vertex.
    """

    def __init__(self, graph: Graph, tuning: Tuning, control: Control, meter: Meter) -> None:
        self._graph = graph
        self._tuning = tuning
        self._control = control
        self._meter = meter
        self._gains = meter.watch(EdgeGains(graph))
        evenly_spread = np.linspace(0, graph.n - 1, tuning.twin_samples, endpoint=False)
        self._samples: list[int] = np.unique(evenly_spread.astype(int)).tolist()
        with meter.unsplit_step():
            sampled_rows = np.array([self._gains.out_of(vertex) for vertex in self._samples])
        self._is_ordinary = _ordinary_vertices(graph, sampled_rows)
        self._balanced = _balancing_coefficients(sampled_rows)
        self._coefficients = self._balanced  # These are those of the sum that is being tried.

    def groups(self) -> Steps[list[Vertices] | None]:
        """All vertices in groups, each in a good order. None if too few of them have twins."""
        if np.count_nonzero(self._is_ordinary) < _LEAST_ORDINARY:
            return None
        for coefficients in self._sums_to_try():
            self._coefficients = coefficients
            is_promising = yield from self._sample_has_twins()
            if is_promising:
                groups = yield from self._all_groups()
                if groups is not None:
                    return groups
        return None

    def _sums_to_try(self) -> list[Floats]:
        """A balanced sum and, with two objectives, one that favours each.

        Twins in one objective that are only alike in the other still spoil that end of the front.
        """
        balanced = self._balanced
        if self._graph.k != 2:
            return [balanced]
        share = self._tuning.lesser_twin_objective_share
        return [balanced, balanced * [1, share], balanced * [share, 1]]

    def _all_groups(self) -> Steps[list[Vertices] | None]:
        n = self._graph.n
        is_free = self._is_ordinary.copy()  # These vertices may still join a group.
        most_groups = self._tuning.most_groups_per_vertex * n
        groups = []
        is_placed = np.zeros(n, bool)
        for leader in range(n):
            if is_placed[leader]:
                continue
            twins = np.empty(0, np.int32)
            if is_free[leader]:
                twins = yield from self._twins_of(leader, is_free, most_compared=n)
            group = yield from self._ordered_group(leader, twins)
            groups.append(group)
            is_placed[group] = True
            is_free[group] = False
            if len(groups) > most_groups or self._control.check():
                return None
        return groups

    def _sample_has_twins(self) -> Steps[bool]:
        """Whether the sampled vertices have so many twins that it pays to look at all."""
        groups_per_vertex = 0.0
        has_met_twins = False
        # Every third comes first, so that the first few are spread over all vertices too.
        spread = self._samples[::3] + self._samples[1::3] + self._samples[2::3]
        for count, vertex in enumerate(spread):
            if count == self._tuning.most_twinless_samples and not has_met_twins:
                return False
            twins = yield from self._twins_of(vertex, self._is_ordinary, most_compared=1)
            has_met_twins = has_met_twins or len(twins) > 0
            group_size = 1 + len(twins)
            groups_per_vertex += 1 / group_size / len(self._samples)
        # The estimate is rough, so it only has to get halfway from 1 to what is needed.
        return groups_per_vertex <= (1 + self._tuning.most_groups_per_vertex) / 2

    def _twins_of(self, leader: int, is_free: Mask, most_compared: int) -> Steps[Vertices]:
        """The free vertices that are far nearer to the leader than the others are, and like it.

        Only the nearest `most_compared` are checked for being like it.
        """
        yield from self._meter.pause()
        separation = self._tuning.twin_separation
        leader_gains = self._gains.out_of(leader)
        others, losses = self._nearest_first(leader, leader_gains)

        # The best edge has no loss, so the difference from its other end says how near that is.
        least_radius = self._difference(leader, leader_gains, int(others[0]))
        radii = np.maximum(losses[:-1], least_radius)
        before_wide_gaps = np.flatnonzero(losses[1:] > separation * radii)
        if len(before_wide_gaps) == 0:
            return np.empty(0, np.int32)
        near_count = before_wide_gaps[0] + 1
        near: Vertices = others[:near_count]
        if self._coefficients is not self._balanced and self._differ_widely(leader_gains, near):
            return np.empty(0, np.int32)
        near = near[is_free[near]]
        if self._graph.points is not None:  # Points that are near each other have similar edges.
            return near
        widest_diameter = 2 * losses[near_count] / separation
        twins = yield from self._alike(leader, leader_gains, near, widest_diameter, most_compared)
        return twins

    def _differ_widely(self, leader_gains: Floats, near: Vertices) -> bool:
        """Whether the leader's edges to some vertices differ much in any one objective."""
        ranges = self._balanced * np.ptp(leader_gains[:, near], axis=1)
        return bool(ranges.max() > 1 / self._tuning.twin_separation)

    def _nearest_first(self, leader: int, leader_gains: Floats) -> tuple[Vertices, Floats]:
        """The other ordinary vertices and the losses of the leader's edges to them, least first."""
        others: Vertices = np.flatnonzero(self._is_ordinary).astype(np.int32)
        others = others[others != leader]
        gains = leader_gains[:, others]
        losses = self._coefficients @ (gains.max(axis=1, keepdims=True) - gains)
        order = np.argsort(losses, kind="stable")
        self._meter.add(_SORTING_WORK_PER_VERTEX * len(others))
        return others[order], losses[order]

    def _alike(
        self,
        leader: int,
        leader_gains: Floats,
        near: Vertices,
        most_difference: float,
        most_compared: int,
    ) -> Steps[Vertices]:
        """The `near` vertices, less those whose edges turn out to differ from the leader's."""
        is_alike = np.ones(len(near), bool)
        for index, vertex in enumerate(near[:most_compared].tolist()):
            is_alike[index] = self._difference(leader, leader_gains, vertex) <= most_difference
            if np.count_nonzero(~is_alike) > self._tuning.most_rejected_twins:
                is_alike[index:] = False
                break
            yield from self._meter.pause()
        alike: Vertices = near[is_alike]
        return alike

    def _difference(self, leader: int, leader_gains: Floats, other: int) -> float:
        """By how much two vertices' edges to any third one differ, but for a constant."""
        is_third = self._is_ordinary.copy()
        is_third[[leader, other]] = False

        def deviation(differences: Floats) -> float:
            ranges = np.ptp(differences[:, is_third], axis=1)
            return float(self._coefficients @ ranges) / 2

        outgoing = deviation(self._gains.out_of(other) - leader_gains)
        if not self._graph.directed:
            return outgoing
        incoming = deviation(self._gains.into(other) - self._gains.into(leader))
        return max(outgoing, incoming)

    def _ordered_group(self, leader: int, twins: Vertices) -> Steps[Vertices]:
        """The group in the order of a nearest-neighbour path from its leader."""
        path = [leader]
        while len(twins) > 1 and not self._control.check():
            gains = self._coefficients @ self._gains.out_of(path[-1], twins)
            if np.ptp(gains) == 0:  # The twins are equal, so any order will do.
                break
            nearest = int(gains.argmax())
            path.append(int(twins[nearest]))
            twins = np.delete(twins, nearest)
            yield from self._meter.pause()
        return np.array([*path, *twins], np.int32)


def _ordinary_vertices(graph: Graph, sampled_rows: Floats) -> Mask:
    """A mask of the vertices that can have twins. The rows have the shape (samples, k, n)."""
    # A vertex whose edges all have the gain 0 closes a path, and is not near to any other.
    is_ordinary: Mask = np.count_nonzero(sampled_rows, axis=(0, 1)) > 0
    if graph.rules.required is not None:
        has_required_edge = graph.rules.required.max(axis=1) >= 0
        is_ordinary[has_required_edge] = False
    return is_ordinary


def _balancing_coefficients(sampled_rows: Floats) -> Floats:
    """Coefficients under which a usual edge loses 1 against the best one, in each objective."""
    usual_losses = (sampled_rows.max(axis=2) - sampled_rows.mean(axis=2)).mean(axis=0)
    coefficients: Floats = 1 / np.where(usual_losses > 0, usual_losses, np.inf)
    return coefficients
