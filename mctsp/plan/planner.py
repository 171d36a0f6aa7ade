"""The loop that gives each slice of work to the selector or the errand that is most behind.

The turns never depend on the time limit. A limit cuts their sequence short, or lets it go on.
"""

from collections.abc import Iterable

from mctsp.core.ledger import CORNERS
from mctsp.plan.context import RunContext
from mctsp.plan.job_queue import JobQueue
from mctsp.plan.stage import Member, Stage


class Planner:
    def __init__(self, context: RunContext) -> None:
        self._context = context
        self._members: list[Member] = []  # of all stages so far

    def run(self, stages: Iterable[Stage]) -> None:
        self._context.turn_to(CORNERS)
        for stage in stages:
            self._members += stage.members
            while due := stage.due():
                min(due, key=lambda member: member.charged).take_turn(stage.budget)
                self._limit_memory()
        # After an exception a thread may still be in a job, so then the jobs are left alone.
        for queue in self._waiting_queues():
            while queue.suspended:
                queue.suspended.pop().abandon()

    def _limit_memory(self) -> None:
        """Drops suspended jobs while they hold too much, from the method that holds most."""
        queues = self._waiting_queues()
        while sum(queue.memory for queue in queues) > self._context.tuning.suspended_bytes:
            max(queues, key=lambda queue: queue.memory).suspended.pop().abandon()

    def _waiting_queues(self) -> list[JobQueue]:
        """Those with suspended jobs, each once, though several aims may share a method."""
        queues = [queue for member in self._members for queue in member.queues if queue.suspended]
        return list(dict.fromkeys(queues))
