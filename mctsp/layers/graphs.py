"""The graphs of the layers."""

from typing import NamedTuple

import numpy as np

from mctsp.core.arrays import Array, Floats, Mask
from mctsp.graph.graph import Graph
from mctsp.graph.kind import Kind
from mctsp.graph.rules import Rules, forbidden_mask, required_arcs
from mctsp.graph.scale import FEW_ROUNDINGS, Scale
from mctsp.pareto.archive import Archive

# Making a layer counts as this much work, and more for each edge of a matrix.
_LAYER_WORK = 300_000
_LAYER_WORK_PER_EDGE = 3


def work_of_a_layer(whole: Graph) -> int:
    edge_count = 0 if whole.matrices is None else whole.n**2
    return _LAYER_WORK + _LAYER_WORK_PER_EDGE * edge_count


def worst_objectives(graph: Graph) -> list[int]:
    return [i for i, scale in enumerate(graph.scales) if scale.kind == Kind.WORST]


def other_objectives(graph: Graph) -> list[int]:
    return [i for i, scale in enumerate(graph.scales) if scale.kind != Kind.WORST]


def premise_for(graph: Graph, target: Floats) -> Floats:
    """The premise of the tours that reach a target's worst edges.

    It lies just above the best edge that those may not take, so that equal layers get equal ones.
    """
    premise = np.full(graph.k, -np.inf)
    for i in worst_objectives(graph):
        if graph.matrices is None:
            premise[i] = target[i]
        else:
            gains = graph.matrices[i]
            is_too_bad = gains < np.float64(target[i])
            best_left_out = float(gains.max(where=is_too_bad, initial=-np.inf))
            premise[i] = next_gain(graph.scales[i], best_left_out)
    return premise


def next_gain(scale: Scale, gain: float) -> float:
    """The least number above a gain that could be a gain too. -inf stays as it is."""
    if scale.exact or gain == -np.inf:
        return gain + 1
    return float(np.nextafter(gain, np.inf))


def layer_of_others(whole: Graph, premise: Floats) -> Graph:
    """The layer with all objectives but the worst edges."""
    others = other_objectives(whole)
    rules = _edge_rules(whole, premise)
    if whole.rules.schedule is not None:
        rules = rules._replace(schedule=whole.rules.schedule.of_objectives(others))
    rules = _with_limits(rules, whole, premise, others)
    return _graph_of(whole, others, [whole.scales[i] for i in others], rules)


def layer_for_search(whole: Graph, premise: Floats, objective: int) -> Graph:
    """The layer with the sum of one worst edge's gains, which leads a search to good edges."""
    scale = whole.scales[objective]
    highest = whole.n * max(scale.highest, 0) * (1 + FEW_ROUNDINGS)
    as_sum = Scale.plain(scale.sign, largest=scale.largest, highest=highest)
    rules = _with_limits(_edge_rules(whole, premise), whole, premise, kept=[])
    # Between points, the unit turns distances into gains.
    return _graph_of(whole, [objective], [as_sum._replace(unit=scale.unit)], rules)


def layer_for_proof(whole: Graph, premise: Floats) -> Graph:
    """The layer with gains of 0, on which any bound below 0 shows that it has no tour."""
    rules = _edge_rules(whole, premise)
    if rules.floor is not None:
        objective = worst_objectives(whole)[0]
        rows = [whole.gains_from(objective, u) < premise[objective] for u in range(whole.n)]
        forbidden = np.array(rows) & ~np.eye(whole.n, dtype=bool)
        rules = rules._replace(floor=None, forbidden=_packed(forbidden))
    rules = _with_limits(rules, whole, premise, kept=[])
    scale = Scale.plain(1, largest=0, highest=0)._replace(exact=True)
    return Graph(np.zeros((1, whole.n, whole.n), np.float32), whole.directed, [scale], rules)


def is_plainly_blocked(layer: Graph) -> bool:
    """Whether a layer lacks a required edge, or leaves a vertex too few edges."""
    rules = layer.rules
    if rules.forbidden is None:
        return False
    allowed = ~forbidden_mask(rules.forbidden)
    if rules.required is not None:
        tails, heads = required_arcs(rules.required, layer.directed).T
        if not allowed[tails, heads].all():
            return True
    if rules.optional is not None:
        return False
    np.fill_diagonal(allowed, False)
    least_degree = min(allowed.sum(axis=0).min(), allowed.sum(axis=1).min())
    return bool(least_degree < (1 if layer.directed else 2))


def _graph_of(whole: Graph, objectives: list[int], scales: list[Scale], rules: Rules) -> Graph:
    points = whole.points
    if points is None:
        return Graph(_planes(whole.matrices, objectives), whole.directed, scales, rules)
    coords = np.hstack([points.part(i) for i in objectives])
    metrics = tuple(points.metrics[i] for i in objectives)
    if rules.floor is not None:
        worst, least_gain = rules.floor
        column = next(at for at, i in enumerate(objectives) if _has_same_gains(whole, i, worst))
        rules = rules._replace(floor=(column, least_gain))
    return Graph(points._replace(coords=coords, metrics=metrics), False, scales, rules)


def _planes(matrices: Array, objectives: list[int]) -> Array:
    """The matrices of some objectives, without a copy where they lie side by side."""
    first = objectives[0]
    if objectives[-1] - first + 1 == len(objectives):
        return matrices[first : first + len(objectives)]
    return matrices[objectives]


def _has_same_gains(graph: Graph, one: int, other: int) -> bool:
    points = graph.points
    assert points is not None
    if points.metrics[one] != points.metrics[other]:
        return False
    has_same_sign = graph.scales[one].sign == graph.scales[other].sign
    return has_same_sign and np.array_equal(points.part(one), points.part(other))


def _edge_rules(whole: Graph, premise: Floats) -> Rules:
    """The whole graph's rules on edges and on order, with the edges under the premise forbidden."""
    rules = whole.rules._replace(at_least=None, at_most=None, judge=None, schedule=None)
    bounded = np.flatnonzero(premise > -np.inf).tolist()
    if not bounded:
        return rules
    if whole.matrices is None:
        (objective,) = bounded
        return rules._replace(floor=(objective, float(premise[objective])))
    is_too_bad = np.zeros((whole.n, whole.n), dtype=bool)
    for i in bounded:
        is_too_bad |= whole.matrices[i] < np.float64(premise[i])
    forbidden = _packed(is_too_bad)
    if rules.forbidden is not None:
        forbidden |= rules.forbidden
    return rules._replace(forbidden=forbidden)


def _packed(mask: Mask) -> Array:
    return np.packbits(mask, axis=1, bitorder="little")


def _with_limits(rules: Rules, whole: Graph, premise: Floats, kept: list[int]) -> Rules:
    """Adds the limits on the `kept` objectives. With none, the layer has a single other one."""
    at_least = whole.rules.at_least
    at_most = whole.rules.at_most
    if at_least is None or at_most is None:
        return rules
    # No threshold on edges can say that a worst edge has to be bad enough.
    has_ceiling = at_most[worst_objectives(whole)].min() < np.inf
    judge = None
    if has_ceiling or whole.rules.judge is not None:
        judge = _WholeRules(whole, premise, kept, doubts_all=bool(has_ceiling))
    at_least = at_least[kept] if kept else np.array([-np.inf])
    at_most = at_most[kept] if kept else np.array([np.inf])
    if judge is None and not np.isfinite([at_least, at_most]).any():
        return rules
    return rules._replace(at_least=at_least, at_most=at_most, judge=judge)


class _WholeRules(NamedTuple):
    """Asks the whole graph about the tours whose limits a layer cannot judge by itself."""

    whole: Graph
    premise: Floats
    kept: list[int]
    doubts_all: bool

    def doubts(self, value: list[float]) -> bool:
        judge = self.whole.rules.judge
        if self.doubts_all or judge is None:
            return True
        least_value = self.premise.copy()
        least_value[self.kept] = value[: len(self.kept)]
        return judge.doubts(least_value.tolist())

    def admits(self, tour: list[int]) -> bool:
        # An empty archive takes any tour that keeps the rules.
        return Archive(self.whole).add(np.array(tour, np.int32))
