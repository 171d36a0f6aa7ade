"""Proves a goal at a front's weak corners, or finds the tours that are missing there.

Neighbouring targets form a group, with one search tree. A task searches part of a tree for a
while, and hands back the subtrees that are left. So no task is long, and no work is lost.
"""

from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from mctsp.core.arrays import Floats, Vertices
from mctsp.core.constants import BEYOND
from mctsp.core.meter import UNLIMITED
from mctsp.core.tuning import Tuning
from mctsp.core.workers import Runner
from mctsp.exact.evidence import Log
from mctsp.exact.relaxation.basis import Basis, Subtree
from mctsp.exact.tree.root_search import RootSearch
from mctsp.exact.tree.targets import Targets
from mctsp.exact.tree.task import SETUP_WORK, Report, Task
from mctsp.pareto.gauge import Gauge
from mctsp.pareto.steps import spans_of
from mctsp.proof.quality import ProvenQuality, beyond
from mctsp.proof.state import ProofState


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
    is_at_root: bool = True  # whether its first relaxation has yet to be solved


@dataclass
class _RootCount:
    solved: int = 0
    work: int = 0


class Prover:
    """`edges_near` gives a cold start for a target, and `take` is given the tours found."""

    def __init__(
        self,
        proof: ProofState,
        runner: Runner,
        edges_near: Callable[[Floats], Basis],
        take: Callable[[Vertices], object],
        tuning: Tuning,
    ) -> None:
        self._proof = proof
        self._runner = runner
        self._edges_near = edges_near
        self._take = take
        self._tuning = tuning
        self._bases: deque[tuple[Floats, Basis]] = deque(
            maxlen=tuning.vertices_in_bases // proof.graph.n + 4
        )
        self._roots = _RootCount()
        self._waiting: list[_Part] = []
        self._planned_for: tuple[Gauge, float] | None = None
        self._spans = np.ones(proof.graph.k)
        self._stride = tuning.short_stride
        self._tasks_done = 0
        self._planned = self._refuted = 0  # targets of the exact front
        self._progressed = False  # whether planning alone refuted something
        self.work = 0
        self.pricing_work = 0  # the part of `work` that could not be cut short

    def sibling(self) -> "Prover":
        """A prover with trees and work of its own, which shares the solved relaxations."""
        other = Prover(self._proof, self._runner, self._edges_near, self._take, self._tuning)
        other._bases = self._bases
        other._roots = self._roots
        return other

    def work_of_a_root(self) -> float:
        """What solving a relaxation has usually taken, at least."""
        return self._roots.work / max(self._roots.solved, 1)

    def roots(
        self, quality: ProvenQuality, corners: Floats, goal: float
    ) -> Iterator[tuple[RootSearch, Callable[[], None]]]:
        """The relaxations at the corners where `goal` is open, each with what books its results."""
        proof = self._proof
        targets = quality.gauge.targets(corners, beyond(goal))
        for part in self._trees_for(targets[proof.cuts.undecided(targets)]):
            # Known tours would only multiply the targets, and one cut serves them all.
            if self._narrow(part, np.empty((0, proof.graph.k)), quality.gauge, goal):
                task = self._task_for(part, quality.gauge, goal, work=0)
                search = RootSearch(task, proof.graph, proof.control)
                yield search, partial(self._book_root, part, search, quality.gauge, goal)

    def prove(
        self, quality: ProvenQuality, goal: float, budget: float, to_the_end: bool = False
    ) -> bool:
        """A later call for the same goal goes on where this one has run out of work.

        `to_the_end` says that the budget is meant to suffice, so that it takes long strides.
        """
        proof, end = self._proof, self.work + budget
        self._stride = self._tuning.long_stride if to_the_end else self._tuning.short_stride
        while self._may_go_on(end) and quality.strength < goal:
            if self._planned_for != (quality.gauge, goal) or not self._waiting:
                self._plan(quality, goal, end - self.work)
            if self._waiting:
                self._search(quality.gauge, goal, end)
            elif quality.update(1 << 40, proof.control) < goal and not self._progressed:
                break
        return quality.strength >= goal

    def _may_go_on(self, end: float) -> bool:
        return self.work < end and not self._proof.control.check() and not self._proof.capped

    def _plan(self, quality: ProvenQuality, goal: float, work: float) -> None:
        proof, before = self._proof, self._proof.cuts.refutations
        affordable = self._tuning.group_size + work / self._tuning.work_per_target / proof.graph.k
        most = int(min(affordable, self._tuning.most_targets))
        targets = quality.open_targets(goal, most, proof.control)
        self._progressed = proof.cuts.refutations > before
        self._waiting = self._trees_for(targets)[::-1]
        self._planned_for = quality.gauge, goal
        self._planned = self._refuted + len(targets)

    def _trees_for(self, targets: Floats) -> list[_Part]:
        """One for each group of the targets, in the order of the first ones."""
        proof = self._proof
        if len(proof.archive):
            self._spans = spans_of(*proof.archive.extent(), proof.graph.scales)
        groups = sorted(self._groups(targets, np.arange(len(targets))), key=min)
        return [_Part(_Group(targets[rows]), [Subtree.root(targets[rows])]) for rows in groups]

    def _search(self, gauge: Gauge, goal: float, end: float) -> None:
        """Tasks are planned and booked in a fixed order, so the number of threads never shows."""
        running: deque[tuple[_Part, Any]] = deque()
        while running or (self._waiting and self._may_go_on(end)):
            window = min(1 + self._tasks_done // 4, self._runner.window)
            while self._waiting and len(running) < window and self._may_go_on(end):
                part = self._waiting.pop()
                least = part.group.targets.min(axis=0)
                answers = self._proof.archive.values_above(least, gauge, beyond(goal))
                if self._narrow(part, answers, gauge, goal):
                    work = self._share_of(end - self.work, 1 + len(running))
                    task = self._task_for(part, gauge, goal, work)
                    running.append((part, self._runner.submit(task.run)))
                else:
                    self._finish(part, gauge, goal)
            if not running:
                continue
            part, ticket = running.popleft()
            report = self._runner.result(ticket) if self._may_go_on(end) else None
            if report is None:
                self._runner.cancel(ticket)
                self._waiting.append(part)
            else:
                self.work += report.work + SETUP_WORK
                self.pricing_work += report.pricing_work + SETUP_WORK
                self._book(part, report)
                self._queue_what_is_left(part, report)
                self._finish(part, gauge, goal)
        self._proof.update()

    def _share_of(self, work: float, tasks: int) -> float:
        """A task with less work than a relaxation takes would hardly get anywhere."""
        usual = self._stride.task_work * max(self._proof.graph.n / 100, 0.3) ** 1.5
        least = 2 * self.work_of_a_root()
        share = min(work / tasks, max(usual, self._runner.least_work))
        return min(max(share, least), work)

    def _narrow(self, part: _Part, answers: Floats, gauge: Gauge, goal: float) -> bool:
        """Keeps the targets that these values and the latest cuts leave. False if none is left."""
        proof = self._proof
        subtrees = []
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
        part.subtrees = subtrees
        part.answered = frozenset(value.tobytes() for value in answers)
        self.work += 10 * len(proof.archive) + 20_000
        return bool(subtrees)

    def _task_for(self, part: _Part, gauge: Gauge, goal: float, work: float) -> Task:
        return Task(
            subtrees=part.subtrees,
            basis=part.basis or self._start_near(part.subtrees[0].targets[0]),
            gauge=gauge,
            goal=beyond(goal),
            budget=int(min(work, UNLIMITED)),
            kept_edges=self._stride.kept_edges,
            root_only=part.is_at_root,
            logging=self._proof.proof_log is not None,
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
        near = distances.min() < self._tuning.near_basis or len(target) == 1
        return self._bases[-1 - int(distances.argmin())][1] if near else None

    def _start_near(self, target: Floats) -> Basis:
        cold, warm = self._edges_near(target), self.basis_near(target)
        return warm.with_edges(cold) if warm else cold

    def _place(self, target: Floats) -> Floats:
        archive = self._proof.archive
        least = archive.extent()[0] if len(archive) else -1e200
        place: Floats = np.maximum(target, least)
        return place

    def _book_root(self, part: _Part, search: RootSearch, gauge: Gauge, goal: float) -> None:
        for cut in search.take_cuts():
            self._proof.add_cut(*cut)
        if search.report is not None:
            self._book(part, search.report)
            part.group.given_up = bool(search.report.left)
            self._finish(part, gauge, goal)

    def _book(self, part: _Part, report: Report) -> None:
        self._tasks_done += 1
        for cut in report.cuts:
            self._proof.add_cut(*cut)
        if self._proof.proof_log:
            self._proof.proof_log.weigh(report.log)
            part.group.log += report.log
        part.group.answers.update({value.tobytes(): value for value in report.values})
        if len(report.tours):
            self._take(report.tours)
        is_root = not len(part.subtrees[0].decisions)
        if part.is_at_root:
            self._roots.work += report.work + SETUP_WORK
            self._roots.solved += not report.halted
        # Until it has given a cut, a relaxation is too far from solved to be of use elsewhere.
        if is_root and (report.cuts or not report.halted):
            trimmed = report.basis.trimmed(self._tuning.edges_in_bases * self._proof.graph.n)
            self._bases.append((self._place(part.subtrees[0].targets[0]), trimmed))

    def _queue_what_is_left(self, part: _Part, report: Report) -> None:
        if report.left:
            # The last subtree is the nearest to the root, and so the largest.
            shared = len(report.left) > 1 and len(self._waiting) < self._runner.window
            pieces = [report.left[-1:], report.left[:-1]] if shared else [report.left]
            part.group.unfinished += len(pieces)
            is_at_root = part.is_at_root and report.halted
            for piece in pieces:
                self._waiting.append(
                    _Part(part.group, piece, report.basis, part.answered, is_at_root)
                )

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

    def _groups(self, targets: Floats, rows: Any) -> Iterator[Any]:
        """Halves the rows along their widest side, until each part is small and narrow."""
        if not len(rows):
            return
        part = np.maximum(targets[rows], -BEYOND)
        with np.errstate(over="ignore"):
            widths = (part.max(axis=0) - part.min(axis=0)) / self._spans
        # A program clips gains to its targets, which does nothing for one far under the others.
        for side in np.flatnonzero(part.min(axis=0) > 0).tolist():
            small = part[:, side] < part[:, side].max() / self._tuning.group_range
            if small.any():
                yield from self._groups(targets, rows[small])
                yield from self._groups(targets, rows[~small])
                return
        side = int(widths.argmax())
        is_narrow = widths[side] <= self._stride.width * (len(self._spans) - 1) ** 2
        if widths[side] == 0 or (is_narrow and len(rows) <= self._tuning.group_size):
            yield rows
            return
        lower = part[:, side] < part[:, side].max() / 2 + part[:, side].min() / 2
        if not lower.any():
            lower = part[:, side] < part[:, side].max()
        yield from self._groups(targets, rows[lower])
        yield from self._groups(targets, rows[~lower])
