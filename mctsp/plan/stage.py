"""A part of a run, whose members share its work."""

import math
from collections.abc import Callable, Sequence

from mctsp.plan.context import RunContext
from mctsp.plan.errand import Errand
from mctsp.plan.selector import MethodSelector

Member = MethodSelector | Errand
Condition = Callable[[], bool]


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
        """Of the members that want work, the one that has had least. None ends the stage."""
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
