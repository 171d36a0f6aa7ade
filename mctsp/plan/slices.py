"""The slices that some jobs get side by side, and how much of them they use."""

from collections.abc import Callable, Sequence
from functools import partial

from mctsp.core.workers import Ticket
from mctsp.plan.job import Job, Outcome


class Slices:
    """One slice of so much `work` for each job.

    Attributes:
        tickets: Those of its tasks, if they run in the background.
    """

    def __init__(self, jobs: Sequence[Job], work: int) -> None:
        self.jobs = jobs
        self.tickets: list[Ticket] = []
        self._work = work
        self._work_before = sum(job.meter.work for job in jobs)
        self._pausable_before = [_pausable_work(job) for job in jobs]

    def tasks(self) -> list[Callable[[], Outcome]]:
        return [partial(job.advance, self._work) for job in self.jobs]

    def work_done(self) -> int:
        """The work of all the slices together, once they have run."""
        return sum(job.meter.work for job in self.jobs) - self._work_before

    def greatest_share_used(self) -> float:
        """The most that a job has used of its slice, not counting steps that cannot pause."""
        pairs = zip(self.jobs, self._pausable_before, strict=True)
        return max(_pausable_work(job) - before for job, before in pairs) / self._work


def _pausable_work(job: Job) -> int:
    return job.meter.work - job.meter.unsplit
