"""Work that needs no choice among methods: the jobs of one method, until it has no more."""

import math
from collections.abc import Iterator
from typing import ClassVar

from mctsp.core.ledger import CORNERS
from mctsp.core.meter import Meter, Steps
from mctsp.plan.context import RunContext
from mctsp.plan.job import Job
from mctsp.plan.job_queue import JobQueue, Turn


class Errand:
    """A member of a stage that gets at most `budget`, in slices that grow from `first_slice` on.

    Attributes:
        weight: Its share of the work, relative to the other members of its stage.
        charged: Its work divided by its weight. The member with the least gets the next turn.
    """

    name: ClassVar[str]
    # Whether its jobs change what the run shares, so that only one can run at a time.
    runs_alone: ClassVar[bool] = False

    def __init__(
        self, context: RunContext, budget: float = math.inf, first_slice: float = math.inf
    ) -> None:
        self.context = context
        self.queue = JobQueue(context, self.name, self.runs_alone)
        self.queues = [self.queue]
        self.weight = 1.0
        self.charged = 0.0
        self._budget_left = budget
        self._slice = first_slice
        self._is_done = False

    def jobs(self) -> Iterator[Job]:
        """The jobs that can begin now. Once there are none, the errand is done."""
        raise NotImplementedError

    def next_slice(self) -> float:
        """The work for its next turn."""
        work = self._slice
        self._slice *= self.context.tuning.slice_growth
        return work

    def is_open(self, stage_budget: float) -> bool:
        """Whether it wants more work. It goes by its own budget, and ignores that of its stage."""
        return not self._is_done and self._budget_left > 0

    def take_turn(self, stage_budget: float) -> None:
        work = min(self.next_slice(), self._budget_left)
        turn = self.queue.take_turn(self.jobs(), allowance=work, most_work=work)
        self._book(turn)

    def queues_in_background(self) -> list[JobQueue]:
        """Those in which it has begun a turn that is yet to be ended."""
        return [] if self.queue.in_background is None else [self.queue]

    def end_turn(self, queue: JobQueue) -> None:
        self._book(queue.collect_turn())

    def _book(self, turn: Turn) -> None:
        self.context.switch_to(CORNERS)
        self.context.proof.update()
        self._is_done = turn.finished_jobs == 0 and not self.queue.suspended
        self._budget_left -= turn.work
        self.charged += turn.work / self.weight


class BackgroundErrand(Errand):
    """An errand whose turns run in the background. Its jobs must read nothing that changes."""

    def is_open(self, stage_budget: float) -> bool:
        return self.queue.in_background is None and super().is_open(stage_budget)

    def take_turn(self, stage_budget: float) -> None:
        work = min(self.next_slice(), self._budget_left)
        has_begun = self.queue.begin_turn(self.jobs(), math.inf, most_work=work, wait=work)
        self.context.switch_to(CORNERS)
        self._is_done = not has_begun


class OneJob(Errand):
    """An errand with a single job, which may change what the run shares."""

    runs_alone = True
    _has_begun = False

    def steps(self, meter: Meter) -> Steps[None]:
        """Does the job."""
        raise NotImplementedError

    def jobs(self) -> Iterator[Job]:
        if not self._has_begun:
            self._has_begun = True
            yield Job(self.steps)
