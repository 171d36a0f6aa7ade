"""Gives slices of work to the jobs of one method, and keeps those that are not done."""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

from mctsp.core.meter import UNLIMITED
from mctsp.plan.context import RunContext
from mctsp.plan.job import Job


class Turn(NamedTuple):
    """What a turn has done."""

    work: int
    finished_jobs: int


class JobQueue:
    """The jobs of the method with this `name`. With `runs_alone`, only one runs at a time.

    Attributes:
        suspended: The jobs that have begun and are not done.
        usual_job_work: The mean work of the jobs that were finished last, or 0 before the first.
        unjudged_work: The work since the method last finished a job or gained anything.
        is_judged: Whether that has happened at all.
    """

    def __init__(self, context: RunContext, name: str, runs_alone: bool) -> None:
        self.suspended: list[Job] = []
        self.usual_job_work = 0.0
        self.unjudged_work = 0.0
        self.is_judged = False
        self.context = context
        self._name = name
        self._most_jobs = 1 if runs_alone else context.tuning.jobs_per_batch

    @property
    def suspended_work(self) -> int:
        """The work that the suspended jobs have had."""
        return sum(job.meter.work for job in self.suspended)

    @property
    def memory(self) -> int:
        """The bytes that the suspended jobs hold."""
        usual_bytes = self.context.tuning.job_bytes_per_vertex * self.context.graph.n
        return sum(usual_bytes + job.meter.memory for job in self.suspended)

    def take_turn(self, new_jobs: Iterator[Job], allowance: float, most_work: float) -> Turn:
        """Begins new jobs until the `allowance` is used up, and runs them up to `most_work`."""
        context = self.context
        context.switch_to(self._name)
        context.ledger.entries[self._name].turns += 1
        work_before = context.work
        least_work_left = context.tuning.least_slice_share * most_work
        finished_jobs = 0
        while not context.control.check():
            used = context.work - work_before
            if used < allowance:
                missing = self._batch_size(allowance - used) - len(self.suspended)
                self.suspended += itertools.islice(new_jobs, max(missing, 0))
            if not self.suspended:
                break
            work_left = most_work - used
            if used != 0 and work_left < least_work_left:
                break
            work_per_job = min(work_left / len(self.suspended), UNLIMITED)
            context.advance(self.suspended, max(int(work_per_job), 1), self._name)
            finished_jobs += self._remove_finished()
        return Turn(context.work - work_before, finished_jobs)

    def abandon_last(self) -> None:
        """Drops the suspended job that began last, and frees its memory."""
        self.suspended.pop().abandon()

    def _batch_size(self, work: float) -> int:
        """How many jobs should run side by side, to use up so much work."""
        if self.usual_job_work == 0:
            # One job first has to show what a job costs, unless that does not matter.
            return self._most_jobs if work > UNLIMITED else 1
        fitting = int(min(work / self.usual_job_work, self._most_jobs))
        next_even = fitting // 2 * 2 + 2  # An even number keeps two threads busy.
        return min(next_even, self._most_jobs)

    def _remove_finished(self) -> int:
        """Returns how many jobs were finished."""
        finished = [job for job in self.suspended if job.is_done]
        self.suspended = [job for job in self.suspended if not job.is_done]
        if finished:
            mean_work = sum(job.meter.work for job in finished) / len(finished)
            self.usual_job_work = mean_work + self.context.tuning.job_overhead
        return len(finished)
