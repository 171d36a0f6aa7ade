"""Branches of tours, the bound that a dual gives on one, and trees that leave no tour out."""

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from .duals import Dual, Duals
from .facts import Facts
from .graph import Graph
from .records import COUNT_SPLIT, DUAL, EDGE_SPLIT, LEAF, Array, Certificate, require


class Branch(NamedTuple):
    """The tours with all `taken` edges and otherwise `free` ones, and what they may reach."""

    taken: Array
    free: Array
    crossings: dict[int, tuple[int, int]]  # the least and the most, for some inequalities
    targets: Array

    @classmethod
    def root(cls, graph: Graph, targets: Array) -> "Branch":
        allowed = graph.allowed if graph.directed else np.triu(graph.allowed)
        return cls(allowed & graph.required, allowed & ~graph.required, {}, targets)


def bound_on(branch: Branch, dual: Dual) -> tuple[int, Array, tuple[Array, ...], Array]:
    """A bound on the tours' multiplied gains, the rough profits, and some edges' exact ones."""
    rough = dual.rough_profits()
    edges = np.nonzero(branch.taken | (branch.free & (rough > 0)))
    profits = dual.profits(*edges)
    total = profits[branch.taken[edges] | (profits > 0)].sum()
    return total + dual.prices_paid(branch.crossings), rough, edges, profits


def check_trees(proof: Certificate, duals: Duals, facts: Facts) -> None:
    """Adds the targets of each tree to those that are refuted."""
    question, steps = facts.question, iter(proof.arrays["steps"].tolist())
    counts = proof.arrays["target_counts"]
    for tree, (end, count) in enumerate(zip(np.cumsum(counts), counts, strict=True)):
        rows = [
            [
                max(math.ceil(Fraction(gain) / each.gain_per_tick), low) if gain > -np.inf else low
                for gain, each, low in zip(row, question.objectives, question.lowest, strict=True)
            ]
            for row in proof.arrays["targets"][end - count : end].tolist()
        ]
        targets = np.array(rows, dtype=object).reshape(-1, question.k)
        targets = targets[[not facts.excludes(target) for target in targets]]
        _walk(Branch.root(duals.graph, targets), steps, duals, facts, f"tree {tree}")
        facts.refuted = np.vstack([facts.refuted, targets])
    require(next(steps, None) is None, "the certificate has steps that belong to no tree")


def _walk(root: Branch, steps: Iterator[list[int]], duals: Duals, facts: Facts, name: str) -> None:
    waiting, size = [root], duals.graph.size
    while waiting:
        branch = waiting.pop()
        kind, a, b = next(steps, (None, 0, 0))
        if kind == DUAL and a < duals.count:
            waiting.append(_narrowed(branch, duals[a]) if len(branch.targets) else branch)
        elif kind == EDGE_SPLIT and max(a, b) < size:
            waiting += _split_on_edge(branch, (a, b))
        elif kind == COUNT_SPLIT and a < len(duals.crossings) and b % duals.step_of(a) == 0:
            more = b + duals.step_of(a)
            least, most = branch.crossings.get(a, duals.crossings[a])
            for side in ((max(least, more), most), (least, min(most, b))):
                waiting.append(branch._replace(crossings={**branch.crossings, a: side}))
        else:
            require(kind == LEAF, f"{name} lacks a branch, or has a step of no known kind")
            if len(branch.targets) and not duals.graph.is_too_late_with(branch.taken):
                decided = branch.taken.sum() >= size or not branch.free.any()
                require(decided, f"{name} has a leaf whose tours may still reach a target")
                _add_if_tour(branch.taken, duals.graph, facts)


def _narrowed(branch: Branch, dual: Dual) -> Branch:
    """Drops the targets above the bound, and fixes the edges that the others leave no room for."""
    bound, rough, edges, profits = bound_on(branch, dual)
    rooms = bound - dual.least_sums(branch.targets)
    room = max(rooms.max(), 0)
    taken = branch.taken.copy()
    taken[edges] |= profits > np.array(room, object)
    fits_a_float = room.bit_length() < dual.bits + 1000
    too_dear = -rough > (math.nextafter(room / 2**dual.bits, math.inf) if fits_a_float else np.inf)
    # Where large terms cancel, only the exact profit shows that it is below 0.
    too_dear[edges] |= -profits > np.array(room, object)
    free = branch.free & ~taken & ~too_dear
    return Branch(taken, free, branch.crossings, branch.targets[rooms >= 0])


def _split_on_edge(branch: Branch, edge: tuple[int, int]) -> list[Branch]:
    """The tours with the edge, and those without. An empty side keeps no target."""
    if not branch.free[edge]:
        sides = [branch, branch._replace(targets=branch.targets[:0])]
        return sides if branch.taken[edge] else sides[::-1]
    taken, free = branch.taken.copy(), branch.free.copy()
    taken[edge], free[edge] = True, False
    return [branch._replace(taken=taken, free=free), branch._replace(free=free)]


def _add_if_tour(edges: Array, graph: Graph, facts: Facts) -> None:
    links, visits = edges if graph.directed else edges | edges.T, [0]
    while unseen := [v for v in np.flatnonzero(links[visits[-1]]).tolist() if v not in visits]:
        visits.append(unseen[0])
    if edges.sum() == len(visits) == graph.size and links[visits[-1], 0]:
        if not graph.keeps_the_order(visits):
            return
        for ticks in graph.ticks_along(visits):
            facts.add_rival(way * ticks[i] for i, way in graph.question.criteria)
