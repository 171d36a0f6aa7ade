"""Gives slices to the jobs of one method, and keeps those that are not done."""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

from mctsp.core.meter import UNLIMITED
from mctsp.plan.context import RunContext
from mctsp.plan.job import Job


class Turn(NamedTuple):
    work: int
    finished: int  # jobs


class JobQueue:
    """`name` is the method's. With `alone`, its jobs change the run, so one runs at a time."""

    def __init__(self, context: RunContext, name: str, alone: bool) -> None:
        self._context = context
        self._name = name
        self._widest = 1 if alone else context.tuning.batch
        self.suspended: list[Job] = []
        self.usual_work = 0.0  # of the latest jobs that were finished
        self.unpaid = 0.0  # work since a job was last finished or gained anything
        self.is_judged = False  # whether that has happened at all

    @property
    def invested(self) -> int:
        """The work that the suspended jobs have had."""
        return sum(job.meter.work for job in self.suspended)

    @property
    def memory(self) -> int:
        usual = self._context.tuning.job_bytes_per_vertex * self._context.graph.n
        return sum(usual + job.meter.memory for job in self.suspended)

    def take_turn(self, new_jobs: Iterator[Job], allowance: float, most: float) -> Turn:
        """Begins new jobs until the `allowance` is used up, and goes on with them up to `most`."""
        context = self._context
        context.turn_to(self._name)
        context.ledger.entries[self._name].turns += 1
        began = context.work
        finished = 0
        while not context.control.check():
            used = context.work - began
            if used < allowance:
                wanted = self._width(allowance - used) - len(self.suspended)
                self.suspended += itertools.islice(new_jobs, max(wanted, 0))
            if not self.suspended:
                break
            # Slices that are far shorter than the first would mostly be overhead.
            if used and most - used < most / 4:
                break
            each = min((most - used) / len(self.suspended), UNLIMITED)
            context.advance(self.suspended, max(int(each), 1), self._name)
            finished += self._retire()
        return Turn(context.work - began, finished)

    def _width(self, work: float) -> int:
        """As many jobs as fit into the work, and an even number, so that threads are kept busy."""
        if not self.usual_work:
            return self._widest if work > UNLIMITED else 1
        fitting = min(work / self.usual_work, self._widest)
        return min(int(fitting) // 2 * 2 + 2, self._widest)

    def _retire(self) -> int:
        done = [job for job in self.suspended if job.is_done]
        self.suspended = [job for job in self.suspended if not job.is_done]
        if done:
            mean = sum(job.meter.work for job in done) / len(done)
            self.usual_work = mean + self._context.tuning.job_overhead
        return len(done)
