"""A part of a run, whose members share its work.

A member's turn may run in the background, while others take theirs. Counted work alone decides
when it is collected, so the result is the same for any number of threads.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from mctsp.plan.context import RunContext
from mctsp.plan.errand import Errand
from mctsp.plan.job_queue import JobQueue
from mctsp.plan.selector import MethodSelector

Member = MethodSelector | Errand
Condition = Callable[[], bool]


class _BegunTurn(NamedTuple):
    member: Member
    queue: JobQueue


def always() -> bool:
    return True


class Stage:
    """It lasts while it `is_wanted` and some member wants work.

    Its selectors end once the stage has had `budget`. An errand has a budget of its own.
    """

    def __init__(
        self,
        context: RunContext,
        members: Sequence[Member],
        budget: float = math.inf,
        is_wanted: Condition = always,
    ) -> None:
        self.members = members
        self.budget = budget
        self._context = context
        self._is_wanted = is_wanted
        self._work_before: int | None = None  # This is the run's work when the stage began.

    def next_member(self) -> Member | None:
        """The member for the next turn. None ends the stage, with nothing in the background."""
        while (first := self._first_in_background()) is not None:
            if first.queue.due_at > self._context.work:
                member = self._least_served_member()
                if member is not None:
                    return member
            first.member.end_turn(first.queue)
        return self._least_served_member()

    def _first_in_background(self) -> _BegunTurn | None:
        """The turn that is due first."""
        turns = []
        for member in self.members:
            turns += [_BegunTurn(member, queue) for queue in member.queues_in_background()]
        return min(turns, key=lambda turn: turn.queue.due_at, default=None)

    def _least_served_member(self) -> Member | None:
        """Of the members that want work, the one that has had least."""
        context = self._context
        if context.proof.ratio == 1 or context.control.check() or not self._is_wanted():
            return None
        if self._work_before is None:
            self._work_before = context.work
        members = self.members
        if context.work - self._work_before >= self.budget * context.share_within_limits():
            members = [member for member in members if isinstance(member, Errand)]
        for member in sorted(members, key=lambda member: member.charged):
            if member.is_open(self.budget):
                return member
        return None
