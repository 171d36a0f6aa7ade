"""A part of a run, whose members share its work."""

import math
from collections.abc import Callable, Sequence

from mctsp.plan.context import RunContext
from mctsp.plan.errand import Errand
from mctsp.plan.selector import MethodSelector

Member = MethodSelector | Errand
Condition = Callable[[], bool]


class Stage:
    """Its selectors end once they have had `budget` between them. An errand has its own."""

    def __init__(
        self,
        context: RunContext,
        members: Sequence[Member],
        budget: float = math.inf,
        is_wanted: Condition = lambda: True,
    ) -> None:
        self._context = context
        self.members = members
        self.budget = budget
        self._is_wanted = is_wanted
        self._began_at: int | None = None

    def due(self) -> list[Member]:
        """The members that still want work."""
        context = self._context
        if context.proof.ratio == 1 or context.control.check() or not self._is_wanted():
            return []
        if self._began_at is None:
            self._began_at = context.work
        members = self.members
        if context.work - self._began_at >= self.budget * context.share_within_limits():
            members = [member for member in members if isinstance(member, Errand)]
        return [member for member in members if member.is_open(self.budget)]
