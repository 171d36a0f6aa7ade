"""Gives slices of work to the jobs of one method, and keeps those that are not done."""

import math
from collections.abc import Iterator, Sequence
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
        in_background: The slices of the turn that runs in the background, if one does.
        due_at: The run's work at which those are to be collected.
        usual_job_work: The mean work of the jobs that were finished last, or 0 before the first.
        unjudged_work: The work since the method last finished a job or gained anything.
        is_judged: Whether that has happened at all.
        first_job_work: Until it has, the least work that this is known to take.
    """

    def __init__(self, context: RunContext, name: str, runs_alone: bool) -> None:
        self.in_background: Slices | None = None
        self.due_at = 0.0
        self.usual_job_work = 0.0
        self.unjudged_work = 0.0
        self.is_judged = False
        self.first_job_work = 0.0
        self.context = context
        self._name = name
        self._jobs: list[Job] = []  # Two methods may share one.
        self._last_turn_end = 0  # The run's work at that time.
        self._usual_work_at_level: dict[int, float] = {}
        self._most_jobs = 1 if runs_alone else context.tuning.jobs_per_batch

    @property
    def suspended(self) -> list[Job]:
        """The jobs that have begun, and wait for another slice."""
        return [job for job in self._jobs if not (job.is_in_background or job.is_done)]

    @property
    def suspended_work(self) -> int:
        """The work that the suspended jobs have had."""
        return sum(job.meter.work for job in self.suspended)

    @property
    def memory(self) -> int:
        """The bytes that the suspended jobs hold."""
        usual_bytes = self.context.tuning.job_bytes_per_vertex * self.context.graph.n
        return sum(usual_bytes + job.meter.memory for job in self.suspended)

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
        while not context.control.check():
            used = context.work - work_before
            batch = self._batch(new_jobs, allowance - used)
            if not batch:
                break
            work_left = most_work - used
            if used != 0 and work_left < least_work_left:
                break
            work_per_job = min(work_left / len(batch), UNLIMITED)
            context.advance(batch, max(int(work_per_job), 1), self._name)
            finished_jobs += self._note_finished(batch)
        self._last_turn_end = context.work
        return Turn(context.work - work_before, finished_jobs)

    def fills_turn_with_one_batch(self, allowance: float) -> bool:
        """Whether its jobs are that long, or may be."""
        return self.usual_job_work == 0 or self._most_jobs * self.usual_job_work >= allowance

    def begin_turn(
        self, new_jobs: Iterator[Job], allowance: float, most_work: float, wait: float
    ) -> bool:
        """Begins a turn of one batch in the background. Returns False if there are no jobs.

        It is due once the run has done the work `wait` besides.
        """
        context = self.context
        context.switch_to(self._name)
        context.ledger.entries[self._name].turns += 1
        batch = self._batch(new_jobs, allowance)
        if batch:
            self.in_background = context.begin(batch, max(int(most_work / len(batch)), 1))
            self.due_at = context.work + wait
        return bool(batch)

    def collect_turn(self) -> Turn:
        """Waits for the turn in the background, and merges what it has found."""
        slices = self._take_background_slices()
        context = self.context
        context.switch_to(self._name)
        work_before = context.work
        context.collect(slices, self._name)
        self._last_turn_end = context.work
        return Turn(context.work - work_before, self._note_finished(slices.jobs))

    def cancel_turn(self) -> None:
        """Drops the turn in the background with its jobs, however far they have got."""
        slices = self._take_background_slices()
        for ticket in slices.tickets:
            ticket.cancel()
        for job in slices.jobs:
            job.abandon()
            self._jobs.remove(job)

    def _take_background_slices(self) -> Slices:
        slices = self.in_background
        assert slices is not None
        self.in_background = None
        return slices

    def abandon(self, job: Job) -> None:
        """Drops a job that is no longer needed. Its work is not held against the method."""
        self._jobs.remove(job)
        self.unjudged_work = max(self.unjudged_work - job.meter.work, 0)
        job.abandon()

    def abandon_last(self) -> None:
        """Drops the suspended job that began last, and frees its memory."""
        job = self.suspended[-1]
        self._jobs.remove(job)
        job.abandon()

    def close(self) -> None:
        """Drops all jobs at the end of the run, those in the background too."""
        self.in_background = None
        while self._jobs:
            self._jobs.pop().close()

    def _batch(self, new_jobs: Iterator[Job], work: float) -> list[Job]:
        """The suspended jobs, and as many new ones as it takes to use up so much work."""
        batch = self.suspended
        while work > 0 and self._has_room(batch, work):
            job = next(new_jobs, None)
            if job is None:
                break
            if not job.is_in_background:
                batch.append(job)
                self._jobs.append(job)
        return batch

    def _has_room(self, batch: list[Job], work: float) -> bool:
        """Whether a batch with so much work should have another job."""
        count = len(batch)
        if count >= self._most_jobs:
            return False
        if count == 0 or work > UNLIMITED:
            return True
        if self.usual_job_work == 0:  # One job first has to show what a job costs.
            return False
        if count % 2 == 1:  # An even number keeps two threads busy.
            return True
        return sum(map(self._expected_work, batch)) <= work

    def _expected_work(self, job: Job) -> float:
        """The work that a job may take in all. It is infinite if no job of its level has ended."""
        usual_work = self._usual_work_at_level.get(job.level, math.inf)
        return max(usual_work, job.meter.work)

    def _note_finished(self, batch: Sequence[Job]) -> int:
        """Learns what the finished jobs of a batch have cost, and returns their number."""
        finished = [job for job in batch if job.is_done]
        self._jobs = [job for job in self._jobs if not job.is_done]
        if finished:
            self.usual_job_work = self._mean_work(finished)
        for level in {job.level for job in finished}:
            at_level = [job for job in finished if job.level == level]
            self._usual_work_at_level[level] = self._mean_work(at_level)
        return len(finished)

    def _mean_work(self, jobs: list[Job]) -> float:
        total_work = sum(job.meter.work for job in jobs)
        return total_work / len(jobs) + self.context.tuning.job_overhead
