"""Work that needs no choice among methods: the jobs of one method, until it has no more."""

import math
from collections.abc import Iterator
from typing import ClassVar

from mctsp.core.ledger import CORNERS
from mctsp.core.meter import Meter, Steps
from mctsp.plan.context import RunContext
from mctsp.plan.job import Job
from mctsp.plan.job_queue import JobQueue


class Errand:
    """It gets at most `budget`, in slices that grow from `first_slice` on."""

    name: ClassVar[str]
    runs_alone: ClassVar[bool] = False  # whether its jobs change what the run shares
    weight = 1.0  # its share of the work, against the others of its stage

    def __init__(
        self, context: RunContext, budget: float = math.inf, first_slice: float = math.inf
    ) -> None:
        self.context = context
        self.queue = JobQueue(context, self.name, self.runs_alone)
        self.queues = [self.queue]
        self.charged = 0.0  # its work, counted for more where its weight is small
        self._left = budget
        self._slice = first_slice
        self._is_done = False

    def jobs(self) -> Iterator[Job]:
        """Those that can begin now. Once there are none, the errand is done."""
        raise NotImplementedError

    def next_slice(self) -> float:
        work = self._slice
        self._slice *= self.context.tuning.restart_growth
        return work

    def is_open(self, budget: float) -> bool:
        return not self._is_done and self._left > 0

    def take_turn(self, budget: float) -> None:
        work = min(self.next_slice(), self._left)
        turn = self.queue.take_turn(self.jobs(), work, work)
        self.context.turn_to(CORNERS)
        self.context.proof.update()
        self._is_done = not (turn.finished or self.queue.suspended)
        self._left -= turn.work
        self.charged += turn.work / self.weight


class OneJob(Errand):
    """A single job, which may change what the run shares."""

    runs_alone = True
    _has_begun = False

    def steps(self, meter: Meter) -> Steps[None]:
        raise NotImplementedError

    def jobs(self) -> Iterator[Job]:
        if not self._has_begun:
            self._has_begun = True
            yield Job(self.steps)
