"""Checks the trees of branch and bound, each of which shows that no tour reaches its targets."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .duals import Dual, Duals
from .facts import Facts
from .graph import Graph
from .inequalities import CrossingRange, Inequalities
from .records import COUNT_SPLIT, DUAL, EDGE_SPLIT, LEAF, Array, Certificate, require

_FLOAT_RANGE_BITS = 1000  # A number below 2 to this power is safely within the range of floats.


class Branch(NamedTuple):
    """The tours with all `taken` edges and otherwise `free` ones, and what they may reach."""

    taken: Array
    free: Array
    crossings: dict[int, CrossingRange]  # It has the inequalities that were split on.
    targets: Array

    @classmethod
    def root(cls, graph: Graph, targets: Array) -> "Branch":
        """All tours. An undirected edge is listed once, from its lower end."""
        allowed = graph.allowed if graph.directed else np.triu(graph.allowed)
        return cls(allowed & graph.required, allowed & ~graph.required, {}, targets)


class BranchBound(NamedTuple):
    """A bound on the multiplied gains of a branch's tours, and the profits that led to it."""

    total: int
    rough_profits: Array  # Of all edges.
    rough_errors: Array  # How far the exact profits may lie below the rough ones.
    edges: tuple[Array, ...]  # The taken edges, and the free ones whose profit may be positive.
    exact_profits: Array  # Of `edges`.


def bound_on(branch: Branch, dual: Dual) -> BranchBound:
    """The bound counts every taken edge, and every free one that has a positive profit."""
    rough_profits, rough_errors = dual.rough_profits()
    edges = np.nonzero(branch.taken | (branch.free & (rough_profits > 0)))
    exact_profits = dual.profits(*edges)
    is_counted = branch.taken[edges] | (exact_profits > 0)
    total = exact_profits[is_counted].sum() + dual.prices_paid(branch.crossings)
    return BranchBound(total, rough_profits, rough_errors, edges, exact_profits)


def check_trees(proof: Certificate, duals: Duals, facts: Facts) -> None:
    """Checks each tree, and adds its targets to those that are refuted."""
    question = facts.question
    steps = iter(proof.arrays["steps"].tolist())
    counts = proof.arrays["target_counts"]
    for tree, (end, count) in enumerate(zip(np.cumsum(counts), counts, strict=True)):
        targets = question.in_ticks(proof.arrays["targets"][end - count : end])
        is_open = [not facts.excludes(target) for target in targets]
        targets = targets[is_open]
        graph = duals.graph.under(targets.min(axis=0)) if len(targets) else duals.graph
        _check_tree(Branch.root(graph, targets), steps, graph, duals, facts, f"tree {tree}")
        facts.refuted = np.vstack([facts.refuted, targets])
    require(next(steps, None) is None, "the certificate has steps that belong to no tree")


def _check_tree(
    root: Branch, steps: Iterator[list[int]], graph: Graph, duals: Duals, facts: Facts, name: str
) -> None:
    """Takes steps, in preorder, until every branch has ended in a leaf."""
    inequalities = duals.inequalities
    waiting = [root]
    while waiting:
        branch = waiting.pop()
        if graph.question.has_optional and len(branch.targets):
            branch = _within_reach(branch, graph)
        kind, first, second = next(steps, (None, 0, 0))
        if kind == DUAL and first < duals.count:
            if len(branch.targets):
                branch = _narrowed(branch, duals[first])
            waiting.append(branch)
        elif kind == EDGE_SPLIT and max(first, second) < duals.graph.size:
            waiting += _split_on_edge(branch, (first, second))
        elif kind == COUNT_SPLIT and _is_count_split(inequalities, first, second):
            waiting += _split_on_count(branch, inequalities, first, second)
        else:
            require(kind == LEAF, f"{name} lacks a branch, or has a step of no known kind")
            _check_leaf(branch, duals.graph, facts, name)


def _within_reach(branch: Branch, graph: Graph) -> Branch:
    """Takes the loop of each vertex that lies too far from the origin for all targets."""
    is_out = graph.out_of_reach(branch.targets.min(axis=0))
    if not is_out.any():
        return branch
    loops = np.diag(is_out)
    touching = is_out[:, None] | is_out
    is_visited = (branch.taken & touching & ~loops).any()
    if is_visited or (loops & ~branch.taken & ~branch.free).any():
        return branch._replace(targets=branch.targets[:0])
    return branch._replace(taken=branch.taken | loops, free=branch.free & ~touching)


def _narrowed(branch: Branch, dual: Dual) -> Branch:
    """Drops the targets above the dual's bound, and fixes edges by their reduced costs."""
    bound = bound_on(branch, dual)
    slacks = bound.total - dual.least_sums(branch.targets)
    slack = max(slacks.max(), 0)
    exact_slack = np.array(slack, object)

    # A tour that gives up more than the slack, by leaving an edge or taking it, reaches no target.
    taken = branch.taken.copy()
    taken[bound.edges] |= bound.exact_profits > exact_slack
    rough_slack = _float_above(slack, dual.bits)
    is_too_costly = -bound.rough_profits > rough_slack
    # Where large terms cancel, only the exact profit shows how far it is below 0.
    is_too_costly[bound.edges] |= -bound.exact_profits > exact_slack
    may_be_too_costly = bound.rough_errors - bound.rough_profits > rough_slack
    in_doubt = np.nonzero(branch.free & may_be_too_costly & ~is_too_costly)
    if len(in_doubt[0]):
        is_too_costly[in_doubt] = -dual.profits(*in_doubt) > exact_slack
    free = branch.free & ~taken & ~is_too_costly
    return Branch(taken, free, branch.crossings, branch.targets[slacks >= 0])


def _float_above(number: int, bits: int) -> float:
    """A float that is no lower than number / 2**bits."""
    if number.bit_length() >= bits + _FLOAT_RANGE_BITS:
        return math.inf
    return math.nextafter(number / 2**bits, math.inf)


def _split_on_edge(branch: Branch, edge: tuple[int, int]) -> list[Branch]:
    """The tours with the edge, and those without. A side that has no tour keeps no target."""
    if not branch.free[edge]:
        empty = branch._replace(targets=branch.targets[:0])
        return [branch, empty] if branch.taken[edge] else [empty, branch]
    taken = branch.taken.copy()
    taken[edge] = True
    free = branch.free.copy()
    free[edge] = False
    return [branch._replace(taken=taken, free=free), branch._replace(free=free)]


def _is_count_split(inequalities: Inequalities, q: int, count: int) -> bool:
    """Whether inequality q exists, and a split at this count passes over no possible one."""
    return q < len(inequalities) and count % inequalities.step_of(q) == 0


def _split_on_count(branch: Branch, inequalities: Inequalities, q: int, count: int) -> list[Branch]:
    """The tours with more than `count` crossings of inequality q, and those with at most that."""
    least, most = branch.crossings.get(q, inequalities.crossings[q])
    above = CrossingRange(max(least, count + inequalities.step_of(q)), most)
    below = CrossingRange(least, min(most, count))
    return [branch._replace(crossings={**branch.crossings, q: side}) for side in (above, below)]


def _check_leaf(branch: Branch, graph: Graph, facts: Facts, name: str) -> None:
    """A leaf has no target left, or no tour, or a single tour that becomes a rival."""
    if not len(branch.targets) or graph.order_excludes(branch.taken):
        return
    is_decided = branch.taken.sum() >= graph.size or not branch.free.any()
    require(is_decided, f"{name} has a leaf whose tours may still reach a target")
    cycle = _tour_of(branch.taken, graph)
    if cycle is None or not graph.keeps_the_order(cycle):
        return
    for ticks in graph.ticks_along(cycle):
        facts.add_rival(way * ticks[i] for i, way in graph.question.criteria)


def _tour_of(edges: Array, graph: Graph) -> list[int] | None:
    """The vertices in order, if the mask's edges are one cycle through all that have no loop."""
    links = edges if graph.directed else edges | edges.T
    cycle = [graph.origin if graph.question.has_optional else 0]
    while True:
        neighbours = np.flatnonzero(links[cycle[-1]]).tolist()
        unseen = [v for v in neighbours if v not in cycle]
        if not unseen:
            break
        cycle.append(unseen[0])
    loops = edges.diagonal()
    is_cover = edges.sum() == len(cycle) + loops.sum() == graph.size and not loops[cycle].any()
    if is_cover and links[cycle[-1], cycle[0]]:
        return cycle
    return None
