"""The graph with one vertex for each group of twins, and the way back from its tours."""

from typing import NamedTuple

import numpy as np

from mctsp.core.arrays import Floats, Vertices
from mctsp.core.control import Control
from mctsp.core.meter import Meter, Steps
from mctsp.core.size_caps import MAX_VERTICES
from mctsp.core.tuning import Tuning
from mctsp.graph.graph import Graph
from mctsp.graph.rules import Rules
from mctsp.graph.scale import Scale
from mctsp.proof.log import GroupRelaxation
from mctsp.twins.detours import visits_needed
from mctsp.twins.groups import TwinFinder
from mctsp.twins.relaxation import Relaxer

_LEAST_VERTICES = 6  # that the kernels take


class Reduction(NamedTuple):
    """With a `relaxation`, whatever is proven of the reduced graph holds for the whole one."""

    graph: Graph
    members: Vertices  # of one group after another
    sizes: Vertices
    relaxation: GroupRelaxation | None

    def expanded(self, tour: Vertices) -> Vertices:
        """The tour of the whole graph that visits each group's members in a row."""
        sizes = self.sizes[tour]
        in_members = (np.cumsum(self.sizes) - self.sizes)[tour]
        in_tour = np.cumsum(sizes) - sizes
        positions = np.repeat(in_members - in_tour, sizes) + np.arange(len(self.members))
        whole: Vertices = self.members[positions]
        return whole


def may_have_twins(graph: Graph, tuning: Tuning) -> bool:
    """Forbidden edges and rules of order tell twins apart, and stand-ins blur their gains."""
    if not tuning.twins_from <= graph.n <= MAX_VERTICES + 1:
        return False
    has_stand_ins = any(scale.from_top for scale in graph.scales)
    return graph.rules.forbidden is None and graph.rules.order is None and not has_stand_ins


def reduction_of(
    graph: Graph, tuning: Tuning, control: Control, meter: Meter
) -> Steps[Reduction | None]:
    """None if too few vertices have twins, or the run ended first."""
    groups = yield from TwinFinder(graph, tuning, control, meter).groups()
    if groups is None:
        return None
    while len(groups) < _LEAST_VERTICES:
        groups = _split(groups, np.full(len(groups), 2))
    if len(groups) == graph.n:
        return None
    if graph.n > tuning.relaxed_vertices or len(groups) > tuning.relaxed_groups:
        return _of_leaders(graph, groups)

    relaxer = Relaxer(graph, groups, control, meter)
    ways = yield from relaxer.ways()
    if ways is None:
        return None
    visits = visits_needed(ways, relaxer.with_twins, tuning.useful_detours)
    if visits is not None:
        groups = _split(groups, visits)
        return _of_leaders(graph, groups) if len(groups) < graph.n else None
    relaxation = relaxer.relaxation(ways)
    if not _keeps_the_signs(relaxation.gains, graph):
        return _of_leaders(graph, groups)
    scales = [
        _scale_of(gains, scale, is_exact=scale.exact and step == 1)
        for gains, scale, step in zip(
            relaxation.gains, graph.scales, relaxation.gain_steps, strict=True
        )
    ]
    reduced = Graph(relaxation.gains, graph.directed, scales, _rules_of(graph, groups))
    return _reduction(reduced, groups, relaxation)


def _split(groups: list[Vertices], counts: Vertices) -> list[Vertices]:
    """Divides each group into so many parts, as far as it has members."""
    parts = []
    for group, count in zip(groups, counts.tolist(), strict=True):
        parts += np.array_split(group, min(count, len(group)))
    return parts


def _keeps_the_signs(gains: Floats, graph: Graph) -> bool:
    """The kernels rely on each objective's gains having one sign."""
    for matrix, scale in zip(gains, graph.scales, strict=True):
        if matrix.max() > 0 if scale.negative else matrix.min() < 0:
            return False
    return True


def _scale_of(gains: Floats, whole: Scale, is_exact: bool) -> Scale:
    """Sums keep their meaning, so that ratios and cuts are the same in both graphs."""
    best_edges = np.where(np.eye(len(gains), dtype=bool), -np.inf, gains).max(axis=1)
    return whole._replace(
        exact=is_exact,
        largest=float(abs(gains).max()),
        highest=float(best_edges.sum()),
        least_gain=0.0,
    )


def _of_leaders(graph: Graph, groups: list[Vertices]) -> Reduction:
    """The first vertex of each group, with its own edges."""
    leaders = np.array([group[0] for group in groups])
    rules = _rules_of(graph, groups)
    if graph.points is None:
        gains = np.ascontiguousarray(graph.matrices[:, leaders[:, None], leaders])
        scales = [
            _scale_of(matrix.astype(np.float64), scale, scale.exact)
            for matrix, scale in zip(gains, graph.scales, strict=True)
        ]
        return _reduction(Graph(gains, graph.directed, scales, rules), groups, None)

    points = graph.points
    first, second = (
        -1 if end < 0 else int(np.flatnonzero(leaders == end)[0]) for end in points.closing
    )
    coords = points.coords[leaders[leaders < len(points.coords)]]
    points = points._replace(coords=coords, closing=(first, second))
    scales = [scale._replace(highest=max(scale.highest, 0.0)) for scale in graph.scales]
    return _reduction(Graph(points, False, scales, rules), groups, None)


def _rules_of(graph: Graph, groups: list[Vertices]) -> Rules:
    """The required edges, whose ends have no twins. Limits are left to the whole graph."""
    if graph.rules.required is None:
        return Rules()
    leaders = np.array([group[0] for group in groups])
    number_of = np.full(graph.n, -1, np.int32)
    number_of[leaders] = np.arange(len(groups))
    links = graph.rules.required[leaders]
    return Rules(required=np.where(links < 0, links, number_of[links]))


def _reduction(
    graph: Graph, groups: list[Vertices], relaxation: GroupRelaxation | None
) -> Reduction:
    sizes = np.array([len(group) for group in groups], np.int32)
    return Reduction(graph, np.concatenate(groups), sizes, relaxation)
