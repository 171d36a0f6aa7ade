"""The search on a large undirected graph, where single moves are too small to fill a front.

At the weakest corners, the shortfall has three parts. Each has its task, and the largest goes
first: a new tour for the corner's depth under the hull, a new sum for the looseness of the cuts,
and more effort on the nearest sum for the gap between its tour and its bound.
"""

import math
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from mctsp.bounds.directions import first_directions, likely_spans
from mctsp.bounds.hull import SAME_DIRECTION, Hull
from mctsp.core.arrays import Floats, Vertices
from mctsp.graph.graph import Graph
from mctsp.graph.scale import measures
from mctsp.plan.context import RunContext
from mctsp.plan.dense_sums import Outcome, SolvedSum
from mctsp.plan.driver import Task
from mctsp.plan.sparse_sums import Effort, SparseSums, Target, is_star
from mctsp.plan.tuning import LARGE, TUNING
from mctsp.proof.corners import WeakBox
from mctsp.proof.quality import ProvenQuality

_SPLITS = 64
_TRIANGLES = 1000


def is_large(graph: Graph) -> bool:
    if graph.points is not None:
        return True
    plain = not graph.directed and graph.rules.forbidden is None and graph.rules.at_least is None
    return plain and graph.n > LARGE.matrices_from and _detours(graph) <= LARGE.detours


def _detours(graph: Graph) -> float:
    """The share of triangles whose longest side exceeds the others, in a minimised objective.

    Where that is common, no sum's candidate edges serve the next, and a sweep does badly.
    """
    corners = np.random.default_rng(0).integers(graph.n - 1, size=(3, _TRIANGLES))
    sides = -graph.matrices[:, corners, np.roll(corners, 1, axis=0)].astype(float)
    broken = 2 * sides.max(axis=1) > 1.01 * sides.sum(axis=1)
    shares = broken.mean(axis=1)
    return float(shares.max(where=[scale.sign < 0 for scale in graph.scales], initial=0))


@dataclass(eq=False)
class _Sum:
    solved: SolvedSum
    level: int  # how often it has been solved; 0 for a sketch


class _Plan(NamedTuple):
    task: Task
    replaces: _Sum | None = None
    level: int = 0  # of the sum that the task returns, if any


class SparseGapCloser:
    def __init__(self, context: RunContext) -> None:
        self._context, self._driver, self._graph = context, context.driver, context.graph
        self._solver = SparseSums(context.graph, context.driver.archive, context.driver.control)
        self._sums: list[_Sum] = []
        self._solved = self._outline = Hull(context.graph)  # of the sums; and of all tours too
        self._values: list[Floats] = []
        self._most_sums = max(LARGE.solved_vertices // context.graph.n, 2 * context.graph.k + 8)

    def begin(self) -> None:
        """Sketches. When minimising, no ratio is proven until each objective has its own."""
        graph = self._graph
        directions = first_directions(graph, likely_spans(graph))
        balanced, axes = directions[: -graph.k], directions[-graph.k :]
        middle = [balanced.mean(axis=0)] if len(balanced) else []
        longest = all(scale.sign > 0 for scale in graph.scales)
        for batch in (middle, axes) if longest else (axes, middle):
            self._run([_Plan(partial(self._solver.sketch, d)) for d in batch])

    def close(self, quality: ProvenQuality, goal: float, end: float) -> None:
        """Until the goal is proven or the run's work is `end`. With an end, it may give up."""
        may_go_on, corners = self._context.until(end, quality, goal), quality.corners
        corners.unpark()
        worthwhile = goal
        while may_go_on() and self._sums and not corners.full:
            self._draw_hulls()
            plans: dict[object, _Plan] = {}
            held: list[tuple[int, int]] = []
            while len(plans) < LARGE.batch and len(held) < 8 * LARGE.batch:
                if (weak := corners.weakest(worthwhile, _SPLITS, self._driver.control)) is None:
                    break
                if not held:
                    # Much stronger corners can wait for what this batch finds.
                    urgent = weak.strength + (1 - weak.strength) * LARGE.batch_reach
                elif weak.strength > urgent:
                    held.append((weak.box, weak.attempts))
                    break
                if planned := self._plan(weak, quality, 1 - goal, end == math.inf):
                    held.append((weak.box, weak.attempts + (planned[0] not in plans)))
                    plans.setdefault(*planned)
                else:
                    corners.give_back(weak.box, weak.attempts, park=True)
                    if not quality.gauge.additive:
                        worthwhile = min(worthwhile, weak.strength + (goal - weak.strength) / 4)
            for box, attempts in held:
                corners.give_back(box, attempts)
            if not plans:
                return
            self._run(list(plans.values()))

    def _draw_hulls(self) -> None:
        archive = self._driver.archive
        self._solved, self._outline = Hull(self._graph), Hull(self._graph)
        for each in self._sums:
            self._solved.add(each.solved.direction, each.solved.value)
        self._values = [
            *(each.solved.value for each in self._sums),
            *archive.values(archive.slots()),
        ]
        for value in self._values:
            self._outline.add(self._sums[0].solved.direction, value)

    def _plan(
        self, weak: WeakBox, quality: ProvenQuality, allowed: float, persistent: bool
    ) -> tuple[object, _Plan] | None:
        """A task and a key that equal tasks share, or None if the corner is not worth one."""
        corner, solver = self._driver.proof.within_limits(weak.corner), self._solver
        if corner.max() == -math.inf or (weak.attempts >= LARGE.attempts and not persistent):
            return None
        direction, units, depth = self._outline.facet(corner, quality.gauge.units(corner))
        index, distance = self._solved.nearest(direction)
        nearest, seed = self._sums[index], next(self._driver.seeds)
        near, sizes = nearest.solved, np.where(units < math.inf, units, nearest.solved.sizes)
        size = float((near.direction * sizes).sum())
        gap = near.gap * float((near.direction * near.sizes).sum()) / size if size > 0 else 0.0
        options: list[tuple[float, object, _Plan]] = []
        if distance > SAME_DIRECTION:
            if nearest.level and _is_similar(near, direction, self._graph):
                effort = _effort(1, float((direction * sizes).sum()) * allowed)
                plan = _Plan(partial(solver.solve, direction, near, effort, seed), level=1)
            else:
                plan = _Plan(partial(solver.sketch, direction))
            key = tuple((direction / direction.sum()).astype(np.float32).tolist())
            loose = 1 - weak.strength - depth - gap
            options.append((LARGE.sum_worth * loose, key, plan))
        if gap > 0 and (nearest.level < LARGE.levels or persistent):
            level = nearest.level + 1
            task = partial(solver.solve, near.direction, near, _effort(level, size * allowed), seed)
            worth = LARGE.sum_worth if level == 1 else LARGE.fading ** (level - 2)
            options.append((worth * gap, nearest, _Plan(task, nearest, level)))
        if not is_star(near) and (self._graph.k > 1 or self._graph.rules.at_least is not None):
            limited = self._graph.rules.at_least is not None and weak.attempts
            start, target = self._leader(corner, units), Target(direction, corner, units)
            task = partial(solver.aim if limited else solver.steer, near, start, target, seed)
            options.append((depth, seed, _Plan(task)))
        options = sorted((each for each in options if each[0] > 0), key=lambda each: -each[0])
        return options[weak.attempts % len(options)][1:] if options else None

    def _leader(self, corner: Floats, units: Floats) -> Vertices:
        index = self._outline.leader(corner, units)
        if index < len(self._sums):
            return self._sums[index].solved.tour
        tour = self._driver.archive.reaching(self._values[index])
        assert tour is not None
        return tour

    def _run(self, plans: list[_Plan]) -> None:
        solved_sums: list[SolvedSum | None] = [None] * len(plans)

        def perform(at: int, task: Task) -> Outcome:
            outcome = task()
            solved_sums[at] = outcome.solved
            return outcome._replace(work=outcome.work + LARGE.task_overhead)

        self._driver.run([partial(perform, at, plan.task) for at, plan in enumerate(plans)])
        for solved, (_, earlier, level) in zip(solved_sums, plans, strict=True):
            if solved is not None and earlier is not None:
                earlier.solved, earlier.level = solved, level
            elif solved is not None and len(self._sums) < self._most_sums:
                self._sums.append(_Sum(solved, level))


def _effort(level: int, allowed: float) -> Effort:
    """It doubles with the level, until a task is as long as a progress bar can wait."""
    doubled = 2 ** min(level - 1, LARGE.doublings)
    ascends = level <= LARGE.ascents or level % LARGE.ascents == 0
    steps = LARGE.steps * min(doubled, 2 ** (LARGE.ascents - 1)) * ascends
    return Effort(steps, LARGE.kicks * doubled, allowed * TUNING.sum_accuracy / doubled)


def _is_similar(near: SolvedSum, direction: Floats, graph: Graph) -> bool:
    """Whether each objective has about the same share in both sums."""
    sizes = measures(near.value, graph.scales)
    own, other = direction * sizes, near.direction * sizes
    apart = abs(own * other.sum() - other * own.sum()).sum()
    return bool(apart < LARGE.similar * own.sum() * other.sum())
