"""Gives slices of work to the jobs of one method, and keeps those that are not done."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from mctsp.core.meter import UNLIMITED
from mctsp.plan.context import RunContext
from mctsp.plan.job import Job
from mctsp.plan.slices import Slices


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
        first_job_work: Until it has, the least work that this is known to take.
    """

    def __init__(self, context: RunContext, name: str, runs_alone: bool) -> None:
        self.suspended: list[Job] = []
        self.usual_job_work = 0.0
        self.unjudged_work = 0.0
        self.is_judged = False
        self.first_job_work = 0.0
        self.context = context
        self._name = name
        self._last_turn_end = 0  # The run's work at that time.
        self._usual_work_at_level: dict[int, float] = {}
        self._most_jobs = 1 if runs_alone else context.tuning.jobs_per_batch

    @property
    def suspended_work(self) -> int:
        """The work that the suspended jobs have had."""
        return sum(job.meter.work for job in self.suspended)

    @property
    def memory(self) -> int:
        """The bytes that the suspended jobs hold."""
        usual_bytes = self.context.tuning.job_bytes_per_vertex * self.context.graph.n
        return sum(usual_bytes + job.meter.memory for job in self.suspended if not job.is_done)

    @property
    def is_stale(self) -> bool:
        """Whether its jobs have waited so long that beginning them again would hardly count."""
        waited = self.context.work - self._last_turn_end
        return waited > self.context.tuning.stale_wait_factor * self.suspended_work

    def take_turn(self, new_jobs: Iterator[Job], allowance: float, most_work: float) -> Turn:
        """Begins new jobs until the `allowance` is used up, and runs them up to `most_work`."""
        context = self.context
        context.switch_to(self._name)
        context.ledger.entries[self._name].turns += 1
        work_before = context.work
        least_work_left = context.tuning.least_slice_share * most_work
        finished_jobs = 0
        # A job that two methods share may have ended in a turn of the other.
        self.suspended = [job for job in self.suspended if not job.is_done]
        while not context.control.check():
            used = context.work - work_before
            if used < allowance:
                self._fill_batch(new_jobs, allowance - used)
            if not self.suspended:
                break
            work_left = most_work - used
            if used != 0 and work_left < least_work_left:
                break
            work_per_job = min(work_left / len(self.suspended), UNLIMITED)
            context.advance(self.suspended, max(int(work_per_job), 1), self._name)
            finished_jobs += self._remove_finished()
        self._last_turn_end = context.work
        return Turn(context.work - work_before, finished_jobs)

    def begin(self, new_jobs: Iterator[Job], work: float) -> Slices | None:
        """Lets its jobs share so much work in the background. Returns None if there are none."""
        self.context.switch_to(self._name)
        self._fill_batch(new_jobs, math.inf)
        if not self.suspended:
            return None
        jobs = self.suspended
        self.suspended = []  # While they run, they can neither be measured nor be dropped.
        return self.context.begin(jobs, max(int(work / len(jobs)), 1))

    def collect(self, slices: Slices) -> Turn:
        """Ends the turn that `begin` has begun."""
        context = self.context
        context.switch_to(self._name)
        context.ledger.entries[self._name].turns += 1
        work_before = context.work
        context.collect(slices, self._name)
        self.suspended = list(slices.jobs)
        self._last_turn_end = context.work
        return Turn(context.work - work_before, self._remove_finished())

    def abandon(self, job: Job) -> None:
        """Drops a job that is no longer needed. Its work is not held against the method."""
        self.suspended.remove(job)
        self.unjudged_work = max(self.unjudged_work - job.meter.work, 0)
        job.abandon()

    def abandon_last(self) -> None:
        """Drops the suspended job that began last, and frees its memory."""
        self.suspended.pop().abandon()

    def _fill_batch(self, new_jobs: Iterator[Job], work: float) -> None:
        """Begins as many jobs as should run side by side, to use up so much work."""
        while self._has_room(work):
            job = next(new_jobs, None)
            if job is None:
                return
            self.suspended.append(job)

    def _has_room(self, work: float) -> bool:
        """Whether a batch with so much work should have another job."""
        count = len(self.suspended)
        if count == self._most_jobs:
            return False
        if count == 0 or work > UNLIMITED:
            return True
        if self.usual_job_work == 0:  # One job first has to show what a job costs.
            return False
        if count % 2 == 1:  # An even number keeps two threads busy.
            return True
        return sum(map(self._expected_work, self.suspended)) <= work

    def _expected_work(self, job: Job) -> float:
        """The work that a job may take in all. It is infinite if no job of its level has ended."""
        usual_work = self._usual_work_at_level.get(job.level, math.inf)
        return max(usual_work, job.meter.work)

    def _remove_finished(self) -> int:
        """Returns how many jobs were finished."""
        finished = [job for job in self.suspended if job.is_done]
        self.suspended = [job for job in self.suspended if not job.is_done]
        if finished:
            self.usual_job_work = self._mean_work(finished)
        for level in {job.level for job in finished}:
            at_level = [job for job in finished if job.level == level]
            self._usual_work_at_level[level] = self._mean_work(at_level)
        return len(finished)

    def _mean_work(self, jobs: list[Job]) -> float:
        total_work = sum(job.meter.work for job in jobs)
        return total_work / len(jobs) + self.context.tuning.job_overhead
