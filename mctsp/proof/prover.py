"""Proves a goal at a front's weak corners, or finds the tours that are missing there.

Neighbouring targets form a group, with one search tree. A task searches part of a tree for a
while, and hands back the subtrees that are left. So no task is long, and no work is lost.

A known value answers a target if it comes within the goal of it. The target is then replaced by
the least values above it that the known one still misses.
"""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from mctsp.core.arrays import Floats, Vertices
from mctsp.core.meter import UNLIMITED
from mctsp.core.workers import Runner
from mctsp.exact.evidence import Log
from mctsp.exact.relaxation.basis import Basis, Subtree
from mctsp.exact.tree.root_search import RootSearch
from mctsp.exact.tree.targets import Targets
from mctsp.exact.tree.task import SETUP_WORK, Report, Task
from mctsp.pareto.gauge import Gauge
from mctsp.pareto.steps import spans_of
from mctsp.proof.quality import ProvenQuality, padded_goal
from mctsp.proof.state import ProofState
from mctsp.proof.target_groups import group_targets

_ALL_SPLITS = 2**40  # No update of the corners needs so many.
_FAR_BELOW = -1e200  # This stands in for -inf in a target, where distances are taken.
_STRIDE_VERTICES = 100  # A `Stride` states a task's work for so many vertices.

# Bringing a part's targets up to date counts as this work, and more for each comparison.
_WORK_PER_NARROWING = 20_000
_WORK_PER_COMPARISON = 10
_ANSWERS_AT_ONCE = 8  # It can pause after so many known tours.


@dataclass(eq=False)
class _Group:
    """Targets that share a search tree. They are refuted once all its parts are finished."""

    targets: Floats
    answers: dict[bytes, Floats] = field(default_factory=dict)  # All that any part has used.
    unfinished_parts: int = 1
    given_up: bool = False
    log: Log = field(default_factory=list)

    def note_answers(self, values: Iterable[Floats]) -> None:
        for value in values:
            self.answers[value.tobytes()] = value


@dataclass
class _Part:
    """Subtrees of one group's tree, for one task to search."""

    group: _Group
    subtrees: list[Subtree]
    basis: Basis | None = None
    answered: frozenset[bytes] = frozenset()  # Its targets already allow for these values.
    is_at_root: bool = True  # Whether the tree's first relaxation has yet to be solved.

    @property
    def first_target(self) -> Floats:
        target: Floats = self.subtrees[0].targets[0]
        return target


@dataclass
class _RootCount:
    """How many relaxations at roots were solved, and the work on all that were tried."""

    solved: int = 0
    work: int = 0


class _KeptBasis(NamedTuple):
    place: Floats  # The target that it was solved for, raised to the front's least values.
    basis: Basis


class Prover:
    """`edges_near` gives a cold start for a target, and `take` is given the tours found.

    `take` returns how many of them were new.
    """

    def __init__(
        self,
        proof: ProofState,
        runner: Runner,
        edges_near: Callable[[Floats], Basis],
        take: Callable[[Vertices], int],
    ) -> None:
        self._proof = proof
        self._runner = runner
        self._edges_near = edges_near
        self._take = take
        self._tuning = proof.tuning
        most_bases = self._tuning.vertices_in_bases // proof.graph.n + self._tuning.spare_bases
        self._bases: deque[_KeptBasis] = deque(maxlen=most_bases)
        self._roots = _RootCount()
        self._waiting: list[_Part] = []  # The last one is searched next.
        self._planned_for: tuple[Gauge, float] | None = None
        self._spans = np.ones(proof.graph.k)
        self._stride = self._tuning.short_stride
        self._tasks_done = 0
        self._new_tours = 0
        self._most_new_tours = UNLIMITED  # Beyond this, the present call of `prove` ends.
        # These two tell how far the proof of an exact front has come.
        self._planned_targets = 0
        self._refuted_targets = 0
        self.work = 0
        self.pricing_work = 0  # This part of `work` could not be cut short.

    def sibling(self) -> "Prover":
        """A prover with trees and work of its own, which shares the solved relaxations."""
        other = Prover(self._proof, self._runner, self._edges_near, self._take)
        other._bases = self._bases
        other._roots = self._roots
        return other

    def work_of_a_root(self) -> float:
        """The mean work that it has taken to solve the relaxation at the root of a tree."""
        return self._roots.work / max(self._roots.solved, 1)

    @property
    def has_bases(self) -> bool:
        return bool(self._bases)

    def basis_near(self, target: Floats) -> Basis | None:
        """The basis of the nearest relaxation that was solved, unless that is far."""
        if not self._bases:
            return None
        newest_first = list(reversed(self._bases))
        distances = self._distances([kept.place for kept in newest_first], self._place(target))
        nearest = int(distances.argmin())
        # With one objective, all relaxations have the same optimum.
        if distances[nearest] < self._tuning.near_basis_distance or len(target) == 1:
            return newest_first[nearest].basis
        return None

    def roots(
        self, quality: ProvenQuality, corners: Floats, goal: float, busy: Callable[[], list[Floats]]
    ) -> Iterator[tuple[RootSearch, Callable[[], None], Floats]]:
        """Searches without branching, for the corners at which `goal` is not yet proven.

        Each comes with a function that records what it has found so far, and with its place.
        None is near a place that is still `busy`, since the cut from there may serve it too.
        """
        proof = self._proof
        gauge = quality.gauge
        targets = gauge.targets(corners, padded_goal(goal))
        undecided = targets[proof.cuts.undecided(targets)]
        for part in self._trees_for(undecided):
            place = self._place(part.first_target)
            if (self._distances(busy(), place) < self._tuning.least_root_distance).any():
                continue
            # Known tours would only multiply the targets, and one cut serves them all.
            self._narrow(part)
            if part.subtrees:
                task = self._task_for(part, gauge, goal, work=0)
                search = RootSearch(task, proof.graph, proof.control)
                yield search, partial(self._book_root, part, search, gauge, goal), place

    def prove(
        self,
        quality: ProvenQuality,
        goal: float,
        budget: float,
        to_the_end: bool = False,
        ends_at_new_tour: bool = False,
    ) -> bool:
        """Branches until `goal` is proven or the budget is spent. Returns whether it is proven.

        A later call for the same goal goes on where this one has stopped. `to_the_end` says that
        the budget is meant to suffice, so that groups and tasks can be larger.
        """
        proof = self._proof
        end = self.work + budget
        self._most_new_tours = self._new_tours if ends_at_new_tour else UNLIMITED
        self._stride = self._tuning.long_stride if to_the_end else self._tuning.short_stride
        while self._may_go_on(end) and quality.strength < goal:
            refutations_before = proof.cuts.refutations
            if self._planned_for != (quality.gauge, goal) or not self._waiting:
                self._plan(quality, goal, end - self.work)
            if self._waiting:
                self._search(quality.gauge, goal, end)
                continue
            # No target needs a tree. If the cuts have refuted new ones, more corners may follow.
            quality.update(_ALL_SPLITS, proof.control)
            if quality.strength < goal and proof.cuts.refutations == refutations_before:
                break
        return quality.strength >= goal

    def _may_go_on(self, end: float) -> bool:
        if self.work >= end or self._new_tours > self._most_new_tours:
            return False
        return not self._proof.control.check() and not self._proof.is_capped

    # Planning

    def _plan(self, quality: ProvenQuality, goal: float, work: float) -> None:
        """Replaces the waiting parts by new trees, for as many targets as the work is worth."""
        tuning = self._tuning
        affordable = work / tuning.work_per_target / self._proof.graph.k
        most = int(min(tuning.most_targets_per_tree + affordable, tuning.most_planned_targets))
        targets = quality.open_targets(goal, most, self._proof.control)
        self._waiting = list(self._trees_for(targets))[::-1]
        self._planned_for = (quality.gauge, goal)
        self._planned_targets = self._refuted_targets + len(targets)

    def _trees_for(self, targets: Floats) -> Iterator[_Part]:
        """A whole tree for each group of the targets, in the order of their first targets."""
        proof = self._proof
        if len(proof.archive) > 0:
            self._spans = spans_of(*proof.archive.extent(), proof.graph.scales)
        has_optional = proof.graph.rules.optional is not None
        groups = group_targets(targets, self._spans, self._stride.width, self._tuning, has_optional)
        return (_Part(_Group(members), [Subtree.root(members)]) for members in groups)

    # Running tasks

    def _search(self, gauge: Gauge, goal: float, end: float) -> None:
        """Runs tasks until no part waits, or the work reaches `end`.

        Tasks are started and booked in a fixed order, so the number of threads never shows.
        """
        running: deque[tuple[_Part, Any]] = deque()
        while running or (self._waiting and self._may_go_on(end)):
            self._start_tasks(running, gauge, goal, end)
            if running:
                part, ticket = running.popleft()
                self._collect(part, ticket, gauge, goal, end)
        self._proof.update()

    def _start_tasks(
        self, running: deque[tuple[_Part, Any]], gauge: Gauge, goal: float, end: float
    ) -> None:
        """Submits tasks for waiting parts, and adds each part to `running` with its ticket."""
        widenings = self._tasks_done // self._tuning.tasks_per_widening
        most_running = min(1 + widenings, self._runner.window)
        while self._waiting and len(running) < most_running and self._may_go_on(end):
            part = self._waiting.pop()
            if not self._answer(part, gauge, goal, end):
                self._waiting.append(part)
                return
            self._narrow(part)
            if part.subtrees:
                work = self._task_budget(end - self.work, tasks=1 + len(running))
                task = self._task_for(part, gauge, goal, work)
                running.append((part, self._runner.submit(task.run)))
            else:
                self._finish(part, gauge, goal)

    def _collect(self, part: _Part, ticket: Any, gauge: Gauge, goal: float, end: float) -> None:
        """Waits for a task and books it. If the search must end, its part waits again instead."""
        report = self._runner.result(ticket) if self._may_go_on(end) else None
        if report is None:
            self._runner.cancel(ticket)
            self._waiting.append(part)
            return
        self.work += report.work + SETUP_WORK
        self.pricing_work += report.pricing_work + SETUP_WORK
        if part.is_at_root:
            self._roots.work += report.work + SETUP_WORK
        self._book(part, report)
        self._queue_what_is_left(part, report)
        self._finish(part, gauge, goal)

    def _task_budget(self, work_left: float, tasks: int) -> float:
        """The work for one of so many tasks that run at the same time."""
        tuning = self._tuning
        relative_size = max(self._proof.graph.n / _STRIDE_VERTICES, tuning.least_task_size_share)
        usual = self._stride.task_work * relative_size**tuning.task_work_exponent
        most = max(usual, self._runner.least_work)
        least = tuning.least_roots_per_task * self.work_of_a_root()
        share = min(work_left / tasks, most)
        return min(max(share, least), work_left)

    def _answer(self, part: _Part, gauge: Gauge, goal: float, end: float) -> bool:
        """Updates a part's targets by the known tours. Returns False if it had to stop first.

        With many objectives that is long, since each tour may split a target into one for each.
        """
        archive = self._proof.archive
        least = part.group.targets.min(axis=0)
        answers = archive.values_above(least, gauge, padded_goal(goal))
        self.work += _WORK_PER_COMPARISON * len(archive)
        pending = [value for value in answers if value.tobytes() not in part.answered]
        if not pending:
            return True
        lists = [Targets(each.targets, gauge, padded_goal(goal)) for each in part.subtrees]
        used = 0
        while used < len(pending) and (used == 0 or self._may_go_on(end)):
            values = np.array(pending[used : used + _ANSWERS_AT_ONCE])
            used += len(values)
            for targets in lists:
                self.work += gauge.k * targets.answer_by(values)
        part.group.note_answers(pending[:used])
        part.answered |= {value.tobytes() for value in pending[:used]}
        part.subtrees = [
            subtree._replace(targets=targets.as_array())
            for subtree, targets in zip(part.subtrees, lists, strict=True)
        ]
        return used == len(pending)

    def _narrow(self, part: _Part) -> None:
        """Updates a part's targets by the cuts. Drops the subtrees that are left with none."""
        cuts = self._proof.cuts
        subtrees = []
        for decisions, targets in part.subtrees:
            self.work += _WORK_PER_COMPARISON * len(targets) * cuts.count
            if part.basis is None or self._proof.graph.k == 1:
                targets = targets[cuts.undecided(targets)]
            if len(targets) > 0:
                subtrees.append(Subtree(decisions, targets))
        part.subtrees = subtrees
        self.work += _WORK_PER_NARROWING

    def _task_for(self, part: _Part, gauge: Gauge, goal: float, work: float) -> Task:
        basis = part.basis
        if basis is None:
            basis = self._start_near(part.first_target)
        return Task(
            subtrees=part.subtrees,
            basis=basis,
            gauge=gauge,
            goal=padded_goal(goal),
            budget=int(min(work, UNLIMITED)),
            kept_edges=self._stride.kept_edges,
            root_only=part.is_at_root,
            logging=self._proof.proof_log is not None,
        )

    def _start_near(self, target: Floats) -> Basis:
        """The basis for a new tree, which is a warm start if a relaxation nearby was solved."""
        cold = self._edges_near(target)
        warm = self.basis_near(target)
        return cold if warm is None else warm.with_edges(cold)

    def _place(self, target: Floats) -> Floats:
        """A target raised to the front's least values, so that distances to it are finite."""
        archive = self._proof.archive
        least = archive.extent()[0] if len(archive) > 0 else _FAR_BELOW
        place: Floats = np.maximum(target, least)
        return place

    def _distances(self, places: list[Floats], place: Floats) -> Floats:
        """How far each of some places lies from another, in spans of the front."""
        with np.errstate(over="ignore"):
            offsets = np.reshape(places, (-1, len(place))) - place
            distances: Floats = (abs(offsets) / self._spans).max(axis=1)
        return distances

    # Booking results

    def _book_root(self, part: _Part, search: RootSearch, gauge: Gauge, goal: float) -> None:
        """Records a root search's new cuts and work and, once it has ended, its report."""
        self._roots.work += search.take_work()
        for cut in search.take_cuts():
            self._proof.add_cut(*cut)
        if search.report is not None:
            self._book(part, search.report)
            part.group.given_up = bool(search.report.left)
            self._finish(part, gauge, goal)

    def _book(self, part: _Part, report: Report) -> None:
        """Records a task's cuts, steps, tours and basis."""
        proof = self._proof
        self._tasks_done += 1
        for cut in report.cuts:
            proof.add_cut(*cut)
        if proof.proof_log is not None:
            proof.proof_log.count_bytes(report.log)
            part.group.log += report.log
        part.group.note_answers(report.values)
        if len(report.tours) > 0:
            self._new_tours += self._take(report.tours)
        if part.is_at_root and not report.halted:
            self._roots.solved += 1
        has_no_decisions = len(part.subtrees[0].decisions) == 0
        # Until it has given a cut, a relaxation is too far from solved to be of use elsewhere.
        if has_no_decisions and (report.cuts or not report.halted):
            trimmed = report.basis.trimmed(self._tuning.basis_edges_per_vertex * proof.graph.n)
            self._bases.append(_KeptBasis(self._place(part.first_target), trimmed))

    def _queue_what_is_left(self, part: _Part, report: Report) -> None:
        """Makes a new part of the subtrees that a task has left, or two if workers would idle."""
        if not report.left:
            return
        if len(report.left) > 1 and len(self._waiting) < self._runner.window:
            # The last subtree is the nearest to the root, and so the largest.
            pieces = [report.left[-1:], report.left[:-1]]
        else:
            pieces = [report.left]
        part.group.unfinished_parts += len(pieces)
        is_at_root = part.is_at_root and report.halted
        for subtrees in pieces:
            self._waiting.append(
                _Part(part.group, subtrees, report.basis, part.answered, is_at_root)
            )

    def _finish(self, part: _Part, gauge: Gauge, goal: float) -> None:
        """Counts a part as finished. After a group's last one, refutes what no answer covers."""
        group = part.group
        group.unfinished_parts -= 1
        if group.unfinished_parts != 0 or group.given_up:
            return
        answers = np.array(list(group.answers.values())).reshape(-1, gauge.k)
        refuted = Targets(group.targets, gauge, padded_goal(goal)).after(answers)
        self._proof.refute(refuted, group.log)
        self._proof.update()
        if goal == 1 and self._planned_for is not None:
            self._refuted_targets += len(group.targets)
            self._proof.exact_share = self._refuted_targets / self._planned_targets
