"""What the planner knows of a remedy."""

import itertools
from collections.abc import Iterator
from typing import ClassVar

from mctsp.plan.aims import Focus, Reason
from mctsp.plan.context import RunContext, Task

ANY_RULES = frozenset(["plain", "order"])


class Remedy:
    """Proposes tasks for some corners. Each step of `effort` about doubles a task's work."""

    name: ClassVar[str]
    reasons: ClassVar[tuple[Reason, ...]]  # what it mends
    needs_proof: ClassVar[bool] = False  # whether only an aim with a proof makes it pay
    branches: ClassVar[bool] = False  # whether a later search to the end would repeat its work
    proves_floor: ClassVar[bool] = False  # whether it gets more work for `min_ratio` than others
    follows: ClassVar[frozenset[type]] = frozenset()  # cheaper ones, of which one has to fail first
    stays_near: ClassVar[bool] = False  # whether it changes few edges of the tours it starts from
    # The kinds of graph that it is for: "plain", and "order" if it heeds precedences and windows.
    rules: ClassVar[frozenset[str]] = frozenset(["plain"])
    most_effort: ClassVar[int] = 6
    patience: ClassVar[int] = 0  # the effort below which a failure may well be bad luck

    def __init__(self, context: RunContext) -> None:
        self.context, self.graph, self.tuning = context, context.graph, context.tuning
        self.archive, self.control = context.archive, context.control
        self._tried: dict[bytes, int] = {}

    def cost(self, effort: int) -> float:
        """Roughly the work of its shortest turn, or infinity where it does not apply."""
        raise NotImplementedError

    def grounds(self) -> object:
        """What it builds on. When that changes, its earlier failures no longer count."""

    def suits(self, focus: Focus) -> float:
        """The share of the weakest corner's shortfall that it could mend."""
        share = 1.0 if focus.everywhere else sum(focus.shares[each] for each in self.reasons)
        if self.stays_near:  # a deep corner takes more changes than such a search makes well
            return share / max(focus.depth * self.graph.n / self.tuning.reach, 1)
        return share

    def tasks(self, focus: Focus, effort: int) -> Iterator[Task]:
        """The most useful first. Each is made when the batches before it have been merged."""
        raise NotImplementedError

    def treat(self, focus: Focus, effort: int, allowance: float) -> None:
        """Runs its tasks until they or the work allowed are used up."""
        context, tasks = self.context, self.tasks(focus, effort)
        began, count, size = context.work, 0, 2
        while batch := list(itertools.islice(tasks, size)):
            context.run(batch)
            count, spent = count + len(batch), context.work - began
            if spent >= allowance or context.control.check():
                return
            affordable = int((allowance - spent) / spent * count)
            size = min(affordable // 2 * 2 + 2, self.tuning.batch)

    def open_corners(self, focus: Focus, effort: int | None) -> Iterator[int]:
        """The rows that no new tour has passed, and that it has not tried with such an effort."""
        for row, place in enumerate(focus.places):
            key = place.tobytes()
            if effort is not None and self._tried.get(key, -1) >= effort:
                continue
            self.context.spent += self.tuning.overhead // 16
            slots, _ = self.archive.nearest(place[None], focus.units[row, None], focus.depth / 4)
            if slots[0] < 0 and place.max() > -float("inf"):
                self._tried[key] = effort or 0
                yield row
