"""Proves a goal at a front's weak corners, or finds the tours that are missing there.

Neighbouring targets form a group, with one search tree. A task searches part of a tree for a
while, and hands back the subtrees that are left. So no task is long, and no work is lost.
"""

import math
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from mctsp.core.arrays import Floats, Vertices
from mctsp.core.constants import BEYOND
from mctsp.core.workers import Runner
from mctsp.exact.evidence import Log
from mctsp.exact.relaxation.basis import Basis, Subtree
from mctsp.exact.tree.targets import Targets
from mctsp.exact.tree.task import Report, Task
from mctsp.pareto.gauge import Gauge
from mctsp.pareto.steps import spans_of
from mctsp.proof.quality import ProvenQuality, beyond
from mctsp.proof.state import ProofState

_MOST_TARGETS = 20_000
_GROUP_RANGE = 64
_GROUP_SIZE = 200
_NEAR = 0.32  # in spans; a basis from further off is no better than none
_SETUP_WORK = 400_000
_KEPT_BASES = 256


class _Stride(NamedTuple):
    width: float  # of a group, in spans; a basis moves across that in a few dozen pivots
    task_work: float  # at n = 100; setting a task up then costs a few percent
    kept_edges: int


# Small steps lose little when a budget runs out. Large ones make deep trees a third the size.
_WITHIN_BUDGET, _TO_THE_END = _Stride(0.04, 3e7, 4), _Stride(0.08, 1e8, 20)


@dataclass(eq=False)
class _Group:
    targets: Floats
    answers: dict[bytes, Floats] = field(default_factory=dict)  # the values that it has been told
    unfinished: int = 1
    given_up: bool = False
    log: Log = field(default_factory=list)


@dataclass
class _Part:
    group: _Group
    subtrees: list[Subtree]
    basis: Basis | None = None
    answered: frozenset[bytes] = frozenset()  # the values that its targets allow for


class Prover:
    """`edges_near` gives a cold start for a target, and `take` is given the tours found."""

    def __init__(
        self,
        proof: ProofState,
        runner: Runner,
        edges_near: Callable[[Floats], Basis],
        take: Callable[[Vertices], object],
    ) -> None:
        self._proof, self._runner, self._edges_near, self._take = proof, runner, edges_near, take
        self._bases: deque[tuple[Floats, Basis]] = deque(
            maxlen=_KEPT_BASES * 100 // proof.graph.n + 4
        )
        self._waiting: list[_Part] = []
        self._planned_for: tuple[Gauge, float] | None = None
        self._spans = np.ones(proof.graph.k)
        self._stride, self._tasks_done = _WITHIN_BUDGET, 0
        self._planned = self._refuted = 0  # targets of the exact front
        self._progressed = False  # whether planning alone refuted something
        self.work = 0

    def sibling(self) -> "Prover":
        """A prover with trees and work of its own, which shares the solved relaxations."""
        other = Prover(self._proof, self._runner, self._edges_near, self._take)
        other._bases = self._bases
        return other

    def bound(self, quality: ProvenQuality, corners: Floats, goal: float, budget: float) -> None:
        """Solves the relaxation at the corners where `goal` is open, without branching."""
        targets = quality.gauge.targets(corners, beyond(goal))
        self._stride, self._planned_for = _WITHIN_BUDGET, None
        self._plant(targets[self._proof.cuts.undecided(targets)])
        self._search(quality, goal, self.work + budget, root_only=True)

    def prove(self, quality: ProvenQuality, goal: float, budget: float = math.inf) -> bool:
        """A later call for the same goal goes on where this one has run out of work."""
        proof, end = self._proof, self.work + budget
        self._stride = _WITHIN_BUDGET if budget < math.inf else _TO_THE_END
        while self._may_go_on(end) and quality.strength < goal:
            if self._planned_for != (quality.gauge, goal) or not self._waiting:
                self._plan(quality, goal)
            if self._waiting:
                self._search(quality, goal, end, root_only=False)
            elif quality.update(1 << 40, proof.control) < goal and not self._progressed:
                break
        return quality.strength >= goal

    def _may_go_on(self, end: float) -> bool:
        return self.work < end and not self._proof.control.check() and not self._proof.capped

    def _plan(self, quality: ProvenQuality, goal: float) -> None:
        proof, before = self._proof, self._proof.cuts.refutations
        targets = quality.open_targets(goal, _MOST_TARGETS, proof.control)
        self._progressed = proof.cuts.refutations > before
        self._plant(targets)
        self._planned_for = quality.gauge, goal
        self._planned = self._refuted + len(targets)

    def _plant(self, targets: Floats) -> None:
        """Starts a tree for each group of the targets. The first ones' are searched first."""
        proof = self._proof
        if len(proof.archive):
            self._spans = spans_of(*proof.archive.extent(), proof.graph.scales)
        groups = sorted(
            _groups(targets, np.arange(len(targets)), self._spans, self._stride.width), key=min
        )
        self._waiting = [
            _Part(_Group(targets[g]), [Subtree.root(targets[g])]) for g in groups[::-1]
        ]

    def _search(self, quality: ProvenQuality, goal: float, end: float, root_only: bool) -> None:
        """Tasks are planned and booked in a fixed order, so the number of threads never shows."""
        running: deque[tuple[_Part, Any]] = deque()
        while running or (self._waiting and self._may_go_on(end)):
            window = min(1 + self._tasks_done // 4, self._runner.window)
            while self._waiting and len(running) < window and self._may_go_on(end):
                part = self._waiting.pop()
                share = (end - self.work) / (1 if root_only else 1 + len(running))
                if task := self._task_for(part, quality.gauge, goal, share, root_only):
                    running.append((part, self._runner.submit(task.run)))
                else:
                    self._finish(part, quality.gauge, goal)
            if not running:
                continue
            part, ticket = running.popleft()
            report = self._runner.result(ticket) if self._may_go_on(end) else None
            if report is None:
                self._runner.cancel(ticket)
                self._waiting.append(part)
            else:
                self._book(part, report, root_only)
                self._finish(part, quality.gauge, goal)
        self._proof.update()

    def _task_for(
        self, part: _Part, gauge: Gauge, goal: float, work: float, root_only: bool
    ) -> Task | None:
        """A task with the targets that the latest tours and cuts leave; None if they leave none."""
        proof, graph, subtrees = self._proof, self._proof.graph, []
        answers = proof.archive.values_above(part.group.targets.min(axis=0), gauge, beyond(goal))
        if root_only:
            answers = answers[:0]  # they would multiply the targets, and one cut serves them all
        news = [value for value in answers if value.tobytes() not in part.answered]
        part.group.answers.update({value.tobytes(): value for value in news})
        for decisions, targets in part.subtrees:
            self.work += 10 * len(targets) * (len(news) + proof.cuts.count)
            if news:
                targets = Targets(targets, gauge, beyond(goal)).after(np.array(news))
            if part.basis is None or gauge.k == 1:
                targets = targets[proof.cuts.undecided(targets)]
            if len(targets):
                subtrees.append(Subtree(decisions, targets))
        part.subtrees, part.answered = subtrees, frozenset(value.tobytes() for value in answers)
        self.work += 10 * len(proof.archive) + 20_000
        if not subtrees:
            return None
        if not root_only:
            usual = self._stride.task_work * max(graph.n / 100, 0.3) ** 1.5
            work = min(work, max(usual, self._runner.least_work))
        basis = part.basis or self._start_near(subtrees[0].targets[0])
        budget, logging = int(min(work, 2**62)), proof.proof_log is not None
        root_only |= not part.basis
        return Task(
            subtrees=subtrees,
            basis=basis,
            gauge=gauge,
            goal=beyond(goal),
            budget=budget,
            kept_edges=self._stride.kept_edges,
            root_only=root_only,
            logging=logging,
        )

    @property
    def has_bases(self) -> bool:
        return bool(self._bases)

    def basis_near(self, target: Floats) -> Basis | None:
        """The basis of the nearest relaxation that was solved, unless that is far."""
        if not self._bases:
            return None
        places = np.array([place for place, _ in self._bases][::-1])
        with np.errstate(over="ignore"):
            distances = (abs(places - self._place(target)) / self._spans).max(axis=1)
        near = distances.min() < _NEAR or len(target) == 1
        return self._bases[-1 - int(distances.argmin())][1] if near else None

    def _start_near(self, target: Floats) -> Basis:
        cold, warm = self._edges_near(target), self.basis_near(target)
        return warm.with_edges(cold) if warm else cold

    def _place(self, target: Floats) -> Floats:
        archive = self._proof.archive
        least = archive.extent()[0] if len(archive) else -1e200
        place: Floats = np.maximum(target, least)
        return place

    def _book(self, part: _Part, report: Report, root_only: bool) -> None:
        self.work += report.work + _SETUP_WORK
        self._tasks_done += 1
        for cut in report.cuts:
            self._proof.add_cut(*cut)
        if self._proof.proof_log:
            self._proof.proof_log.weigh(report.log)
            part.group.log += report.log
        part.group.answers.update({value.tobytes(): value for value in report.values})
        if len(report.tours):
            self._take(report.tours)
        if not len(part.subtrees[0].decisions):
            trimmed = report.basis.trimmed(5 * self._proof.graph.n)
            self._bases.append((self._place(part.subtrees[0].targets[0]), trimmed))
        if root_only:
            part.group.given_up = bool(report.left)
        elif report.left:
            # The last subtree is the nearest to the root, and so the largest.
            shared = len(report.left) > 1 and len(self._waiting) < self._runner.window
            pieces = [report.left[-1:], report.left[:-1]] if shared else [report.left]
            part.group.unfinished += len(pieces)
            self._waiting += [_Part(part.group, p, report.basis, part.answered) for p in pieces]

    def _finish(self, part: _Part, gauge: Gauge, goal: float) -> None:
        group = part.group
        group.unfinished -= 1
        if not (group.unfinished or group.given_up):
            answers = np.array([*group.answers.values()]).reshape(-1, gauge.k)
            refuted = Targets(group.targets, gauge, beyond(goal)).after(answers)
            self._proof.refute(refuted, group.log)
            self._proof.update()
            if goal == 1 and self._planned_for is not None:
                self._refuted += len(group.targets)
                self._proof.exact_share = self._refuted / self._planned


def _groups(targets: Floats, rows: Any, spans: Floats, width: float) -> Iterator[Any]:
    """Halves the rows along their widest side, until each part is small and narrow."""
    if not len(rows):
        return
    part = np.maximum(targets[rows], -BEYOND)
    with np.errstate(over="ignore"):
        widths = (part.max(axis=0) - part.min(axis=0)) / spans
    # A program clips gains to its targets, which does nothing for one far under the others.
    for side in np.flatnonzero(part.min(axis=0) > 0).tolist():
        small = part[:, side] < part[:, side].max() / _GROUP_RANGE
        if small.any():
            yield from _groups(targets, rows[small], spans, width)
            yield from _groups(targets, rows[~small], spans, width)
            return
    side = int(widths.argmax())
    if widths[side] == 0 or (
        len(rows) <= _GROUP_SIZE and widths[side] <= width * (len(spans) - 1) ** 2
    ):
        yield rows
        return
    lower = part[:, side] < part[:, side].max() / 2 + part[:, side].min() / 2
    lower = lower if lower.any() else part[:, side] < part[:, side].max()
    yield from _groups(targets, rows[lower], spans, width)
    yield from _groups(targets, rows[~lower], spans, width)
