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
from mctsp.twins.detours import has_shortcuts, visits_needed
from mctsp.twins.groups import TwinFinder
from mctsp.twins.relaxation import Relaxer

_LEAST_VERTICES = 6  # The kernels take no smaller graph.


class Reduction(NamedTuple):
    """The graph of the groups. With a `relaxation`, its proofs hold for the whole graph too."""

    graph: Graph
    members: Vertices  # The vertices of the whole graph, one group after another.
    sizes: Vertices  # The number of members of each group.
    relaxation: GroupRelaxation | None
    # Where a group has several vertices here, this reduces the graph further, to one for each.
    coarser: "Reduction | None" = None
    # Where a relaxation flatters many edges, its best tours are not the best ones of the groups.
    # This has the same groups with their true gains.
    unflattered: "Reduction | None" = None

    def expanded(self, tour: Vertices) -> Vertices:
        """The tour of the whole graph that visits each group's members in a row."""
        sizes = self.sizes[tour]
        starts_in_members = (np.cumsum(self.sizes) - self.sizes)[tour]
        starts_in_tour = np.cumsum(sizes) - sizes
        shifts = np.repeat(starts_in_members - starts_in_tour, sizes)
        whole: Vertices = self.members[np.arange(len(self.members)) + shifts]
        return whole


def may_have_twins(graph: Graph, tuning: Tuning) -> bool:
    """Whether it is worth looking for twins in a graph."""
    if not tuning.twins_from_vertices <= graph.n <= MAX_VERTICES + 1:  # A path may have a hub.
        return False
    # These rules tell vertices apart that have the same gains.
    if graph.rules.floor is not None:
        return False
    if graph.rules.forbidden is not None or graph.rules.order is not None:
        return False
    has_stand_ins = any(scale.from_top for scale in graph.scales)  # Those blur the other gains.
    return not has_stand_ins


def reduction_of(
    graph: Graph, tuning: Tuning, control: Control, meter: Meter
) -> Steps[Reduction | None]:
    """The graph of the groups. None if too few vertices have twins, or if the run ended first."""
    groups = yield from TwinFinder(graph, tuning, control, meter).groups()
    if groups is None:
        return None
    while len(groups) < _LEAST_VERTICES:
        groups = _split(groups, part_counts=np.full(len(groups), 2))
    if len(groups) == graph.n:
        return None
    if graph.n > tuning.most_relaxed_vertices or len(groups) > tuning.most_relaxed_groups:
        return _by_leaders(graph, groups)

    relaxer = Relaxer(graph, groups, control, meter)
    ways = yield from relaxer.ways()
    if ways is None:
        return None
    visits = visits_needed(ways, relaxer.with_twins, tuning.least_detour_saving)
    if visits is not None:
        return _with_visits(graph, groups, visits)
    relaxation = relaxer.relaxation(ways)
    # The kernels rely on each objective's gains having one sign.
    if not _keeps_the_signs(relaxation.gains, graph):
        return _by_leaders(graph, groups)
    reduction = _by_relaxation(graph, groups, relaxation)
    if has_shortcuts(ways, tuning.least_detour_saving):
        return reduction._replace(unflattered=_by_leaders(graph, groups))
    return reduction


def _with_visits(graph: Graph, groups: list[Vertices], visits: Vertices) -> Reduction:
    """Gives each group a vertex for each visit. Those are twins again, so it is reduced twice."""
    parts = _split(groups, visits)
    if len(parts) == graph.n:
        return _by_leaders(graph, groups)
    reduction = _by_leaders(graph, parts)
    part_counts = np.minimum(visits, [len(group) for group in groups])
    parts_of_groups = np.split(np.arange(len(parts), dtype=np.int32), np.cumsum(part_counts)[:-1])
    return reduction._replace(coarser=_by_leaders(reduction.graph, parts_of_groups))


def _split(groups: list[Vertices], part_counts: Vertices) -> list[Vertices]:
    """Divides each group into so many parts, as far as it has members."""
    parts = []
    for group, count in zip(groups, part_counts.tolist(), strict=True):
        parts += np.array_split(group, min(count, len(group)))
    return parts


def _keeps_the_signs(gains: Floats, graph: Graph) -> bool:
    for matrix, scale in zip(gains, graph.scales, strict=True):
        has_other_sign = matrix.max() > 0 if scale.negative else matrix.min() < 0
        if has_other_sign:
            return False
    return True


def _by_relaxation(graph: Graph, groups: list[Vertices], relaxation: GroupRelaxation) -> Reduction:
    scales = []
    for objective, scale in enumerate(graph.scales):
        is_exact = scale.exact and relaxation.gain_steps[objective] == 1
        scales.append(_scale_of(relaxation.gains[objective], scale, is_exact))
    rules = _rules_of(graph, _leaders_of(groups))
    return _reduction(Graph(relaxation.gains, graph.directed, scales, rules), groups, relaxation)


def _by_leaders(graph: Graph, groups: list[Vertices]) -> Reduction:
    """The reduction in which each group's first vertex stands for it. It only gives tours."""
    leaders = _leaders_of(groups)
    if graph.points is None:
        reduced = _matrix_graph_of(graph, leaders)
    else:
        reduced = _point_graph_of(graph, leaders)
    return _reduction(reduced, groups, relaxation=None)


def _leaders_of(groups: list[Vertices]) -> Vertices:
    return np.array([group[0] for group in groups])


def _matrix_graph_of(graph: Graph, leaders: Vertices) -> Graph:
    gains = np.ascontiguousarray(graph.matrices[:, leaders[:, None], leaders])
    scales = []
    for matrix, scale in zip(gains, graph.scales, strict=True):
        scales.append(_scale_of(matrix.astype(np.float64), scale, scale.exact))
    return Graph(gains, graph.directed, scales, _rules_of(graph, leaders))


def _point_graph_of(graph: Graph, leaders: Vertices) -> Graph:
    points = graph.points
    assert points is not None

    def renumbered(end: int) -> int:
        """The new number of an end of the edge that closes a path. It is -1 if there is none."""
        return -1 if end < 0 else int(np.flatnonzero(leaders == end)[0])

    first_end, second_end = points.closing
    closing = (renumbered(first_end), renumbered(second_end))
    without_hub = leaders[leaders < len(points.coords)]
    points = points._replace(coords=points.coords[without_hub], closing=closing)
    # A tour through fewer points may be shorter than any through all, so a negative bound is lost.
    scales = [scale._replace(highest=max(scale.highest, 0.0)) for scale in graph.scales]
    return Graph(points, directed=False, scales=scales, rules=_rules_of(graph, leaders))


def _scale_of(gains: Floats, whole: Scale, is_exact: bool) -> Scale:
    """A scale with the whole graph's units, so that ratios and cuts mean the same in both."""
    is_loop = np.eye(len(gains), dtype=bool)
    best_gains = np.where(is_loop, -np.inf, gains).max(axis=1)
    return whole._replace(
        exact=is_exact,
        largest=float(abs(gains).max()),
        highest=float(best_gains.sum()),
        least_gain=0.0,
    )


def _rules_of(graph: Graph, leaders: Vertices) -> Rules:
    """The required edges, whose ends are all leaders. Limits are left to the whole graph."""
    if graph.rules.required is None:
        return Rules()
    group_of_leader = np.full(graph.n, -1, np.int32)
    group_of_leader[leaders] = np.arange(len(leaders))
    links = graph.rules.required[leaders]
    return Rules(required=np.where(links < 0, links, group_of_leader[links]))


def _reduction(
    graph: Graph, groups: list[Vertices], relaxation: GroupRelaxation | None
) -> Reduction:
    sizes = np.array([len(group) for group in groups], np.int32)
    return Reduction(graph, np.concatenate(groups), sizes, relaxation)
